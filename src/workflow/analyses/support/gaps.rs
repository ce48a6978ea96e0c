//! What an analysis reads and its `run` stage no longer has.

use super::reads::Reads;
use super::steps::Steps;
use crate::storage::OutputDir;
use crate::workflow::findings::{Assumption, Caveat};
use crate::workflow::folder::{SNAPSHOTS, Schedule};

/// The most files that a message names.
const MOST_NAMED: usize = 4;

/// The steps that a choice of snapshots means, rising.
pub fn chosen_steps(choice: &Steps, schedule: Schedule) -> Vec<u64> {
    let mut steps = match choice {
        Steps::All => schedule.snapshot_steps().collect(),
        Steps::Ends => vec![schedule.first, schedule.last],
        Steps::Last => vec![schedule.last],
        Steps::At(steps) => steps.clone(),
    };
    steps.sort_unstable();
    steps.dedup();
    steps
}

/// The names of missing files.
#[derive(Debug, Default)]
pub struct Gaps {
    /// Those that the analysis cannot do without.
    pub needed: Vec<String>,
    /// The snapshots that `steps: all` would pass over.
    pub thinned: Vec<String>,
}

impl Gaps {
    /// The gaps in a stage's `folder`. If the stage `resumes` at a step, it will write the
    /// snapshots from there on, and its tables.
    pub fn find(
        reads: &Reads,
        steps: &Steps,
        folder: &OutputDir,
        schedule: Schedule,
        resumes: Option<u64>,
    ) -> Self {
        let (mut gaps, present) = (Self::default(), SNAPSHOTS.steps(folder));
        let is_gone = |step: &&u64| {
            resumes.is_none_or(|from| **step < from) && present.binary_search(step).is_err()
        };
        for choice in reads.choices(steps) {
            let steps = chosen_steps(choice, schedule);
            let gone = steps
                .iter()
                .filter(is_gone)
                .map(|&step| SNAPSHOTS.name(step));
            let gone: Vec<String> = gone.collect();
            if *choice == Steps::All && gone.len() < steps.len() {
                gaps.thinned = gone;
            } else {
                gaps.needed.extend(gone);
            }
        }
        for &name in &reads.tables {
            if resumes.is_none() && !folder.path().join(name).exists() {
                gaps.needed.push(name.to_owned());
            }
        }
        gaps.needed.sort();
        gaps.needed.dedup();
        gaps
    }

    /// The caveat of an analysis that goes ahead without some snapshots.
    pub fn caveat(&self) -> Option<Caveat> {
        (!self.thinned.is_empty()).then(|| {
            let files = list_files(&self.thinned);
            Assumption::ALL_SNAPSHOTS.fails(
                format!("The run's folder has lost {files}, so the results pass over those steps."),
                "Restore them, or give the analysis the `steps` that remain.",
            )
        })
    }
}

/// Some files' names, for a sentence.
pub fn list_files(names: &[String]) -> String {
    let (named, rest) = names.split_at(names.len().min(MOST_NAMED));
    match rest.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
