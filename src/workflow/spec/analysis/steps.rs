//! Which snapshots an analysis uses, and whether they will exist.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::workflow::spec::{Action, Cadence, Checked, Name, Origin, Problem, Run, Stage};

/// A choice among the snapshots of a `run` stage.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Steps {
    /// Every snapshot.
    #[default]
    All,
    /// The first and the last.
    Ends,
    /// The last.
    Last,
    /// Those at these steps.
    #[serde(untagged)]
    At(Vec<u64>),
}

/// The step at which the stage `name` starts, unless that is in a file.
pub(super) fn first_step(name: &Name, stages: &[Stage]) -> Option<u64> {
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

/// When a `run` stage writes its snapshots.
pub(super) struct Schedule<'a> {
    pub name: &'a str,
    pub run: &'a Run,
    /// The stage's first step, if that is known.
    pub first: Option<u64>,
}

impl Schedule<'_> {
    /// Checks the key `steps`.
    pub fn check(&self, steps: &Steps) -> Checked<()> {
        let Steps::At(steps) = steps else {
            return Ok(());
        };
        if steps.is_empty() {
            return Err(Problem::at(
                "steps",
                "the list is empty; give a step, `last` or `all`",
            ));
        }
        let Some(first) = self.first else {
            return Ok(());
        };
        let (name, last) = (self.name, first + self.run.steps);
        let every = match self.run.snapshot_every {
            Cadence::Steps(every) => Some(every),
            Cadence::Ends | Cadence::Never => None,
        };
        let is_written = |step: u64| {
            let between = (first..last).contains(&step) && every.is_some_and(|n| step % n == 0);
            step == first || step == last || between
        };
        let Some(index) = steps.iter().position(|&step| !is_written(step)) else {
            return Ok(());
        };
        let multiples = every.map(|n| format!(" and the multiples of {n} between"));
        let message = format!(
            "`{name}` writes no snapshot at step {}, only at {first}, {last}{}; choose among \
             those, or change its `snapshot_every`",
            steps[index],
            multiples.unwrap_or_default()
        );
        Err(Problem::at(&format!("steps.{index}"), message))
    }
}
