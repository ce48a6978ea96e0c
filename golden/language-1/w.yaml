lattice: {size: [8, 8]}
stages:
  - {name: mix, quench: {oil: 0.2, water: 0.2}}
  - name: go
    run: {steps: 60, observe_every: 60, snapshot_every: never, force: {x: 0.001}, shear: {stress: 0.01}}
  - name: on
    run: {steps: 40, snapshot_every: never, force: off}
  - {name: saved, checkpoint: {}}
sweep:
  stages.on.run.shear: [off, {stress: 0}]
