//! An imposed shear: its exact account, restarts, ranks and refusals.

use super::RUN;
use crate::support::Scratch;

/// A ternary fluid whose shear is set in one stage, lasts through the next, and is then ended.
fn sheared(size: &str, axes: &str) -> Scratch {
    Scratch::with_workflow(&format!(
        "seed: 3
lattice: {{size: [{size}]}}
model: {{collision: groups-and-planes}}
stages:
  - {{name: mix, quench: {{oil: 0.15, water: 0.15, surfactant: 0.2}}}}
  - name: go
    run: {{steps: 23, observe_every: 1, checkpoint_every: 9, shear: {{{axes}, stress: 0.1}}}}
  - {{name: on, run: {{steps: 4}}}}
  - {{name: saved, checkpoint: {{}}}}
  - {{name: off, run: {{steps: 4, shear: {{stress: 0}}}}}}
  - {{name: last, checkpoint: {{}}}}
"
    ))
}

const BOXES: [(&str, &str, &str); 3] = [
    ("12, 12", "along: y, flow: x", "fast"),
    ("7, 6, 8", "along: z, flow: x", "reference"),
    ("10, 6, 5", "along: x, flow: y", "fast"),
];

#[test]
fn masses_stay_exact_and_the_slabs_explain_all_momentum() {
    for (size, axes, kernel) in BOXES {
        let scratch = sheared(size, axes);
        scratch
            .amphigas(&format!("{RUN} --kernel {kernel}"))
            .exits(0);
        let numbers = |table: &str, column: &str| -> Vec<f64> {
            let cells = scratch.column(&format!("out/{table}.csv"), column);
            cells.iter().map(|cell| cell.parse().unwrap()).collect()
        };
        for species in ["oil", "water", "surfactant"] {
            let masses = numbers("go/observables", species);
            assert!(masses.iter().all(|&mass| mass == masses[0]));
        }
        let momentum = numbers(
            "go/observables",
            &format!("momentum_{}", &axes[axes.len() - 1..]),
        );
        let [gained, lost] =
            ["to_first_slab", "from_second_slab"].map(|c| numbers("go/momentum", c));
        assert!((0..24).all(|step| momentum[step] == momentum[0] + gained[step] - lost[step]));
        assert!(gained[23] > 20.0, "{gained:?}");

        assert_eq!(
            scratch.inspect("out/saved/checkpoint.h5")["shear"]["stress"],
            0.1
        );
        assert!(scratch.inspect("out/last/checkpoint.h5")["shear"].is_null());
    }
}

#[test]
fn a_sheared_run_gives_the_same_files_however_it_is_cut_and_shared() {
    for (size, axes, kernel) in BOXES {
        let scratch = sheared(size, axes);
        let run = |ranks: usize, arguments: &str| {
            let ranks = if cfg!(feature = "mpi") { ranks } else { 1 };
            let arguments = format!("run w.yaml --kernel {kernel} {arguments}");
            scratch.start(ranks, &arguments).wait().exits(0);
        };
        let whole = scratch.read("w.yaml");
        run(1, "--out one --threads 1");
        scratch.write("w.yaml", whole.split("  - {name: on").next().unwrap());
        run(4, "--out many --threads 1 --set stages.go.run.steps=7");
        scratch.write("w.yaml", whole);
        run(2, "--out many --threads 2");
        scratch.assert_same_results("many", "one");

        let stages = "[{name: again, restart: {from: one/go/checkpoint-00000018.h5}}, \
                      {name: on, run: {steps: 9}}, {name: saved, checkpoint: {}}]";
        scratch.write(
            "w.yaml",
            format!("lattice: {{size: [{size}]}}\nstages: {stages}"),
        );
        run(1, "--out rest");
        assert_eq!(scratch.files("rest/saved"), scratch.files("one/saved"));
    }
}

#[test]
fn a_shear_that_cannot_work_is_refused_or_draws_a_warning() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [8, 64, 4]}
model: {collision: groups-and-planes}
stages: [{name: mix, quench: {water: 0.5}}, {name: go, run: {steps: 1, shear: {stress: 0.01}}}]",
    );
    let check = |change: &str| scratch.amphigas(&format!("check w.yaml --set {change}"));
    check("stages.go.run.shear.stress=0.6")
        .exits(2)
        .says("the slabs cannot deliver");
    check("stages.go.run.shear.flow=y")
        .exits(2)
        .says("different axes");
    check("stages.go.run.shear.stress=0.1")
        .exits(0)
        .says("of the speed of sound");
    check("model.collision=groups").exits(0).says("viscosity");
}
