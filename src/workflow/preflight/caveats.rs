//! The assumptions of analyses that a plan already shows to fail.

use super::inputs::Inputs;
use crate::analysis::continuum::RunConditions;
use crate::workflow::analyses::{Course, Onsets, PlannedRun, RunOutline};
use crate::workflow::findings::Caveat;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, Resolved, Stage, analysed_run, analysed_stages, quench_of};

/// A warning for each assumption of each stage that will fail, in the words of its first case.
pub fn foreseen_caveats(plan: &Plan, inputs: &Inputs) -> Vec<String> {
    let mut groups = Vec::<(&Case, &Stage, Caveat, usize)>::new();
    // Replicas differ only in their seeds.
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        let resolved = inputs.resolve(case);
        for (index, stage) in case.stages.iter().enumerate() {
            let Action::Analysis(analysis) = &stage.action else {
                continue;
            };
            let run = planned_run(
                case,
                &resolved,
                &analysed_stages(analysis, &resolved, index),
            );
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

/// The `run` stages with these indices, unless they go back to a file.
fn planned_run<'a>(
    case: &'a Case,
    resolved: &[Resolved],
    runs: &[usize],
) -> Option<PlannedRun<'a>> {
    fn course(stage: &Resolved) -> Course<'_> {
        Course {
            steps: [stage.first_step, stage.last_step].map(|step| step.planned()),
            dynamics: [&stage.dynamics, &stage.last_dynamics],
        }
    }
    let (stage, own) = (&case.stages[*runs.last()?], &resolved[*runs.last()?]);
    let schedule = analysed_run(case.shape, &case.stages, resolved, runs).schedule;
    let past = std::iter::successors(Some(own), |stage| Some(&resolved[stage.source?]));
    let courses = Vec::from_iter(runs.iter().map(|&run| course(&resolved[run])));
    Some(PlannedRun {
        outline: RunOutline {
            name: stage.name.as_str(),
            first_step: schedule.first,
            last_step: schedule.last,
            conditions: RunConditions::of(case.shape, &own.last_dynamics),
            last_change: Course::last_change(&courses),
            onsets: Onsets::of(past.map(course)),
            bins: schedule.average.map(|(bins, _)| bins),
            spacing: None,
        },
        schedule,
        quench: quench_of(&case.stages, own)?,
    })
}
