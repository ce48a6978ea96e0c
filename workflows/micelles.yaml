# Surfactant in water at three concentrations: monomers, micelles and worms.

title: Surfactant in water
seed: 1

lattice:
  size: [24, 24, 24]

model:
  reading: calibrated

stages:
  - name: mix
    quench: {}

  - name: assemble
    run: {steps: 600, snapshot_every: 200}

  - name: pictures
    analysis:
      structure_factor: {field: surfactant}
      micelles: {follow: false}
      phase: {}
      pictures:
        - steps: last
          surfaces: [{field: surfactant, level: 5}]

cases:                      # two keys change together, to keep the total density at 0.5
  monomers:
    stages.mix.quench: {surfactant: 0.001, water: 0.499}
  micelles:
    stages.mix.quench: {surfactant: 0.008, water: 0.492}
  worms:
    stages.mix.quench: {surfactant: 0.1, water: 0.4}
