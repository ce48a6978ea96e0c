//! Injection, a steered flux, and the analysis `recovery`.

use amphigas::initial::Axis;
use amphigas::lattice::Vector;
use amphigas::{Inject, Simulation};
use serde_json::{Value, json};

use super::{ALONE_AND_UNDER_MPI, RUN};
use crate::support::Scratch;

const FLOOD: &str = "seed: 3
lattice: {size: [24, 8, 6]}
model: {collision: groups-and-planes, beta: 0.01}
stages:
  - {name: fill, quench: {oil: 0.5, solids: {spheres: {radius: 2, centres: [[8, 3, 3], [15, 6, 1]]}, pad: {x: 4}}}}
  - {name: water, run: {steps: 2000, observe_every: 7, flux: {x: 0.8}, inject: {water: 1}, until: {pore_volumes: 0.6}}}
  - {name: soap, run: {steps: 60, observe_every: 7, inject: {water: {from: 1, to: 0.8}, surfactant: {from: 0, to: 0.2}}}}
  - {name: oil, analysis: {of: [water, soap], recovery: {tension: 1.3}}}";

impl Scratch {
    pub(super) fn numbers(&self, table: &str, column: &str) -> Vec<f64> {
        let cells = self.column(table, column).into_iter();
        cells.map(|cell| cell.parse().unwrap()).collect()
    }

    pub(super) fn last(&self, table: &str, column: &str) -> f64 {
        self.column(table, column).last().unwrap().parse().unwrap()
    }
}

#[test]
fn a_flood_counts_every_particle_and_is_the_same_on_any_ranks_and_in_memory() {
    let scratch = Scratch::with_workflow(FLOOD);
    scratch.amphigas("run w.yaml --out whole").exits(0);
    for species in ["oil", "water", "surfactant"] {
        let present = scratch.numbers("whole/soap/observables.csv", species);
        let [made, taken] = ["injected", "produced"]
            .map(|way| scratch.numbers("whole/soap/injection.csv", &format!("{way}_{species}")));
        assert!((0..present.len()).all(|row| present[row] == present[0] + made[row] - taken[row]));
    }
    // One step passes a hundredth of a pore volume.
    let volumes = scratch.last("whole/water/injection.csv", "pore_volumes");
    assert!((0.6..0.62).contains(&volumes), "{volumes}");
    let later = scratch.last("whole/soap/injection.csv", "pore_volumes");
    assert_eq!(
        scratch.last("whole/oil/recovery.csv", "pore_volumes"),
        volumes + later
    );
    assert!(
        scratch
            .read("whole/report.html")
            .contains("ended when 0.6 pore volumes were injected")
    );

    for &ranks in ALONE_AND_UNDER_MPI {
        let shorter = "--set stages.water.run.until.pore_volumes=0.25";
        scratch.write(
            "first.yaml",
            &FLOOD[..FLOOD.find("  - {name: soap").unwrap()],
        );
        scratch
            .start(
                ranks,
                &format!("run first.yaml --out out --fresh {shorter}"),
            )
            .wait()
            .exits(0);
        let early = scratch.list("out/water", "checkpoint-").remove(0);
        scratch.start(ranks, RUN).wait().exits(0);
        scratch.remove(&format!("out/water/{early}"));
        scratch.assert_same_results("out", "whole");
    }

    let keys: Value = serde_yaml::from_str(FLOOD).unwrap();
    let stages = &keys["stages"];
    let start = json!({"seed": 3, "lattice": keys["lattice"], "model": keys["model"], "quench": stages[0]["quench"]});
    let mut fluid = Simulation::from_keys(&start).unwrap();
    for (stage, index) in [("water", 1), ("soap", 2)] {
        let recording = fluid.record(&stages[index]["run"]).unwrap();
        assert_eq!(recording.tables().len(), 3);
        for (name, table) in recording.tables() {
            assert_eq!(
                table.text().to_csv(),
                scratch
                    .read(&format!("whole/{stage}/{name}.csv"))
                    .as_bytes()
            );
        }
    }
    assert_eq!(fluid.inject().unwrap().shares(), [0.0, 0.8, 0.2]);
}

/// With the flux j, a box of the length L and the density ρ takes in j t / (ρ (L − width)) of its core.
#[test]
fn the_pore_volumes_follow_from_the_flux_along_every_axis_and_under_both_kernels() {
    let boxes = [
        ("32, 24", "x", "fast"),
        ("24, 32", "y", "reference"),
        ("6, 6, 32", "z", "fast"),
    ];
    for (size, axis, kernel) in boxes {
        let scratch = Scratch::with_workflow(&format!(
            "lattice: {{size: [{size}]}}
stages:
  - {{name: fill, quench: {{oil: 0.5}}}}
  - {{name: start, run: {{steps: 100, flux: {{{axis}: 0.3}}}}}}
  - {{name: go, run: {{steps: 200, inject: {{along: {axis}, width: 2, water: 1}}}}}}"
        ));
        scratch
            .amphigas(&format!("{RUN} --kernel {kernel}"))
            .exits(0);
        let sites = if axis == "z" { 1152.0 } else { 768.0 };
        let density = scratch.last("out/start/observables.csv", "oil") / sites;
        // In 2D the rows are √3/2 apart. A flow along x crosses the slanted layers of x at its own speed.
        let spacing = if axis == "y" { 0.75_f64.sqrt() } else { 1.0 };
        let expected = 0.3 * 200.0 / (density * 30.0 * spacing);
        let found = scratch.last("out/go/injection.csv", "pore_volumes");
        assert!(
            (found / expected - 1.0).abs() < 0.1,
            "{axis}: {found} for {expected}"
        );
    }
}

#[test]
fn a_flux_and_a_force_take_each_others_place_and_a_flux_out_of_reach_is_warned_of() {
    let start = json!({"lattice": {"size": [16, 6]}, "quench": {"water": 0.5}});
    let (mut fluid, x) = (
        Simulation::from_keys(&start).unwrap(),
        Vector::new(0.01, 0.0, 0.0),
    );
    fluid.set_force(x).unwrap();
    fluid.set_flux(x).unwrap();
    assert_eq!([fluid.force(), fluid.flux()], [Vector::ZERO, x]);
    fluid
        .set_inject(Inject::new(Axis::X, 2, [1.0, 0.0, 0.0]))
        .unwrap();
    fluid
        .set_keys(&json!({"force": false, "inject": false}))
        .unwrap();
    assert_eq!((fluid.flux(), fluid.inject()), (Vector::ZERO, None));

    let scratch = Scratch::with_workflow(
        "lattice: {size: [64, 4]}
stages: [{name: fill, quench: {water: 0.5, solids: {slit: {}}}}, {name: go, run: {steps: 200, flux: {x: 0.5}}}]",
    );
    scratch
        .amphigas(RUN)
        .exits(0)
        .says("the flux cannot be reached");
}

#[test]
fn a_flood_that_cannot_work_is_refused_with_its_remedy() {
    let scratch = Scratch::with_workflow(FLOOD);
    for (change, words) in [
        ("water.run.inject.water=0.5", "make them add up to 1"),
        ("soap.run.inject.surfactant.to=0.3", "make them add up to 1"),
        (
            "water.run.inject.width=9",
            "leave open fluid there with `pad",
        ),
        ("water.run.inject=false", "give the stage `inject`"),
        ("water.run.flux.x=-0.5", "give the stage a `flux`"),
        ("water.run.force.x=0.01", "keep one"),
        (
            "water.run.until={steady: mean_k_surfactant}",
            "none of the particles",
        ),
        ("soap.run.until.steady=oil", "lower `observe_every`"),
        (
            "soap.run.inject=false",
            "give each stage that it reads the key `inject`",
        ),
        ("oil.analysis.of=[soap,water]", "does not go on from"),
    ] {
        for command in ["check w.yaml", RUN] {
            let mut program = scratch.command(crate::support::AMPHIGAS, command);
            program.args(["--set", &format!("stages.{change}")]);
            crate::support::Running::start(&mut program)
                .wait()
                .exits(2)
                .says(words);
        }
        assert!(!scratch.path("out/fill").exists() && !scratch.path("out/water").exists());
    }
}

#[test]
fn replicas_that_end_at_different_steps_are_pooled_by_pore_volumes_and_end_to_end() {
    let last = "\n  - {name: look, analysis: {steps: last, interface: {}}}\nreplicas: 3";
    let scratch = Scratch::with_workflow(&(FLOOD.to_owned() + last));
    let ended = scratch.amphigas(RUN).exits(0);
    assert!(!ended.stderr.contains("all-replicas"), "{}", ended.stderr);
    let ends =
        [1, 2, 3].map(|n| scratch.last(&format!("out/replica-00{n}/soap/observables.csv"), "step"));
    assert!(ends[0] != ends[1] || ends[1] != ends[2]);

    let pooled = "out/summary/oil/recovery.csv";
    assert!(
        scratch
            .column(pooled, "replicas")
            .iter()
            .all(|count| count == "3")
    );
    let volumes = scratch.numbers(pooled, "pore_volumes");
    assert!(
        volumes
            .windows(2)
            .all(|pair| (pair[1] - pair[0] - volumes[1]).abs() < 1e-9)
    );
    let last = "out/summary/look/interface.csv";
    assert_eq!(scratch.column(last, "replicas"), ["3"]);
    assert_eq!(
        scratch.last(last, "step"),
        (ends.iter().sum::<f64>() / 3.0).round()
    );
}
