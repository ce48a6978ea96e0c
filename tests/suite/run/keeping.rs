//! Finished work stays until its replacement exists.

use super::{RUN, small, workflow};
use crate::support::Scratch;

const MORE: &str = "--set stages.spectra.analysis.clusters={}";

fn finished() -> Scratch {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch
}

fn append(scratch: &Scratch, stage: &str) {
    scratch.write(
        "w.yaml",
        scratch.read("w.yaml") + &format!("  - {{name: {stage}}}\n"),
    );
}

#[test]
fn an_analysis_is_not_redone_from_fewer_snapshots() {
    let scratch = finished();
    scratch.remove("out/go/step-00000008.vtkhdf");
    scratch.assert_refused(&format!("{RUN} {MORE}"), "step-00000008.vtkhdf");
    scratch.assert_refused(&format!("{RUN} --set stages.go.run.steps=40"), "a new name");

    append(&scratch, "thin, analysis: {structure_factor: {}}");
    scratch
        .amphigas(RUN)
        .exits(0)
        .says("has lost step-00000008.vtkhdf");
    assert_eq!(
        scratch.column("out/thin/mean_k.csv", "step"),
        ["0", "16", "24", "30"]
    );
    assert_eq!(scratch.column("out/spectra/mean_k.csv", "step").len(), 5);
    assert!(
        scratch
            .read("out/report.html")
            .contains("has lost step-00000008.vtkhdf")
    );
    scratch
        .amphigas(&format!("{RUN} --set stages.thin.analysis.clusters={{}}"))
        .exits(0);
}

#[test]
fn the_last_snapshot_is_not_whichever_is_left() {
    let scratch = finished();
    scratch.remove("out/go/step-00000030.vtkhdf");
    append(&scratch, "end, analysis: {steps: last}");
    scratch.assert_refused(RUN, "step-00000030.vtkhdf");
}

#[test]
fn results_that_cannot_be_made_again_stand_with_a_plot_missing() {
    let scratch = finished();
    scratch.remove("out/go/step-00000008.vtkhdf");
    scratch.remove("out/spectra/mean_k.png");
    let before = scratch.files("out/spectra");
    scratch.amphigas(RUN).exits(0).says("cannot be made again");
    assert!(scratch.files("out/spectra") == before);
}

#[test]
fn an_analysis_that_fails_or_is_dropped_keeps_its_results() {
    let scratch = finished();
    let before = scratch.files("out/spectra");
    scratch.damage("out/go/step-00000024.vtkhdf", |bytes| bytes[600] ^= 1);
    scratch.amphigas(&format!("{RUN} {MORE}")).exits(1);
    assert!(scratch.files("out/spectra") == before);

    scratch.damage("out/go/step-00000024.vtkhdf", |bytes| bytes[600] ^= 1);
    let all = scratch.read("w.yaml");
    scratch.write("w.yaml", all.split("  - {name: spectra").next().unwrap());
    scratch.amphigas(RUN).exits(0).says("its results stay");
    scratch.write("w.yaml", all);
    let again = scratch.amphigas(RUN).exits(0);
    assert!(!again.stderr.contains("analysis done"));
    assert!(scratch.files("out/spectra") == before);
}

#[test]
fn a_finished_stage_is_not_repeated_for_want_of_its_checkpoint() {
    let scratch = finished();
    let last = "out/go/checkpoint-00000030.h5";
    scratch.rename(last, "out/go/checkpoint-00000030.h5.gz");
    append(&scratch, "more, run: {steps: 5}");
    scratch.assert_refused(RUN, last);
    scratch.remove("out/go/checkpoint-00000020.h5");
    scratch.assert_refused(RUN, "from step 0");

    // The way on that the message offers keeps the rows and snapshots meanwhile.
    scratch.write(last, "");
    let table = scratch.read("out/go/observables.csv");
    scratch
        .amphigas(&format!("{RUN} --wall-time 1ms"))
        .exits(75);
    assert_eq!(scratch.read("out/go/observables.csv"), table);
    assert_eq!(scratch.list("out/go", "step-").len(), 5);
    scratch.amphigas(RUN).exits(0);
    let [again, first] =
        ["", ".gz"].map(|end| std::fs::read(scratch.path(&format!("{last}{end}"))));
    assert!(again.unwrap() == first.unwrap());
}

#[test]
fn a_lost_table_is_missed_before_anything_changes() {
    let scratch = finished();
    scratch.remove("out/go/observables.csv");
    scratch.assert_refused(
        &format!("{RUN} --set stages.go.run.steps=40"),
        "observables.csv",
    );
}

/// No job has time for more than one snapshot, so each must keep what the last has measured.
#[test]
fn the_wall_time_bounds_an_analysis_and_a_chain_of_jobs_finishes_it() {
    let stages = [
        "go, run: {steps: 2, snapshot_every: 1, checkpoint_every: 1}",
        "look, analysis: {slices: {}, clusters: {}, profile: {}, persistence: {}}",
    ];
    let scratch = Scratch::with_workflow(&workflow("6, 5, 4", &stages));
    scratch.amphigas("run w.yaml --out whole").exits(0);
    let job = || scratch.amphigas(&format!("{RUN} --wall-time 1ms"));
    let jobs: Vec<_> = (0..30)
        .map(|_| job())
        .take_while(|job| job.code == Some(75))
        .collect();
    let inside = jobs
        .iter()
        .filter(|job| job.stderr.contains("where analysis number"));
    // Four analyses of three snapshots leave eleven places to stop.
    assert_eq!(inside.count(), 11);
    assert!(job().exits(0).stdout.contains("Nothing to do"));
    scratch.assert_same_results("out", "whole");
}
