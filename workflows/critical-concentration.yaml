# The free monomers against all surfactant in water, which gives the critical micelle concentration.

title: The critical micelle concentration
seed: 1
replicas: 3

lattice:
  size: [32, 32, 32]

model:
  reading: calibrated

stages:
  - name: mix
    quench: {water: 0.49}

  - name: assemble
    run: {steps: 4000, observe_every: 100, snapshot_every: 200, snapshot_fields: [oil, water, surfactant]}

  - name: count
    analysis:
      steps: {from: 2000}         # the means and the sizes are of these snapshots
      micelles: {follow: false}   # summary/count/critical_concentration.png

sweep:
  stages.mix.quench.surfactant: [0.0005, 0.001, 0.0015, 0.002, 0.003, 0.004, 0.006, 0.008, 0.012]
