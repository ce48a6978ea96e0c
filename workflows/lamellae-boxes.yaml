# The same coated lamellae in several boxes: whether they last depends on the box.

title: Lamellae against the box
seed: 5

lattice:
  size: [40, 40, 40]

model:
  reading: calibrated

stages:
  - name: start
    quench:
      lamellae:
        axis: x
        width: 4
        monolayers: {width: 1, density: 0.5, directors: toward-oil}

  - name: evolve
    run: {steps: 1000, observe_every: 100, snapshot_every: 100}

  - name: measure
    analysis:
      profile: {along: x}

sweep:
  lattice.size: [[20, 20, 20], [20, 32, 32], [40, 32, 32], [40, 40, 40], [20, 64, 64]]
