# Darcy's law in a pack of spheres: the flux against the force, and the permeability.
#
# These pores are narrow, so that it runs in seconds, and the analysis warns that a third of the
# permeability is the gas's slip. For Stokes flow, make the radius and the box three times as large.

title: Flow through a sphere pack
seed: 1

lattice:
  size: [32, 32, 32]

model:
  reading: destination
  collision: groups-and-planes

stages:
  - name: fill
    quench:
      water: 0.5                  # add oil and surfactant for each one's flux
      solids:
        spheres: {radius: 5, fraction: 0.3, seed: 1}    # with a seed, every case has this pack
        # mask: rock.h5           # or your own solids: HDF5, or a byte for each site

  - name: drive
    run:
      steps: 1200
      observe_every: 50
      force: {x: 0.002}
      average: {along: x, every: 50}

  - name: fit
    analysis:
      steps: last
      flow: {}                    # summary/fit has the line through all forces
      slices: {}
      pictures: {name: pack}

sweep:
  stages.drive.run.force.x: [0.002, 0.004, 0.008, 0.016]
