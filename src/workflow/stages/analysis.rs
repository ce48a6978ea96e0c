//! The `analysis` stage: which `run` stage its [analyses](crate::workflow::analyses) read.

use std::collections::HashMap;

use super::context::Context;
use super::{Action, Stage, StageKeys};
use crate::error::Checked;
use crate::workflow::analyses::{AnalysedRun, Analysis};
use crate::workflow::keys::{Name, Origin};

impl StageKeys for Analysis {
    type Filled = Box<Self>;

    /// Another run's stage is checked later, when the plan's files are read.
    fn check(mut self, cx: &Context) -> Checked<Box<Self>> {
        let name = match &self.of {
            Some(Origin::File(_)) => return self.check_keys(cx.shape).map(|()| self.into()),
            Some(Origin::Stage(name)) => Some(name),
            None => None,
        };
        let (name, run) = cx.run_stage(name).map_err(|p| p.within("of"))?;
        self.of = Some(Origin::Stage(name.clone()));
        self.check_keys(cx.shape)?;
        self.take_voxel(cx.voxel(name));
        let first = first_step(name, cx.earlier);
        self.check_run(&AnalysedRun {
            name: name.as_str(),
            shape: cx.shape,
            schedule: run.schedule(first.unwrap_or(0), cx.shape),
            has_known_start: first.is_some(),
        })?;
        Ok(self.into())
    }
}

/// The step at which the stage `name` starts, unless that is in a file.
fn first_step(name: &Name, stages: &[Stage]) -> Option<u64> {
    let (mut step, mut step_at) = (None, HashMap::new());
    for stage in stages.iter().take_while(|stage| stage.name != *name) {
        step = match &stage.action {
            Action::Quench(_) => Some(0),
            Action::Run(run) => step.map(|step| step + run.steps),
            Action::Restart(restart) => match &restart.from {
                Origin::Stage(saved) => step_at.get(&saved.folded()).copied().flatten(),
                Origin::File(_) => None,
            },
            Action::Checkpoint(_) | Action::Analysis(_) => step,
        };
        step_at.insert(stage.name.folded(), step);
    }
    step
}
