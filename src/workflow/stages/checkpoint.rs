//! The `checkpoint` stage: a named checkpoint, which is never pruned.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::StageKeys;
use super::context::Context;
use crate::error::{Checked, Result};
use crate::kernel::LocalSimulation;
use crate::lattice::Digest;
use crate::simulation::header_of;
use crate::storage::{OutputDir, write_checkpoint};
use crate::workflow::folder::CHECKPOINT;
use crate::workflow::job::Job;

/// Saves the whole state as `checkpoint.h5` in the stage's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Checkpoint {}

impl StageKeys for Checkpoint {
    type Filled = Self;

    fn check(self, cx: &Context) -> Checked<Self> {
        cx.check_state().map(|()| self)
    }
}

/// Saves the state in the stage's folder, and returns its digest.
pub fn save_checkpoint(
    job: &Job,
    folder: &OutputDir,
    simulation: &LocalSimulation,
) -> Result<Digest> {
    write_checkpoint(
        job.world,
        folder,
        CHECKPOINT,
        &header_of(simulation),
        &simulation.block,
    )
}
