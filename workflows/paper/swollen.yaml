# Figures 10 and 12 and claim 9: the same oil, with enough surfactant to arrest it.

title: Swollen micelles
seed: 1110

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {oil: 0.05, water: 0.24, surfactant: 0.21}

  - name: evolve
    run: {steps: 4000, snapshot_every: 1000}

  - name: measure
    analysis:
      clusters: {field: oil, level: 5, smoothing: 0.8}
      pictures:
        - name: oil
          surfaces: {field: oil, level: 5}
        - name: surfactant
          surfaces: {field: surfactant, level: 5}
          cut: corner

cases:
  swollen:
  control:
    stages.start.quench: {oil: 0.05, water: 0.45}
    lattice.size: [32, 32, 32]
    stages.measure.analysis.pictures: []
