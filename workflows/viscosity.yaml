# The viscosity from a decaying shear wave, beside the prediction from the collision tables.

title: Viscosity
seed: 1

lattice:
  size: [64, 64, 4]

model:
  reading: calibrated
  collision: groups-and-planes    # with the paper's `groups` the wave stalls

stages:
  - name: wave
    quench:
      water: 0.5
      wave: {along: y, flow: {x: 0.1}}    # u_x = 0.1 sin(ky), once over the box

  - name: decay
    run:
      steps: 900
      observe_every: 900
      average: {along: y, every: 20}      # over each plane of constant y, and every step

  - name: fit
    analysis:
      viscosity: {}

replicas: 8

cases:
  3d-axis:
  3d-diagonal:
    lattice.size: [90, 90, 2]
    stages.wave.quench.wave: {along: [1, 1, 0], flow: {x: 0.07, y: -0.07}}
    stages.decay.run.average.along: [1, 1, 0]
  3d-groups:                              # it has no viscosity, as its caveat says
    model.collision: groups
  2d-axis:                                # the flow is along a velocity of the lattice
    lattice.size: [256, 64]
  2d-diagonal:                            # and here half-way between two
    lattice.size: [128, 128]
    stages.wave.quench.wave: {along: [1, -1], flow: {x: 0.0866, y: 0.05}}
    stages.decay.run.average.along: [1, -1]
