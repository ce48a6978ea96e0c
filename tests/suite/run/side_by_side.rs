//! Cases that groups of ranks or threads run at the same time.

use super::{ALONE_AND_UNDER_MPI, RUN, workflow};
use crate::support::Scratch;

const STAGES: [&str; 2] = [
    "go, run: {steps: 12, observe_every: 3, checkpoint_every: 5}",
    "spectra, analysis: {structure_factor: {}}",
];

/// Some replicas, with the results of one thread in `one`.
fn replicas(size: &str, count: usize) -> Scratch {
    let scratch =
        Scratch::with_workflow(&format!("{}replicas: {count}\n", workflow(size, &STAGES)));
    scratch
        .amphigas("run w.yaml --out one --threads 1")
        .exits(0);
    scratch
}

#[test]
fn groups_of_threads_write_the_files_of_one() {
    let scratch = replicas("7, 6, 5", 5);
    let ended = scratch.amphigas(&format!("{RUN} --threads 5 --group-size 2"));
    ended.exits(0).says("2 cases at a time, on 2 threads each");
    scratch.assert_same_results("out", "one");
    scratch.assert_refused(
        &format!("{RUN} --threads 2 --group-size 3"),
        "give at most 2",
    );
}

#[cfg(feature = "mpi")]
#[test]
fn seven_replicas_of_two_rows_run_on_five_ranks() {
    let scratch = replicas("9, 2, 1", 7);
    for (flags, words) in [
        ("", "on 1 rank each"),
        ("--group-size 2", "2 cases at a time, on 2 ranks each"),
    ] {
        scratch
            .start(5, &format!("{RUN} --fresh {flags}"))
            .wait()
            .exits(0)
            .says(words);
        scratch.assert_same_results("out", "one");
    }
    let refused = scratch
        .start(5, &format!("{RUN} --fresh --group-size 3"))
        .wait();
    refused.exits(2).says("3 ranks cannot share");
}

#[test]
fn the_longest_case_goes_first() {
    let sweep = "sweep: {stages.go.run.steps: [2, 9, 5]}\n";
    let scratch = Scratch::with_workflow(&(workflow("6, 5", &STAGES[..1]) + sweep));
    let log = scratch
        .amphigas(&format!("{RUN} --threads 1"))
        .exits(0)
        .stderr;
    let order = [9, 5, 2].map(|steps| log.find(&format!("run done at step {steps}")).unwrap());
    assert!(order.is_sorted(), "{log}");
}

#[test]
fn a_case_that_fails_leaves_the_others_their_work() {
    for &ranks in ALONE_AND_UNDER_MPI {
        let scratch = replicas("7, 6", 4);
        // A folder stands where the first case writes its first snapshot.
        let obstacle = scratch.path("out/replica-001/go/.step-00000000.vtkhdf.partial");
        std::fs::create_dir_all(&obstacle).unwrap();
        let ended = scratch.start(ranks, RUN).wait();
        ended
            .exits(1)
            .says("error: in case replica-001")
            .says("The other cases go on");
        assert_eq!(
            scratch.amphigas("status out --json").exits(0).json()["cases_done"],
            3
        );
        std::fs::remove_dir(obstacle).unwrap();
        scratch.amphigas(RUN).exits(0);
        scratch.assert_same_results("out", "one");
    }
}

#[cfg(feature = "mpi")]
#[test]
fn a_signal_to_one_rank_stops_every_group() {
    let scratch = super::endless();
    let mut job = scratch.start(3, &format!("{RUN} --set replicas=3 --group-size 1"));
    let has_begun = |n| {
        scratch
            .path(&format!("out/replica-00{n}/go/observables.csv"))
            .exists()
    };
    job.until("all cases have begun", || (1..=3).all(has_begun));
    super::signal("TERM", &super::ranks_of(job.id())[2..]);
    job.wait().exits(75).says("received SIGTERM");
    for replica in 1..=3 {
        assert_eq!(
            scratch
                .list(&format!("out/replica-00{replica}/go"), "checkpoint")
                .len(),
            1
        );
    }
}

/// `/proc/self/cwd` leads the last rank to another folder, as a node's own disk would.
#[cfg(feature = "mpi")]
#[test]
fn a_folder_that_some_rank_cannot_see_goes_through_rank_0() {
    let scratch = replicas("7, 6, 5", 3);
    std::fs::create_dir(scratch.path("node")).unwrap();
    let [workflow, node] = ["w.yaml", "node"].map(|name| scratch.path(name).display().to_string());
    for steps in [5, 12] {
        let run =
            format!("run {workflow} --out /proc/self/cwd/out --set stages.go.run.steps={steps}");
        let both = format!(
            "{run} : -n 1 -wdir {node} {} {run}",
            crate::support::AMPHIGAS
        );
        let ended = scratch
            .start(2, &both)
            .wait()
            .exits(0)
            .says("one after another");
        assert_eq!(ended.stderr.contains("resuming"), steps == 12);
    }
    scratch.assert_same_results("out", "one");
    assert!(scratch.list("node", "").is_empty());
}
