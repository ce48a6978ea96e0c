//! Computing a whole run again, and comparing it with a folder.

use std::path::{Path, PathBuf};

use super::comparison::Comparison;
use super::{Verification, VerifyOptions};
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::version::PROGRAM;
use crate::workflow::engine::records::written_below;
use crate::workflow::engine::{JobOptions, RunRecord, execute};
use crate::workflow::folder::{CaseRecord, Digests, Record, SUMMARY, StageRecord};
use crate::workflow::job::Stop;
use crate::workflow::plan::Plan;

/// Runs the plan of the first folder into the second.
pub fn rerun(
    plan: &Plan,
    folders: [&Path; 2],
    (options, stop): (&VerifyOptions, Stop),
    world: &World,
) -> Result<Verification> {
    let run = world.on_root(|| {
        RunRecord::load(folders[0])?
            .filter(|run| run.finished)
            .ok_or_else(|| {
                Error::Input(
                    "the run is unfinished; finish it, or rerun only its last steps with --span"
                        .to_owned(),
                )
            })
    })?;
    // A fresh job takes the plan as it is, with the names and the meanings that the old folder has given it.
    let job = JobOptions {
        kernel: Some(run.kernel),
        fresh: true,
        quiet: options.quiet,
        group_size: None,
        stop,
    };
    execute(plan, folders[1], &job, world)?;
    world.on_root(|| compare(plan, &run, folders, options.tolerance))
}

fn compare(
    plan: &Plan,
    run: &RunRecord,
    folders: [&Path; 2],
    tolerance: f64,
) -> Result<Verification> {
    let version = |program: &str| program.split(',').next().map(str::to_owned);
    let is_same_version = !run.programs.is_empty()
        && run
            .programs
            .iter()
            .all(|own| version(own) == version(PROGRAM));
    let (mut found, mut comparison) = (
        Verification::default(),
        Comparison::new(folders, tolerance, is_same_version),
    );
    // A method that has been revised gives other numbers, and that is no fault of the folder.
    let (mut states, mut revised) = (0, None::<Verification>);
    for case in &plan.cases {
        let [old, new] = folders
            .map(|root| CaseRecord::load(&root.join(&case.folder)).map(Option::unwrap_or_default));
        let (old, new) = (old?, new?);
        for (old, new) in new
            .stages
            .iter()
            .filter_map(|new| Some((old.get(&new.name)?, new)))
        {
            let place = case.folder.join(&new.name);
            match first_other_state([old, new], folders.map(|root| root.join(&place))) {
                Ok(count) => states += count,
                Err(finding) => {
                    // All that follows from another state differs too.
                    found.fault(place, finding);
                    break;
                }
            }
            let is_revised = old.recipe.revised(&new.recipe.revisions).is_some()
                || old.snapshots_missing.is_some();
            let findings = if is_revised {
                revised.get_or_insert_default()
            } else {
                &mut found
            };
            comparison.add(written_below(folders[1], &place), findings);
        }
    }
    if found.passed() {
        comparison.add(
            written_below(folders[1], Path::new(SUMMARY)),
            revised.as_mut().unwrap_or(&mut found),
        );
    }
    found.notes.push(format!(
        "Computed again by {PROGRAM}. States with the same digests: {states}. Other files that agree, with a relative tolerance of \
         {tolerance:e} in tables: {}. The report holds times, and is not compared.",
        comparison.agreeing
    ));
    if !is_same_version {
        found.notes.push("Another version has made the run, so pictures and plots are not compared, and only the columns that both have.".to_owned());
    }
    for own in revised.unwrap_or_default().discrepancies {
        found.notes.push(format!("Unconfirmed, since it comes from an older revision of an analysis or from fewer snapshots: {}: {}", own.file.display(), own.finding));
    }
    Ok(found)
}

/// The number of a stage's states that both runs have recorded, or the first of those that differs.
fn first_other_state(
    [old, new]: [&StageRecord; 2],
    folders: [PathBuf; 2],
) -> Result<usize, String> {
    let (Digests(theirs), Digests(ours)) = (
        Digests::of_stage(&folders[0], old),
        Digests::of_stage(&folders[1], new),
    );
    let shared = Vec::from_iter(
        theirs
            .iter()
            .filter_map(|(step, digest)| Some((step, digest, ours.get(step)?))),
    );
    match shared.iter().find(|(_, theirs, ours)| theirs != ours) {
        Some((step, theirs, ours)) => Err(format!(
            "at step {step} the state has the digest {ours}, where {theirs} is recorded"
        )),
        None if old.step != new.step => Err(format!(
            "it ends at step {}, where {} is recorded",
            new.step, old.step
        )),
        None => Ok(shared.len()),
    }
}
