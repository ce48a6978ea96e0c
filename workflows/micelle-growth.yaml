# Whether spherical and wormlike micelles grow by single monomers or by fusion.

title: How micelles grow
seed: 1
replicas: 3

lattice:
  size: [32, 32, 32]

model:
  reading: calibrated

stages:
  - name: mix
    quench: {}

  - name: grow
    run: {steps: 600, snapshot_every: 3, snapshot_fields: [surfactant]}   # often enough to follow them

  - name: follow
    analysis:
      micelles: {}                # micelle_means.csv has the gains by fusion and by monomers

cases:
  spheres: {stages.mix.quench: {water: 0.492, surfactant: 0.008}}
  worms:
    stages.mix.quench: {water: 0.4, surfactant: 0.1}
    stages.follow.analysis.steps: {from: 100}    # so dense a mixture must first break up
