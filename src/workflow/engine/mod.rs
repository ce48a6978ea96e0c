//! Runs a checked plan into a run folder, and resumes it from whatever is there.
//!
//! A job first compares the plan with the folder's records, and changes nothing if they conflict.
//! It then does each case's unfinished stages. A stage's files are on the disk before its record
//! says so, and redoing work gives the same bytes, so a job may be killed at any moment.

mod case;
mod folder;
mod job;
mod outcome;
mod progress;
mod reconcile;
mod record;
mod status;
mod stop;

use std::path::Path;

pub use self::folder::WORKFLOW;
use self::folder::{Opening, RunFolder};
pub use self::job::Job;
pub use self::outcome::{AnalysisInput, CaseOutcome, RunOutcome, StageOutcome};
use self::progress::Progress;
pub use self::progress::span;
pub use self::status::{Status, steps_left};
pub use self::stop::{Reason, Stop};
use super::plan::Plan;
use super::preflight::{Inputs, check_memory};
use super::{report, results};
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::{Decomposition, World};
use crate::storage::OutputDir;

/// The file name of a run's report.
pub const REPORT: &str = "report.html";

/// How to run a plan.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// The kernel. By default a run goes on with the kernel of its folder or of the checkpoint file
    /// that it restarts from, and a new one takes the fast kernel.
    pub kernel: Option<KernelKind>,
    /// Whether to remove the folder's earlier results first.
    pub fresh: bool,
    /// Whether to leave out progress messages. Warnings are always printed.
    pub quiet: bool,
    /// When to stop early.
    pub stop: Stop,
}

/// Does all of a plan that the folder `out` lacks, on the current rayon pool.
///
/// Every rank of `world` calls this, and gets the same result.
///
/// # Errors
/// [`Error::Input`] if the plan conflicts with the folder, [`Error::Stopped`] if `options.stop`
/// ended the job early, and [`Error::Failed`] if the work went wrong. The same call resumes.
pub fn execute(plan: &Plan, out: &Path, options: &RunOptions, world: &World) -> Result<RunOutcome> {
    for case in &plan.cases {
        Decomposition::new(case.shape, world.size())?;
    }
    // A new run is refused before it reads a large file or touches the folder.
    let is_new = world.on_root(|| Ok(RunFolder::starts_anew(out, options)))?;
    let check_new = |inputs: &Inputs| {
        let kernel = options.kernel.unwrap_or_default();
        check_memory(plan, inputs, kernel, &|_, _| is_new, world)
    };
    check_new(&Inputs::default())?;
    let inputs = world.on_root(|| Inputs::survey(plan))?;
    check_new(&inputs)?;
    if let Some(warning) = inputs.warning(plan) {
        world.note(format_args!("warning: {warning}"));
    }

    // Rank 0 holds the folder, and with it the lock, until the job ends.
    let mut folder = None;
    let opening: Opening = world.on_root(|| {
        let (opened, opening) = RunFolder::open(plan, &inputs, out, options, world)?;
        folder = Some(opened);
        Ok(opening)
    })?;

    let remains = |case, stage: &_| opening.lacks(case, stage);
    check_memory(plan, &inputs, opening.kernel, &remains, world)?;

    let root = OutputDir::at(out);
    let job = Job {
        world,
        kernel: opening.kernel,
        stop: &options.stop,
        progress: Progress::new(world, &root, plan.cases.len(), options.quiet),
    };
    let result = work(&job, plan, &root, &opening, folder.as_mut());
    job.progress.close(result.as_ref().err());
    result
}

fn work(
    job: &Job,
    plan: &Plan,
    root: &OutputDir,
    opening: &Opening,
    folder: Option<&mut RunFolder>,
) -> Result<RunOutcome> {
    for pending in &opening.pending {
        case::run(job, root, &plan.cases[pending.case], pending).map_err(|error| {
            match (error, plan.cases[pending.case].folder.display()) {
                (Error::Failed(cause), case) if plan.cases.len() > 1 => {
                    Error::Failed(format!("in case {case}: {cause}"))
                }
                (error, _) => error,
            }
        })?;
    }
    let outcome = RunOutcome::gather(job, plan, root, opening)?;
    if !outcome.was_done {
        job.world.on_root(|| {
            results::summarise(plan, &outcome, root)?;
            report::write(plan, &outcome, root)?;
            folder.map_or(Ok(()), RunFolder::finish)
        })?;
    }
    Ok(outcome)
}
