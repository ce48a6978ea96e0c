# Figure 2 and claim 1: the structure factor of a critical quench, over ten replicas.

title: The structure factor of a critical quench
seed: 1102
replicas: 10

lattice:
  size: [128, 128, 128]

model:
  reading: calibrated

stages:
  - name: start
    quench: {oil: 0.25, water: 0.25}

  - name: evolve
    run: {steps: 1000, observe_every: 100, snapshot_every: 200}

  - name: measure
    analysis:
      steps: [200, 400, 600, 800, 1000]
      structure_factor: {field: colour}

cases:
  critical:
  control:
    model.beta: 0
    lattice.size: [16, 16, 16]
