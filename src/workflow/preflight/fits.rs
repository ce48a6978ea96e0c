//! Whether each analysis will find the steps that it asks for.
//!
//! This is not asked as a plan is read: the steps may be in a checkpoint, and a run folder whose
//! analysis has failed must still open.

use super::inputs::Inputs;
use crate::analysis::continuum::Settling::{Fifth, FirstWindow, Half};
use crate::error::{Checked, Problem, Result};
use crate::workflow::analyses::{AnalysedRun, Analysis};
use crate::workflow::keys::Origin;
use crate::workflow::plan::{Archive, Case, Plan};
use crate::workflow::stages::{Action, Resolved};

/// Refuses an analysis whose `run` stage will have no whole window, or no snapshot, where it looks.
pub fn check_analysed_steps(plan: &Plan, inputs: &Inputs) -> Result<()> {
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        let resolved = inputs.resolve(case);
        for (index, stage) in case.stages.iter().enumerate() {
            let Action::Analysis(analysis) = &stage.action else {
                continue;
            };
            let archive = match &analysis.of {
                Some(Origin::File(path)) => Archive::open(path, case.shape).ok(),
                _ => None,
            };
            let archived = archive.as_ref().map(|archive| AnalysedRun {
                name: &archive.record.name,
                shape: case.shape,
                schedule: archive.run.recorded_schedule(&archive.record, case.shape),
                has_known_start: true,
            });
            let Some(run) = archived.or_else(|| planned(case, &resolved, resolved[index].source?))
            else {
                continue;
            };
            (analysis.check_run(&run))
                .and_then(|()| check_windows(analysis, &run))
                .map_err(|p| plan.error(case, p.within(&format!("stages.{index}.analysis"))))?;
        }
    }
    Ok(())
}

/// Checks that each fit to the averages will find a whole window, if the run's start is known.
pub fn check_windows(analysis: &Analysis, run: &AnalysedRun) -> Checked<()> {
    let (name, first, last) = (run.name, run.schedule.first, run.schedule.last);
    let Some((_, every)) = run.schedule.average.filter(|_| run.has_known_start) else {
        return Ok(());
    };
    macro_rules! fits {
        ($($key:ident: $settling:expr,)*) => {
            [$(analysis.$key.as_ref().map(|own| (stringify!($key), own.from, own.to, $settling)),)*]
        };
    }
    // Each with what it leaves out by default.
    let fits = fits! {
        viscosity: FirstWindow,
        sound: FirstWindow,
        advection: FirstWindow,
        surface_tension: Fifth,
        laplace: Fifth,
        flow: Fifth,
        contact_angle: Fifth,
        rheology: Half,
    };
    for (key, from, to, settling) in fits.into_iter().flatten() {
        let (from, to) = (
            from.unwrap_or(settling.end(first..=last)),
            to.unwrap_or(last),
        );
        if !run.schedule.has_whole_window(from..=to) {
            let message = format!(
                "`{name}` takes the steps {first} to {last} in windows of {every}, so it has no \
                 whole window of averages between steps {from} and {to}; change the analysis's \
                 `from` and `to`, or give the run more `steps` or a shorter `average.every`"
            );
            return Err(Problem::at(key, message));
        }
    }
    Ok(())
}

/// The `run` stage of a case that has this index.
fn planned<'a>(case: &'a Case, resolved: &[Resolved], index: usize) -> Option<AnalysedRun<'a>> {
    let (stage, first) = (&case.stages[index], resolved[index].first_step);
    let Action::Run(run) = &stage.action else {
        return None;
    };
    Some(AnalysedRun {
        name: stage.name.as_str(),
        shape: case.shape,
        schedule: run.schedule(first.least, case.shape),
        has_known_start: first.is_exact(),
    })
}
