//! What an analysis reads and its `run` stage no longer has.

use std::collections::BTreeSet;

use super::reads::Reads;
use super::steps::Steps;
use crate::storage::OutputDir;
use crate::workflow::findings::{Assumption, Caveat};
use crate::workflow::folder::{SNAPSHOTS, Schedule};

/// The most files that a message names.
const MOST_NAMED: usize = 4;

/// A `run` stage that has begun.
pub struct StoredStage {
    pub folder: OutputDir,
    pub schedule: Schedule,
    /// If not, it will write its tables.
    pub is_done: bool,
}

/// The steps that a choice among the snapshots of consecutive stages means, rising.
pub fn chosen_steps(choice: &Steps, stages: &[Schedule]) -> Vec<u64> {
    let writing = || stages.iter().filter(|own| own.snapshots(own.first));
    let (first, last) = (
        writing().next().map(|own| own.first),
        writing().next_back().map(|own| own.last),
    );
    let mut steps = match choice {
        Steps::All => stages.iter().flat_map(|own| own.snapshot_steps()).collect(),
        Steps::Ends => first.into_iter().chain(last).collect(),
        Steps::Last => Vec::from_iter(last),
        Steps::At(steps) => steps.clone(),
        Steps::Between(range) => stages
            .iter()
            .flat_map(|own| own.snapshot_steps())
            .filter(|&step| range.contains(step))
            .collect(),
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
    /// The gaps in the folders of consecutive `stages`. If the last `resumes` at a step, it will
    /// write the snapshots from there on.
    pub fn find(
        reads: &Reads,
        steps: &Steps,
        stages: &[StoredStage],
        resumes: Option<u64>,
    ) -> Self {
        let mut gaps = Self::default();
        let present =
            BTreeSet::from_iter(stages.iter().flat_map(|own| SNAPSHOTS.steps(&own.folder)));
        let schedules = Vec::from_iter(stages.iter().map(|own| own.schedule));
        let is_gone =
            |step: &&u64| resumes.is_none_or(|from| **step < from) && !present.contains(step);
        for choice in reads.choices(steps) {
            let steps = chosen_steps(choice, &schedules);
            let gone = steps
                .iter()
                .filter(is_gone)
                .map(|&step| SNAPSHOTS.name(step));
            let gone: Vec<String> = gone.collect();
            if matches!(choice, Steps::All | Steps::Between(_)) && gone.len() < steps.len() {
                gaps.thinned = gone;
            } else {
                gaps.needed.extend(gone);
            }
        }
        for &name in &reads.tables {
            if (stages.iter()).any(|own| own.is_done && !own.folder.path().join(name).exists()) {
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
