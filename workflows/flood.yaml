# An oil-filled sphere pack, flooded with water and then with surfactant solution, at several rates.

title: Oil recovery by water and by surfactant
seed: 1

lattice:
  size: [56, 24, 24]

model:
  reading: destination            # under which surfactant lowers the tension
  collision: groups-and-planes
  beta: 0.01                      # the warm fluid, whose tension is nearly isotropic

stages:
  - name: fill
    quench:
      oil: 0.5
      solids:
        spheres: {radius: 4, fraction: 0.45, overlap: true, seed: 1}   # every case has this pack
        pad: {x: 8}               # open fluid before and after it
        colour: -4                # water wets the grains

  - name: water
    run:
      steps: 20000                # at most
      until: {pore_volumes: 1.5}
      flux: {x: 0.2}              # the force is steered to this rate
      inject: {width: 6, water: 1}

  - name: chase
    run:
      steps: 20000
      until: {pore_volumes: 1.5}
      inject: {width: 6, water: 0.9, surfactant: 0.1}

  - name: oil
    analysis:
      of: [water, chase]
      recovery: {}                # summary/oil has the residual oil against the capillary number
      steps: last
      pictures: {name: left, surfaces: {field: oil}, solids: 0.25, pixels: 600}

replicas: 2

cases:                            # each control goes on with water alone
  water-wet:
  water-wet-control: {stages.chase.run.inject: {width: 6, water: 1}}
  oil-wet: {stages.fill.quench.solids.colour: 4}
  oil-wet-control: {stages.fill.quench.solids.colour: 4, stages.chase.run.inject: {width: 6, water: 1}}

sweep:
  stages.water.run.flux.x: [0.1, 0.2, 0.4, 0.6]
