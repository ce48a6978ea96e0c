//! Boxes of several tiles, and snapshots that keep only some fields.

use amphigas::analysis::{Interface, Spectrum, clusters};
use amphigas::{Quantity, StoredSnapshot};
use approx::assert_relative_eq;

use super::{ALONE_AND_UNDER_MPI, RUN, workflow};
use crate::support::Scratch;

#[test]
fn a_box_of_several_tiles_has_the_results_of_its_whole_fields_on_any_ranks() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [1024, 66, 33]}
stages:
  - {name: mix, quench: {droplet: {radius: 12, centre: [3, 31, 2]}, solids: {slit: {}}}}
  - {name: go, run: {steps: 0, snapshot_fields: [oil, water, surfactant]}}
  - name: look
    analysis: {structure_factor: {}, interface: {}, clusters: {field: colour}, profile: {along: y}, slices: {axis: x, at: 3}}",
    );
    scratch.amphigas("run w.yaml --out whole").exits(0);
    let snapshot = StoredSnapshot::open(scratch.path("whole/go/step-00000000.vtkhdf")).unwrap();
    let colour = snapshot.field(Quantity::Colour).unwrap();
    let last = |table: &str, column| scratch.last(&format!("whole/look/{table}.csv"), column);
    assert_eq!(
        Some(last("mean_k", "mean_k")),
        Spectrum::of(&colour).mean_k()
    );
    let whole = Interface::of(&colour.smoothed(1.0), 1e-30);
    assert_relative_eq!(last("interface", "area"), whole.area, max_relative = 1e-12);
    assert_eq!(last("interface", "euler_characteristic"), 1.0);
    let drop = clusters(&colour.map(|q| q > 0), &colour).remove(0);
    assert_eq!(last("cluster_list", "sites"), drop.sites as f64);
    assert_eq!(
        last("cluster_list", "radius_of_gyration"),
        drop.gyration.unwrap().radius()
    );

    for &ranks in &ALONE_AND_UNDER_MPI[1..] {
        scratch.start(ranks, RUN).wait().exits(0);
        scratch.assert_same_results("out", "whole");
    }
}

#[test]
fn a_snapshot_keeps_the_fields_that_are_asked_for_and_an_analysis_of_others_is_refused() {
    let stages = [
        "go, run: {steps: 2, snapshot_fields: [director, oil, water]}",
        "look, analysis: {interface: {}}",
    ];
    let scratch = Scratch::with_workflow(&workflow("6, 5, 4", &stages));
    scratch.amphigas(RUN).exits(0);
    scratch.amphigas("run w.yaml --out all --set stages.go.run.snapshot_fields=[oil,water,surfactant,momentum,director]").exits(0);
    let [some, all] = ["out", "all"].map(|run| {
        StoredSnapshot::open(scratch.path(&format!("{run}/go/step-00000002.vtkhdf"))).unwrap()
    });
    assert_eq!(some.field_names(), ["oil", "water", "director"]);
    assert_eq!(
        some.director_field().unwrap(),
        all.director_field().unwrap()
    );
    assert_eq!(
        scratch.read("out/look/interface.csv"),
        scratch.read("all/look/interface.csv")
    );
    assert!(
        some.momentum_field()
            .unwrap_err()
            .to_string()
            .contains("`snapshot_fields` leaves that out")
    );

    for analysis in ["slices", "adsorption", "clusters", "profile"] {
        let refused = scratch.amphigas(&format!(
            "check w.yaml --set stages.look.analysis.{analysis}=true"
        ));
        refused
            .exits(2)
            .says("reads `surfactant`, which the snapshots of `go` leave out");
    }
}
