# Figure 13 and claims 11 and 12: the vesicle's shell as oil with α = 0, which only labels it.

title: A vesicle with no interactions
seed: 1113

lattice:
  size: [128, 128, 128]

model:
  reading: calibrated

stages:
  - name: start
    quench:
      vesicle: {radius: 32, thickness: 5, shell: oil, shell_density: 1, density: 0.5}

  - name: evolve
    run: {steps: 200, observe_every: 50, snapshot_every: 10}

  - name: measure
    analysis:
      profile: {along: radius, field: oil}
      persistence: {field: oil}
      pictures:
        - name: shell
          steps: [0, 10, 50, 100, 200]
          surfaces: {field: oil, level: 5}
          cut: half

  - name: shell
    analysis:
      steps: last
      clusters: {field: oil, level: 5, smoothing: 0.8}

  - name: water
    analysis:
      steps: ends
      clusters: {field: water, level: 5, smoothing: 0.8}

cases:
  label:
    model.alpha: 0
  control:
    stages.evolve.run.steps: 10
    stages.measure.analysis.pictures: []
