# The speed of sound from a standing wave: c² = 12/26 in 3D, and 3/7 in 2D.

title: Sound
seed: 1

lattice:
  size: [128, 64, 8]

model:
  reading: calibrated
  collision: groups-and-planes

stages:
  - name: wave
    quench:
      water: 0.5
      wave: {along: y, density: 0.05}     # the density swings by 5%, once over the box

  - name: ring
    run:
      steps: 400
      observe_every: 400
      average: {along: y, every: 4}       # many windows to a period

  - name: fit
    analysis:
      sound: {}

cases:
  3d:
  2d:
    lattice.size: [2048, 64]
