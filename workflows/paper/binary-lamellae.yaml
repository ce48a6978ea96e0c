# Figure 7 and claim 6: layers of oil and water, four sites wide.

title: Binary lamellae
seed: 1107

lattice:
  size: [48, 48, 48]

model:
  reading: calibrated

stages:
  - name: start
    quench:
      lamellae: {axis: x, width: 4, density: 0.5}

  - name: evolve
    run: {steps: 500, snapshot_every: 50}

  - name: measure
    analysis:
      profile: {along: x, field: colour}
      pictures:
        - name: layers
          steps: [0, 100, 200, 300, 400, 500]
          surfaces: {field: colour, style: sheet, within: {z: [0, 0.5]}}
          planes: [{axis: x}, {axis: y}]

cases:
  bare:
  control:
    model.beta: 0
    lattice.size: [48, 16, 16]
    stages.measure.analysis.pictures: []
