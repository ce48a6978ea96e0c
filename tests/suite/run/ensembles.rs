//! Replicas and sweeps.

use std::collections::BTreeSet;

use super::{RUN, workflow};
use crate::support::Scratch;

fn ensemble() -> Scratch {
    let stages = [
        "go, run: {steps: 3, checkpoint_every: 1}",
        "saved, checkpoint: {}",
    ];
    Scratch::with_workflow(
        &(workflow("8, 6", &stages) + "replicas: 2\nsweep: {model.beta: [0.5, 2]}\n"),
    )
}

#[test]
fn each_case_has_its_own_recorded_seed_and_can_be_run_alone() {
    let scratch = ensemble();
    scratch.amphigas(RUN).exits(0);
    let record: serde_json::Value = serde_json::from_str(&scratch.read("out/run.json")).unwrap();
    let mut seeds = BTreeSet::new();
    for (case, beta) in record["cases"]
        .as_array()
        .unwrap()
        .iter()
        .zip([0.5, 0.5, 2.0, 2.0])
    {
        let folder = format!("out/{}", case["folder"].as_str().unwrap());
        let end = scratch.inspect(&format!("{folder}/go/checkpoint-00000003.h5"));
        assert_eq!(
            (&end["seed"], end["model"]["beta"].as_f64()),
            (&case["seed"], Some(beta))
        );
        seeds.insert(end["seed"].as_u64());
        scratch
            .amphigas(&format!("run {folder}/workflow.yaml --out alone --fresh"))
            .exits(0);
        assert_eq!(scratch.inspect("alone/go/checkpoint-00000003.h5"), end);
    }
    assert_eq!(seeds.len(), 4);
}

#[test]
fn an_ensemble_resumes_and_grows() {
    let scratch = ensemble();
    for _ in 0..6 {
        scratch
            .amphigas(&format!("{RUN} --wall-time 1ns --threads 1"))
            .exits(75);
    }
    let status = scratch.amphigas("status out --json").exits(0).json();
    assert_eq!(
        (status["cases_done"].as_u64(), status["cases"].as_u64()),
        (Some(1), Some(4))
    );
    scratch.amphigas(RUN).exits(0);

    let ended = scratch
        .amphigas(&format!("{RUN} --set replicas=3"))
        .exits(0);
    assert_eq!(
        ended.stderr.matches("go: run done").count(),
        2,
        "only the new replicas run"
    );
    scratch
        .amphigas("run w.yaml --out whole --set replicas=3")
        .exits(0);
    scratch.assert_same_results("out", "whole");
}
