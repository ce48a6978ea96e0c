//! What a reader needs to repeat a run.

use std::time::Duration;

use crate::render::Content;
use crate::workflow::engine::{RunOutcome, StageOutcome};
use crate::workflow::plan::{Case, Plan, brief, describe_parameters, describe_reading, spell};

/// The run in a few lines.
pub fn facts(plan: &Plan, outcome: &RunOutcome) -> Content {
    let shared = |describe: &dyn Fn(&Case) -> String| {
        let first = describe(&plan.cases[0]);
        let same = plan.cases.iter().all(|case| describe(case) == first);
        if same {
            first
        } else {
            "by case: see Provenance".to_owned()
        }
    };
    let reading = |case: &Case| describe_reading(&case.model, case.shape.lattice());
    let model = |case: &Case| describe_parameters(&case.model);
    let mut facts = vec![
        ("Box", shared(&|case| case.shape.to_string())),
        ("Reading", shared(&reading)),
        ("Model at the start", shared(&model)),
        ("Seed", shared(&|case| case.seed.to_string())),
        ("Run time", duration(outcome.seconds)),
        (
            "Program",
            format!(
                "amphigas {}, {} kernel revision {}; last job on {} × {}",
                env!("CARGO_PKG_VERSION"),
                brief(&spell(&outcome.kernel)),
                outcome.kernel_revision,
                counted(outcome.ranks, "rank"),
                counted(outcome.threads, "thread"),
            ),
        ),
    ];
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
    let (header, rows) = if let ([case], [done]) = (&plan.cases[..], &outcome.cases[..]) {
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
                case.seed.to_string(),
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
    vec![
        Content::Table {
            header: header.iter().map(|&name| name.to_owned()).collect(),
            rows,
        },
        Content::Folded(
            "workflow.yaml, which repeats this run".to_owned(),
            vec![Content::Code(plan.to_yaml())],
        ),
    ]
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
