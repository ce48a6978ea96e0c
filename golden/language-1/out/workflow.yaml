seed: 0
lattice:
  size:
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
  dipole_source: site
  dipole_scale: 1.0
  gradient_scale: 1.0
  collision: groups
  director_sampling: exact
stages:
- name: mix
  quench:
    oil: 0.2
    water: 0.2
    surfactant: 0.0
- name: go
  run:
    steps: 60
    observe_every: 60
    snapshot_every: never
    checkpoint_every: 10m
    force:
      x: 0.001
      y: 0.0
      z: 0.0
    shear:
      along: y
      flow: x
      stress: 0.01
    average:
      along: y
      every: 100
- name: on
  run:
    steps: 40
    observe_every: 20
    snapshot_every: never
    checkpoint_every: 10m
    average:
      along: y
      every: 100
- name: saved
  checkpoint: {}
replicas: 1
sweep:
  stages.on.run.shear:
  - false
  - stress: 0.0
