//! The finished runs, as the claims and the figures read them: through their CSV files.

use std::path::PathBuf;

use super::experiment::Experiment;
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::model::Model;
use crate::storage::Table;
use crate::workflow::folder::SUMMARY;
use crate::workflow::plan::Plan;
use crate::workflow::report::RunOutcome;

/// A finished workflow.
pub struct ExperimentRun {
    pub experiment: &'static Experiment,
    pub plan: Plan,
    pub outcome: RunOutcome,
}

/// One named case of a workflow, or one point of its sweep, with all its replicas.
pub struct Sample {
    /// The name of its case, or its swept values.
    pub name: String,
    pub shape: Shape,
    pub model: Model,
    /// The folder of its first replica.
    pub folder: PathBuf,
    /// The folder of its tables: the means over the replicas, if it has several.
    pub tables: PathBuf,
}

/// The workflows that are finished.
#[derive(Default)]
pub struct Runs(pub Vec<ExperimentRun>);

impl ExperimentRun {
    pub fn samples(&self) -> Vec<Sample> {
        let cases = self.plan.cases.iter().zip(&self.outcome.cases);
        let samples = cases
            .filter(|(case, _)| case.replica == 0)
            .map(|(case, outcome)| {
                let point = &self.plan.points[case.point];
                Sample {
                    name: point.label.clone(),
                    shape: case.shape,
                    model: case.model,
                    folder: outcome.folder.clone(),
                    tables: match self.plan.replicas {
                        1 => outcome.folder.clone(),
                        _ => self.outcome.folder.join(SUMMARY).join(&point.folder),
                    },
                }
            });
        samples.collect()
    }
}

impl Runs {
    /// Whether all these workflows are finished.
    pub fn has(&self, workflows: &[&str]) -> bool {
        workflows
            .iter()
            .all(|&name| self.0.iter().any(|run| run.experiment.name == name))
    }

    /// # Panics
    /// Unless the workflow is finished.
    pub fn get(&self, workflow: &str) -> &ExperimentRun {
        let run = self.0.iter().find(|run| run.experiment.name == workflow);
        run.expect("a figure or a claim lists the workflows that it reads")
    }

    /// The sample at `WORKFLOW/CASE`, or the only one of `WORKFLOW`.
    pub fn sample(&self, place: &str) -> Result<Sample> {
        let (workflow, case) = place.split_once('/').unwrap_or((place, ""));
        let sample = self
            .get(workflow)
            .samples()
            .into_iter()
            .find(|sample| sample.name == case);
        sample.ok_or_else(|| {
            Error::Input(format!(
                "--set has removed the case `{place}`; change other keys only"
            ))
        })
    }
}

impl Sample {
    /// A column of the table `STAGE/NAME`, with NaN for its empty cells.
    pub fn column(&self, table: &str, column: &str) -> Result<Vec<f64>> {
        self.optional_column(table, column)?.ok_or_else(|| {
            let path = self.tables.join(table);
            Error::Failed(format!(
                "{}.csv has no column `{column}`; run with --fresh",
                path.display()
            ))
        })
    }

    /// The standard errors of a column, if there are replicas.
    pub fn errors(&self, table: &str, column: &str) -> Result<Option<Vec<f64>>> {
        self.optional_column(table, &format!("{column}_error"))
    }

    fn optional_column(&self, table: &str, column: &str) -> Result<Option<Vec<f64>>> {
        let cells = Table::read(&self.tables.join(format!("{table}.csv")))?.numbers(column);
        Ok(cells.map(|cells| {
            cells
                .into_iter()
                .map(|cell| cell.unwrap_or(f64::NAN))
                .collect()
        }))
    }

    /// A column of the table `STAGE/NAME` against its steps.
    pub fn history(&self, table: &str, column: &str) -> Result<History> {
        let steps = self.column(table, "step")?;
        Ok(History(
            steps.into_iter().zip(self.column(table, column)?).collect(),
        ))
    }

    /// A column of the list of clusters that `stage` made, the largest first at each step. With no
    /// cluster there is no list.
    pub fn clusters(&self, stage: &str, column: &str) -> Result<History> {
        match self
            .history(&format!("{stage}/clusters"), "clusters")?
            .0
            .iter()
            .any(|row| row.1 > 0.0)
        {
            true => self.history(&format!("{stage}/cluster_list"), column),
            false => Ok(History(Vec::new())),
        }
    }

    /// ⟨k⟩ of `colour` or `surfactant` at each observation.
    pub fn mean_k(&self, field: &str) -> Result<History> {
        self.history("evolve/observables", &format!("mean_k_{field}"))
    }
}

/// Values by rising step. What is not there is NaN, which meets no criterion.
pub struct History(pub Vec<(f64, f64)>);

impl History {
    pub fn first(&self) -> f64 {
        self.0.first().map_or(f64::NAN, |row| row.1)
    }

    pub fn last(&self) -> f64 {
        self.0.last().map_or(f64::NAN, |row| row.1)
    }

    pub fn last_step(&self) -> f64 {
        self.0.last().map_or(f64::NAN, |row| row.0)
    }

    pub fn at(&self, step: f64) -> f64 {
        self.all_at(step).next().unwrap_or(f64::NAN)
    }

    pub fn all_at(&self, step: f64) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .filter(move |row| row.0 == step)
            .map(|row| row.1)
    }

    /// The last value over the first.
    pub fn ratio(&self) -> f64 {
        self.last() / self.first()
    }

    /// The mean over the steps after `from`, up to `to`.
    pub fn mean(&self, from: f64, to: f64) -> f64 {
        let rows = || self.0.iter().filter(|row| from < row.0 && row.0 <= to);
        rows().map(|row| row.1).sum::<f64>() / rows().count() as f64
    }

    /// The mean over the last quarter of the run.
    pub fn late(&self) -> f64 {
        self.mean(0.75 * self.last_step(), self.last_step())
    }

    /// The relative change from the second quarter of the run to the last.
    pub fn drift(&self) -> f64 {
        self.late() / self.mean(0.25 * self.last_step(), 0.5 * self.last_step()) - 1.0
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn the_drift_of_a_power_law_is_that_of_its_integrals() {
        let steps = (1..=4000).map(f64::from);
        let history = History(steps.map(|t| (t, t.powf(-1.0 / 3.0))).collect());
        let integral = |from: f64, to: f64| to.powf(2.0 / 3.0) - from.powf(2.0 / 3.0);
        let expected = integral(0.75, 1.0) / integral(0.25, 0.5) - 1.0;
        assert_abs_diff_eq!(history.drift(), expected, epsilon = 1e-3);
        assert!(History(Vec::new()).drift().is_nan());
    }
}
