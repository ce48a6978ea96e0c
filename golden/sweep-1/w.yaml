lattice: {size: [4, 4]}
stages: [{name: mix, quench: {water: 0.5}}]
sweep:
  model.beta: [1]
  stages.mix.quench.solids.mask: [rock1/image.raw, rock2/image.raw]
