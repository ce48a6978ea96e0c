//! The windows of a stage's averages, which stay as they are when a run is made longer.
//!
//! A sheared stage that gives no `average` gets windows that suit its steps. So with more steps the
//! same keys would ask for other windows than the stage has begun with.

use std::collections::BTreeSet;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Case, Plan};
use crate::error::Result;
use crate::workflow::folder::{CaseRecord, Record};
use crate::workflow::stages::{Action, Stage};

/// The steps in a window of each begun stage that a plan would give others, after the folder of its
/// point and its name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Windows(Vec<(PathBuf, String, NonZeroU64)>);

fn window(stage: &Stage) -> Option<NonZeroU64> {
    match &stage.action {
        Action::Run(run) => Some(run.average.as_ref()?.every),
        _ => None,
    }
}

impl Windows {
    /// Gives a stage of the point in `folder` the windows that it has begun with.
    pub(super) fn apply(&self, folder: &Path, stage: &mut Stage) {
        let mut all = self.0.iter();
        if let Some((.., every)) =
            all.find(|(point, name, _)| point == folder && name == stage.name.as_str())
            && let Action::Run(run) = &mut stage.action
            && let Some(average) = &mut run.average
        {
            average.every = *every;
        }
    }
}

impl Plan {
    /// Those of the run in `out`. A point's first replica that has begun speaks for all.
    pub fn windows_in(&self, out: &Path) -> Windows {
        let (mut windows, mut seen) = (Vec::new(), BTreeSet::new());
        let is_sheared = |case: &&Case| {
            (case.resolved.iter()).any(|own| {
                own.dynamics
                    .drivers
                    .shear
                    .or(own.last_dynamics.drivers.shear)
                    .is_some()
            })
        };
        for case in self.cases.iter().filter(is_sheared) {
            let mut record = None;
            for stage in case.stages.iter().filter(|stage| window(stage).is_some()) {
                let name = stage.name.as_str();
                if seen.contains(&(case.point, name)) {
                    continue;
                }
                let load = || {
                    CaseRecord::load(&out.join(&case.folder))
                        .ok()
                        .flatten()
                        .unwrap_or_default()
                };
                if let Some(begun) = record.get_or_insert_with(load).get(name) {
                    seen.insert((case.point, name));
                    let every =
                        &begun.recipe.settings[format!("stages.{name}.run")]["average"]["every"];
                    let other = (every.as_u64().and_then(NonZeroU64::new))
                        .filter(|&own| Some(own) != window(stage));
                    let point = &self.points[case.point].folder;
                    windows.extend(other.map(|every| (point.clone(), name.to_owned(), every)));
                }
            }
        }
        Windows(windows)
    }

    /// This plan, with those windows wherever its workflow leaves them to the default.
    pub fn with_windows(self, windows: Windows) -> Result<Self> {
        if windows.0.is_empty() {
            return Ok(self);
        }
        let plan = Self { windows, ..self };
        plan.rebuilt(&plan.source, &plan.naming)
    }

    /// Refuses averages whose table would be too long, unless their stage `has_begun` in some case.
    pub fn check_lengths(&self, has_begun: impl Fn(&str) -> bool) -> Result<()> {
        for case in self.cases.iter().filter(|case| case.replica == 0) {
            for (index, stage) in case.stages.iter().enumerate() {
                if let Action::Run(run) = &stage.action
                    && let Some(average) = &run.average
                    && let Err(problem) = average.check_length(case.shape, run.steps)
                    && !has_begun(stage.name.as_str())
                {
                    return Err(
                        self.error(case, problem.within(&format!("stages.{index}.run.average")))
                    );
                }
            }
        }
        Ok(())
    }
}
