# A microemulsion on the triangular lattice, beside oil and water alone.

title: A microemulsion in two dimensions
seed: 1

lattice:
  size: [128, 128]          # two numbers: the periodic box is a rhombus

stages:
  - name: mix
    quench: {oil: 0.156, water: 0.156, surfactant: 0.188}

  - name: coarsen
    run: {steps: 2000, observe_every: 50, snapshot_every: 500}

  - name: pictures
    analysis:
      structure_factor: {field: colour}
      slices: {}            # the whole box

cases:
  microemulsion:            # the stages as they stand
  oil-and-water:
    stages.mix.quench: {oil: 0.25, water: 0.25}
