//! Solids, a force and averages: exact accounts, restarts and ranks.

use super::RUN;
use crate::support::{Scratch, source};

/// A ternary fluid that is driven through a slit and a pack of wetting spheres.
fn driven(size: &str, average: &str) -> Scratch {
    Scratch::with_workflow(&format!(
        "seed: 3
lattice: {{size: [{size}]}}
stages:
  - name: mix
    quench:
      oil: 0.15
      water: 0.15
      surfactant: 0.2
      wave: {{along: y, flow: {{x: 0.05}}}}
      solids: {{slit: {{thickness: 1}}, spheres: {{radius: 1.5, fraction: 0.15}}, colour: 3}}
  - name: go
    run:
      steps: 23
      observe_every: 1
      checkpoint_every: 9
      force: {{x: 0.05, y: -0.02}}
      average: {{{average}, every: 5}}
  - {{name: saved, checkpoint: {{}}}}
"
    ))
}

const BOXES: [(&str, &str); 2] = [("7, 6, 5", "around: oil"), ("12, 12", "along: [1, -1]")];

#[test]
fn masses_stay_exact_and_the_account_explains_all_momentum() {
    for ((size, average), kernel) in BOXES.iter().flat_map(|b| [(b, "fast"), (b, "reference")]) {
        let scratch = driven(size, average);
        scratch
            .amphigas(&format!("{RUN} --kernel {kernel}"))
            .exits(0);
        let saved = scratch.inspect("out/saved/checkpoint.h5");
        assert_eq!(saved["force"], serde_json::json!([0.05, -0.02, 0.0]));
        let checked = scratch.python([source("tests/python/check_solids.py"), "out".into()]);
        assert_eq!(
            checked.exits(0).stdout.trim(),
            saved["solid_sites"].to_string()
        );
    }
}

#[test]
fn a_run_that_is_cut_inside_a_window_gives_the_same_files() {
    for ((size, average), kernel) in BOXES.into_iter().zip(["fast", "reference"]) {
        let scratch = driven(size, average);
        let run = |arguments: &str| {
            let arguments = format!("run w.yaml --kernel {kernel} {arguments}");
            scratch.amphigas(&arguments).exits(0)
        };
        run("--out whole");
        run("--out out --set stages.go.run.steps=7");
        run("--out out --set stages.go.run.steps=12");
        // The older checkpoint has an open window of its own.
        scratch.damage("out/go/checkpoint-00000012.h5", |bytes| bytes[2000] ^= 1);
        run("--out out").says("resuming from the checkpoint at step 9");
        scratch.assert_same_results("out", "whole");
    }
}

#[test]
fn a_checkpoint_alone_carries_the_solids_and_the_force() {
    let scratch = driven(BOXES[0].0, BOXES[0].1);
    scratch.amphigas(RUN).exits(0);
    let rest = "lattice: {size: [7, 6, 5]}
stages:
  - {name: again, restart: {from: out/go/checkpoint-00000018.h5}}
  - {name: on, run: {steps: 5}}
  - {name: saved, checkpoint: {}}
  - {name: coast, run: {steps: 5, force: {x: 0}}}";
    scratch.write("rest.yaml", rest);
    scratch.amphigas("run rest.yaml --out rest").exits(0);
    assert_eq!(scratch.files("rest/saved"), scratch.files("out/saved"));
    assert_eq!(
        scratch.column("rest/coast/momentum.csv", "from_force_x"),
        ["0", "0"]
    );
}

#[cfg(feature = "mpi")]
#[test]
fn files_with_solids_are_the_same_on_any_ranks() {
    for ((size, average), (ranks, kernel)) in BOXES.into_iter().zip([(4, "fast"), (3, "reference")])
    {
        let scratch = driven(size, average);
        let run = |ranks, arguments: &str| {
            let arguments = format!("run w.yaml --kernel {kernel} {arguments}");
            scratch.start(ranks, &arguments).wait().exits(0);
        };
        run(1, "--out one --threads 1");
        run(ranks, "--out many --threads 1 --set stages.go.run.steps=9");
        run(2, "--out many --threads 2");
        scratch.assert_same_results("many", "one");
    }
}

#[test]
fn a_quench_at_rest_has_no_momentum_and_the_same_masses_on_any_ranks() {
    let solids = "solids: {spheres: {radius: 2, fraction: 0.1}, slit: {thickness: 1}}";
    let states = [
        "oil: 0.1, water: 0.2, surfactant: 0.2, wave: {flow: {x: 0.1}, density: 0.2}",
        "lamellae: {width: 5, monolayers: {}}",
        "droplet: {radius: 3, monolayer: {}}",
        "vesicle: {radius: 3, thickness: 2}",
        "file: out/drifting-0/checkpoint.h5",
    ];
    for size in ["24, 18", "12, 9, 10"] {
        let pair = |(n, state): (usize, &&str)| {
            let stages = [("drifting", false), ("resting", true)].map(|(name, at_rest)| {
                format!(
                    "- {{name: make-{name}-{n}, quench: {{{state}, {solids}, at_rest: {at_rest}}}}}\n\
                     - {{name: {name}-{n}, checkpoint: {{}}}}\n"
                )
            });
            stages.concat()
        };
        let workflow = |count| {
            let stages: String = states[..count].iter().enumerate().map(pair).collect();
            format!("lattice: {{size: [{size}]}}\nstages:\n{stages}")
        };
        let scratch = Scratch::with_workflow(&workflow(1));
        scratch.amphigas(RUN).exits(0);
        scratch.write("w.yaml", workflow(states.len()));
        for &ranks in super::ALONE_AND_UNDER_MPI {
            let command = format!("run w.yaml --out {ranks}");
            scratch.start(ranks, &command).wait().exits(0);
            for n in 0..states.len() {
                let [drifting, resting, alone] =
                    [(ranks, "drifting"), (ranks, "resting"), (1, "resting")].map(|(out, name)| {
                        scratch.inspect(&format!("{out}/{name}-{n}/checkpoint.h5"))
                    });
                let zero = serde_json::json!([0.0, 0.0, 0.0]);
                assert_ne!(drifting["momentum"], zero);
                assert_eq!(resting["momentum"], zero);
                for species in ["oil", "water", "surfactant"] {
                    assert_eq!(resting[species], drifting[species]);
                }
                assert_eq!(resting["digest"], alone["digest"]);
            }
        }
    }
}
