//! Runs a checked plan into a run folder, and resumes it from whatever is there.
//!
//! A job first compares the plan with the folder's records, and changes nothing if they conflict or
//! if a file that the work needs is gone. It then does each case's unfinished stages. A stage's
//! files are on the disk before its record says so, and redoing work gives the same bytes, so a job
//! may be killed at any moment.

mod adoption;
mod analysis;
mod case;
mod folder;
mod needs;
mod reconcile;
mod run_record;
mod status;

use std::path::{Path, PathBuf};

use self::case::run_case;
use self::folder::{Opening, RunFolder, naming_of};
pub use self::status::{RunState, Status, steps_left, stored_plan};
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::{Decomposition, World};
use crate::storage::{OutputDir, fingerprint};
use crate::workflow::folder::{CaseOutcome, CaseRecord, Record, StageOutcome};
use crate::workflow::job::{Job, Progress, Stop};
use crate::workflow::plan::Plan;
use crate::workflow::preflight::{Inputs, check_memory};
use crate::workflow::report::{RunOutcome, summarise, write_report};

/// How to run a plan.
#[derive(Clone, Debug, Default)]
pub struct JobOptions {
    /// The kernel. By default a run goes on with the kernel of its folder or of the checkpoint file
    /// that it restarts from, and a new one takes the fast kernel.
    pub kernel: Option<KernelKind>,
    /// Whether to remove the folder's earlier results first.
    pub fresh: bool,
    /// Whether to leave out progress messages. Warnings are always logged.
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
pub fn execute(plan: &Plan, out: &Path, options: &JobOptions, world: &World) -> Result<RunOutcome> {
    check_one_job(plan, out, world)?;
    let naming = world.on_root(|| Ok((!options.fresh).then(|| naming_of(out))))?;
    let plan = &plan.named_as(&naming.unwrap_or_default())?;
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

    // Rank 0 holds the folder, and with it the lock, until the job ends.
    let mut folder = None;
    let opening: Opening = world.on_root(|| {
        let (opened, opening) = RunFolder::survey(plan, &inputs, out, options, world)?;
        folder = Some(opened);
        Ok(opening)
    })?;

    let remains = |case, stage: &_| opening.lacks(case, stage);
    check_memory(plan, &inputs, opening.kernel, &remains, world)?;
    world.on_root(|| (folder.iter()).try_for_each(|folder| folder.commit(plan, &inputs, world)))?;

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

/// Refuses ranks that were given different workflows, input files or folders.
fn check_one_job(plan: &Plan, out: &Path, world: &World) -> Result<()> {
    if world.size() == 1 {
        return Ok(());
    }
    world.check_same("their workflows", Some(&plan.to_yaml()))?;
    let folder: PathBuf = std::path::absolute(out)
        .unwrap_or_default()
        .iter()
        .collect();
    world.check_same("their folders", Some(&folder.to_string_lossy()))?;
    // Only rank 0 reads the files, so another need not see them.
    for path in Inputs::paths(plan) {
        let what = format!("the content of {}", path.display());
        world.check_same(&what, fingerprint(path).as_deref())?;
    }
    Ok(())
}

fn work(
    job: &Job,
    plan: &Plan,
    root: &OutputDir,
    opening: &Opening,
    folder: Option<&mut RunFolder>,
) -> Result<RunOutcome> {
    for pending in &opening.pending {
        run_case(job, root, &plan.cases[pending.case], pending).map_err(|error| {
            match (error, plan.cases[pending.case].folder.display()) {
                (Error::Failed(cause), case) if plan.cases.len() > 1 => {
                    Error::Failed(format!("in case {case}: {cause}"))
                }
                (error, _) => error,
            }
        })?;
    }
    let outcome = gather_outcome(job, plan, root, opening)?;
    if !outcome.was_done {
        job.world.on_root(|| {
            summarise(&outcome, root, job.stop)?;
            write_report(&outcome, root, job.stop)?;
            folder.map_or(Ok(()), RunFolder::finish)
        })?;
    }
    Ok(outcome)
}

/// Reads the outcome from the records of a run whose stages are all done.
fn gather_outcome(
    job: &Job,
    plan: &Plan,
    root: &OutputDir,
    opening: &Opening,
) -> Result<RunOutcome> {
    let mut cases = Vec::new();
    for case in &plan.cases {
        let folder = root.path().join(&case.folder);
        let record = job
            .world
            .on_root(|| CaseRecord::load(&folder))?
            .unwrap_or_default();
        let stages = (case.stages.iter())
            .map(|stage| {
                Some(StageOutcome::new(
                    job.world,
                    &folder,
                    record.get(stage.name.as_str())?,
                ))
            })
            .collect::<Option<_>>()
            .ok_or_else(|| {
                Error::Failed(format!(
                    "{} was changed during the run; give the same command again",
                    folder.join(CaseRecord::FILE).display()
                ))
            })?;
        cases.push(CaseOutcome { folder, stages });
    }
    Ok(RunOutcome {
        folder: root.path().to_owned(),
        plan: plan.clone(),
        warnings: opening.warnings.clone(),
        kernel: opening.kernel,
        kernel_revision: opening.kernel_revision,
        ranks: job.world.size(),
        threads: rayon::current_num_threads(),
        seconds: cases
            .iter()
            .flat_map(|case| &case.stages)
            .map(|stage| stage.seconds)
            .sum(),
        was_done: opening.was_done,
        cases,
    })
}
