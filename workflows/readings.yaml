# A screen of the model's readings, on the three claims of the paper that tell them apart.

title: A screen of the readings
description: >-
  Every combination of the dipole source, the two scales and the collision scheme, on small boxes at
  the canonical couplings. Micelles need a variance over mean of 2 or more. A microemulsion needs
  a mean wave number that stays above 0.5. Lamellae need to keep three quarters of their amplitude.
seed: 2

lattice:
  size: [16, 16, 16]

stages:
  - name: start
    quench: {}

  - name: evolve
    run: {steps: 600, observe_every: 50}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}

cases:
  micelles:
    stages.start.quench: {water: 0.494, surfactant: 0.006}
  microemulsion:
    stages.start.quench: {oil: 0.156, water: 0.156, surfactant: 0.188}
  lamellae:
    lattice.size: [20, 14, 14]
    stages.start.quench:
      lamellae: {width: 4, monolayers: {density: 0.5, directors: toward-oil}}
    stages.measure.analysis: {profile: {along: x}}

sweep:
  model.dipole_source: [site, neighbours]
  model.dipole_scale: [1/12, 1/4, 1/2, 1, 3]
  model.gradient_scale: [0, 1/12, 1/3, 1]
  model.collision: [groups, groups-and-planes]
