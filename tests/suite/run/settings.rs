//! A setting does what a reader would take it to do, or it draws a warning.

use super::RUN;
use super::silence::all_say;
use crate::support::{Scratch, source};

const DRIVEN: &str = "force: {x: 0.01}, shear: {stress: 0.02}";

/// A fluid that is driven in the stage `go`, and then goes on in `on` with these keys.
fn driven_and_then(keys: &str) -> String {
    format!(
        "lattice: {{size: [12, 12]}}
stages:
  - {{name: mix, quench: {{oil: 0.2, water: 0.2}}}}
  - {{name: go, run: {{steps: 3, snapshot_every: never, {DRIVEN}}}}}
  - {{name: on, run: {{steps: 9, snapshot_every: never, {keys}}}}}
  - {{name: saved, checkpoint: {{}}}}
"
    )
}

#[test]
fn off_ends_a_force_and_a_shear() {
    let scratch = Scratch::with_workflow(&driven_and_then("force: off, shear: No"));
    let plan = scratch.amphigas("check w.yaml").exits(0);
    assert!(plan.stdout.contains("on     as at the start; not driven") && plan.stderr.is_empty());
    scratch.amphigas(RUN).exits(0);

    scratch.write("w.yaml", driven_and_then("force: {y: 0.02}"));
    let flags = "--set stages.on.run.shear=false --set sweep.stages.on.run.force=[off]";
    (scratch.amphigas(&format!("run w.yaml --out swept {flags}"))).exits(0);
    for case in ["out", "swept/force=false"] {
        let momentum = scratch.column(&format!("{case}/on/observables.csv"), "momentum_x");
        assert_eq!(momentum.first(), momentum.last());
        let driven = ["go", "on"].map(|stage| scratch.list(&format!("{case}/{stage}"), "momentum"));
        assert_eq!(driven.map(|tables| tables.len()), [1, 0]);
    }
}

/// A release in which `off` left a driver on made this folder, and was stopped in the first stage of
/// its first case. `digests.json` has the states in which that release ends the run.
#[test]
fn a_run_that_began_when_off_left_the_drive_on_goes_on_so() {
    let scratch = Scratch::new();
    scratch.copy(&source("golden/language-1/."), ".");
    let state = || scratch.amphigas("status out --json").exits(0).json()["state"].clone();
    assert_eq!(state(), "stopped");
    (scratch.amphigas(RUN).exits(0))
        .says("resuming from the checkpoint")
        .says("leaves the force on")
        .says("leaves the shear on");
    assert_eq!(state(), "done");
    assert!(
        scratch
            .amphigas(RUN)
            .exits(0)
            .stdout
            .contains("Nothing to do")
    );

    scratch.amphigas("run w.yaml --out new").exits(0);
    let digests: serde_json::Map<_, _> =
        serde_json::from_str(&scratch.read("digests.json")).unwrap();
    assert_eq!(digests.len(), 2);
    for (case, digest) in digests {
        let [old, new] =
            ["out", "new"].map(|out| scratch.inspect(&format!("{out}/{case}/saved/checkpoint.h5")));
        assert_eq!(old["digest"], digest);
        assert_ne!(new["digest"], digest);
        assert_eq!(new["seed"], old["seed"]);
    }
}

#[test]
fn a_restart_states_the_drive_that_it_takes_over() {
    let scratch = Scratch::with_workflow(&driven_and_then("model: {beta: 0.5}"));
    scratch.amphigas("run w.yaml --out first").exits(0);
    scratch.write(
        "w.yaml",
        "lattice: {size: [12, 12]}
stages:
  - {name: again, restart: {from: first/saved/checkpoint.h5}}
  - {name: go, run: {steps: 2, snapshot_every: never}}
  - {name: on, run: {steps: 2, snapshot_every: never, force: off, model: {beta: 2}}}",
    );
    let plan = scratch.amphigas("check w.yaml").exits(0).stdout;
    let plan = Vec::from_iter(plan.split_whitespace()).join(" ");
    (scratch.amphigas(RUN).exits(0)).says("with the checkpoint's force and shear");
    let shear = "shear: {along: y, flow: x, stress: 0.02}";
    for words in [
        format!("as at the start; driven by force: {{x: 0.01, y: 0, z: 0}}, {shear}"),
        format!("as at the start, but for beta: 2; driven by {shear}"),
    ] {
        assert!(plan.contains(&words), "{plan}");
        assert!(scratch.read("out/report.html").contains(&words));
    }

    // The stored workflow claims no seed or model that the run did not have.
    let stored = scratch.amphigas("check out/workflow.yaml").exits(0);
    assert_eq!(stored.stderr, "");
    (scratch.amphigas("check w.yaml --set model.beta=1").exits(0)).says("with the value 0.5");
    let same =
        scratch.amphigas("check w.yaml --set model.beta=1/2 --set model.dipole_field=expanded");
    assert_eq!(same.exits(0).stderr, "");
}

#[test]
fn a_word_that_may_mean_the_opposite_draws_a_warning() {
    let scratch = Scratch::with_workflow(&driven_and_then("force: on"));
    all_say(&scratch, "`stages.on.run.force` has no components");

    scratch.write("w.yaml", driven_and_then("shear: {stress: 0.01}"));
    let droplet = "stages.mix.quench={droplet: {radius: 1, centre: [3, 3]}}";
    let three_d = "lattice.size=[8, 8, 8]|model.collision=groups-and-planes";
    for (flags, words) in [
        (
            format!("{droplet}|stages.mix.quench.droplet.monolayer="),
            "",
        ),
        (
            format!("{droplet}|stages.mix.quench.droplet.monolayer=null"),
            "monolayer` is null",
        ),
        (
            format!("{droplet}|sweep.stages.mix.quench.droplet.monolayer=[~, {{width: 1}}]"),
            "monolayer` is null",
        ),
        ("stages.saved.checkpoint=null".into(), ""),
        (
            "stages.mix.quench.flow=yes".into(),
            "flow` has no components",
        ),
        (
            "stages.on.run.average=off".into(),
            "average: false` has no effect",
        ),
        ("stages.go.run.shear=off|stages.on.run.shear=off".into(), ""),
        (
            "stages.on.run.snapshot_every=ends|stages.3={name: a, analysis: {slices: off}}".into(),
            "slices: false` has no effect",
        ),
        (
            format!("{three_d}|stages.go.run.shear.along=z"),
            "goes from z to the default y",
        ),
        (
            format!("{three_d}|stages.go.run.shear.along=z|stages.on.run.shear.along=y"),
            "",
        ),
        ("model.delta=2".into(), "`delta` has no effect"),
    ] {
        warns(&scratch, &flags, words);
    }

    let spelled = scratch.amphigas("check w.yaml --yaml").exits(0).stdout;
    scratch.write("w.yaml", spelled);
    warns(&scratch, "model.reading=baseline", "");
    warns(
        &scratch,
        "model.reading=printed",
        "`model.reading: printed` has no effect",
    );
}

/// Checks that with these settings, between bars, `check` warns in these words, or for none not at all.
#[track_caller]
fn warns(scratch: &Scratch, settings: &str, words: &str) {
    let mut command = scratch.command(crate::support::AMPHIGAS, "check w.yaml");
    command.args(
        settings
            .split('|')
            .map(|setting| format!("--set={setting}")),
    );
    let ended = crate::support::Running::start(&mut command).wait().exits(0);
    match words {
        "" => assert_eq!(ended.stderr, "", "{settings}"),
        _ => drop(ended.says(words)),
    }
}

#[test]
fn a_slab_in_a_wall_or_through_a_droplet_draws_a_warning() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [8, 16, 8]}
model: {collision: groups-and-planes}
stages:
  - {name: mix, quench: {droplet: {radius: 3}}}
  - {name: go, run: {steps: 1, snapshot_every: never, shear: {stress: 0.01}}}",
    );
    all_say(&scratch, "slab at y = 8, where it is pushed along");
    let quench = |keys: &str| format!("stages.mix.quench={{{keys}}}");
    for (keys, words) in [
        ("droplet: {radius: 3}", "give it a `centre` with y = 4"),
        ("droplet: {radius: 3, centre: [4, 4, 4]}", ""),
        (
            "vesicle: {radius: 2, thickness: 2, centre: [4, 14, 4]}",
            "slab at y = 0",
        ),
        (
            "water: 0.5, solids: {slit: {axis: y}}",
            "y = 0 lies inside a wall",
        ),
        ("water: 0.5, solids: {slit: {axis: z}}", ""),
        (
            "water: 0.5, solids: {spheres: {radius: 3, centres: [[4, 8, 4]]}}",
            "",
        ),
    ] {
        warns(&scratch, &quench(keys), words);
    }

    let mask = |row: usize| {
        Vec::from_iter((0..8).map(|y| ["0 0 0 0 0 0\n", "1 1 1 1 1 1\n"][usize::from(y == row)]))
            .concat()
    };
    let in_2d = format!(
        "lattice.size=[6, 8]|{}",
        quench("water: 0.5, solids: {mask: {file: m.txt, resample: false}}")
    );
    for (row, words) in [(4, "y = 4 lies inside a wall"), (3, "")] {
        scratch.write("m.txt", mask(row));
        warns(&scratch, &in_2d, words);
    }
}
