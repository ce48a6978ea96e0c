//! The assumptions of analyses that a plan already shows to fail.

use super::inputs::Inputs;
use crate::analysis::continuum::RunConditions;
use crate::workflow::analyses::{Onsets, PlannedRun, RunOutline};
use crate::workflow::findings::Caveat;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, Resolved, Stage, quench_of};

/// A warning for each assumption of each stage that will fail, in the words of its first case.
pub fn foreseen_caveats(plan: &Plan, inputs: &Inputs) -> Vec<String> {
    let mut groups = Vec::<(&Case, &Stage, Caveat, usize)>::new();
    // Replicas differ only in their seeds.
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        let resolved = inputs.resolve(case);
        for (stage, own) in case.stages.iter().zip(&*resolved) {
            let Action::Analysis(analysis) = &stage.action else {
                continue;
            };
            let run = own.source.and_then(|run| planned_run(case, &resolved, run));
            for caveat in run.iter().flat_map(|run| analysis.foresee(run)) {
                let mut known = groups.iter_mut();
                match known.find(|known| known.1.name == stage.name && known.2.is_like(&caveat)) {
                    Some((.., count)) => *count += 1,
                    None => groups.push((case, stage, caveat, 1)),
                }
            }
        }
    }
    let warning = |(case, stage, caveat, count): (&Case, &Stage, Caveat, usize)| {
        let place = plan.points[case.point].folder.join(stage.name.as_str());
        let others = match count - 1 {
            0 => String::new(),
            1 => ", and so will one more point".to_owned(),
            more => format!(", and so will {more} more points"),
        };
        format!(
            "the analysis {} will have a caveat{others}: {caveat}",
            place.display()
        )
    };
    groups.into_iter().map(warning).collect()
}

/// The `run` stage with this index, unless it goes back to a checkpoint file.
fn planned_run<'a>(case: &'a Case, resolved: &[Resolved], index: usize) -> Option<PlannedRun<'a>> {
    let (stage, own) = (&case.stages[index], &resolved[index]);
    let Action::Run(run) = &stage.action else {
        return None;
    };
    let schedule = run.schedule(own.first_step.least, case.shape);
    let past = std::iter::successors(Some(own), |stage| Some(&resolved[stage.source?]));
    Some(PlannedRun {
        outline: RunOutline {
            name: stage.name.as_str(),
            first_step: schedule.first,
            last_step: schedule.last,
            conditions: RunConditions::of(case.shape, &own.dynamics),
            onsets: Onsets::of(past.map(|stage| (stage.first_step.least, &stage.dynamics))),
            bins: schedule.average.map(|(bins, _)| bins),
            spacing: None,
        },
        schedule,
        quench: quench_of(&case.stages, own)?,
    })
}
