//! Whether each analysis will find the steps that it asks for.
//!
//! This is not asked as a plan is read: the steps may be in a checkpoint, and a run folder whose
//! analysis has failed must still open.

use super::inputs::Inputs;
use crate::error::Result;
use crate::workflow::analyses::AnalysedRun;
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
                .and_then(|()| analysis.check_windows(&run))
                .map_err(|p| plan.error(case, p.within(&format!("stages.{index}.analysis"))))?;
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
