# Figures 4 and 6 and claim 5: the sponge phase of surfactant and water.

title: The sponge phase
seed: 1106

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {water: 0.2, surfactant: 0.3}

  - name: evolve
    run: {steps: 1000, observe_every: 10, snapshot_every: 200}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}
      clusters: {field: surfactant, level: 5, smoothing: 0.8}
      interface: {field: surfactant, level: 5, smoothing: 0.8}
      pictures:
        - name: surfactant
          surfaces: {field: surfactant, level: 5}
          cut: corner

  - name: water
    analysis:
      steps: last
      clusters: {field: water, level: 5, smoothing: 0.8}

cases:
  sponge:
  control:
    model.beta: 0
    lattice.size: [24, 24, 24]
    stages.measure.analysis.pictures: []
