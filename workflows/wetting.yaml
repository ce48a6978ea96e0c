# A droplet of oil on a wall, whose colour sets the contact angle.
#
# So small a droplet's angle is about 10° too low, and the analysis warns of that. The example
# `meniscus` has no such bias.

title: Wetting
seed: 1

lattice:
  size: [40, 28, 40]

model:
  reading: destination
  collision: groups-and-planes
  beta: 0.01                      # the warm fluid, whose tension is nearly isotropic

stages:
  - name: drop
    quench:
      droplet: {radius: 9, centre: [20, 9, 20]}   # the wall cuts off its lower part
      solids:
        slit: {axis: y, thickness: 4}
        colour: 0                 # a site of bulk oil has +13, and one of water −13

  - name: settle
    run:
      steps: 1500
      observe_every: 500
      average: {along: y, every: 50}

  - name: fit
    analysis:
      steps: last
      contact_angle: {from: 750}
      slices: {}

sweep:
  stages.drop.quench.solids.colour: [-2, -1, 0, 1, 2]
