# A screen of the scales around the calibrated reading, on the three claims that they were fitted to.

title: A screen of the scales
description: >-
  Micelles need a mean wave number that drifts by less than 5%. Worms need half of the clusters to
  be elongated or to percolate. Lamellae need to keep three quarters of their amplitude.
seed: 2

lattice:
  size: [32, 32, 32]

model:
  reading: calibrated

stages:
  - name: start
    quench: {}

  - name: evolve
    run: {steps: 1000, observe_every: 10, snapshot_every: 500}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}
      clusters: {field: surfactant, level: 1, smoothing: 0.8}

cases:
  micelles:
    stages.start.quench: {water: 0.492, surfactant: 0.008}
  worms:
    stages.start.quench: {water: 0.4, surfactant: 0.1}
    stages.measure.analysis.clusters.level: 5
  lamellae:
    lattice.size: [40, 40, 40]
    stages.start.quench:
      lamellae: {width: 4, monolayers: {density: 0.5, directors: toward-oil}}
    stages.measure.analysis: {profile: {along: x}}

sweep:
  model.dipole_scale: [1/4, 1/3, 1/2]
  model.dipolar_gradient_scale: [1/12, 1, 3/2]
