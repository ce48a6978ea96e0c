lattice: {size: [5, 4, 3]}
stages:
  - {name: mix, quench: {water: 0.5, solids: {mask: stray}}}
  - {name: go, run: {steps: 4, snapshot_every: never}}
cases:
  stray: {}
  bits: {stages.mix.quench.solids.mask: good-fill-order-plain.tif}
  turned: {stages.mix.quench.solids.mask: good-orientation-3.tif}
  decimal: {stages.mix.quench.solids.mask: good-decimal-slices}
  palette: {stages.mix.quench.solids.mask: white-first}
  swapped: {stages.mix.quench.solids.mask: swapped.txt}
  channels: {stages.mix.quench.solids.mask: rgb.mhd}
  hyperstack: {stages.mix.quench.solids.mask: {file: channels.tif, crop: {z: [0, 3]}}}
  sound: {stages.mix.quench.solids.mask: good-lzw.tif}
