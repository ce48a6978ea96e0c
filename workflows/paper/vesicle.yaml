# Figure 13 and claim 12: a shell of surfactant in water, under each interaction in turn.

title: A vesicle
seed: 1112

lattice:
  size: [128, 128, 128]

model:
  reading: calibrated

stages:
  - name: start
    quench:
      vesicle: {radius: 32, thickness: 5, shell: surfactant, shell_density: 1, density: 0.5}

  - name: evolve
    run: {steps: 200, observe_every: 50, snapshot_every: 50}

  - name: measure
    analysis:
      profile: {along: radius, field: surfactant}
      pictures:
        - name: shell
          surfaces: {field: surfactant, level: 5}
          cut: half

  - name: shell
    analysis:
      clusters: {field: surfactant, level: 5, smoothing: 0.8}
      interface: {field: surfactant, level: 5, smoothing: 0.8}

  - name: water
    analysis:
      steps: ends
      clusters: {field: water, level: 5, smoothing: 0.8}

cases:
  mu:
    model: {epsilon: 0.01, mu: 1, zeta: 0.01}
  epsilon:
    model: {epsilon: 1, mu: 0.01, zeta: 0.01}
  zeta:
    model: {epsilon: 0.01, mu: 0.01, zeta: 1}
