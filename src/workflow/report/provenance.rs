//! What a reader needs to repeat a run.

use std::time::Duration;

use super::outcome::RunOutcome;
use crate::render::Content;
use crate::workflow::folder::{CaseOutcome, StageOutcome};
use crate::workflow::plan::{
    Case, Plan, brief, describe_dynamics, describe_parameters, describe_reading, spell,
};
use crate::workflow::stages::Action;
use crate::yaml::with_fractions;

/// What a report calls the time of several cases, which may have run side by side.
pub const SUMMED_TIME: &str = "Time, summed over the cases";

/// The run in a few lines.
pub fn facts(plan: &Plan, outcome: &RunOutcome) -> Content {
    // The first stage's record has what was used, which a checkpoint or an archive may have set.
    let shared = |describe: &dyn Fn(&Case, &StageOutcome) -> String| {
        let cases = plan.cases.iter().zip(&outcome.cases);
        let mut texts = cases.map(|(case, done)| describe(case, &done.stages[0]));
        let first = texts.next().unwrap_or_default();
        if texts.all(|text| text == first) {
            first
        } else {
            "by case: see Provenance".to_owned()
        }
    };
    let reading =
        |case: &Case, start: &StageOutcome| describe_reading(&start.model, case.shape.lattice());
    let time = match plan.cases.len() {
        1 => "Run time",
        _ => SUMMED_TIME,
    };
    let mut facts = vec![
        ("Box", shared(&|case, _| case.shape.to_string())),
        ("Reading", shared(&reading)),
        (
            "Model at the start",
            shared(&|_, start| describe_parameters(&start.model)),
        ),
        ("Seed", shared(&|_, start| start.seed.to_string())),
        (time, duration(outcome.seconds)),
        (
            "Program",
            format!(
                "{}, {} kernel revision {}; last job on {} × {}",
                outcome.programs.join(", then "),
                brief(&spell(&outcome.kernel)),
                outcome.kernel_revision,
                counted(outcome.ranks, "rank"),
                counted(outcome.threads, "thread"),
            ),
        ),
    ];
    if has_solids(outcome) {
        facts.insert(1, ("Porosity", shared(&|_, start| porosity(start))));
    }
    if plan.cases.len() > 1 {
        let points = counted(plan.points.len(), "point");
        facts.insert(
            0,
            (
                "Cases",
                format!("{points} × {}", counted(plan.replicas as usize, "replica")),
            ),
        );
    }
    Content::Facts(
        facts
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value))
            .collect(),
    )
}

/// The seed, time and digest of every stage, or of every case, and the whole workflow.
pub fn details(plan: &Plan, outcome: &RunOutcome) -> Vec<Content> {
    let cases = plan.cases.iter().zip(&outcome.cases);
    let (header, mut rows): (_, Vec<Vec<String>>) =
        if let ([case], [done]) = (&plan.cases[..], &outcome.cases[..]) {
            let row = |(kind, stage): (&str, &StageOutcome)| {
                let steps = match (kind, stage.first_step, stage.last_step) {
                    ("analysis", ..) => String::new(),
                    (_, first, last) if first == last => last.to_string(),
                    (_, first, last) => format!("{first} to {last}"),
                };
                let (time, digest) = (
                    duration(stage.seconds),
                    stage.digest.clone().unwrap_or_default(),
                );
                vec![
                    stage.name.clone(),
                    kind.to_owned(),
                    steps,
                    stage.seed.to_string(),
                    time,
                    digest,
                ]
            };
            let kinds = case.stages.iter().map(|stage| stage.action.kind());
            let header = &[
                "stage",
                "kind",
                "steps",
                "seed",
                "time",
                "digest of the state",
            ][..];
            (header, kinds.zip(&done.stages).map(row).collect())
        } else {
            let rows = cases.map(|(case, done)| {
                vec![
                    case.folder.display().to_string(),
                    case.shape.to_string(),
                    done.stages[0].seed.to_string(),
                    duration(done.stages.iter().map(|stage| stage.seconds).sum()),
                    done.stages
                        .iter()
                        .rev()
                        .find_map(|stage| stage.digest.clone())
                        .unwrap_or_default(),
                ]
            });
            (
                &["case", "box", "seed", "time", "digest of the last state"][..],
                rows.collect(),
            )
        };
    let mut header: Vec<String> = header.iter().map(|&name| name.to_owned()).collect();
    if has_solids(outcome) {
        header.push("porosity".to_owned());
        let cells: Vec<String> = match &outcome.cases[..] {
            [only] => (only
                .stages
                .iter()
                .map(|stage| stage.porosity.map(|_| porosity(stage))))
            .map(Option::unwrap_or_default)
            .collect(),
            all => all.iter().map(|done| porosity(&done.stages[0])).collect(),
        };
        (rows.iter_mut().zip(cells)).for_each(|(row, cell)| row.push(cell));
    }
    vec![
        Content::Table { header, rows },
        dynamics_table(plan, outcome),
        Content::Folded(
            "workflow.yaml, which repeats this run".to_owned(),
            vec![Content::Code(with_fractions(&plan.to_yaml()))],
        ),
    ]
}

/// The dynamics of a stage, beside those with which its case starts.
pub fn dynamics(case: &CaseOutcome, stage: &StageOutcome) -> String {
    let start = &case.stages[0];
    describe_dynamics(&stage.dynamics, (start.seed, start.model))
}

/// Those of each `run` stage, in the first replica of each point. If the points start with different
/// models, it has those too.
fn dynamics_table(plan: &Plan, outcome: &RunOutcome) -> Content {
    let first = outcome.cases[0].stages[0].model;
    let models_differ = (outcome.cases.iter()).any(|case| case.stages[0].model != first);
    let cases = plan.cases.iter().zip(&outcome.cases);
    let mut rows = Vec::new();
    for (case, done) in cases.filter(|(case, _)| case.replica == 0) {
        let place = |stage: &StageOutcome| case.folder.join(&stage.name).display().to_string();
        let start = &done.stages[0];
        rows.extend(models_differ.then(|| vec![place(start), describe_parameters(&start.model)]));
        let stages = case.stages.iter().zip(&done.stages);
        for (stage, outcome) in stages {
            if let Action::Run(run) = &stage.action {
                let ending = run.until.map(|until| match outcome.condition_met {
                    Some(true) => format!("; ended when {}", until.words()),
                    _ => format!("; took all its steps before {}", until.words()),
                });
                let words =
                    dynamics(done, outcome) + &run.ramps.words() + &ending.unwrap_or_default();
                rows.push(vec![place(outcome), words]);
            }
        }
    }
    let header = ["stage", "dynamics"].map(String::from).into();
    Content::Folded(
        "The dynamics of each stage".to_owned(),
        vec![Content::Table { header, rows }],
    )
}

fn has_solids(outcome: &RunOutcome) -> bool {
    let mut stages = outcome.cases.iter().flat_map(|case| &case.stages);
    stages.any(|stage| stage.porosity.is_some())
}

fn porosity(start: &StageOutcome) -> String {
    format!("{:.4}", start.porosity.unwrap_or(1.0))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn duration(seconds: f64) -> String {
    if seconds < 60.0 {
        format!("{seconds:.1} s")
    } else {
        humantime::format_duration(Duration::from_secs(seconds as u64)).to_string()
    }
}
