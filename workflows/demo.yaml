# Oil and water separate; with surfactant they form a microemulsion that does not.

title: Oil and water, with and without surfactant
description: >-
  Two random mixtures are quenched. Oil and water alone go on separating, so the mean wave number
  of the colour keeps falling. Surfactant coats the interfaces and stops the growth, so it levels off.
seed: 1

lattice:
  size: [44, 44, 44]

model:
  reading: calibrated

stages:
  - name: mix
    quench: {}              # each case below fills this in

  - name: coarsen
    run: {steps: 400, observe_every: 10, snapshot_every: 100}

  - name: pictures
    analysis:
      structure_factor: {field: colour}
      pictures:
        - surfaces: [{field: colour}]   # the surface between oil and water
      slices: {}            # the composition on the middle plane

cases:                      # each runs all the stages, in a folder of its own
  oil-and-water:
    stages.mix.quench: {oil: 0.25, water: 0.25}
  microemulsion:
    stages.mix.quench: {oil: 0.156, water: 0.156, surfactant: 0.188}
