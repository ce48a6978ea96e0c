# Which monolayers keep the paper's lamellae stable; it does not state their density or directors.

title: A screen of the monolayers
seed: 3

lattice:
  size: [40, 40, 40]

model:
  reading: calibrated

stages:
  - name: start
    quench:
      lamellae: {width: 4, monolayers: {}}

  - name: evolve
    run: {steps: 1000, observe_every: 100, snapshot_every: 250}

  - name: measure
    analysis:
      profile: {along: x}

sweep:
  stages.start.quench.lamellae.monolayers.density: [0.1, 0.25, 0.5, 1]
  stages.start.quench.lamellae.monolayers.directors: [random, toward-oil]
