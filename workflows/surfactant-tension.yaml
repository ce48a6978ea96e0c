# The tension of a flat interface against the surfactant on it: in 2D it falls, in 3D it rises.

title: Surface tension against coverage
seed: 4

lattice:
  size: [48, 64]

model:
  reading: calibrated

stages:
  - name: layers
    quench:
      lamellae:
        axis: y
        width: 28
        monolayers: {width: 4, directors: toward-oil}

  - name: hold
    run:
      steps: 12000
      observe_every: 1000
      average: {along: y, every: 50}

  - name: fit
    analysis:
      surface_tension: {}         # summary/fit has the tension against the measured coverage

cases:
  2d:
  3d:
    lattice.size: [12, 32, 12]
    model.collision: groups-and-planes
    stages.layers.quench.lamellae.width: 15
    stages.layers.quench.lamellae.monolayers.width: 1
    stages.hold.run.steps: 1000

sweep:                            # at 0 the layers start empty, so the fluid is a little thinner
  stages.layers.quench.lamellae.monolayers.density: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
