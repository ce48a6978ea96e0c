seed: 9556539989162615331
lattice:
  size:
  - 4
  - 4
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
    oil: 0.0
    water: 0.5
    surfactant: 0.0
    solids:
      mask: /project/rock1/image.raw
      colour: 0
