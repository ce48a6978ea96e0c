# A closed shell of surfactant in water breaks up.

title: A vesicle
seed: 1

lattice:
  size: [48, 48, 48]

model:
  reading: calibrated
  epsilon: 0.01             # one of the three sets of couplings in the paper's figure 13
  mu: 1
  zeta: 0.01

stages:
  - name: shell
    quench:
      vesicle:
        radius: 14          # to the middle of the shell
        thickness: 5
        shell: surfactant   # `oil`, with `alpha: 0`, is a label that does not interact
        shell_density: 1
        directors: random   # or bilayer, inward or outward
        solvent: water
        density: 0.5

  - name: decay
    run: {steps: 200, snapshot_every: 50}

  - name: pictures
    analysis:
      profile: {along: radius, field: surfactant}
      pictures:
        - surfaces: [{field: surfactant, level: 5}]
          cut: half
