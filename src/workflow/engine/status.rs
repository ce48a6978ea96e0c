//! How far a run folder has come, read without disturbing a job that is running there.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::folder::naming_of;
use super::reconcile::standing;
use super::run_record::RunRecord;
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::storage::{Occupancy, RunLock};
use crate::workflow::folder::{CaseRecord, Record, WORKFLOW};
use crate::workflow::job::{Heartbeat, span};
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, Stage};

/// A run folder's state. It displays as a page for people, and serialises for scripts.
#[derive(Debug, Serialize)]
pub struct Status {
    state: RunState,
    kernel: KernelKind,
    cases: usize,
    cases_done: usize,
    /// A case that has failed, or the first that is unfinished, or else the last.
    case: PathBuf,
    /// That case's stages.
    stages: Vec<StageStatus>,
    /// What the latest job last said, unless the run is done.
    job: Option<Heartbeat>,
}

/// How the latest job in a run folder stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RunState {
    /// It is at work now.
    Running,
    /// Every stage and the report are finished.
    Done,
    /// It saved its work and stopped, on a signal or at its wall time.
    Stopped,
    /// It ended with an error.
    Failed,
    /// Ended without a word, as by SIGKILL or a power cut.
    Interrupted,
}

#[derive(Debug, Serialize)]
struct StageStatus {
    name: String,
    kind: &'static str,
    done: bool,
    /// The step up to which its work is saved, if it has begun.
    saved_step: Option<u64>,
    seconds: f64,
}

/// The time steps of a case that the run `folder` does not hold yet: all, if there is no folder or
/// its records cannot be read.
pub fn steps_left(case: &Case, folder: Option<&Path>) -> u64 {
    let record = folder.and_then(|folder| CaseRecord::load(&folder.join(&case.folder)).ok()?);
    let left = |stage: &Stage| {
        let Action::Run(run) = &stage.action else {
            return 0;
        };
        let saved = record
            .as_ref()
            .and_then(|record| record.get(stage.name.as_str()));
        if saved.is_some_and(|saved| saved.condition_met == Some(true)) {
            return 0;
        }
        run.steps
            .saturating_sub(saved.map_or(0, |saved| saved.step.saturating_sub(saved.first_step)))
    };
    case.stages.iter().map(left).sum()
}

/// The plan of the run in `folder`.
pub fn stored_plan(folder: &Path) -> Result<Plan> {
    let plan = Plan::load(&folder.join(WORKFLOW), &[])?
        .in_language(RunRecord::language_of(folder))?
        .named_as(&naming_of(folder))?;
    let windows = plan.windows_in(folder);
    plan.with_windows(windows)
}

/// Whether a case's record has all that its workflow asks for.
pub fn is_done(case: &Case, record: &CaseRecord) -> bool {
    let record = standing(case, record);
    (case.stages.iter()).all(|stage| record.is_done(stage.name.as_str()))
}

fn run_record(folder: &Path) -> Result<RunRecord> {
    RunRecord::load(folder)?.ok_or_else(|| {
        Error::Input(format!(
            "{} holds no run: it has no {}. Give the folder that `amphigas run` had as --out, or \
             one of those that `amphigas paper` makes in `runs`",
            folder.display(),
            RunRecord::FILE
        ))
    })
}

impl Status {
    pub fn state(&self) -> RunState {
        self.state
    }

    /// Fails unless `folder` holds a run whose records can be read.
    pub fn check(folder: &Path) -> Result<()> {
        run_record(folder)?;
        let plan = stored_plan(folder)?;
        (plan.cases.iter())
            .try_for_each(|case| CaseRecord::load(&folder.join(&case.folder)).map(drop))
    }

    /// Reads the state of the run in `folder`.
    pub fn of(folder: &Path) -> Result<Self> {
        // A job that ends meanwhile must not seem to have been killed, so the lock comes first.
        let occupancy = RunLock::occupancy(folder);
        let (record, plan) = (run_record(folder)?, stored_plan(folder)?);
        let mut cases = Vec::new();
        for case in &plan.cases {
            cases.push(stages(case, folder)?);
        }
        let is_done = |stages: &Vec<StageStatus>| stages.iter().all(|stage| stage.done);
        let unfinished = Vec::from_iter((0..cases.len()).filter(|&case| !is_done(&cases[case])));
        let planned = plan.cases.iter().map(|case| case.folder.clone()).collect();
        let is_finished = record.finished && unfinished.is_empty() && record.folders() == planned;

        let heartbeat = |place: &Path| Heartbeat::load(&folder.join(place)).ok().flatten();
        let failure = unfinished.iter().find_map(|&case| {
            let job = heartbeat(&plan.cases[case].folder)?;
            job.has_failed().then_some((case, job))
        });
        let shown = (failure.as_ref().map(|(case, _)| *case))
            .or(unfinished.first().copied())
            .unwrap_or(cases.len() - 1);
        let latest = heartbeat(Path::new(""));
        let job = (failure.map(|(_, job)| job))
            .filter(|_| {
                occupancy != Occupancy::Held && !latest.as_ref().is_some_and(Heartbeat::has_failed)
            })
            .or(latest)
            .filter(|_| !is_finished);
        let state = match (occupancy, &job) {
            _ if is_finished => RunState::Done,
            (Occupancy::Held, _) => RunState::Running,
            (_, Some(job)) if job.has_failed() => RunState::Failed,
            (Occupancy::Free, Some(job)) if job.ending.is_some() => RunState::Stopped,
            _ => RunState::Interrupted,
        };
        Ok(Self {
            state,
            kernel: record.kernel,
            cases: cases.len(),
            cases_done: cases.len() - unfinished.len(),
            case: plan.cases[shown].folder.clone(),
            stages: cases.swap_remove(shown),
            job,
        })
    }
}

fn stages(case: &Case, run_folder: &Path) -> Result<Vec<StageStatus>> {
    let record = CaseRecord::load(&run_folder.join(&case.folder))?.unwrap_or_default();
    let record = standing(case, &record);
    let stages = case.stages.iter().map(|stage| {
        let begun = record.get(stage.name.as_str()).filter(|old| !old.outdated);
        StageStatus {
            name: stage.name.to_string(),
            kind: stage.action.kind(),
            done: record.is_done(stage.name.as_str()),
            saved_step: begun.map(|stage| stage.step),
            seconds: begun.map_or(0.0, |stage| stage.seconds),
        }
    });
    Ok(stages.collect())
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let job = self.job.clone().unwrap_or_default();
        let message = job.ending.map(|(_, message)| message).unwrap_or_default();
        match self.state {
            RunState::Done => write!(out, "done"),
            RunState::Running if job.ranks == 0 => write!(out, "running"),
            RunState::Running => write!(
                out,
                "running, ranks × threads = {} × {}",
                job.ranks, job.threads
            ),
            RunState::Stopped => write!(out, "stopped: {message}"),
            RunState::Failed => write!(out, "failed: {message}"),
            RunState::Interrupted => write!(
                out,
                "interrupted: no job is running; the same command resumes"
            ),
        }?;
        write!(out, "\nkernel: {}", self.kernel)?;
        if self.cases > 1 {
            let (done, all, case) = (self.cases_done, self.cases, self.case.display());
            write!(
                out,
                "\ncases: {done} of {all} done; the stages of {case} are"
            )?;
        }
        let width = self
            .stages
            .iter()
            .map(|stage| stage.name.len())
            .max()
            .unwrap_or(0);
        for StageStatus {
            name,
            kind,
            done,
            saved_step,
            seconds,
        } in &self.stages
        {
            let in_hand =
                self.state == RunState::Running && job.case == self.case && job.stage == *name;
            let words = match (saved_step, job.pace.filter(|_| in_hand)) {
                (Some(step), _) if *done => format!("done at step {step} in {}", span(*seconds)),
                (Some(step), Some(pace)) => format!("{}; saved at step {step}", pace.words()),
                (Some(step), None) => format!("saved at step {step}"),
                (None, _) => "to do".into(),
            };
            write!(out, "\n  {name:width$}  {kind:10}  {words}")?;
        }
        Ok(())
    }
}
