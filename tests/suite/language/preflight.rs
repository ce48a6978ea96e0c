//! `amphigas check`, and what `run` checks before any work.

use super::SMALL;
use crate::support::{AMPHIGAS, Ended, Running, Scratch};

/// Runs the program on a machine said to have this much memory.
fn with_memory(scratch: &Scratch, gib: &str, arguments: &str) -> Ended {
    Running::start(
        scratch
            .command(AMPHIGAS, arguments)
            .env("AMPHIGAS_MEMORY_GIB", gib),
    )
    .wait()
}

#[test]
fn check_prints_the_plan_and_writes_nothing() {
    let scratch = Scratch::with_workflow(SMALL);
    let plan = scratch
        .amphigas("check w.yaml --set replicas=3")
        .exits(0)
        .stdout;
    // 3 replicas of 4 steps of 512 sites.
    for part in [
        "8×8×8 PFCHC",
        "0 to 4",
        "replica-003",
        "6.14e3 site updates",
        "\nmemory ",
        "\ndisk ",
    ] {
        assert!(plan.contains(part), "`{part}` in:\n{plan}");
    }
    assert_eq!(scratch.list("", ""), ["w.yaml"]);
}

#[test]
fn the_forecast_of_disk_is_what_a_run_leaves() {
    for size in ["[32,32,32]", "[256,128]"] {
        let scratch = Scratch::with_workflow(SMALL);
        let arguments = format!("w.yaml --set lattice.size={size}");
        let plan = scratch
            .amphigas(&format!("check {arguments}"))
            .exits(0)
            .stdout;
        let forecast = plan.lines().find(|line| line.starts_with("disk"));
        let forecast = forecast.unwrap().strip_suffix(" MiB").unwrap();
        let forecast: f64 = forecast.rsplit(' ').next().unwrap().parse().unwrap();
        scratch
            .amphigas(&format!("run {arguments} --out out"))
            .exits(0);
        let mut files = scratch.files("out");
        files.remove("report.html");
        let written = files.values().map(Vec::len).sum::<usize>() as f64 / f64::from(1 << 20);
        approx::assert_relative_eq!(forecast, written, max_relative = 0.1);
    }
}

#[test]
fn a_lattice_beyond_the_memory_is_refused_by_run_and_costed_by_check() {
    let scratch = Scratch::with_workflow(&SMALL.replace("8, 8, 8", "1e5, 1e5, 1e5"));
    scratch
        .amphigas("run w.yaml --out out")
        .exits(2)
        .says("w.yaml:1:11: lattice.size")
        .says("PiB of memory");
    scratch
        .start(2, "run w.yaml --out out")
        .wait()
        .exits(2)
        .says("for 2 of its 2 ranks");
    assert_eq!(scratch.list("", "out"), [""; 0]);
    scratch
        .amphigas("check w.yaml")
        .exits(0)
        .says("`run` will refuse it here");
}

#[test]
fn only_the_stages_that_remain_need_to_fit() {
    let scratch = Scratch::with_workflow(
        &SMALL
            .replace("8, 8, 8", "48, 48, 48")
            .replace("steps: 4", "steps: 1"),
    );
    // Enough for a process, but not for a step of this lattice.
    let little = "0.03";
    with_memory(&scratch, little, "run w.yaml --out out")
        .exits(2)
        .says("AMPHIGAS_MEMORY_GIB allows");
    with_memory(&scratch, "1", "run w.yaml --out out").exits(0);
    with_memory(&scratch, little, "run w.yaml --out out").exits(0);
    with_memory(&scratch, "lots", "check w.yaml")
        .exits(2)
        .says("give a number of GiB");
}

#[test]
fn check_reads_the_files_that_a_workflow_names() {
    let scratch = Scratch::with_workflow(SMALL);
    scratch.write(
        "more.yaml",
        "\
lattice: {size: [8, 8, 8]}
stages:
  - {name: again, restart: {from: out/saved/checkpoint.h5}}
  - {name: more, run: {steps: 3}}
",
    );
    scratch
        .amphigas("check more.yaml")
        .exits(2)
        .says("more.yaml:3:29: stages.again.restart.from: there is no file");
    scratch.amphigas("run w.yaml --out out").exits(0);
    let sound = scratch.amphigas("check more.yaml").exits(0);
    assert!(
        sound.stdout.contains("4 to 7") && sound.stderr.is_empty(),
        "{sound:?}"
    );
    scratch
        .amphigas("check more.yaml --set lattice.size=[8,8]")
        .exits(2)
        .says("holds a 8×8×8 lattice");
    scratch
        .amphigas("check more.yaml --set model.beta=2")
        .exits(0)
        .says("set `stages.again.restart.model.beta`");
}
