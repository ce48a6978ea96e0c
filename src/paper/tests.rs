//! That the tables of workflows, figures and claims agree with each other and with the paper.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::experiment::EXPERIMENTS;
use super::figures::PanelContent;
use super::*;
use crate::model::Reading;
use crate::workflow::engine::steps_left;
use crate::workflow::plan::{Case, Plan};

fn plan_of_repeat(name: &str, size: Size, repeat: u64, sets: &[&str]) -> Plan {
    let setup = Setup {
        size,
        pictures: repeat == 0,
        repeat,
        sets: sets.iter().map(|&set| set.to_owned()).collect(),
    };
    let mut experiments = EXPERIMENTS.iter();
    let experiment = experiments.find(|experiment| experiment.name == name);
    experiment.unwrap().plan(&setup).unwrap()
}

fn plan(name: &str, size: Size) -> Plan {
    plan_of_repeat(name, size, 0, &[])
}

#[test]
fn every_workflow_is_calibrated_and_has_its_own_seed_in_each_repeat() {
    let mut seeds = BTreeSet::new();
    for Experiment { name, .. } in EXPERIMENTS {
        for repeat in 0..3 {
            let plan = plan_of_repeat(name, Size::Full, repeat, &[]);
            let mut readings = plan.cases.iter().map(|case| case.model.reading());
            assert!(
                readings.all(|reading| reading == Reading::Calibrated),
                "{name}"
            );
            assert!(plan.seed() > 1000 && seeds.insert(plan.seed()), "{name}");
        }
    }
    let seed = |repeat, set| plan_of_repeat("worms", Size::Full, repeat, &[set]).seed();
    assert_eq!(seed(2, "seed=5"), 2005);
    assert_eq!(seed(0, "model.reading=baseline"), 105);
}

#[test]
fn in_free_flight_a_shell_keeps_its_rest_particles() {
    let sets = ["stages.start.quench.vesicle={radius: 3, thickness: 3, shell: oil}"];
    let case = &plan_of_repeat("label", Size::Quick, 0, &sets).cases[0];
    // At first all 26 channels are full. Ten steps on, the 24 that move are spread over a far
    // larger sphere, and the two at rest are where they were.
    let peaks = [0, 10].map(|steps| remarks::peak_in_free_flight(case, steps));
    assert_eq!(peaks, [Some(26.0), Some(2.0)]);
}

#[test]
fn every_workflow_is_embedded_used_and_valid_at_every_size() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workflows/paper");
    let stem = |path: PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let files: BTreeSet<_> = folder
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|kind| kind == "yaml"))
        .map(stem)
        .collect();
    let embedded: BTreeSet<_> = EXPERIMENTS.iter().map(|own| own.name.to_owned()).collect();
    let used = FIGURES.iter().flat_map(|figure| figure.workflows);
    assert_eq!(files, embedded);
    assert_eq!(files, used.map(|&name| name.to_owned()).collect());

    for name in files {
        let sizes = [Size::Full, Size::Quick, Size::Medium, Size::Tiny];
        let [full, quick, ..] = sizes.map(|size| plan(&name, size));
        let is_fresh = |case: &Case| quick.cases.iter().all(|own| own.seed != case.seed);
        assert!(full.cases.iter().all(is_fresh), "{name}");
    }
}

#[test]
fn each_claim_has_one_figure_that_runs_all_it_reads() {
    for (number, claim) in (1..).zip(&CLAIMS) {
        assert_eq!(claim.number, number);
        let figures: Vec<_> = FIGURES
            .iter()
            .filter(|figure| figure.claims.contains(&number))
            .collect();
        assert_eq!(figures.len(), 1, "claim {number}");
        assert!(
            claim
                .workflows
                .iter()
                .all(|name| figures[0].workflows.contains(name))
        );
    }
}

#[test]
fn the_panels_have_the_boxes_and_steps_of_the_paper() {
    let printed: [(&[usize], u64); 13] = [
        (&[64], 4000),
        (&[], 0),
        (&[32, 64], 1000),
        (&[64], 1000),
        (&[32], 1000),
        (&[64], 1000),
        (&[48], 500),
        (&[40], 1000),
        (&[64], 4000),
        (&[64], 4000),
        (&[64], 4000),
        (&[64], 4000),
        (&[128], 200),
    ];
    for (figure, (sides, steps)) in FIGURES.iter().zip(printed) {
        for panel in figure.panels {
            let place = match &panel.1 {
                PanelContent::Pictures(pictures) => pictures.sample,
                PanelContent::Curves(curves) => curves.samples[0].0,
                PanelContent::Graph(_) => continue,
            };
            let (workflow, name) = place.split_once('/').unwrap_or((place, ""));
            let plan = plan(workflow, Size::Full);
            let case = plan
                .cases
                .iter()
                .find(|case| plan.points[case.point].label == name)
                .unwrap();
            assert!(
                sides.iter().any(|&side| case.shape.size() == [side; 3]),
                "{place}"
            );
            assert_eq!(steps_left(case, None), steps, "{place}");
        }
    }
    let spinodal = plan("spinodal", Size::Full);
    assert_eq!(
        (spinodal.replicas, spinodal.cases[0].shape.size()),
        (10, [128; 3])
    );
}
