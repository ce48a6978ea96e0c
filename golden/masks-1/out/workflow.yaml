seed: 0
lattice:
  size:
  - 5
  - 4
  - 3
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
- name: mix
  quench:
    oil: 0.0
    water: 0.5
    surfactant: 0.0
    solids:
      mask: /project/stray
      colour: 0
- name: go
  run:
    steps: 2
    observe_every: 20
    snapshot_every: never
    checkpoint_every: 10m
replicas: 1
cases:
  stray: {}
  bits:
    stages.mix.quench.solids.mask: /project/good-fill-order-plain.tif
  turned:
    stages.mix.quench.solids.mask: /project/good-orientation-3.tif
  decimal:
    stages.mix.quench.solids.mask: /project/good-decimal-slices
  palette:
    stages.mix.quench.solids.mask: /project/white-first
  swapped:
    stages.mix.quench.solids.mask: /project/swapped.txt
  channels:
    stages.mix.quench.solids.mask: /project/rgb.mhd
  hyperstack:
    stages.mix.quench.solids.mask:
      file: /project/channels.tif
      crop:
        z:
        - 0
        - 3
  sound:
    stages.mix.quench.solids.mask: /project/good-lzw.tif
