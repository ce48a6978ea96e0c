title: Wormlike micelles
seed: 1
lattice:
  size:
  - 8
  - 8
  - 8
model:
  alpha: 1.0
  epsilon: 2.0
  mu: 0.75
  zeta: 0.5
  delta: 1.0
  sigma: 1.0
  sign: corrected
  dipole_source: neighbours
  dipole_scale: 1.0
  gradient_scale: 0.08333333333333333
  collision: groups
  director_sampling: exact
stages:
- name: start
  quench:
    oil: 0.0
    water: 0.4
    surfactant: 0.1
- name: evolve
  run:
    steps: 5
    observe_every: 1
    snapshot_every: 1
    checkpoint_every: 10m
- name: measure
  analysis:
    of: evolve
    steps: all
    structure_factor:
      field: surfactant
    clusters:
      field: surfactant
      level: 5.0
      smoothing: 0.8
      min_sites: 1
    interface:
      field: surfactant
      level: 5.0
      smoothing: 0.8
    pictures: []
replicas: 1
cases:
  small:
    stages.measure.analysis.pictures:
    - name: surfactant
      surfaces:
      - field: surfactant
        level: 5.0
    lattice.size:
    - 8
    - 8
    - 8
    stages.evolve.run.steps: 5
    stages.evolve.run.observe_every: 1
    stages.evolve.run.snapshot_every: 1
    stages.measure.analysis.pictures.0.pixels: 100
  large:
    lattice.size:
    - 8
    - 8
    - 8
    stages.evolve.run.steps: 5
    stages.evolve.run.observe_every: 1
    stages.evolve.run.snapshot_every: 1
  control:
    model.beta: 0.0
    lattice.size:
    - 8
    - 8
    - 8
    stages.evolve.run.steps: 5
    stages.evolve.run.observe_every: 1
    stages.evolve.run.snapshot_every: 1
