# Figures 3 and 4 and claim 3: spherical micelles in water.

title: Spherical micelles
seed: 1104

lattice:
  size: [32, 32, 32]

model:
  reading: calibrated

stages:
  - name: start
    quench: {water: 0.492, surfactant: 0.008}

  - name: evolve
    run: {steps: 1000, observe_every: 10, snapshot_every: 200}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}
      clusters: {field: surfactant, level: 1, smoothing: 0.8}
      pictures: []

cases:
  at-6-per-mille:
    stages.start.quench: {water: 0.494, surfactant: 0.006}
  at-8-per-mille:
    stages.measure.analysis.pictures:
      - name: micelles
        surfaces: {field: surfactant, level: 1, opacity: 0.5}
        arrows: {minimum: 1.5}
  at-8-per-mille-large:
    lattice.size: [64, 64, 64]
    stages.measure.analysis.pictures:
      - name: micelles
        surfaces: {field: surfactant, level: 1, within: {x: [0.5, 1]}}
        arrows: {minimum: 1.5, within: {x: [0, 0.5]}}
  at-10-per-mille-large:
    lattice.size: [64, 64, 64]
    stages.start.quench: {water: 0.49, surfactant: 0.01}
  at-12-per-mille:
    stages.start.quench: {water: 0.488, surfactant: 0.012}
  control:
    model.beta: 0
    lattice.size: [24, 24, 24]
