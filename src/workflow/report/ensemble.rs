//! The findings of a whole run, pooled over replicas, and the `summary` folder.

use std::path::Path;
use std::time::Duration;

use super::caveats;
use super::outcome::RunOutcome;
use super::point::PointResults;
use super::revisions::NewestRevisions;
use super::sweep::Sweep;
use crate::error::Result;
use crate::storage::OutputDir;
use crate::workflow::findings::{Assumption, Findings, TableLayout};
use crate::workflow::folder::{CaseOutcome, SUMMARY};
use crate::workflow::job::Stop;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, Stage};

/// The file of the summary that says what it leaves out, if it leaves anything out.
const WARNINGS: &str = "warnings.txt";

/// What each point of a sweep found. A run with no sweep has one point.
pub struct Results<'a> {
    pub points: Vec<PointResults<'a>>,
    /// What has been left out of them, and why.
    pub warnings: Vec<String>,
}

impl<'a> Results<'a> {
    /// Reads the tables of a finished run.
    pub fn gather(plan: &'a Plan, outcome: &'a RunOutcome) -> Result<Self> {
        let cases: Vec<_> = plan.cases.iter().zip(&outcome.cases).collect();
        let points = cases.chunk_by(|a, b| a.0.point == b.0.point);
        let mut revisions = NewestRevisions::survey(plan, outcome)?;
        let gather = |cases: &[(&'a Case, &'a CaseOutcome)]| {
            PointResults::gather(
                &plan.points[cases[0].0.point],
                cases.to_vec(),
                &mut revisions,
            )
        };
        Ok(Self {
            points: points.map(gather).collect::<Result<_>>()?,
            warnings: revisions.warnings(),
        })
    }

    /// The comparison of the points, if there is a sweep.
    pub fn sweep(&self) -> Option<Sweep<'_>> {
        (!self.points[0].point.label.is_empty()).then(|| Sweep::new(&self.points))
    }
}

/// Fills an ensemble's `summary` folder: the means over replicas in `POINT/STAGE`, the comparisons
/// across a sweep in `STAGE`, and `sweep.csv`.
pub fn summarise(outcome: &RunOutcome, root: &OutputDir, stop: &Stop) -> Result<()> {
    let plan = &outcome.plan;
    if plan.replicas == 1 && plan.points[0].label.is_empty() {
        return Ok(());
    }
    let go_on = || stop.check(Duration::ZERO, "up to the summary");
    go_on()?;
    let results = Results::gather(plan, outcome)?;
    (results.warnings.iter()).for_each(|warning| log::warn!("{warning}"));
    root.replace(SUMMARY, |out| {
        if !results.warnings.is_empty() {
            out.write(WARNINGS, (results.warnings.join("\n") + "\n").as_bytes())?;
        }
        for point in results.points.iter().filter(|point| point.cases.len() > 1) {
            for (stage, findings) in &point.stages {
                go_on()?;
                let place = point.point.folder.join(stage.name.as_str());
                write_means(stage, findings, out, &place)?;
            }
        }
        go_on()?;
        let Some(sweep) = results.sweep() else {
            return Ok(());
        };
        for stage in caveats::analysis_stages(&results.points) {
            let table = caveats::across(&results.points, stage).to_csv();
            (out.subdir(stage.name.as_str())?).write(&TableLayout::CAVEATS.file_name(), &table)?;
        }
        sweep.write(out)
    })
}

/// Writes one stage's means over replicas at a `place` in the summary, and warns of those that lack
/// some replicas. Each replica has warned of its own caveats.
fn write_means(stage: &Stage, means: &Findings, summary: &OutputDir, place: &Path) -> Result<()> {
    if means.datasets.is_empty() && means.caveats.is_empty() {
        return Ok(());
    }
    let folder = summary.subdir(place)?;
    if let Action::Analysis(_) = stage.action {
        let table = means.caveats_table(true).to_csv();
        folder.write(&TableLayout::CAVEATS.file_name(), &table)?;
    }
    for caveat in (means.caveats.iter()).filter(|own| own.assumption == Assumption::ALL_REPLICAS.0)
    {
        log::warn!("{}: {caveat}", Path::new(SUMMARY).join(place).display());
    }
    means.write_tables_and_plots(&folder)
}
