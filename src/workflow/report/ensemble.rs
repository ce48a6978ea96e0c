//! The findings of a whole run, pooled over replicas, and the `summary` folder.

use std::time::Duration;

use super::observables::read_observables;
use super::outcome::RunOutcome;
use super::sweep::Sweep;
use crate::error::Result;
use crate::storage::OutputDir;
use crate::workflow::findings::Findings;
use crate::workflow::folder::{CaseOutcome, SUMMARY};
use crate::workflow::job::Stop;
use crate::workflow::plan::{Case, Plan, Point};
use crate::workflow::stages::{Action, Stage};

/// What each point of a sweep found. A run with no sweep has one point.
pub struct Results<'a> {
    pub points: Vec<PointResults<'a>>,
}

pub struct PointResults<'a> {
    pub point: &'a Point,
    /// The point's replicas. There is at least one.
    pub cases: Vec<(&'a Case, &'a CaseOutcome)>,
    /// Each stage with its findings, which are empty unless it is a `run` or an `analysis`.
    pub stages: Vec<(&'a Stage, Findings)>,
}

impl<'a> Results<'a> {
    /// Reads the tables of a finished run.
    pub fn gather(plan: &'a Plan, outcome: &'a RunOutcome) -> Result<Self> {
        let cases: Vec<_> = plan.cases.iter().zip(&outcome.cases).collect();
        let points = cases.chunk_by(|a, b| a.0.point == b.0.point);
        let gather = |cases: &[(&'a Case, &'a CaseOutcome)]| {
            PointResults::gather(&plan.points[cases[0].0.point], cases.to_vec())
        };
        Ok(Self {
            points: points.map(gather).collect::<Result<_>>()?,
        })
    }

    /// The comparison of the points, if there is a sweep.
    pub fn sweep(&self) -> Option<Sweep<'_>> {
        (!self.points[0].point.label.is_empty()).then(|| Sweep::new(&self.points))
    }
}

impl<'a> PointResults<'a> {
    fn gather(point: &'a Point, cases: Vec<(&'a Case, &'a CaseOutcome)>) -> Result<Self> {
        let pool = |(index, stage): (usize, &'a Stage)| {
            let read = |(_, outcome): &(_, &CaseOutcome)| match stage.action {
                Action::Run(_) => read_observables(&outcome.stages[index].folder),
                Action::Analysis(_) => Findings::read(&outcome.stages[index].folder),
                _ => Ok(Findings::default()),
            };
            Ok((
                stage,
                Findings::pooled(cases.iter().map(read).collect::<Result<_>>()?),
            ))
        };
        let stages = cases[0]
            .0
            .stages
            .iter()
            .enumerate()
            .map(pool)
            .collect::<Result<_>>()?;
        Ok(Self {
            point,
            cases,
            stages,
        })
    }

    /// The findings of the stage with this name.
    pub fn findings(&self, stage: &str) -> Option<&Findings> {
        self.stages
            .iter()
            .find(|(own, _)| own.name.as_str() == stage)
            .map(|(_, findings)| findings)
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
    root.replace(SUMMARY, |out| {
        for point in results.points.iter().filter(|point| point.cases.len() > 1) {
            let stages = point.stages.iter();
            for (stage, findings) in stages.filter(|(_, found)| !found.datasets.is_empty()) {
                go_on()?;
                let folder = out.subdir(point.point.folder.join(stage.name.as_str()))?;
                findings.write_tables_and_plots(&folder)?;
            }
        }
        go_on()?;
        results.sweep().map_or(Ok(()), |sweep| sweep.write(out))
    })
}
