//! The workflows of one seed under one reading, each with its run folder.

use std::path::{Path, PathBuf};

use super::experiment::{EXPERIMENTS, Experiment, Setup};
use super::pace::StepRate;
use super::samples::{ExperimentRun, Runs};
use crate::error::Result;
use crate::model::Reading;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::engine::{JobOptions, execute_all, steps_left};
use crate::workflow::folder::WORKFLOW;
use crate::workflow::job::span;
use crate::workflow::plan::Plan;
use crate::workflow::report::RunOutcome;

/// Workflows whose cases share the job's workers.
pub struct Batch {
    out: PathBuf,
    tasks: Vec<PlannedRun>,
}

/// A workflow to run.
struct PlannedRun {
    experiment: &'static Experiment,
    plan: Plan,
    folder: PathBuf,
    /// Whether a figure was asked for that needs it. If not, it is only there to be reported.
    is_asked: bool,
}

/// The run folder of a workflow in one repeat.
fn run_folder(out: &Path, repeat: u64, experiment: &Experiment) -> PathBuf {
    let runs = match repeat {
        0 => "runs".to_owned(),
        _ => format!("runs-seed-{}", repeat + 1),
    };
    out.join(runs).join(experiment.name)
}

/// The workflow that a run folder was last given.
fn recorded_plan(folder: &Path) -> Option<Plan> {
    Plan::load(&folder.join(WORKFLOW), &[]).ok()
}

/// The reading under which the runs in `out` were begun, if there are any.
pub fn recorded_reading(out: &Path) -> Option<Reading> {
    let plan = |experiment| recorded_plan(&run_folder(out, 0, experiment));
    let first = EXPERIMENTS.iter().find_map(plan)?;
    Some(first.cases[0].model.reading())
}

/// How long the simulations that remain in some batches will take, as a sentence.
pub fn forecast(batches: &[Batch], pace: &StepRate, options: &JobOptions) -> String {
    let seconds = |task: &PlannedRun| {
        let folder = (!task.options(options).fresh).then_some(&*task.folder);
        pace.seconds(&task.plan, folder)
    };
    let tasks = batches.iter().flat_map(|batch| &batch.tasks);
    match tasks.map(seconds).sum::<f64>() {
        0.0 => "The simulations are already done.".to_owned(),
        seconds => format!(
            "The simulations will take about {} at this job's pace; the analyses and pictures come on top.",
            span(seconds.ceil())
        ),
    }
}

impl PlannedRun {
    /// Whether an earlier job has finished exactly this workflow.
    fn is_finished(&self) -> bool {
        let mut cases = self.plan.cases.iter();
        recorded_plan(&self.folder).is_some_and(|recorded| recorded.has_cases_of(&self.plan))
            && cases.all(|case| steps_left(case, Some(&self.folder)) == 0)
    }

    fn options(&self, asked: &JobOptions) -> JobOptions {
        JobOptions {
            fresh: asked.fresh && self.is_asked,
            kernel: asked.kernel.filter(|_| self.is_asked),
            ..asked.clone()
        }
    }
}

impl Batch {
    /// The workflows that are asked for, and those that are finished in `out` already.
    pub fn new(
        setup: &Setup,
        out: &Path,
        is_asked: impl Fn(&Experiment) -> bool,
        world: &World,
    ) -> Result<Self> {
        let mut tasks = Vec::new();
        for experiment in EXPERIMENTS {
            let task = PlannedRun {
                experiment,
                plan: world.agree(experiment.plan(setup))?,
                folder: run_folder(out, setup.repeat, experiment),
                is_asked: is_asked(experiment),
            };
            if task.is_asked || world.on_root(|| Ok(task.is_finished()))? {
                tasks.push(task);
            }
        }
        let out = out.to_owned();
        Ok(Self { out, tasks })
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Runs what is left of each workflow.
    pub fn run(self, options: &JobOptions, world: &World) -> Result<Runs> {
        world.on_root(|| OutputDir::create(&self.out).map(drop))?;
        let own: Vec<_> = self
            .tasks
            .iter()
            .map(|task| task.options(options))
            .collect();
        let asked = self
            .tasks
            .iter()
            .zip(&own)
            .map(|(task, own)| (&task.plan, &*task.folder, own));
        let outcomes = execute_all(&Vec::from_iter(asked), world)?;
        let run = |(task, outcome): (&PlannedRun, RunOutcome)| ExperimentRun {
            experiment: task.experiment,
            plan: outcome.plan.clone(),
            outcome,
        };
        Ok(Runs(self.tasks.iter().zip(outcomes).map(run).collect()))
    }
}
