//! Solids, a force and averages: exact accounts, restarts, ranks, and users' masks.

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

/// A scratch folder with the masks of `write_masks.py`, and a workflow that saves its quench.
fn masks() -> Scratch {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [5, 4, 3]}
stages:
  - {name: mix, quench: {water: 0.5, solids: {mask: good-bool.h5, colour: -2}}}
  - {name: saved, checkpoint: {}}",
    );
    scratch
        .python([source("tests/python/write_masks.py")])
        .exits(0);
    scratch
}

const MASK: &str = "--set stages.mix.quench.solids.mask";

#[test]
fn a_mask_gives_one_state_however_it_is_stored() {
    let scratch = masks();
    scratch.amphigas(RUN).exits(0);
    let expected = scratch.inspect("out/saved/checkpoint.h5");
    assert_eq!(expected["solid_sites"], 18);
    let compare = "import h5py; found = h5py.File('out/saved/checkpoint.h5'); \
        mask = h5py.File('good-bool.h5')['solid'][:]; \
        assert (found['solid'][:] == mask).all() and (found['wall_colour'][:] == -2 * mask).all()";
    scratch.python(["-c", compare]).exits(0);

    let mut masks = scratch.list("", "good-");
    assert_eq!(masks.len(), 7);
    masks.push("out/saved/checkpoint.h5".into());
    for (index, mask) in masks.iter().enumerate() {
        let ranks = if cfg!(feature = "mpi") && mask.ends_with("raw") {
            3
        } else {
            1
        };
        scratch
            .start(ranks, &format!("{RUN}{index} {MASK}={mask}"))
            .wait()
            .exits(0);
        let found = scratch.inspect(&format!("out{index}/saved/checkpoint.h5"));
        assert_eq!(found, expected, "{mask}");
    }

    // A mask is known by its content.
    scratch
        .amphigas(&format!("{RUN} {MASK}=good-bytes.raw"))
        .exits(0);
    scratch
        .amphigas(&format!("{RUN} {MASK}=other.raw"))
        .exits(2)
        .says("solids.mask");
}

#[test]
fn a_faulty_mask_is_refused_by_name_before_any_work() {
    let scratch = masks();
    let faults = [
        (
            "transposed.h5",
            "has shape (5, 4, 3), but a 5×4×3 lattice needs",
        ),
        ("huge.h5", "has shape (100000, 100000, 100000)"),
        ("grey.h5", "the mask is 7 at x = 4, y = 1, z = 2"),
        ("nan.h5", "the mask is NaN"),
        ("text.h5", "does not hold plain numbers"),
        ("unnamed.h5", "has 2 entries, and none is /solid"),
        ("bright.h5", "/wall_colour is 27"),
        (
            "short.raw",
            "has 59 bytes where a raw mask of a 5×4×3 lattice has 60",
        ),
        ("full.raw", "every site is solid"),
        ("absent.raw", "there is no file"),
    ];
    for (mask, fault) in faults {
        scratch
            .amphigas(&format!("{RUN} {MASK}={mask}"))
            .exits(2)
            .says(fault);
        assert!(!scratch.path("out/stages.json").exists());
    }
    let buried = "lattice: {size: [5, 4, 3]}\nstages: [{name: mix, quench: {file: buried.h5}}]";
    scratch.write("w.yaml", buried);
    (scratch.amphigas(RUN).exits(2)).says("has particles on the solid site at x = 0, y = 0, z = 0");
}

#[test]
fn a_large_mask_is_read_through_again_only_if_it_has_changed() {
    let stage = "{name: mix, quench: {water: 0, solids: {mask: rock.raw}}}";
    let scratch = Scratch::with_workflow(&format!(
        "{{lattice: {{size: [4096, 4096]}}, stages: [{stage}]}}"
    ));
    let mut rock = vec![0_u8; 1 << 24];
    rock[0] = 1;
    scratch.write("rock.raw", &rock);
    scratch.amphigas(RUN).exits(0);
    // A job that trusts a wrong memory of the file has not read the file.
    let memory = scratch.read("out/.amphigas-inputs");
    scratch.write(
        "out/.amphigas-inputs",
        memory.replace("a mask with", "a planted mask with"),
    );
    scratch.assert_refused(RUN, "a planted mask");
    scratch.write("rock.raw", &rock);
    scratch.amphigas(RUN).exits(0);
}
