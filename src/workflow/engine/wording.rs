//! Noticing that a workflow which has not changed is now read differently.
//!
//! A later version may correct the meaning of a key. A run that was begun before goes on by the
//! keys that its folder spells out.

use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Result;
use crate::storage::{OutputDir, write_atomically};
use crate::workflow::folder::WORKFLOW;
use crate::workflow::plan::Plan;

const FILE: &str = ".amphigas-wording";

/// Hashes of the workflow as the user last gave it, and of what the program made of that.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Wording {
    given: u64,
    spelled: u64,
}

impl Wording {
    fn of(plan: &Plan, spelled: &str) -> Self {
        Self {
            given: plan.wording(),
            spelled: xxh3_64(spelled.as_bytes()),
        }
    }

    /// Notes that of a plan in its run folder.
    pub fn remember(plan: &Plan, root: &OutputDir) -> Result<()> {
        let wording = serde_json::json!(Self::of(plan, &plan.to_yaml()));
        write_atomically(&root.path().join(FILE), wording.to_string().as_bytes())
    }

    /// The wording that the folder `out` has noted, and the workflow that it spells out.
    fn load(out: &Path) -> Option<(Self, String)> {
        let known = serde_json::from_slice(&std::fs::read(out.join(FILE)).ok()?).ok()?;
        Some((known, std::fs::read_to_string(out.join(WORKFLOW)).ok()?))
    }

    /// Whether the folder's workflow is known not to be the one that its last job wrote.
    pub fn is_edited(out: &Path) -> bool {
        Self::load(out).is_some_and(|(known, spelled)| known.spelled != xxh3_64(spelled.as_bytes()))
    }

    /// The workflow that the folder `out` spells out, if that was made from the very words of this
    /// plan and asks for something else.
    pub fn begun_otherwise(plan: &Plan, out: &Path) -> Option<String> {
        let (known, spelled) = Self::load(out)?;
        let is_other = || {
            plan.read_as(&spelled)
                .is_ok_and(|begun| !begun.has_cases_of(plan))
        };
        (known == Self::of(plan, &spelled) && spelled != plan.to_yaml() && is_other())
            .then_some(spelled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::World;
    use crate::workflow::engine::{JobOptions, execute};

    #[test]
    fn a_run_whose_keys_now_read_differently_goes_on_as_it_began() {
        let scratch = tempfile::tempdir().unwrap();
        let out = scratch.path();
        let plan = |beta: f64| {
            let text = format!(
                "{{lattice: {{size: [4, 4]}}, model: {{beta: {beta}}}, stages: [\
                 {{name: a, quench: {{oil: 0.2}}}}, \
                 {{name: b, run: {{steps: 1, snapshot_every: never}}}}]}}"
            );
            Plan::from_text("w", text, out, &[]).unwrap()
        };
        let options = JobOptions {
            quiet: true,
            ..JobOptions::default()
        };
        let beta = |plan: &Plan| {
            let outcome = execute(plan, out, &options, &World::single());
            outcome.map(|outcome| outcome.cases[0].stages[1].model.beta)
        };
        // The earlier version took the words of the second plan to mean the first.
        let (meant, now) = (plan(0.5), plan(2.0));
        beta(&now.read_as(&meant.to_yaml()).unwrap()).unwrap();
        for _ in 0..2 {
            std::fs::remove_dir_all(out.join("b")).unwrap();
            assert_eq!(beta(&now), Ok(0.5));
        }
        assert!(beta(&plan(3.0)).is_err(), "other words are a change");
    }
}
