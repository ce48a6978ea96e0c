//! Ramps, `until`, and analyses of several stages.

use amphigas::Simulation;
use serde_json::json;

use super::{ALONE_AND_UNDER_MPI, RUN, workflow};
use crate::support::Scratch;

#[test]
fn a_ramp_is_the_same_as_setting_each_step_by_hand_and_its_end_holds() {
    let ramps = "model: {beta: {from: 0, to: 1/2}}, force: {x: {from: 0, to: 0.0625}}, \
                 shear: {stress: {from: 0.03125, to: 0}}";
    let cool = format!(
        "cool, run: {{steps: 16, observe_every: 3, snapshot_every: 4, checkpoint_every: 5, {ramps}}}"
    );
    let stages = [
        &cool,
        "hold, run: {steps: 3}",
        "look, analysis: {of: [cool, hold], persistence: {}}",
    ];
    let scratch = Scratch::with_workflow(&workflow("12, 12", &stages));
    scratch.amphigas("run w.yaml --out whole").exits(0);
    assert_eq!(
        scratch.column("whole/look/persistence.csv", "step"),
        ["0", "4", "8", "12", "16", "19"]
    );
    let report = scratch.read("whole/report.html");
    assert!(
        report.contains("model.beta goes from 0 to 0.5")
            && report.contains("through “cool”, “hold”")
    );

    let start = json!({"seed": 7, "lattice": {"size": [12, 12]}, "quench": {"oil": 0.156, "water": 0.156, "surfactant": 0.188}});
    let mut fluid = Simulation::from_keys(&start).unwrap();
    for share in (1..=16).map(|step| f64::from(step) / 16.0) {
        let stress = (1.0 - share) / 32.0;
        let keys = json!({"model": {"beta": share / 2.0}, "force": {"x": share / 16.0}, "shear": {"stress": stress}});
        fluid.set_keys(&keys).unwrap();
        fluid.advance(1);
    }
    fluid.advance(3);
    assert_eq!(
        scratch.inspect("whole/hold/checkpoint-00000019.h5")["digest"],
        fluid.digest()
    );

    // A job goes on from the middle of the ramps, under the workflow as it is spelled out.
    scratch.amphigas(RUN).exits(0);
    std::fs::remove_dir_all(scratch.path("out/hold")).unwrap();
    scratch.write("out/cool/checkpoint-00000016.h5", "");
    scratch
        .amphigas("run out/workflow.yaml --out out")
        .exits(0)
        .says("checkpoint at step 15");
    scratch.assert_same_results("out", "whole");
    scratch.assert_refused(
        &format!("{RUN} --set stages.cool.run.steps=20"),
        "the past of its ramp",
    );
}

#[test]
fn a_steady_state_ends_a_stage_at_one_step_however_it_is_cut() {
    let settle = "settle, run: {steps: 5000, observe_every: 2, checkpoint_every: 9, \
                  until: {steady: colour_variance, within: 0.01}}";
    let stages = [
        settle,
        "on, run: {steps: 3}",
        "look, analysis: {of: settle, steps: last, interface: {}}",
    ];
    let scratch = Scratch::with_workflow(&workflow("20, 12", &stages));
    scratch.amphigas("run w.yaml --out whole").exits(0);

    // The first observation at which the last two quarters agree.
    let series = scratch.numbers("whole/settle/observables.csv", "colour_variance");
    let is_steady = |count: usize| {
        let sum = |back: usize| {
            series[count - back * (count / 4)..][..count / 4]
                .iter()
                .sum::<f64>()
        };
        (sum(1) - sum(2)).abs() < 0.01 * sum(1).max(sum(2))
    };
    assert_eq!(
        (20..=series.len()).find(|&count| is_steady(count)),
        Some(series.len())
    );
    let end = scratch.last("whole/settle/observables.csv", "step");
    assert_eq!(scratch.last("whole/look/interface.csv", "step"), end);

    for &ranks in ALONE_AND_UNDER_MPI {
        scratch.write("first.yaml", workflow("20, 12", &[settle]));
        let short = format!(
            "run first.yaml --out out --fresh --set stages.settle.run.steps={}",
            end - 11.0
        );
        (scratch.start(ranks, &short).wait().exits(0)).says("has taken all its steps before");
        scratch.start(ranks, RUN).wait().exits(0);
        for folder in ["out", "whole"] {
            let older = scratch.list(&format!("{folder}/settle"), "checkpoint-");
            (older.iter().rev().skip(1))
                .for_each(|name| scratch.remove(&format!("{folder}/settle/{name}")));
        }
        scratch.assert_same_results("out", "whole");
    }
    let before = scratch.files("out/settle");
    let again = scratch
        .amphigas(&format!("{RUN} --set stages.settle.run.steps=9000"))
        .exits(0);
    assert!(
        !again.stderr.contains("done") && scratch.files("out/settle") == before,
        "{}",
        again.stderr
    );
    scratch.assert_refused(
        &format!("{RUN} --set stages.settle.run.until.within=0.001"),
        "until.within",
    );
}

#[test]
fn until_leaves_a_ramp_at_the_value_that_it_has_reached() {
    let push = "push, run: {steps: 1000, inject: {water: 1}, force: {x: {from: 0.02, to: 0.1}}, until: {pore_volumes: 0.5}}";
    let scratch = Scratch::with_workflow(&workflow("16, 12", &[push, "on, run: {steps: 1}"]));
    scratch.amphigas(RUN).exits(0);
    let steps = scratch.last("out/push/observables.csv", "step");
    let checkpoint = scratch.list("out/on", "checkpoint-").remove(0);
    let force = Simulation::load(scratch.path(&format!("out/on/{checkpoint}")))
        .unwrap()
        .force();
    assert!(steps < 500.0 && (force.0[0] - 0.02 - 0.08 * steps / 1000.0).abs() < 1e-12);
    scratch.assert_refused(
        &format!("{RUN} --set stages.push.run.until.pore_volumes=1"),
        "pore volumes, and would begin",
    );
}

#[test]
fn a_fit_to_two_stages_is_that_to_one_of_both_lengths_unless_they_differ() {
    let stage = |name: &str, steps: u32| {
        format!(
            "{{name: {name}, run: {{steps: {steps}, force: {{x: 0.01}}, average: {{every: 20}}}}}}"
        )
    };
    let flow = |runs: String, of: &str, changes: &str| {
        let scratch = Scratch::with_workflow(&format!(
            "lattice: {{size: [32, 8]}}
stages: [{{name: fill, quench: {{water: 0.5, solids: {{slit: {{}}}}}}}}, {runs}, {{name: fit, analysis: {{of: {of}, flow: {{}}}}}}]"
        ));
        let ended = scratch.amphigas(&format!("{RUN} {changes}")).exits(0);
        (
            scratch.last("out/fit/flow.csv", "permeability"),
            ended.stderr.contains("[flow: constant-dynamics]"),
        )
    };
    let two = || format!("{}, {}", stage("a", 200), stage("b", 200));
    let (one, joined) = (flow(stage("a", 400), "a", ""), flow(two(), "[a, b]", ""));
    assert!((one.0 / joined.0 - 1.0).abs() < 1e-12 && !one.1 && !joined.1);
    assert!(flow(two(), "[a, b]", "--set stages.b.run.force.x=0.02").1);
}
