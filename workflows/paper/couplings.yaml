# The map and claim 13: the paper's search for couplings, at surfactant : water = 1 : 2.

title: The search for couplings
seed: 1114

lattice:
  size: [24, 24, 24]        # the paper gives neither the box nor the steps

model:
  reading: calibrated

stages:
  - name: start
    quench: {water: 1/3, surfactant: 1/6}

  - name: evolve
    run: {steps: 200, observe_every: 100}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}

sweep:                      # the paper's window is 0.75 < μ < 2 and 0.25 < ε < 2
  model.epsilon: [0, 0.3, 1, 1.9, 3]
  model.mu: [0, 0.4, 0.8, 1.3, 1.9, 3]
