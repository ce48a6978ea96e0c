# The phases of equal parts of oil and water, over the surfactant's density and the temperature.

title: Phases over surfactant and β
seed: 1

lattice:
  size: [32, 32, 32]

model:
  reading: destination

stages:
  - name: fill
    quench: {}

  - name: evolve
    run: {steps: 2000, observe_every: 50, snapshot_fields: [oil, water, surfactant]}

  - name: name
    analysis:
      steps: last
      phase: {}                   # summary/phase_diagram.png
      pictures: {name: walls, planes: [{axis: x}, {axis: y}, {axis: z}], pixels: 450}

cases:                            # the total density stays at 0.5
  surfactant-0: {stages.fill.quench: {oil: 0.25, water: 0.25}}
  surfactant-10: {stages.fill.quench: {oil: 0.225, water: 0.225, surfactant: 0.05}}
  surfactant-20: {stages.fill.quench: {oil: 0.2, water: 0.2, surfactant: 0.1}}
  surfactant-30: {stages.fill.quench: {oil: 0.175, water: 0.175, surfactant: 0.15}}
  surfactant-40: {stages.fill.quench: {oil: 0.15, water: 0.15, surfactant: 0.2}}
  surfactant-50: {stages.fill.quench: {oil: 0.125, water: 0.125, surfactant: 0.25}}

sweep:
  model.beta: [0.001, 0.004, 0.01, 0.1, 1]
