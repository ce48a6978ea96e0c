//! A rock at several resolutions, and its permeability in physical units.

use approx::assert_relative_eq;

use super::RUN;
use crate::support::Scratch;

/// A square duct along x, four voxels of 2 µm wide, in a cell of five.
fn duct(mask: &str, steps: u64, rest: &str) -> Scratch {
    let scratch = Scratch::with_workflow(&format!(
        "model: {{collision: groups-and-planes}}
stages:
  - {{name: fill, quench: {{water: 0.5, solids: {{mask: {{file: duct.raw, voxel: 2e-6, {mask}}}}}}}}}
  - {{name: saved, checkpoint: {{}}}}
  - {{name: go, run: {{steps: {steps}, {DRIVE}}}}}
  - {{name: fit, analysis: {{flow: {{}}}}}}
{rest}"
    ));
    let is_solid = |n: usize| (n / 4).is_multiple_of(5) || n / 20 == 0;
    scratch.write(
        "duct.raw",
        Vec::from_iter((0..100).map(|n| u8::from(is_solid(n)))),
    );
    scratch
}

const DRIVE: &str = "force: {x: 0.01}, average: {along: y, every: 50}, snapshot_every: never";

/// Stokes flow in a square duct of the side a has the mean velocity 0.035144 a² g / ν.
#[test]
fn a_duct_that_is_refined_three_times_has_the_permeability_of_stokes_flow() {
    let scratch = duct("refine: 3", 16_000, "lattice: {size: [12, 15, 15]}");
    scratch.amphigas(RUN).exits(0);
    let stokes = 0.64 * 0.035_144 * 8e-6 * 8e-6;
    let found = scratch.numbers("out/fit/flow.csv", "permeability_m2")[0];
    assert!((found / stokes - 1.0).abs() < 0.07, "{}", found / stokes);
}

#[test]
fn a_sweep_over_refine_scales_the_lattice_and_judges_the_convergence() {
    let sweep =
        "lattice: {size: [10, 10, 10]}\nsweep: {stages.fill.quench.solids.mask.refine: [2, 1]}";
    let scratch = duct("refine: 2, pad: {x: 1}", 500, sweep);
    scratch
        .amphigas(RUN)
        .exits(0)
        .says("converged to within 10%");
    let size = &scratch.inspect("out/refine=1/saved/checkpoint.h5")["size"];
    assert_eq!(*size, serde_json::json!([6, 5, 5]));
    let measured = scratch.numbers("out/summary/fit/flow.csv", "permeability_millidarcy");
    let limit = scratch.numbers("out/summary/fit/convergence.csv", "limit_millidarcy");
    assert_relative_eq!(
        limit[0],
        2.0 * measured[0] - measured[1],
        max_relative = 1e-6
    );
    assert!(scratch.path("out/summary/fit/convergence.svg").exists());

    let again = scratch.amphigas("run out/workflow.yaml --out out").exits(0);
    assert!(!again.stderr.contains("done at step"), "{}", again.stderr);
}

#[test]
fn the_physical_units_outlast_a_checkpoint_in_a_workflow_and_in_memory() {
    let scratch = duct("refine: 2", 300, "lattice: {size: [8, 10, 10]}");
    scratch.amphigas(RUN).exits(0);
    let area = |table: &str| {
        scratch.numbers(table, "permeability_m2")[0] / scratch.numbers(table, "permeability")[0]
    };
    let stages = format!(
        "[{{name: on, restart: {{from: out/saved/checkpoint.h5}}}}, \
         {{name: go, run: {{steps: 300, {DRIVE}}}}}, {{name: fit, analysis: {{flow: {{}}}}}}, \
         {{name: old, analysis: {{of: out/go, flow: {{}}}}}}]"
    );
    scratch.write(
        "on.yaml",
        format!("{{lattice: {{size: [8, 10, 10]}}, stages: {stages}}}"),
    );
    scratch.amphigas("run on.yaml --out on").exits(0);
    for table in ["out/fit/flow.csv", "on/fit/flow.csv", "on/old/flow.csv"] {
        assert_relative_eq!(area(table), 1e-12, epsilon = 1e-20);
    }

    let mut fluid = amphigas::Simulation::load(scratch.path("out/saved/checkpoint.h5")).unwrap();
    let run = serde_yaml::from_str(&format!("{{steps: 300, {DRIVE}}}")).unwrap();
    let found = fluid
        .record(&run)
        .unwrap()
        .analyse(&serde_json::json!({"flow": {}}));
    let tables = found.unwrap().typed_tables;
    assert!(tables[1].1.column("permeability_millidarcy").is_some());
}
