# The control of claim 13: the mixture of couplings.yaml as an ideal gas.

title: The control of the search for couplings
seed: 1115

lattice:
  size: [24, 24, 24]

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

cases:
  control:
    model.beta: 0
