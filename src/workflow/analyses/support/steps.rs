//! Which snapshots an analysis uses, and whether they will exist.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Checked, Problem};
use crate::lattice::Shape;
use crate::storage::FieldSet;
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
    /// Those in a range of steps.
    #[serde(untagged)]
    Between(StepRange),
}

/// The steps from one to another, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StepRange {
    /// The first step; by default the run's.
    pub from: Option<u64>,
    /// The last step; by default the run's.
    pub to: Option<u64>,
}

impl StepRange {
    pub fn contains(&self, step: u64) -> bool {
        (self.from.unwrap_or(0)..=self.to.unwrap_or(u64::MAX)).contains(&step)
    }
}

/// The consecutive `run` stages that are analysed, as the checks see them.
pub struct AnalysedRun {
    pub name: String,
    pub shape: Shape,
    pub stages: Vec<Schedule>,
    /// They, as one. It has averages if they all have the same, and snapshots if any has.
    pub schedule: Schedule,
    /// False if a first step is in a file which has not been opened yet, or depends on an `until`.
    pub has_known_start: bool,
    /// False if one is known to inject nothing.
    pub may_inject: bool,
}

impl AnalysedRun {
    /// Some stages whose steps are known, of which there is at least one.
    pub fn new(name: &str, shape: Shape, stages: Vec<Schedule>) -> Self {
        let last = stages[stages.len() - 1];
        let writing = stages
            .iter()
            .rfind(|own| own.snapshot_every != Cadence::Never);
        let schedule = Schedule {
            first: stages[0].first,
            snapshot_every: writing.unwrap_or(&last).snapshot_every,
            average: (last.average)
                .filter(|_| stages.iter().all(|own| own.average == last.average)),
            ..last
        };
        Self {
            name: name.to_owned(),
            shape,
            stages,
            schedule,
            has_known_start: true,
            may_inject: true,
        }
    }

    /// Checks that the snapshots have some fields.
    pub fn check_fields(&self, wanted: FieldSet) -> Checked<()> {
        let mut writing = self
            .stages
            .iter()
            .filter(|own| own.snapshot_every != Cadence::Never);
        let Some(field) = writing.find_map(|own| own.snapshot_fields.lacks(wanted)) else {
            return Ok(());
        };
        let message = format!(
            "this reads `{}`, which the snapshots of `{}` leave out; add it to their `snapshot_fields`",
            field.name(),
            self.name
        );
        Err(Problem::at("", message))
    }

    fn check_range(&self, range: &StepRange) -> Checked<()> {
        let mut written = self.stages.iter().flat_map(|own| own.snapshot_steps());
        if !self.has_known_start || written.any(|step| range.contains(step)) {
            return Ok(());
        }
        let Schedule { first, last, .. } = self.schedule;
        let message = format!(
            "`{}` goes from step {first} to {last}, and writes no snapshot in this range; widen it, \
             or change that stage's `snapshot_every`",
            self.name
        );
        Err(Problem::at("steps", message))
    }

    /// Checks the key `steps`.
    pub fn check_steps(&self, steps: &Steps) -> Checked<()> {
        let steps = match steps {
            Steps::At(steps) => steps,
            Steps::Between(range) => return self.check_range(range),
            _ => return Ok(()),
        };
        if steps.is_empty() {
            return Err(Problem::at(
                "steps",
                "the list is empty; give a step, `last` or `all`",
            ));
        }
        let (name, Schedule { first, last, .. }) = (&self.name, self.schedule);
        let unwritten = steps
            .iter()
            .position(|&step| !self.stages.iter().any(|own| own.snapshots(step)));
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
