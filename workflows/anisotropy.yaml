# The tension of a flat interface depends on how it lies in the lattice.

title: Surface tension against direction
seed: 1

lattice:
  size: [16, 32, 16]

model:
  reading: calibrated
  collision: groups-and-planes

stages:
  - name: layers
    quench:
      lamellae: {axis: y, width: 16}

  - name: hold
    run:
      steps: 2000
      observe_every: 1000
      average: {along: y, every: 50}

  - name: fit
    analysis:
      surface_tension: {}

cases:
  3d-axis:
  3d-diagonal:
    lattice.size: [40, 40, 6]
    stages.layers.quench.lamellae: {axis: [1, 1, 0], width: 20}
    stages.hold.run.average.along: [1, 1, 0]
  3d-body-diagonal:
    lattice.size: [36, 36, 36]
    stages.layers.quench.lamellae: {axis: [1, 1, 1], width: 18}
    stages.hold.run: {steps: 600, observe_every: 600, average: {along: [1, 1, 1], every: 40}}
  3d-oblique:                     # unequal sides tilt the diagonal, here to the normal (1, 2, 0)
    lattice.size: [60, 30, 6]
    stages.layers.quench.lamellae: {axis: [1, 1, 0], width: 30}
    stages.hold.run.average.along: [1, 1, 0]
  2d-axis:                        # the interface lies along a velocity
    lattice.size: [48, 64]
    stages.layers.quench.lamellae.width: 32
    stages.hold.run.steps: 20000
  2d-diagonal:                    # and here half-way between two
    lattice.size: [80, 80]
    stages.layers.quench.lamellae: {axis: [1, -1], width: 40}
    stages.hold.run: {steps: 10000, observe_every: 1000, average: {along: [1, -1], every: 50}}
