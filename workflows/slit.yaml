# Flow between two walls under a body force: a parabola, and the viscosity from its curvature.

title: Flow in a slit
seed: 1

lattice:
  size: [32, 34, 4]

model:
  reading: calibrated
  collision: groups-and-planes

stages:
  - name: fill
    quench:
      water: 0.5
      solids:
        slit: {axis: y}           # the layers y = 0 and 1 are solid, which leaves 32

  - name: drive
    run:
      steps: 15000
      observe_every: 500
      force: {x: 0.002}           # momentum per site and step
      average: {along: y, every: 250}

  - name: fit
    analysis:
      flow: {}

cases:
  3d:
  2d:
    lattice.size: [256, 38]
    stages.drive.run.force.x: 0.0005
