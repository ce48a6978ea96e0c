//! SIGKILL at random moments.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{RUN, ranks_of, signal, workflow};
use crate::support::{Scratch, wait_until};

/// When one rank is killed, the launcher sends the others SIGTERM, and another group saves at the
/// step that it has reached. So the older of a stage's two checkpoints may be of any step. If it is
/// sound, this puts the undisturbed run's in its place.
fn allow_an_unscheduled_checkpoint(scratch: &Scratch, stage: &str) {
    let [out, whole] = ["out", "whole"].map(|run| format!("{run}/{stage}"));
    let [found, expected] =
        [&out, &whole].map(|folder| scratch.list(folder, "checkpoint-").remove(0));
    if found != expected {
        scratch.inspect(&format!("{out}/{found}"));
        scratch.remove(&format!("{out}/{found}"));
        scratch.copy(&scratch.path(&format!("{whole}/{expected}")), &out);
    }
}

/// Kills jobs until `kills` have died before their end. Each run that is finished in this way must
/// have the files of an undisturbed one.
fn campaign(kills: usize, seed: u64) {
    let stages = [
        "go, run: {steps: 24, observe_every: 3, snapshot_every: 10, checkpoint_every: 2}",
        "saved, checkpoint: {}",
        "spectra, analysis: {structure_factor: {}, slices: {}}",
        "again, restart: {from: saved, seed: 9}",
        "warm, run: {steps: 12, observe_every: 5, checkpoint_every: 3, model: {beta: 0.2}}",
        "flood, run: {steps: 40, observe_every: 4, checkpoint_every: 3, flux: {x: 0.4}, \
         inject: {water: {from: 1, to: 0.5}, surfactant: {from: 0, to: 0.5}}, \
         until: {pore_volumes: 0.05}}",
    ];
    let scratch = Scratch::with_workflow(&(workflow("12, 9, 7", &stages) + "replicas: 2\n"));
    let start = Instant::now();
    scratch.amphigas("run w.yaml --out whole").exits(0);
    let span = start.elapsed();

    let in_a_checkpoint = || {
        let folders = [
            "1/go", "1/saved", "1/warm", "1/flood", "2/go", "2/saved", "2/warm", "2/flood",
        ];
        folders.iter().any(|stage| {
            !scratch
                .list(&format!("out/replica-00{stage}"), ".checkpoint")
                .is_empty()
        })
    };
    let in_an_analysis = || {
        let has_draft = |replica| {
            !scratch
                .list(&format!("out/replica-00{replica}"), ".spectra")
                .is_empty()
        };
        has_draft(1) || has_draft(2)
    };
    let mut random = Pcg64::seed_from_u64(seed);
    let (mut killed, mut in_checkpoints, mut in_analyses, mut runs) = (0, 0, 0, 0);
    let mut by_ranks = BTreeMap::<usize, usize>::new();
    let mut finish = || {
        scratch.amphigas(RUN).exits(0);
        for stage in ["1/go", "1/warm", "1/flood", "2/go", "2/warm", "2/flood"] {
            allow_an_unscheduled_checkpoint(&scratch, &format!("replica-00{stage}"));
        }
        scratch.assert_same_results("out", "whole");
        std::fs::remove_dir_all(scratch.path("out")).unwrap();
        runs += 1;
    };
    while killed < kills || in_checkpoints == 0 || in_analyses == 0 {
        let under_mpi = cfg!(feature = "mpi") && killed % 3 == 2;
        let ranks = if under_mpi { 2 + killed / 3 % 4 } else { 1 };
        let beat = || {
            scratch
                .path("out/progress.json")
                .metadata()
                .and_then(|m| m.modified())
                .ok()
        };
        let earlier = beat();
        // One case at a time or both, and on one rank or on two that write one file.
        let groups = ["", "--group-size 1", "--group-size 2"][random.random_range(0..3)];
        let threads = if ranks == 1 { "--threads 2" } else { "" };
        let mut job = scratch.start(ranks, &format!("{RUN} {threads} {groups}"));
        let mut victims = vec![job.id()];
        if ranks > 1 {
            // Let MPI start, then choose one rank or all.
            wait_until("the job has begun", || beat() != earlier || job.has_ended());
            victims = ranks_of(job.id());
            if random.random() && !victims.is_empty() {
                victims = vec![victims[random.random_range(0..victims.len())]];
            }
        }
        std::thread::sleep(
            span.mul_f64(0.3 * random.random::<f64>())
                .max(Duration::from_millis(1)),
        );
        match random.random_range(0..4) {
            0 => wait_until("a checkpoint is being written", || {
                in_a_checkpoint() || job.has_ended()
            }),
            1 => wait_until("an analysis has begun", || {
                in_an_analysis() || job.has_ended()
            }),
            _ => {}
        }
        if !job.has_ended() {
            if ranks > 1 {
                signal("KILL", &victims)
            } else {
                job.kill()
            }
        }
        let ended = job.wait();
        if ended.code == Some(0) {
            finish();
            continue;
        }
        // So small a box gives the structure factor a caveat.
        let mut lines = (ended.stderr.lines()).filter(|line| !line.ends_with("large-box]"));
        assert!(
            lines.all(|line| !line.contains("error:") && !line.contains("warning:")),
            "{}",
            ended.stderr
        );
        killed += 1;
        *by_ranks.entry(ranks).or_default() += 1;
        in_analyses += usize::from(in_an_analysis());
        in_checkpoints += usize::from(in_a_checkpoint());
    }
    finish();
    println!(
        "{killed} kills over {runs} runs: by ranks {by_ranks:?}; {in_checkpoints} with a checkpoint \
         half written, {in_analyses} with an analysis half done"
    );
}

#[test]
fn a_run_killed_at_random_ends_as_an_undisturbed_one() {
    campaign(9, 1);
}

#[test]
#[ignore = "takes minutes; `make kills` runs it"]
fn a_run_killed_1000_times_ends_as_an_undisturbed_one() {
    campaign(1000, 2);
}
