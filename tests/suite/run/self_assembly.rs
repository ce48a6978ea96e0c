//! Micelles, and the triangle of compositions with its phases.

use amphigas::analysis::{MicelleMethod, Micelles};
use amphigas::{Mixture, Quantity, Shape, Simulation};

use super::{ALONE_AND_UNDER_MPI, RUN};
use crate::browser::browse;
use crate::support::Scratch;

#[test]
fn the_aggregation_number_hardly_depends_on_the_methods_parameters() {
    let mixture = Mixture::new(0.0, 0.49, 0.01).unwrap();
    let mut fluid = Simulation::quench(Shape::new(&[24, 24, 24]).unwrap(), mixture, 1);
    fluid
        .set_keys(&serde_json::json!({"model": {"reading": "calibrated"}}))
        .unwrap();
    fluid.advance(600);
    let usual = Micelles::measure(&fluid, MicelleMethod::default()).unwrap();
    let all: u64 = fluid
        .field(Quantity::Surfactant)
        .values()
        .iter()
        .map(|&count| count as u64)
        .sum();
    assert_eq!(
        usual
            .cores
            .iter()
            .map(|core| core.particles as u64)
            .sum::<u64>()
            + usual.free,
        all
    );
    for (parameter, factor) in (0..4).flat_map(|own| [(own, 2.0 / 3.0), (own, 4.0 / 3.0)]) {
        let mut method = MicelleMethod::default();
        *[
            &mut method.smoothing,
            &mut method.level,
            &mut method.dip,
            &mut method.reach,
        ][parameter] *= factor;
        let found = Micelles::measure(&fluid, method)
            .unwrap()
            .aggregation_number();
        let ratio = found.unwrap() / usual.aggregation_number().unwrap();
        assert!((ratio - 1.0).abs() < 0.15, "{method:?}: {ratio}");
    }
}

#[test]
fn a_range_of_snapshots_is_pooled_and_followed_alike_on_any_ranks() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [16, 16, 16]}
model: {reading: calibrated}
stages:
  - {name: mix, quench: {water: 0.48, surfactant: 0.02}}
  - {name: form, run: {steps: 200}}
  - {name: go, run: {steps: 16, snapshot_every: 2}}
  - {name: count, analysis: {steps: {from: 205, to: 214}, micelles: {}, phase: {}}}",
    );
    scratch.amphigas("run w.yaml --out whole").exits(0);
    let column = |table: &str, name| scratch.numbers(&format!("whole/count/{table}.csv"), name);
    assert_eq!(
        column("micelles", "step"),
        [206.0, 208.0, 210.0, 212.0, 214.0]
    );
    assert_eq!(
        column("micelle_events", "step"),
        [208.0, 210.0, 212.0, 214.0]
    );
    let (listed, binned) = (
        column("micelle_list", "particles").len() as f64,
        column("micelle_sizes", "micelles"),
    );
    assert!(listed > 5.0 && (5.0 * binned.iter().sum::<f64>() - listed).abs() < 1e-9);
    for &ranks in &ALONE_AND_UNDER_MPI[1..] {
        scratch.start(ranks, RUN).wait().exits(0);
        scratch.assert_same_results("out", "whole");
    }
    (scratch
        .amphigas("check w.yaml --set stages.count.analysis.steps.to=205")
        .exits(2))
    .says("no snapshot in this range");
}

const TRIANGLE: &str = "lattice: {size: [32, 32]}
replicas: 2
stages:
  - {name: fill, quench: {}}
  - {name: go, run: {steps: 40, observe_every: 4}}
  - {name: name, analysis: {steps: last, phase: {}}}
compositions: {stage: fill, total: 0.5, divisions: 2}";

#[test]
fn a_finer_triangle_keeps_its_points_and_the_report_shows_each_ones_picture() {
    let scratch = Scratch::with_workflow(TRIANGLE);
    scratch.amphigas(RUN).exits(0);
    let edge = "out/oil=1of2/water=1of2/surfactant=0";
    let before = scratch.files(edge);
    scratch
        .amphigas(&format!("{RUN} --set compositions.divisions=4"))
        .exits(0)
        .says("18 cases to do");
    assert!(scratch.files(edge) == before);

    let table = "out/summary/phase_diagram.csv";
    let [oil, water, surfactant] = ["oil", "water", "surfactant"]
        .map(|own| scratch.numbers(table, &format!("stages.fill.quench.{own}")));
    assert_eq!(
        (oil.len(), &oil[..5]),
        (15, &[0.0, 0.125, 0.25, 0.375, 0.5][..])
    );
    assert!((0..15).all(|point| oil[point] + water[point] + surfactant[point] == 0.5));
    let phases = scratch.column(table, "phase");
    // One liquid alone is an ideal gas.
    assert_eq!([&phases[0], &phases[4]], ["solution"; 2]);
    assert_eq!(scratch.numbers(table, "agreement")[0], 1.0);
    assert!(
        ["phase_diagram.png", "name/map_domain_size.svg"]
            .iter()
            .all(|own| scratch.path("out/summary").join(own).exists())
    );

    let page = browse(&scratch, "out/report.html");
    let chosen = page["chosen"].as_array().unwrap();
    assert_eq!((chosen.len(), &page["broken"]), (15, &0.into()));
    for (shown, phase) in chosen.iter().zip(&phases) {
        assert_eq!(
            shown
                .as_str()
                .unwrap()
                .matches(&format!(": {phase}. The composition"))
                .count(),
            1,
            "{shown}"
        );
    }
    assert!(
        chosen[1]
            .as_str()
            .unwrap()
            .starts_with("oil=1of4, water=3of4, surfactant=0:")
    );
}

#[test]
fn compositions_refuse_what_would_undo_them_and_nearly_equal_values_draw_a_warning() {
    let scratch = Scratch::with_workflow(TRIANGLE);
    for (set, words) in [
        ("compositions.stage=go", "must name a `quench` stage"),
        ("compositions.divisions=100", "the limit is 10000"),
        (
            "stages.fill.quench.oil=0.1",
            "`compositions` replaces this value",
        ),
        (
            "sweep.stages.fill.quench.water=[0.1]",
            "vary each key in one place",
        ),
    ] {
        scratch
            .amphigas(&format!("check w.yaml --set {set}"))
            .exits(2)
            .says(words);
    }
    let near = scratch
        .amphigas("check w.yaml --set sweep.model.beta=[0.3,0.30000000000000004]")
        .exits(0);
    near.says("which are nearly equal");
}
