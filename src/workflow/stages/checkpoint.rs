//! The `checkpoint` stage: a named checkpoint, which is never pruned.

use crate::error::Result;
use crate::kernel::LocalSimulation;
use crate::lattice::Digest;
use crate::storage::{OutputDir, write_checkpoint};
use crate::workflow::engine::Job;

/// The name of the stage's file.
pub const FILE: &str = "checkpoint.h5";

/// Saves the state in the stage's folder, and returns its digest.
pub fn save(job: &Job, folder: &OutputDir, simulation: &LocalSimulation) -> Result<Digest> {
    write_checkpoint(
        job.world,
        folder,
        FILE,
        &job.header(simulation),
        &simulation.block,
    )
}
