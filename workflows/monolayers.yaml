# Whether any monolayer keeps the paper's lamellae stable, which it leaves unstated.

title: A screen of the monolayers
seed: 3

lattice:
  size: [40, 18, 18]

stages:
  - name: start
    quench:
      lamellae: {width: 4, monolayers: {}}

  - name: evolve
    run: {steps: 1000, observe_every: 100, snapshot_every: 250}

  - name: measure
    analysis:
      profile: {along: x}

cases:
  groups:
    model: {dipole_scale: 1}
  groups-weaker:
    model: {dipole_scale: 1/2}
  planes-weaker:
    model: {dipole_scale: 1/2, collision: groups-and-planes}

sweep:
  stages.start.quench.lamellae.monolayers.density: [0.1, 0.25, 0.5, 1]
  stages.start.quench.lamellae.monolayers.directors: [random, toward-oil]
