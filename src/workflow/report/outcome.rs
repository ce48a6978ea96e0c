//! A finished run, for the summary, the report and the callers of the engine.

use std::path::PathBuf;

use crate::kernel::KernelKind;
use crate::workflow::folder::CaseOutcome;
use crate::workflow::plan::Plan;

/// A finished run.
#[derive(Clone, Debug)]
pub struct RunOutcome {
    /// The run folder.
    pub folder: PathBuf,
    /// The plan, with its cases named and ordered as the folder has them.
    pub plan: Plan,
    /// What the user must know of settings and files that do not act as they seem to.
    pub warnings: Vec<String>,
    /// Each program that has worked on it, in order.
    pub programs: Vec<String>,
    /// The kernel of every step.
    pub kernel: KernelKind,
    /// That kernel's revision when the run began.
    pub kernel_revision: u32,
    /// The ranks of the job that finished it.
    pub ranks: usize,
    /// The threads of each.
    pub threads: usize,
    /// The time spent on all stages, over all jobs.
    pub seconds: f64,
    /// Whether this job found nothing left to do.
    pub was_done: bool,
    /// The cases, in the plan's order.
    pub cases: Vec<CaseOutcome>,
}
