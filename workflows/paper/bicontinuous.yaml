# Figures 10 and 11 and claim 10: oil, surfactant and water as 0.83 : 1 : 0.83.

title: A bicontinuous microemulsion
seed: 1111

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {oil: 0.156, water: 0.156, surfactant: 0.188}

  - name: evolve
    run: {steps: 4000, snapshot_every: 1000}

  - name: measure
    analysis:
      clusters: {field: oil, level: 5, smoothing: 0.8}
      interface: {field: colour}
      pictures:
        - name: water
          surfaces: {field: water, level: 5}
        - name: surfactant
          surfaces: {field: surfactant, level: 5}
        - name: oil
          surfaces: {field: oil, level: 5}

  - name: water
    analysis:
      steps: last
      clusters: {field: water, level: 5, smoothing: 0.8}

cases:
  microemulsion:
  control:
    stages.start.quench: {oil: 0.25, water: 0.25}
    lattice.size: [32, 32, 32]
    stages.measure.analysis.pictures: []
