# The tension of a flat interface from the pressure tensor, and its fall as β drops.

title: Surface tension against temperature
seed: 1

lattice:
  size: [16, 32, 16]

model:
  reading: destination
  collision: groups-and-planes    # so that the pressure can even out

stages:
  - name: layers
    quench:
      lamellae: {axis: y, width: 16}      # one slab of oil and one of water: two interfaces

  - name: hold
    run:
      steps: 2000
      observe_every: 500
      average: {along: y, every: 50}

  - name: fit
    analysis:
      surface_tension: {}                 # leaves out the first fifth of the run

sweep:
  # At the lowest β the liquids mix, and the analysis warns that there is no steady, flat interface.
  model.beta: [0.003, 0.004, 0.005, 0.006, 0.008, 0.01, 0.02, 0.1, 1]
