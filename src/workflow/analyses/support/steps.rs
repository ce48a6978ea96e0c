//! Which snapshots an analysis uses, and whether they will exist.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Checked, Problem};
use crate::lattice::Shape;
use crate::workflow::folder::Schedule;
use crate::workflow::keys::Cadence;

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

/// The `run` stage that is analysed, as the checks see it.
pub struct AnalysedRun<'a> {
    pub name: &'a str,
    pub shape: Shape,
    pub schedule: Schedule,
    /// False if its first step is in a file which has not been opened yet.
    pub has_known_start: bool,
}

impl AnalysedRun<'_> {
    /// Checks the key `steps`.
    pub fn check_steps(&self, steps: &Steps) -> Checked<()> {
        let Steps::At(steps) = steps else {
            return Ok(());
        };
        if steps.is_empty() {
            return Err(Problem::at(
                "steps",
                "the list is empty; give a step, `last` or `all`",
            ));
        }
        let (name, Schedule { first, last, .. }) = (self.name, self.schedule);
        let unwritten = steps
            .iter()
            .position(|&step| !self.schedule.snapshots(step));
        let Some(index) = unwritten.filter(|_| self.has_known_start) else {
            return Ok(());
        };
        let every = match self.schedule.snapshot_every {
            Cadence::Steps(every) => Some(every),
            Cadence::Ends | Cadence::Never => None,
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
