# Figures 4 and 5 and claim 4: wormlike micelles in water.

title: Wormlike micelles
seed: 1105

lattice:
  size: [32, 32, 32]

model:
  reading: calibrated

stages:
  - name: start
    quench: {water: 0.4, surfactant: 0.1}

  - name: evolve
    run: {steps: 1000, observe_every: 10, snapshot_every: 200}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}
      clusters: {field: surfactant, level: 5, smoothing: 0.8}
      interface: {field: surfactant, level: 5, smoothing: 0.8}
      pictures: []

cases:
  small:
    stages.measure.analysis.pictures:
      - name: surfactant
        surfaces: {field: surfactant, level: 5}
  large:
    lattice.size: [64, 64, 64]
  control:
    model.beta: 0
    lattice.size: [24, 24, 24]
