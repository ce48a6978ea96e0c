//! A workflow of a quench, a run and an analysis, run in a temporary folder.

use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::render::{Plot, Series};
use crate::validation::check::{Finding, Trial};
use crate::validation::comparison::Comparison;
use crate::workflow::engine::{JobOptions, execute};
use crate::workflow::findings::Findings;
use crate::workflow::plan::Plan;
use crate::workflow::report::Results;

/// The canonical couplings, with the collision that shares momentum.
const MODEL: &str =
    "beta: 1, alpha: 1, epsilon: 2, mu: 0.75, zeta: 0.5, collision: groups-and-planes";

/// The keys of a workflow's parts, as they stand between YAML's braces.
pub struct Study<'a> {
    pub size: &'a str,
    pub quench: &'a str,
    pub run: &'a str,
    pub analysis: &'a str,
}

/// What a study's analysis found, pooled over its replicas.
pub struct Measured {
    findings: Findings,
    /// The site updates that it took.
    pub updates: u64,
}

impl Study<'_> {
    /// Runs as one of a trial's independent parts, with the trial's size as its replicas.
    pub fn run(&self, trial: Trial, part: u64) -> Result<Measured> {
        self.run_under("reading: calibrated", trial, part)
    }

    /// The same under a reading of the model, given by its keys.
    pub fn run_under(&self, reading: &str, trial: Trial, part: u64) -> Result<Measured> {
        let Self {
            size,
            quench,
            run,
            analysis,
        } = self;
        let (seed, replicas) = (trial.seed_of(part), trial.size);
        let text = format!(
            "seed: {seed}
replicas: {replicas}
lattice: {{size: [{size}]}}
model: {{{reading}, {MODEL}}}
stages:
  - {{name: start, quench: {{{quench}}}}}
  - {{name: go, run: {{observe_every: 500, {run}}}}}
  - {{name: fit, analysis: {{{analysis}}}}}"
        );
        let text = trial.fault.map(|fault| fault(&text)).unwrap_or(text);
        let folder = tempfile::tempdir().map_err(|cause| {
            Error::Failed(format!(
                "cannot make a temporary folder: {cause}; check TMPDIR"
            ))
        })?;
        let plan = Plan::from_text("validation", text, folder.path(), &[])?;
        let options = JobOptions {
            kernel: Some(KernelKind::Fast),
            quiet: true,
            ..JobOptions::default()
        };
        let outcome = execute(&plan, folder.path(), &options, &World::single())?;
        let results = Results::gather(&plan, &outcome)?;
        let steps: u64 = (outcome.cases.iter().map(|case| case.stages[1].last_step)).sum();
        Ok(Measured {
            findings: results.points[0]
                .findings("fit")
                .cloned()
                .unwrap_or_default(),
            updates: steps * plan.cases[0].shape.sites(),
        })
    }
}

impl Measured {
    /// A result. One that the analysis did not give is NaN, which fails every comparison.
    pub fn value(&self, dataset: &str, column: &str) -> f64 {
        let found = self
            .findings
            .dataset(dataset)
            .and_then(|set| set.last(column));
        found.map_or(f64::NAN, |estimate| estimate.value)
    }

    /// The points of two columns.
    pub fn points(&self, dataset: &str, columns: [&str; 2]) -> Vec<(f64, f64)> {
        let rows = self.findings.dataset(dataset).into_iter().flat_map(|set| {
            let cell = move |row, n: usize| Some(set.get(row, columns[n])?.value);
            (0..set.len()).filter_map(move |row| Some((cell(row, 0)?, cell(row, 1)?)))
        });
        rows.collect()
    }

    /// The column `y`, and the curve in the column `fit`, against the column `x`.
    pub fn plot(&self, dataset: &str, [x, y, fit]: [&str; 3]) -> Plot {
        Plot::new(x, y)
            .with(Series::points("measured", self.points(dataset, [x, y])))
            .with(Series::fit(fit, self.points(dataset, [x, fit])))
    }
}

/// The finding of some studies.
pub fn finding<'a>(
    studies: impl IntoIterator<Item = &'a Measured>,
    evidence: Comparison,
    plot: Plot,
) -> Result<Finding<Comparison>> {
    Ok(Finding {
        samples: studies.into_iter().map(|study| study.updates).sum(),
        evidence,
        plots: vec![plot],
    })
}

/// One positive quantity over another. Otherwise it is NaN, so that two wrong signs cannot cancel.
pub fn ratio(numerator: f64, denominator: f64) -> f64 {
    if numerator > 0.0 && denominator > 0.0 {
        numerator / denominator
    } else {
        f64::NAN
    }
}
