//! A run is the same run wherever it lies, however it was copied, and in whatever order its keys
//! stand.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::{RUN, small, workflow};
use crate::support::{AMPHIGAS, Running, Scratch, source};

const NOTHING: &str = "Nothing to do";

/// A project in `folder` that sweeps masks with one file name.
fn project(scratch: &Scratch, folder: &str, rocks: &[usize]) {
    for rock in 1..=3 {
        std::fs::create_dir_all(scratch.path(&format!("{folder}/rock{rock}"))).unwrap();
        let mask = [vec![1; 16 * rock], vec![0; 64 - 16 * rock]].concat();
        scratch.write(&format!("{folder}/rock{rock}/image.raw"), mask);
    }
    let masks: Vec<String> = rocks.iter().map(|n| format!("rock{n}/image.raw")).collect();
    let sweep = format!(
        "sweep: {{stages.mix.quench.solids.mask: [{}]}}\n",
        masks.join(", ")
    );
    scratch.write(
        &format!("{folder}/w.yaml"),
        workflow("4, 4, 4", &["go, run: {steps: 2}"]) + &sweep,
    );
}

fn cases(scratch: &Scratch, folder: &str) -> Vec<serde_json::Value> {
    let record: serde_json::Value =
        serde_json::from_str(&scratch.read(&format!("{folder}/run.json"))).unwrap();
    record["cases"].as_array().unwrap().clone()
}

#[test]
fn swept_files_keep_their_cases_through_a_move_and_a_new_value() {
    let scratch = Scratch::new();
    for folder in ["here", "there"] {
        project(&scratch, folder, &[1, 2]);
        scratch
            .amphigas(&format!("run {folder}/w.yaml --out {folder}/out"))
            .exits(0);
    }
    let first = cases(&scratch, "here/out");
    assert_eq!(cases(&scratch, "there/out"), first);

    scratch.rename("here", "moved");
    let steps_taken = |rocks: &[usize]| {
        project(&scratch, "moved", rocks);
        let ended = scratch
            .amphigas("run moved/w.yaml --out moved/out")
            .exits(0);
        ended.stderr.matches("run done").count()
    };
    assert_eq!(steps_taken(&[1, 2]), 0);
    assert_eq!(steps_taken(&[3, 1, 2]), 1);
    assert_eq!(cases(&scratch, "moved/out")[1..], first);
    assert_eq!(steps_taken(&[2]), 0);
    assert_eq!(steps_taken(&[2, 3, 1]), 0);
    assert_eq!(
        scratch.amphigas("status moved/out --json").exits(0).json()["cases_done"],
        3
    );
}

/// The release gave the second mask a name and a seed from its absolute path.
#[test]
fn a_sweep_of_the_first_release_keeps_its_cases() {
    let scratch = Scratch::new();
    scratch.copy(&source("golden/sweep-1"), "old");
    let before = cases(&scratch, "old/out");
    let ended = scratch.amphigas("run old/w.yaml --out old/out").exits(0);
    assert!(!ended.stderr.contains("done at step"), "{}", ended.stderr);
    assert_eq!(cases(&scratch, "old/out"), before);
}

#[test]
fn the_order_of_keys_is_no_change() {
    let scratch = Scratch::new();
    let write = |sweep: &str| {
        scratch.write(
            "w.yaml",
            workflow("4, 4", &[]) + &format!("sweep: {{{sweep}}}"),
        )
    };
    write("model.mu: [1, 2], stages.mix.quench: [{oil: 0.1, water: 0.2}, {oil: 0.3}]");
    scratch.amphigas(RUN).exits(0);
    let first = cases(&scratch, "out");
    write("stages.mix.quench: [{water: 0.2, oil: 0.1}, {oil: 0.3}], model.mu: [1, 2]");
    assert!(scratch.amphigas(RUN).exits(0).stdout.contains(NOTHING));
    assert_eq!(cases(&scratch, "out"), first);
}

#[test]
fn a_copy_without_hidden_files_goes_on_and_spares_the_users_files() {
    for ensemble in ["", "replicas: 2\nsweep: {model.mu: [1, 2]}\n"] {
        let scratch = small();
        scratch.write("w.yaml", scratch.read("w.yaml") + ensemble);
        scratch.amphigas(RUN).exits(0);
        scratch.remove_hidden("out");
        scratch.copy(&scratch.path("out"), "again");
        let longer = "run w.yaml --set stages.go.run.steps=33 --out";
        scratch.amphigas(&format!("{longer} out")).exits(0);
        scratch.amphigas(&format!("{longer} whole")).exits(0);
        scratch.assert_same_results("out", "whole");

        scratch.write("again/notes.csv", "mine");
        scratch
            .amphigas(&format!("{longer} again --fresh"))
            .exits(0);
        assert_eq!(scratch.read("again/notes.csv"), "mine");
        scratch.remove("again/notes.csv");
        scratch.assert_same_results("again", "whole");
    }
}

#[test]
fn a_folder_name_that_hdf5_cannot_take_is_refused_at_the_start() {
    let scratch = small();
    let mut command = scratch.command(AMPHIGAS, "run w.yaml --out");
    Running::start(command.arg(OsStr::from_bytes(b"caf\xe9")))
        .wait()
        .exits(2)
        .says("UTF-8");
    assert_eq!(scratch.list("", ""), ["w.yaml"]);
}
