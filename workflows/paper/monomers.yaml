# Figure 4 and claim 2: surfactant in water, below the critical micelle concentration.

title: Monomers
seed: 1103

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {water: 0.499, surfactant: 0.001}

  - name: evolve
    run: {steps: 1000, observe_every: 10, snapshot_every: 200}

  - name: measure
    analysis:
      structure_factor: {field: surfactant}

cases:
  monomers:
  control:
    stages.start.quench: {water: 0.4, surfactant: 0.1}
    lattice.size: [24, 24, 24]
