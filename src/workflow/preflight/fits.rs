//! Whether each analysis will find the steps that it asks for.
//!
//! This is not asked as a plan is read: the steps may be in a checkpoint, and a run folder whose
//! analysis has failed must still open.

use super::inputs::Inputs;
use crate::error::Result;
use crate::workflow::plan::{Archive, Plan};
use crate::workflow::stages::{Action, analysed_run, analysed_stages};

/// Refuses an analysis whose `run` stage will have no whole window, or no snapshot, where it looks.
pub fn check_analysed_steps(plan: &Plan, inputs: &Inputs) -> Result<()> {
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        let resolved = inputs.resolve(case);
        for (index, stage) in case.stages.iter().enumerate() {
            let Action::Analysis(analysis) = &stage.action else {
                continue;
            };
            let run = match analysis
                .archive()
                .map(|path| Archive::open(path, case.shape))
            {
                Some(Ok(archive)) => archive.analysed(),
                Some(Err(_)) => continue,
                None => {
                    let runs = analysed_stages(analysis, &resolved, index);
                    analysed_run(case.shape, &case.stages, &resolved, &runs)
                }
            };
            (analysis.check_run(&run))
                .and_then(|()| analysis.check_windows(&run))
                .map_err(|p| plan.error(case, p.within(&format!("stages.{index}.analysis"))))?;
        }
    }
    Ok(())
}
