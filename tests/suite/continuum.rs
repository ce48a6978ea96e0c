//! The analyses that go beyond the paper, on small boxes. `validate --full` has the tight bounds.

use crate::support::{Ended, Scratch};

/// Runs a quench, a run and an analysis, whose files are then in `out/fit`.
fn study(size: &str, [quench, run, analysis]: [&str; 3], rest: &str) -> (Scratch, Ended) {
    let scratch = Scratch::with_workflow(&format!(
        "seed: 1\nlattice: {{size: [{size}]}}\nstages:\n  - {{name: mix, quench: {{{quench}}}}}\n  \
         - {{name: go, run: {{{run}}}}}\n  - {{name: fit, analysis: {{{analysis}}}}}\n{rest}"
    ));
    let ended = scratch
        .amphigas("run w.yaml --out out --threads 1")
        .exits(0);
    (scratch, ended)
}

impl Scratch {
    #[track_caller]
    fn assert_near(&self, table: &str, column: &str, expected: f64, tolerance: f64) {
        let found: f64 = self.column(table, column)[0].parse().unwrap();
        assert!(
            (found - expected).abs() <= tolerance,
            "{column} is {found}, not {expected}"
        );
    }
}

#[test]
fn a_quench_has_the_flow_and_the_wave_that_it_is_given() {
    let quench =
        "oil: 0.1, water: 0.3, flow: {y: -0.05}, wave: {along: y, flow: {x: 0.1}, density: 0.1}";
    let (scratch, _) = study(
        "2000, 4, 5",
        [quench, "steps: 0", "profile: {along: y}"],
        "",
    );
    // Of 40000 sites with 10.4 particles each; the errors are 340, 340 and 0.024.
    scratch.assert_near(
        "out/go/observables.csv",
        "momentum_y",
        -0.05 * 416_000.0,
        1700.0,
    );
    // The denser crest flows forward, and the thinner trough back.
    scratch.assert_near(
        "out/go/observables.csv",
        "momentum_x",
        0.005 * 416_000.0,
        1700.0,
    );
    let crest: f64 = scratch.column("out/fit/profile.csv", "water")[1]
        .parse()
        .unwrap();
    assert!((crest - 1.1 * 7.8).abs() < 0.12, "{crest}");
}

#[test]
fn sound_travels_at_the_root_of_three_sevenths() {
    let stages = [
        "water: 0.5, wave: {density: 0.1}",
        "steps: 150, average: {every: 3}",
        "sound: {}",
    ];
    let (scratch, _) = study("256, 40", stages, "");
    scratch.assert_near("out/fit/sound.csv", "speed", (3.0_f64 / 7.0).sqrt(), 0.02);
}

#[test]
fn a_shear_wave_stalls_under_groups_and_decays_with_planes() {
    let stages = [
        "water: 0.5, wave: {flow: {x: 0.15}}",
        "steps: 200, average: {every: 4}",
        "viscosity: {}",
    ];
    let sweep = "sweep: {model.collision: [groups, groups-and-planes]}";
    let (scratch, ended) = study("64, 24, 4", stages, sweep);
    ended.says("collision=groups/fit: With `collision: groups`");
    let stalled = "out/collision=groups/fit/viscosity.csv";
    assert_eq!(scratch.column(stalled, "viscosity"), [""]);
    // Only one of the three groups carries x momentum along y.
    scratch.assert_near(stalled, "amplitude_left", 2.0 / 3.0, 0.12);
    let decayed = "out/collision=groups-and-planes/fit/viscosity.csv";
    scratch.assert_near(decayed, "viscosity", 1.0 / 6.0, 0.05);
}

/// Poiseuille's flow gives a slit of width h the permeability h²/12, times the porosity.
#[test]
fn a_slit_has_the_permeability_of_its_width_at_every_force() {
    let stages = [
        "water: 0.5, solids: {slit: {}}",
        "steps: 1000, force: {x: 0.01}, average: {every: 50}",
        "flow: {}",
    ];
    let rest =
        "model: {collision: groups-and-planes}\nsweep: {stages.go.run.force.x: [0.005, 0.01]}";
    let (scratch, _) = study("32, 14, 2", stages, rest);
    let permeability = 12.0 * 12.0 / 14.0;
    for flow in ["out/x=0.005/fit/flow.csv", "out/x=0.01/fit/flow.csv"] {
        scratch.assert_near(flow, "permeability", permeability, 0.15 * permeability);
        scratch.assert_near(flow, "absorbed", 1.0, 0.1);
    }
    let viscosity: f64 = scratch.column("out/summary/fit/flow.csv", "assumed_viscosity")[0]
        .parse()
        .unwrap();
    let mobility = permeability / viscosity;
    scratch.assert_near(
        "out/summary/fit/darcy_law.csv",
        "mobility",
        mobility,
        0.15 * mobility,
    );
}

#[test]
fn an_analysis_that_finds_nothing_says_why() {
    let all =
        "viscosity: {}, sound: {}, surface_tension: {}, flow: {}, contact_angle: {}, growth: {}";
    let (_, ended) = study(
        "8, 8",
        ["water: 0", "steps: 20, average: {every: 2}", all],
        "",
    );
    (ended
        .says("there is no viscosity")
        .says("there is no speed of sound"))
    .says("no layers of oil and water")
    .says("fit: No force acts in `go`")
    .says("fit: The averaged planes are not those of a slit")
    .says("fit: Steps 2 to 20 have fewer than 6 sizes");
    let stages = [
        "oil: 0.25, water: 0.25",
        "steps: 1, average: {around: oil}",
        "laplace: {}",
    ];
    study("2, 2, 1", stages, "").1.says("no droplet");
}

#[test]
fn growth_warns_when_the_domains_near_the_box() {
    let stages = ["oil: 0.25, water: 0.25", "steps: 400", "growth: {}"];
    let (scratch, ended) = study("16, 16", stages, "");
    ended.says("a third of the box");
    assert_ne!(scratch.column("out/fit/growth.csv", "near_box_from"), [""]);
}

#[test]
fn sheared_water_has_the_viscosity_of_the_collision_rule_once_it_is_steady() {
    let stages = [
        "water: 0.5",
        "steps: 2400, shear: {stress: 0.015}",
        "rheology: {from: 400}",
    ];
    let (scratch, _) = study("256, 24", stages, "");
    scratch.assert_near("out/fit/rheology.csv", "stress", 0.015, 0.0003);
    scratch.assert_near("out/fit/rheology.csv", "viscosity", 0.191, 0.02);

    // Momentum takes 1200 steps to cross this box.
    let stages = [
        "water: 0.5",
        "steps: 400, shear: {stress: 0.02}, average: {every: 20}",
        "rheology: {from: 0}",
    ];
    study("512, 96", stages, "")
        .1
        .says("fit: The flow is not steady");
}

#[test]
fn lamellae_are_oriented_along_their_normal() {
    let stages = [
        "lamellae: {axis: z, width: 4, density: 1}",
        "steps: 0",
        "orientation: {}",
    ];
    let (scratch, _) = study("8, 8, 16", stages, "");
    scratch.assert_near("out/fit/orientation.csv", "order", 1.0, 1e-9);
    scratch.assert_near("out/fit/orientation.csv", "axis_z", 1.0, 1e-9);
}

#[test]
fn a_voxel_gives_the_permeability_in_square_metres_and_millidarcy() {
    let stages = [
        "water: 0.5, solids: {slit: {thickness: 2}}",
        "steps: 600, force: {x: 0.004}, average: {every: 50}",
        "flow: {voxel: 2e-6}",
    ];
    let (scratch, _) = study("64, 10", stages, "");
    let table = "out/fit/flow.csv";
    let in_sites: f64 = scratch.column(table, "permeability")[0].parse().unwrap();
    scratch.assert_near(table, "permeability_m2", 4e-12 * in_sites, 1e-20);
    // A square micrometre is 1013.25 millidarcy.
    scratch.assert_near(
        table,
        "permeability_millidarcy",
        4.0 * 1013.25 * in_sites,
        0.01,
    );
}

/// The limit is that of `validate --full`, on a smaller box.
#[test]
fn a_monolayer_lowers_the_tension_in_3d_only_if_it_feels_its_destination() {
    let stages = [
        "lamellae: {axis: y, width: 11, monolayers: {width: 1, density: 0.3, directors: toward-oil}}",
        "steps: 500, average: {along: y, every: 25}",
        "surface_tension: {}",
    ];
    let rest = "model: {reading: destination, collision: groups-and-planes}
cases:
  bare: {stages.mix.quench.lamellae.monolayers.density: 0}
  coated:
  first-order: {model.dipole_field: expanded, model.dipolar_gradient_scale: 0}";
    let (scratch, _) = study("12, 24, 12", stages, rest);
    let [bare, coated, first_order] = ["bare", "coated", "first-order"].map(|case| {
        let table = format!("out/{case}/fit/surface_tension.csv");
        scratch.column(&table, "tension")[0].parse::<f64>().unwrap()
    });
    assert!(0.0 < coated && coated < 0.4 * bare, "{coated} of {bare}");
    assert!(first_order > 0.4 * bare, "{first_order} of {bare}");
}

#[test]
fn a_flow_carries_a_shear_wave_at_g_times_its_speed() {
    let stages = [
        "water: 0.2, flow: {y: 0.1}, wave: {along: y, flow: {x: 0.1}}",
        "steps: 200, average: {every: 10}",
        "advection: {}",
    ];
    let (scratch, _) = study("2048, 48", stages, "");
    scratch.assert_near("out/fit/advection.csv", "prediction", 7.0 / 16.0, 0.005);
    scratch.assert_near("out/fit/advection.csv", "factor", 7.0 / 16.0, 0.1);
}
