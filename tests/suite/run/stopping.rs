//! Signals and the wall time.

use super::{ALONE_AND_UNDER_MPI, RUN, endless, signal, small, workflow};
use crate::support::{AMPHIGAS, Ended, Running, Scratch, wait_until};

/// Checks that an [`endless`] run has stopped at a checkpoint, and goes on from it exactly.
#[track_caller]
pub fn assert_resumable(scratch: &Scratch, ended: Ended, reason: &str) {
    let checkpoints = scratch.list("out/go", "checkpoint-");
    let newest = format!("out/go/{}", checkpoints.last().expect(&ended.stderr));
    let step = scratch.inspect(&newest)["step"].as_u64().unwrap();
    ended
        .says(reason)
        .says(&format!("saved at step {step} of go"));
    assert_eq!(
        scratch.amphigas("status out --json").exits(0).json()["state"],
        "stopped"
    );

    let end = format!("--set stages.go.run.steps={} --threads 1", step + 7);
    scratch.amphigas(&format!("{RUN} {end}")).exits(0);
    scratch
        .amphigas(&format!("run w.yaml --out whole {end}"))
        .exits(0);
    std::fs::remove_file(scratch.path(&newest)).unwrap();
    scratch.assert_same_results("out", "whole");
}

/// Starts an [`endless`] run through a command such as `nohup`, and waits until it is stepping.
fn start_under(scratch: &Scratch, wrapper: &str) -> Running {
    let (program, flags) = wrapper.split_once(' ').unwrap_or((wrapper, ""));
    let mut command = scratch.command(program, flags);
    let mut job = Running::start(command.arg(AMPHIGAS).args(RUN.split(' ')));
    job.until("it has begun", || {
        scratch.path("out/go/observables.csv").exists()
    });
    job
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let scratch = endless();
    let job = start_under(&scratch, "nohup");
    signal("HUP", &[job.id()]);
    signal("USR1", &[job.id()]);
    job.wait().exits(75).says("received SIGUSR1");
}

/// A recorded time of an hour leaves no room for a second step in ten minutes, unless it is ignored.
#[test]
fn the_next_job_knows_what_a_checkpoint_costs() {
    let scratch = small();
    scratch
        .amphigas(&format!("{RUN} --wall-time 1ns"))
        .exits(75);
    let mut record: serde_json::Value =
        serde_json::from_str(&scratch.read("out/stages.json")).unwrap();
    let cost = &mut record["stages"][1]["checkpoint_seconds"];
    assert!(cost.as_f64().unwrap() > 0.0);
    *cost = 3600.into();
    scratch.write("out/stages.json", record.to_string());
    scratch
        .amphigas(&format!("{RUN} --wall-time 10m"))
        .exits(75)
        .says("at step 2 of go");
    scratch.amphigas(&format!("{RUN} --wall-time 10m")).exits(0);
}

#[test]
fn a_signal_stops_the_run_at_a_checkpoint() {
    for name in ["TERM", "INT", "USR1", "USR2", "HUP"] {
        let scratch = endless();
        // The tests themselves may run under `nohup`.
        let job = start_under(&scratch, "env --default-signal=HUP");
        signal(name, &[job.id()]);
        assert_resumable(
            &scratch,
            job.wait().exits(75),
            &format!("received SIG{name}"),
        );
    }
}

#[test]
fn a_second_signal_ends_a_job_that_is_stuck() {
    let scratch = endless();
    // Writing to a pipe that nobody reads blocks for ever, as a hung file server would.
    std::fs::create_dir(scratch.path("out")).unwrap();
    Running::start(&mut scratch.command("mkfifo", "out/.run.json.partial"))
        .wait()
        .exits(0);
    let mut job = scratch.start(1, RUN);
    job.until("it has the folder", || {
        scratch.path("out/.amphigas-lock").exists()
    });
    wait_until("it has ended", || {
        signal("INT", &[job.id()]);
        std::thread::sleep(std::time::Duration::from_millis(200));
        job.has_ended()
    });
    assert_eq!(job.wait().code, None);
}

#[test]
fn the_wall_time_stops_the_run_at_a_checkpoint() {
    for &ranks in ALONE_AND_UNDER_MPI {
        let scratch = endless();
        let ended = scratch
            .start(ranks, &format!("{RUN} --wall-time 300ms"))
            .wait();
        assert_resumable(&scratch, ended.exits(75), "wall time");
    }
}

#[test]
fn resubmitting_ends_however_short_the_wall_time() {
    let scratch = small();
    let ends = (0..40).map(|_| scratch.amphigas(&format!("{RUN} --wall-time 1ns")).code);
    let codes: Vec<_> = ends.take_while(|&code| code == Some(75)).collect();
    assert_eq!(
        codes.len(),
        30 + 1 + 5,
        "a job for each step, the checkpoint stage and each snapshot's analysis, before the last"
    );
    assert!(
        scratch
            .amphigas(RUN)
            .exits(0)
            .stdout
            .contains("already done")
    );
    scratch.amphigas("run w.yaml --out whole").exits(0);
    for name in [
        "go/observables.csv",
        "saved/checkpoint.h5",
        "spectra/structure_factor.csv",
    ] {
        assert!(
            scratch.files("out")[name] == scratch.files("whole")[name],
            "{name}"
        );
    }
}

#[test]
fn checkpoints_are_written_by_elapsed_time() {
    let go = "go, run: {steps: 1e9, checkpoint_every: 20ms}";
    let scratch = Scratch::with_workflow(&workflow("8, 6", &[go]));
    let mut job = scratch.start_endless(1);
    let mut seen = std::collections::BTreeSet::new();
    job.until("five checkpoints have been written", || {
        seen.extend(scratch.list("out/go", "checkpoint-"));
        seen.len() >= 5
    });
    signal("TERM", &[job.id()]);
    job.wait().exits(75);
    assert_eq!(scratch.list("out/go", "checkpoint-").len(), 2);
}
