seed: 7749131460836912312
lattice:
  size:
  - 8
  - 8
  - 8
model:
  beta: 1.0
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
    pictures:
    - name: surfactant
      surfaces:
      - field: surfactant
        level: 5.0
        smoothing: 0.8
        style: solid
        opacity: 1.0
      cut: none
      azimuth: -62.0
      elevation: 22.0
      pixels: 100
