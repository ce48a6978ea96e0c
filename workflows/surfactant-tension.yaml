# How a monolayer of surfactant lowers the tension of a flat interface.

title: Surface tension against coverage
seed: 1

lattice:
  size: [12, 28, 12]

model:
  collision: groups-and-planes

stages:
  - name: layers
    quench:
      lamellae:
        axis: y
        width: 13
        monolayers: {density: 0.1, directors: toward-oil}   # one layer of sites at each interface

  - name: hold
    run:
      steps: 1500
      observe_every: 500
      average: {along: y, every: 50}

  - name: fit
    analysis:
      surface_tension: {}         # summary/fit has the tension against the measured coverage

sweep:
  stages.layers.quench.lamellae.monolayers.density: [0, 0.1, 0.2, 0.4, 0.7, 1]
