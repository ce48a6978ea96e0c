# Figure 8 and claim 7: the same layers, with a monolayer of surfactant at each interface.

title: Ternary lamellae
seed: 1108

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
        density: 0.5
        # The paper gives neither the density nor the directors of the monolayers.
        monolayers: {width: 1, density: 0.5, directors: toward-oil}

  - name: evolve
    run: {steps: 1000, snapshot_every: 50}

  - name: measure
    analysis:
      profile: {along: x, field: colour}
      pictures:
        - name: layers
          steps: [0, 50, 100, 200, 500, 1000]
          surfaces: {field: colour, style: sheet, within: {z: [0, 0.5]}}
          planes: [{axis: x}, {axis: y}]

cases:
  coated:
  control:
    stages.start.quench: {lamellae: {width: 4}}
    stages.measure.analysis.pictures: []
  wider:                    # no surfactant, but the period of the coated layers
    stages.start.quench: {lamellae: {width: 5}}
    stages.measure.analysis.pictures: []
