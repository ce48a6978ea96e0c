//! The findings of one point of a sweep, pooled over its replicas.

use super::observables::read_observables;
use super::revisions::NewestRevisions;
use crate::error::Result;
use crate::workflow::analyses::Analysis;
use crate::workflow::findings::Findings;
use crate::workflow::folder::CaseOutcome;
use crate::workflow::plan::{Case, Point};
use crate::workflow::stages::{Action, Stage};

pub struct PointResults<'a> {
    pub point: &'a Point,
    /// The point's replicas. There is at least one.
    pub cases: Vec<(&'a Case, &'a CaseOutcome)>,
    /// Each stage with its findings, which are empty unless it is a `run` or an `analysis`.
    pub stages: Vec<(&'a Stage, Findings)>,
}

impl<'a> PointResults<'a> {
    pub fn gather(
        point: &'a Point,
        cases: Vec<(&'a Case, &'a CaseOutcome)>,
        revisions: &mut NewestRevisions,
    ) -> Result<Self> {
        let pool = |(index, stage): (usize, &'a Stage)| {
            let read = |&(case, outcome): &(&Case, &CaseOutcome)| match stage.action {
                Action::Run(_) => read_observables(&outcome.stages[index].folder),
                Action::Analysis(_) => Findings::read(&outcome.stages[index].folder)
                    .map(|found| revisions.sift(case, stage, found)),
                _ => Ok(Findings::default()),
            };
            let replicas = cases.iter().map(read).collect::<Result<_>>()?;
            let maker = |table: &str| Analysis::maker_of(table).map(|(analysis, _)| analysis);
            let done = cases.iter().map(|(_, outcome)| &outcome.stages[index]);
            let spans = Vec::from_iter(done.map(|own| [own.first_step, own.last_step]));
            Ok((stage, Findings::pooled(replicas, &spans, maker)))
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
