# The contact angle against the wall's colour, from a meniscus in a slit, with and without surfactant.

title: Contact angles in a slit
seed: 1

lattice:
  size: [64, 22, 8]

model:
  reading: destination
  collision: groups-and-planes
  beta: 0.01                      # the warm fluid, whose tension is nearly isotropic

stages:
  - name: slug
    quench:
      lamellae: {width: 32}       # a slug of oil and one of water, each from wall to wall
      solids:
        slit: {thickness: 6}
        colour: 0                 # a site of bulk oil has +13, and one of water −13
      at_rest: true

  - name: settle
    run:
      steps: 4000
      observe_every: 500
      average: {along: y, every: 100}

  - name: fit
    analysis:
      steps: last
      contact_angle: {shape: meniscus, from: 1500}
      slices: {}

cases:
  bare:
  coated:
    stages.slug.quench.lamellae: {width: 31, monolayers: {density: 0.2, directors: toward-oil}}

sweep:
  stages.slug.quench.solids.colour: [-6, -4, -2, -1, 0, 1, 2, 4, 6]
