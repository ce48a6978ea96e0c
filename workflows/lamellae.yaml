# Layers of oil and water, with and without a monolayer of surfactant between them.

title: Lamellae
seed: 1

lattice:
  size: [40, 40, 40]        # the layers must repeat a whole number of times along their axis

model:
  reading: calibrated

stages:
  - name: stack
    quench:
      lamellae:
        axis: x
        width: 4            # of each layer of oil or water
        density: 0.5
        monolayers:
          width: 1
          density: 0.5
          directors: toward-oil   # or toward-water, or random

  - name: relax
    run: {steps: 600, snapshot_every: 200}

  - name: pictures
    analysis:
      profile: {along: x}
      slices: {}

cases:
  coated:
  bare:
    stages.stack.quench.lamellae.monolayers: false
