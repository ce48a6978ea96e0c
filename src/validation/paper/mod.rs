//! The paper again: its workflows run, its figures drawn and its claims judged.
//!
//! Everything here is built from plain workflows, and reads only the tables and pictures that they
//! write. Each workflow has its own run folder under `runs`, which the figures share.

mod claims;
mod experiment;
mod figures;
mod graphs;
mod judgement;
mod pace;
mod readings;
mod report;
mod samples;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use self::claims::CLAIMS;
use self::experiment::{EXPERIMENTS, Experiment};
pub use self::experiment::{Setup, Size};
pub use self::figures::{FIGURES, Figure};
use self::judgement::Judgement;
use self::pace::Pace;
pub use self::readings::compare_readings;
use self::samples::{Run, Runs};
use crate::error::Result;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::engine::{self, RunOptions, span, steps_left};
use crate::workflow::plan::Plan;

const RUNS: &str = "runs";

/// Runs what `figures` need into `out`, and writes the report of every figure whose runs are
/// there. Every rank calls this, and gets the verdicts as text.
pub fn reproduce(
    figures: &[&Figure],
    setup: &Setup,
    out: &Path,
    options: &RunOptions,
    world: &World,
) -> Result<String> {
    let mut batch = Batch::default();
    for experiment in EXPERIMENTS {
        let is_asked = figures
            .iter()
            .any(|figure| figure.workflows.contains(&experiment.name));
        let task = Task {
            experiment,
            plan: world.agree(experiment.plan(setup))?,
            is_asked,
        };
        if is_asked || world.on_root(|| Ok(task.is_finished(out)))? {
            batch.0.push(task);
        }
    }
    let pace = Pace::measure(options.kernel.unwrap_or_default(), world.size())?;
    world.note(forecast(batch.seconds(&pace, out, options)));
    let runs = batch.run(out, options, world)?;
    world.on_root(|| report::write(&runs, &judge(&runs)?, setup.size, &OutputDir::at(out)))
}

/// Judges every claim whose workflows are among the `runs`.
fn judge(runs: &Runs) -> Result<Vec<Judgement>> {
    let claims = CLAIMS.iter().filter(|claim| runs.has(claim.workflows));
    claims.map(|claim| claim.judge(runs)).collect()
}

fn forecast(seconds: f64) -> String {
    if seconds == 0.0 {
        return "The simulations are already done.".to_owned();
    }
    format!(
        "The simulations will take about {} at this job's pace; the analyses and pictures come on top.",
        span(seconds.ceil())
    )
}

/// A workflow to run.
struct Task {
    experiment: &'static Experiment,
    plan: Plan,
    /// Whether a figure was asked for that needs it. If not, it is only there to be reported.
    is_asked: bool,
}

/// Workflows to run one after another, each into its folder under `runs`.
#[derive(Default)]
struct Batch(Vec<Task>);

impl Task {
    fn folder(&self, out: &Path) -> PathBuf {
        out.join(RUNS).join(self.experiment.name)
    }

    /// Whether an earlier job has finished exactly this workflow.
    fn is_finished(&self, out: &Path) -> bool {
        let folder = self.folder(out);
        let recorded = std::fs::read_to_string(folder.join(engine::WORKFLOW));
        recorded.is_ok_and(|text| text == self.plan.to_yaml())
            && self
                .plan
                .cases
                .iter()
                .all(|case| steps_left(case, Some(&folder)) == 0)
    }

    fn options(&self, asked: &RunOptions) -> RunOptions {
        RunOptions {
            fresh: asked.fresh && self.is_asked,
            kernel: asked.kernel.filter(|_| self.is_asked),
            ..asked.clone()
        }
    }
}

impl Batch {
    /// The time that the simulations which remain will take.
    fn seconds(&self, pace: &Pace, out: &Path, options: &RunOptions) -> f64 {
        let seconds = |task: &Task| {
            let folder = (!task.options(options).fresh).then(|| task.folder(out));
            pace.seconds(&task.plan, folder.as_deref())
        };
        self.0.iter().map(seconds).sum()
    }

    fn run(self, out: &Path, options: &RunOptions, world: &World) -> Result<Runs> {
        world.on_root(|| OutputDir::create(out).map(drop))?;
        let (count, mut runs) = (self.0.len(), Runs::default());
        for (number, task) in (1..).zip(self.0) {
            if !options.quiet {
                world.note(format_args!(
                    "Workflow {number} of {count}: {}",
                    task.experiment.path()
                ));
            }
            let outcome =
                engine::execute(&task.plan, &task.folder(out), &task.options(options), world)?;
            runs.0.push(Run {
                experiment: task.experiment,
                plan: task.plan,
                outcome,
            });
        }
        Ok(runs)
    }
}
