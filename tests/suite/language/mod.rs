//! Reading workflows, and the commands that need no simulation.

mod commands;
mod preflight;
mod refusals;

/// A small workflow with a ternary run.
const SMALL: &str = "\
lattice: {size: [8, 8, 8]}
stages:
  - {name: mix, quench: {oil: 0.2, water: 0.2, surfactant: 0.1}}
  - {name: go, run: {steps: 4, snapshot_every: 2}}
  - {name: saved, checkpoint: }
";
