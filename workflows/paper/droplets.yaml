# Figures 9 and 10 and claim 8: droplets of oil in water, with a little surfactant.

title: Droplets
seed: 1109

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {oil: 0.05, water: 0.44, surfactant: 0.01}

  - name: evolve
    run: {steps: 4000, snapshot_every: 200}

  - name: measure
    analysis:
      adsorption: {reach: 2}
      clusters: {field: oil, level: 5, smoothing: 0.8}
      pictures:
        - name: oil
          steps: [200, 400, 600, 800, 1000]
          surfaces: {field: oil, level: 5}
        - name: surfactant
          steps: [200, 400, 600, 800, 1000]
          surfaces: {field: surfactant, level: 1}

cases:
  coated:
  bare:
    stages.start.quench: {oil: 0.05, water: 0.45}
    stages.evolve.run.steps: 1000
    stages.measure.analysis.pictures: []
  control:                  # the surfactant is there, but has no interactions of its own
    model: {epsilon: 0, mu: 0, zeta: 0}
    stages.evolve.run.steps: 1000
    stages.measure.analysis.pictures: []
