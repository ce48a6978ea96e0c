//! Runs a checked plan into a run folder, and resumes it from whatever is there.
//!
//! A job first compares the plan with the folder's records, and changes nothing if they conflict or
//! if a file that the work needs is gone. Groups of its workers then take the unfinished cases. A
//! stage's files are on the disk before its record says so, and redoing work gives the same bytes,
//! so a job may be killed at any moment.

mod adoption;
mod analysis;
mod case;
mod case_survey;
mod folder;
mod needs;
mod nesting;
mod open_run;
mod reconcile;
pub mod records;
mod run_record;
mod schedule;
mod status;
#[cfg(test)]
mod tests;
mod wording;
mod workers;

use std::num::NonZeroUsize;
use std::path::Path;

use self::open_run::{OpenRun, check_one_job};
pub use self::run_record::RunRecord;
pub use self::status::{RunState, Status, is_done, steps_left, stored_plan};
use self::workers::Workload;
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::parallel::{Groups, World};
use crate::storage::{Part, Queue};
use crate::workflow::job::{Heartbeat, Stop};
use crate::workflow::plan::Plan;
use crate::workflow::preflight::Memory;
use crate::workflow::report::RunOutcome;

/// How to run a plan.
#[derive(Clone, Debug, Default)]
pub struct JobOptions {
    /// The kernel. By default it is the workflow's. Otherwise a run goes on with the kernel of its folder or of the checkpoint file
    /// that it restarts from, and a new one takes the fast kernel.
    pub kernel: Option<KernelKind>,
    /// Whether to remove the folder's earlier results first.
    pub fresh: bool,
    /// Whether to leave out progress messages. Warnings are always logged.
    pub quiet: bool,
    /// The ranks, or the threads of a lone process, that work on one case. By default the job
    /// chooses them from the boxes.
    pub group_size: Option<NonZeroUsize>,
    /// When to stop early.
    pub stop: Stop,
}

/// Does all of a plan that the folder `out` lacks, on the current rayon pool.
///
/// Every rank of `world` calls this, and gets the same result.
///
/// # Errors
/// An input error if the plan conflicts with the folder, a stop if `options.stop`
/// ended the job early, and a failure if the work went wrong. The same call resumes.
pub fn execute(plan: &Plan, out: &Path, options: &JobOptions, world: &World) -> Result<RunOutcome> {
    Ok(execute_all(&[(plan, out, options)], world)?.remove(0))
}

/// The same for several plans with a folder each, whose cases share the workers. There is at least
/// one, and its options give the job's stop and its groups.
pub fn execute_all(
    asked: &[(&Plan, &Path, &JobOptions)],
    world: &World,
) -> Result<Vec<RunOutcome>> {
    let (mut runs, worked) = work(asked, None, world)?;
    let mut outcomes = worked.map(|()| Vec::new());
    for run in &mut runs {
        outcomes = outcomes.and_then(|mut outcomes| {
            outcomes.push(run.conclude(world)?);
            Ok(outcomes)
        });
        if world.is_root() && !run.opening.was_done {
            Heartbeat::close(&run.root, outcomes.as_ref().err());
        }
    }
    outcomes
}

/// Does the cases of one part, while other jobs may do the others. It writes no summary or report.
pub fn execute_part(asked: (&Plan, &Path, &JobOptions), part: Part, world: &World) -> Result<()> {
    work(&[asked], Some(part), world)?.1
}

/// Takes over the folders and runs their unfinished cases. Returns the runs, which hold their
/// locks, and how the work has ended.
fn work<'a>(
    asked: &[(&Plan, &Path, &'a JobOptions)],
    part: Option<Part>,
    world: &World,
) -> Result<(Vec<OpenRun<'a>>, Result<()>)> {
    asked
        .iter()
        .try_for_each(|(plan, out, _)| check_one_job(plan, out, world))?;
    let (_, first_folder, options) = asked[0];
    let cases = asked.iter().flat_map(|(plan, ..)| &plan.cases);
    let shapes: Vec<_> = cases.map(|case| case.shape).collect();
    let widest = schedule::widest(world, &shapes, options.group_size)?;
    let memory = Memory::of(world)?;
    let survey = |&asked| OpenRun::survey(asked, part, (&memory, widest), world);
    let mut runs = asked.iter().map(survey).collect::<Result<Vec<_>>>()?;

    let tasks = schedule::tasks(&runs);
    let check = |groups| {
        runs.iter()
            .try_for_each(|run| run.check_memory(&memory, groups))
    };
    let mut choices = schedule::choices(world, &tasks, options.group_size).into_iter();
    let mut groups: Groups = match choices.find(|&groups| check(groups).is_ok()) {
        Some(groups) => groups,
        None => check(widest).map(|()| widest)?,
    };
    let queue = Queue::of(first_folder, part);
    if groups.count > 1 && !queue.start(world)? {
        world.warn("not every rank sees the run folder, so the cases run one after another");
        groups = check(widest).map(|()| widest)?;
    }
    runs.iter_mut()
        .try_for_each(|run| run.commit(groups, world))?;
    if tasks.len() > 1 && !options.quiet && Groups::workers(world) > 1 {
        world.note(format_args!("{} cases to do: {groups}", tasks.len()));
    }

    let workload = Workload {
        runs: &runs,
        tasks: &tasks,
        queue: Some(&queue).filter(|_| groups.count > 1),
        stop: &options.stop,
        memory_per_rank: memory.per_rank(),
    };
    let worked = workload.run(groups, world);
    if world.is_root() {
        queue.remove();
    }
    Ok((runs, worked))
}
