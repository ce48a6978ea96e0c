//! The `restart` stage: continues from a checkpoint exactly, or branches with a new seed or model.

use std::path::Path;

use super::checkpoint;
use crate::error::{Error, Result};
use crate::kernel::LocalSimulation;
use crate::lattice::Shape;
use crate::storage::read_checkpoint;
use crate::workflow::engine::Job;
use crate::workflow::spec::{Origin, Restart};

/// Reads the checkpoint, and applies the stage's changes. No other file ever stands in for it.
pub fn load(
    job: &Job,
    spec: &Restart,
    case_folder: &Path,
    shape: Shape,
) -> Result<LocalSimulation> {
    let (path, remedy) = match &spec.from {
        Origin::Stage(name) => (
            case_folder.join(name.as_str()).join(checkpoint::FILE),
            "Remove it, and the same command will write it again",
        ),
        Origin::File(path) => (path.clone(), "Restart from another checkpoint"),
    };
    let read = read_checkpoint(job.world, &path, shape).map_err(|error| match error {
        Error::Failed(damage) => Error::Failed(format!("{damage}. {remedy}")),
        other => other,
    })?;
    let mut simulation = job.revive(read);
    simulation.seed = spec.seed.unwrap_or(simulation.seed);
    simulation.model = spec.model.apply(&simulation.model, shape.lattice());
    Ok(simulation)
}
