//! Whether a reproduction has reached the very states from which the manual's figures were drawn.

use std::collections::HashMap;

use super::experiment::{Setup, Size};
use super::samples::{ExperimentRun, Runs};
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::storage::Table;

/// The table that a reproduction writes. Ours, for each size, is `workflows/paper/digests.csv`.
pub const FILE: &str = "digests.csv";

const PUBLISHED: &str = include_str!("../../workflows/paper/digests.csv");

/// The digest of the state at the end of each stage.
pub fn digests(runs: &Runs, size: Size) -> Table {
    let mut table = Table::new(["size", "stage", "step", "digest"]);
    runs.0
        .iter()
        .flat_map(|run| rows(run, size))
        .for_each(|row| table.push(row));
    table
}

fn rows(run: &ExperimentRun, size: Size) -> impl Iterator<Item = [String; 4]> {
    let cases = run.plan.cases.iter().zip(&run.outcome.cases);
    let stages = cases.flat_map(|(case, done)| done.stages.iter().map(move |stage| (case, stage)));
    stages.filter_map(move |(case, stage)| {
        let place = format!(
            "{}/{}",
            run.experiment.name,
            case.folder.join(&stage.name).display()
        );
        Some([
            format!("{size:?}").to_lowercase(),
            place,
            stage.last_step.to_string(),
            stage.digest.clone()?,
        ])
    })
}

/// The comparison in a sentence.
pub fn compare(runs: &Runs, size: Size) -> Result<String> {
    let setup = Setup {
        size,
        pictures: true,
        repeat: 0,
        sets: Vec::new(),
    };
    let mut own = Vec::new();
    for run in runs
        .0
        .iter()
        .filter(|run| run.outcome.kernel == KernelKind::Fast)
    {
        if run.experiment.plan(&setup)?.has_cases_of(&run.plan) {
            own.extend(rows(run, size));
        }
    }
    Ok(sentence(PUBLISHED, &own))
}

fn sentence(published: &str, own: &[[String; 4]]) -> String {
    let published: HashMap<_, _> = published
        .lines()
        .filter_map(|line| line.rsplit_once(','))
        .collect();
    let judged = own
        .iter()
        .filter_map(|row| Some((row, *published.get(&*row[..3].join(","))? == row[3])));
    let (same, others): (Vec<_>, Vec<_>) = judged.partition(|(_, is_same)| *is_same);
    match (same.len(), others.first()) {
        (0, None) => {
            "No states are published for this size, reading, kernel and set of keys.".to_owned()
        }
        (count, None) => format!(
            "All {count} states that have a published digest are exactly the published ones."
        ),
        (count, Some(([_, stage, step, _], _))) => format!(
            "{} of {} states are NOT the published ones. The first is that of {stage}, at step {step}.",
            others.len(),
            count + others.len()
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_that_differs_is_named() {
        let published = "size,stage,step,digest\nfull,a/start,0,01\nfull,a/go,9,02\n";
        let said = |size, last| {
            let rows = [[size, "a/start", "0", "01"], [size, "a/go", "9", last]];
            sentence(published, &rows.map(|row| row.map(str::to_owned)))
        };
        assert!(said("full", "02").starts_with("All 2 states"));
        assert!(
            said("full", "03")
                .ends_with("NOT the published ones. The first is that of a/go, at step 9.")
        );
        assert!(said("tiny", "02").starts_with("No states"));
    }
}
