//! The paper again: its workflows run, its figures drawn and its claims judged.
//!
//! Everything here is built from plain workflows, and reads only the tables and pictures that they
//! write. Each workflow has its own run folder under `runs`, which the figures share. Repeats with
//! other seeds go under `runs-seed-2` and so on, and serve the claims alone.

mod batch;
mod claims;
mod experiment;
mod figures;
mod graphs;
mod judgement;
mod pace;
mod published;
mod readings;
mod remarks;
mod report;
mod samples;
#[cfg(test)]
mod tests;
mod verdicts;

use std::path::Path;

use self::batch::{Batch, forecast};
use self::claims::CLAIMS;
use self::experiment::Experiment;
pub use self::experiment::{Setup, Size};
pub use self::figures::{FIGURES, PaperFigure};
use self::pace::StepRate;
pub use self::readings::compare_readings;
use self::verdicts::{Verdicts, judge};
use crate::error::Result;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::engine::JobOptions;

/// Runs what `figures` need into `out`, and what their claims need on each of `seeds` seeds. Writes
/// the report of all that is there. Every rank calls this, and gets the verdicts as text.
pub fn reproduce(
    figures: &[&PaperFigure],
    seeds: u64,
    setup: &Setup,
    out: &Path,
    options: &JobOptions,
    world: &World,
) -> Result<String> {
    let mut setup = setup.clone();
    let replaces_all = options.fresh && figures.len() == FIGURES.len();
    if !replaces_all && let Some(reading) = world.on_root(|| Ok(batch::recorded_reading(out)))? {
        setup.sets.insert(0, format!("model.reading={reading}"));
    }

    let mut batches = Vec::new();
    for repeat in 0.. {
        let setup = Setup {
            repeat,
            pictures: setup.pictures && repeat == 0,
            ..setup.clone()
        };
        let is_asked =
            |experiment: &Experiment| repeat < seeds && needs(figures, repeat, experiment);
        let batch = Batch::new(&setup, out, is_asked, world)?;
        if batch.is_empty() {
            break;
        }
        batches.push(batch);
    }
    let pace = StepRate::measure(options.kernel.unwrap_or_default(), world.size())?;
    world.note(forecast(&batches, &pace, options));

    let (count, mut repeats) = (batches.len(), Vec::new());
    for (number, batch) in (1..).zip(batches) {
        if count > 1 && !options.quiet {
            world.note(format_args!("Seed {number} of {count}"));
        }
        repeats.push(batch.run(options, world)?);
    }
    world.on_root(|| {
        let verdicts = Verdicts(repeats.iter().map(judge).collect::<Result<_>>()?);
        report::write(
            &repeats,
            &verdicts,
            setup.size,
            &OutputDir::at(out),
            &options.stop,
        )
    })
}

/// Whether a repeat must run a workflow: the first for the figures, and the others for their claims.
fn needs(figures: &[&PaperFigure], repeat: u64, experiment: &Experiment) -> bool {
    figures.iter().any(|figure| {
        let mut claims = figure.claims.iter().map(|number| &CLAIMS[number - 1]);
        match repeat {
            0 => figure.workflows.contains(&experiment.name),
            _ => claims.any(|claim| claim.workflows.contains(&experiment.name)),
        }
    })
}
