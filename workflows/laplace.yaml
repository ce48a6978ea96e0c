# The surface tension from Laplace's law, over droplets of several radii.

title: Laplace's law
seed: 1

lattice:
  size: [36, 36, 36]

model:
  reading: calibrated
  collision: groups-and-planes

stages:
  - name: drop
    quench:
      droplet: {radius: 8}

  - name: hold
    run:
      steps: 1000
      observe_every: 500
      average: {around: oil, every: 50}   # shells that follow the droplet

  - name: fit
    analysis:
      laplace: {}                 # summary/fit has the line through all radii

sweep:
  stages.drop.quench.droplet.radius: [6, 7, 9, 12]
