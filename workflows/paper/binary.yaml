# Figures 1 and 10: a critical quench of oil and water.

title: A critical quench
seed: 1101

lattice:
  size: [64, 64, 64]

model:
  reading: calibrated

stages:
  - name: start
    quench: {oil: 0.25, water: 0.25}

  - name: evolve
    run: {steps: 4000, snapshot_every: 200}

  - name: measure
    analysis:
      interface: {field: colour}
      pictures:
        - name: interface
          steps: [200, 400, 600, 800, 1000]
          surfaces: {field: colour, style: sheet, smoothing: 1.2}
