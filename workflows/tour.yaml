# Every kind of stage: a microemulsion forms in 3D, is saved, and melts when it is warmed.
#
#   amphigas check tour.yaml             shows the plan, with its memory and disk
#   amphigas run tour.yaml --out tour    runs it; given again, it resumes
#
# Change a key here, or for one run with a flag such as --set model.beta=0.5.

title: A microemulsion forms and melts
seed: 7                     # the same seed gives the same run, on any number of cores

lattice:
  size: [32, 32, 32]        # three numbers for 3D, two for 2D

model:
  # How the printed equations are read. `calibrated` is for the paper's figures. Use `destination`
  # for anything in which the tension matters: only under it does surfactant lower that in 3D.
  reading: calibrated
  # The rest is optional: these are the paper's canonical values.
  beta: 1                   # inverse temperature; to measure two liquids in 3D, use 0.01
  alpha: 1                  # colour with colour: separates oil from water
  epsilon: 2                # dipoles with the colour field: draws surfactant to interfaces
  mu: 0.75                  # colour with the dipolar field: sorts oil and water about a dipole
  zeta: 0.5                 # dipoles with dipoles: the stiffness of a monolayer

stages:                     # each has a name, which is also its folder
  - name: mix
    quench: {oil: 0.156, water: 0.156, surfactant: 0.188}   # the chance of each, per channel

  - name: coarsen
    run:
      steps: 400
      observe_every: 20     # a row of observables.csv
      snapshot_every: 100   # a .vtkhdf file, for the analyses and for ParaView
      checkpoint_every: 10m # steps or a time; a stopped run resumes from these

  - name: saved
    checkpoint: {}          # saved/checkpoint.h5 holds the whole state

  - name: again
    restart: {from: saved}  # a checkpoint stage or a file; add `seed` or `model` to branch

  - name: warm
    run:
      steps: 200
      model: {beta: 0.001}  # holds from here on

  - name: spectra
    analysis:
      of: coarsen           # a run stage; by default the last one
      structure_factor: {field: colour}   # colour, oil, water or surfactant
      slices: {}            # the composition on the middle plane
      pictures:
        - surfaces: [{field: colour}]     # the surface between oil and water

  - name: melting
    analysis: {of: warm}    # with nothing named, the structure factor and slices
