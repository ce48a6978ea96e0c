# The phases over the triangle of oil, water and surfactant, at 45 compositions.

title: The ternary phase diagram
seed: 1

lattice:
  size: [40, 40, 40]

model:
  reading: calibrated             # try --set model.reading=destination

stages:
  - name: fill
    quench: {}                    # `compositions` gives the densities

  - name: evolve
    run: {steps: 4000, observe_every: 50, snapshot_fields: [oil, water, surfactant]}

  - name: name
    analysis:
      steps: last
      phase: {}                   # summary/phase_diagram.png, and in the report a picture of each point
      pictures: {name: walls, planes: [{axis: x}, {axis: y}, {axis: z}], pixels: 450}

compositions: {stage: fill, total: 0.5, divisions: 8}
