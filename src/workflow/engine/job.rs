//! What every stage of a job shares.

use super::Stop;
use super::progress::Progress;
use crate::kernel::{KernelKind, LocalSimulation};
use crate::lattice::{Block, Vector};
use crate::parallel::World;
use crate::storage::Header;

/// One attempt at a run: a process, or an MPI job, from its start to its end.
pub struct Job<'a> {
    /// Its ranks.
    pub world: &'a World,
    /// The run's kernel.
    pub kernel: KernelKind,
    /// When to stop early.
    pub stop: &'a Stop,
    /// Where to tell the user how it is going.
    pub progress: Progress<'a>,
}

impl Job<'_> {
    /// The attributes of a file that holds this simulation now.
    pub fn header(&self, simulation: &LocalSimulation) -> Header {
        Header {
            step: simulation.step,
            seed: simulation.seed,
            model: simulation.model,
            force: simulation.force.0,
            sums: Vec::new(),
            kernel: self.kernel.name().into(),
            kernel_revision: self.kernel.revision(),
            version: env!("CARGO_PKG_VERSION").into(),
        }
    }

    /// The simulation that goes on from a checkpoint.
    pub fn revive(&self, (header, block): (Header, Block)) -> LocalSimulation {
        let mut simulation =
            LocalSimulation::new(block, header.model, header.seed, header.step, self.kernel);
        simulation.force = Vector(header.force);
        simulation
    }
}
