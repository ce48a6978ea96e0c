//! The `analysis` stage: which `run` stages its [analyses](crate::workflow::analyses) read.

use super::context::{Context, quench_of};
use super::{Action, Resolved, Stage, StageKeys};
use crate::error::{Checked, Problem};
use crate::lattice::Shape;
use crate::workflow::analyses::{AnalysedRun, Analysis};
use crate::workflow::keys::Analysed;

impl StageKeys for Analysis {
    type Filled = Box<Self>;

    /// Another run's stage is checked later, when the plan's files are read.
    fn check(mut self, cx: &Context) -> Checked<Box<Self>> {
        if self.archive().is_some() {
            return self.check_keys(cx.shape).map(|()| self.into());
        }
        let runs = find_runs(&self, cx).map_err(|p| p.within("of"))?;
        self.of = Some(Analysed::stages(
            runs.iter().map(|&run| cx.earlier[run].name.clone()),
        ));
        self.check_keys(cx.shape)?;
        let quench = quench_of(cx.earlier, &cx.resolved[runs[0]]);
        self.take_voxel(quench.and_then(|quench| quench.mask()?.spacing()));
        self.check_run(&analysed_run(cx.shape, cx.earlier, cx.resolved, &runs))?;
        Ok(self.into())
    }
}

/// The indices of the stages that `of` names, or else that of the last run.
fn find_runs(analysis: &Analysis, cx: &Context) -> Checked<Vec<usize>> {
    let runs: Vec<usize> = match analysis.stages() {
        [] => vec![cx.run_stage(None)?],
        names => (names.iter().map(|name| cx.run_stage(Some(name)))).collect::<Checked<_>>()?,
    };
    let Some(pair) = runs
        .windows(2)
        .find(|pair| cx.resolved[pair[1]].source != Some(pair[0]))
    else {
        return Ok(runs);
    };
    let message = format!(
        "`{}` does not go on from `{}`; list `run` stages that follow each other, in their order",
        cx.earlier[pair[1]].name, cx.earlier[pair[0]].name
    );
    Err(Problem::at("", message))
}

/// The indices of the `run` stages that an analysis reads, given its own place among the `resolved`.
/// One of another run has none.
pub fn analysed_stages(analysis: &Analysis, resolved: &[Resolved], index: usize) -> Vec<usize> {
    let sources = std::iter::successors(resolved[index].source, |&run| resolved[run].source);
    let mut runs = Vec::from_iter(sources.take(analysis.stages().len()));
    runs.reverse();
    runs
}

/// What a plan knows of the stages with the indices `runs`, of which there is at least one.
pub fn analysed_run(
    shape: Shape,
    stages: &[Stage],
    resolved: &[Resolved],
    runs: &[usize],
) -> AnalysedRun {
    let schedule = |&index: &usize| match &stages[index].action {
        Action::Run(run) => run.schedule(resolved[index].first_step.planned(), shape),
        _ => unreachable!("only a run is analysed"),
    };
    let names = Vec::from_iter(runs.iter().map(|&index| stages[index].name.as_str()));
    let mut all = runs.iter().map(|&index| &resolved[index]);
    AnalysedRun {
        has_known_start: all.clone().all(|own| own.first_step.is_exact()),
        may_inject: all
            .all(|own| own.dynamics.drivers.inject.is_some() || !own.first_step.is_bounded()),
        ..AnalysedRun::new(
            &names.join(", "),
            shape,
            runs.iter().map(schedule).collect(),
        )
    }
}
