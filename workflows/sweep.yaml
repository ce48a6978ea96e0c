# Replicas and a sweep: how oil and water separate at three temperatures, with error bars.

title: Coarsening against temperature
seed: 1                     # each case derives its own seed from this one

lattice:
  size: [64, 64]

stages:
  - name: mix
    quench: {oil: 0.25, water: 0.25}

  - name: coarsen
    run: {steps: 1000, observe_every: 50, snapshot_every: 500}

  - name: spectra
    analysis:
      structure_factor: {field: colour}   # by the last step some domains fill this small box, and draw a caveat

replicas: 4                 # raise it later, and only the new replicas run

sweep:                      # any dotted keys; with several, every combination runs
  model.beta: [0.03, 0.1, 1]
