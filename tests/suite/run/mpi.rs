//! Runs under a real launcher.

use super::stopping::assert_resumable;
use super::{RUN, endless, ranks_of, signal, workflow};
use crate::support::{AMPHIGAS, Running, Scratch};

const STAGES: [&str; 5] = [
    "go, run: {steps: 6, observe_every: 2, snapshot_every: 3}",
    "saved, checkpoint: {}",
    "again, restart: {from: saved}",
    "more, run: {steps: 2}",
    "spectra, analysis: {structure_factor: {field: surfactant}}",
];

fn assert_independent_of_ranks_and_threads(size: &str, kernel: &str, layouts: &[(usize, usize)]) {
    let scratch = Scratch::with_workflow(&workflow(size, &STAGES));
    scratch
        .amphigas(&format!(
            "run w.yaml --out one --threads 1 --kernel {kernel}"
        ))
        .exits(0);
    for (ranks, threads) in layouts {
        let out = format!("{ranks}x{threads}");
        let arguments = format!("run w.yaml --out {out} --threads {threads} --kernel {kernel}");
        let ended = scratch
            .start(*ranks, &arguments)
            .wait()
            .exits(0)
            .says("go: run done");
        assert_eq!(ended.stdout.lines().count(), 1, "only one rank prints");
        scratch.assert_same_results(&out, "one");
    }
}

const LAYOUTS: [(usize, usize); 8] = [
    (1, 2),
    (1, 3),
    (2, 3),
    (3, 2),
    (4, 1),
    (5, 1),
    (8, 1),
    (12, 1),
];

#[test]
fn files_are_the_same_on_any_ranks_and_threads_in_3d() {
    assert_independent_of_ranks_and_threads("17, 13, 11", "fast", &LAYOUTS);
}

#[test]
fn files_are_the_same_on_any_ranks_and_threads_in_2d() {
    assert_independent_of_ranks_and_threads("19, 13", "fast", &LAYOUTS);
}

#[test]
fn blocks_one_row_thick_work_with_both_kernels() {
    assert_independent_of_ranks_and_threads("5, 3, 2", "fast", &[(6, 1)]);
    assert_independent_of_ranks_and_threads("5, 3, 2", "reference", &[(6, 1)]);
}

#[test]
fn a_run_moves_from_four_ranks_to_three_to_none() {
    for size in ["17, 13, 11", "19, 13"] {
        let go = "go, run: {steps: 9, observe_every: 2, checkpoint_every: 3}";
        let scratch = Scratch::with_workflow(&workflow(size, &[go]));
        for (ranks, steps) in [(4, 3), (3, 6), (1, 9)] {
            let ended = scratch
                .start(ranks, &format!("{RUN} --set stages.go.run.steps={steps}"))
                .wait();
            assert_eq!(ended.exits(0).stderr.contains("resuming"), steps > 3);
        }
        scratch.amphigas("run w.yaml --out whole").exits(0);
        scratch.assert_same_results("out", "whole");
    }
}

#[test]
fn refusals_are_printed_once() {
    let scratch = Scratch::with_workflow(&workflow("9, 2", &STAGES[..1]));
    scratch
        .start(3, RUN)
        .wait()
        .exits(2)
        .says("largest rank count below 3 that fits is 2");
    scratch
        .start(2, &format!("{RUN} --set sed=1"))
        .wait()
        .exits(2)
        .says("error:");
    scratch
        .start(2, &format!("{RUN} --wall-time soon"))
        .wait()
        .exits(2)
        .says("error:");
    assert!(!scratch.path("out").exists());
}

#[test]
fn sigusr1_to_the_launcher_stops_all_ranks_at_one_step() {
    let scratch = endless();
    let job = scratch.start_endless(3);
    signal("USR1", &[job.id()]);
    assert_resumable(&scratch, job.wait().exits(75), "received SIGUSR1");
}

#[test]
fn a_signal_to_one_rank_stops_all_ranks_at_one_step() {
    let scratch = endless();
    let job = scratch.start_endless(3);
    signal("TERM", &ranks_of(job.id())[2..]);
    assert_resumable(&scratch, job.wait().exits(75), "received SIGTERM");
}

#[test]
fn another_librarys_launcher_is_refused() {
    let scratch = endless();
    let mut command = scratch.command(AMPHIGAS, RUN);
    command
        .env("TMPDIR", scratch.path(""))
        .env("MV2_COMM_WORLD_RANK", "0")
        .env("MV2_COMM_WORLD_SIZE", "2");
    Running::start(&mut command)
        .wait()
        .exits(2)
        .says("cannot reach each other");
    assert!(!scratch.path("out").exists());
}
