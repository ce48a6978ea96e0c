//! The power of the continuum checks: each must fail when its workflows are run wrongly.
//!
//! These checks go through the engine, so a fault is planted by changing what the engine is told.

use rayon::prelude::*;

use crate::validation::check::{Check, Evidence, Trial};
use crate::validation::{Effort, checks};

type WorkflowEdit = fn(&str) -> String;

/// Each fault, after a part of the names of the checks that must catch it.
const FAULTS: &[(&str, WorkflowEdit)] = &[
    ("recovery less pore volumes", oily_inlet),
    ("entry pressure", weaker_wall_in_the_flood),
    ("steered flux", slow_pump),
    ("advection factor", denser_fluid),
    ("first order of destination", field_at_the_destination),
    ("coated flat σ over bare", field_to_first_order),
    ("coated droplet's σ", bare_droplet),
    ("speed of sound", spurious_interactions),
    ("viscosity", stray_solid_sites),
    ("slit's distance from a parabola", uneven_viscosity),
    ("slit's ν against the wave's", slit_at_another_density),
    ("sphere pack's flux", saturating_force),
    ("ν under shear", strong_shear_of_a_thinner_fluid),
    ("3 times the stress", strong_shear_of_a_thinner_fluid),
    ("Zick and Homsy", wrong_viscosity_in_darcys_law),
    ("against the pressure tensor's", droplets_too_warm),
    ("with surfactant over σ without, 3D", thin_monolayer),
    ("with surfactant over σ without", no_dipolar_couplings),
    ("wall of colour 0", wall_colour_off_by_one),
    ("wall of colour 1", wall_colour_ignored),
    ("wall of colour -1", wall_colour_ignored),
];

/// The slab leaves a fifth of the oil.
fn oily_inlet(workflow: &str) -> String {
    workflow.replace("inject: {water: 1}", "inject: {water: 0.8, oil: 0.2}")
}

/// The flooded slit has half the colour of the one in which the angle is measured.
fn weaker_wall_in_the_flood(workflow: &str) -> String {
    workflow.replace("12}, colour: -4", "12}, colour: -2")
}

/// The flux is held 3% too low.
fn slow_pump(workflow: &str) -> String {
    workflow.replace("x: 0.15}", "x: 0.1455}")
}

fn denser_fluid(workflow: &str) -> String {
    let denser = workflow.replace("water: 0.3,", "water: 0.36,");
    denser.replace("water: 0.2,", "water: 0.3,")
}

fn field_at_the_destination(workflow: &str) -> String {
    workflow.replace("dipole_field: expanded, dipolar_gradient_scale: 0, ", "")
}

fn field_to_first_order(workflow: &str) -> String {
    workflow.replace("destination,", "destination, dipole_field: expanded,")
}

/// The droplet's monolayer is lost, and the flat interface's is not.
fn bare_droplet(workflow: &str) -> String {
    workflow.replace(
        ", monolayer: {width: 1, density: 0.1, directors: toward-oil}",
        "",
    )
}

/// The particles of a simple fluid interact, as amphiphiles do.
fn spurious_interactions(workflow: &str) -> String {
    workflow.replace("water: 0.5", "surfactant: 0.5")
}

/// Three sites in a thousand reflect particles.
fn stray_solid_sites(workflow: &str) -> String {
    let solids = "water: 0.5, solids: {spheres: {radius: 1, fraction: 0.003}}";
    workflow.replace("water: 0.5", solids)
}

/// The planes never collide, so that momentum does not spread evenly over the channels.
fn uneven_viscosity(workflow: &str) -> String {
    workflow.replace("groups-and-planes", "groups")
}

/// The slit holds a thinner, and so more viscous, fluid than the wave does.
fn slit_at_another_density(workflow: &str) -> String {
    workflow.replace("water: 0.5, solids", "water: 0.15, solids")
}

/// The stronger force is delivered a fifth short.
fn saturating_force(workflow: &str) -> String {
    workflow.replace("x: 0.012", "x: 0.0096")
}

/// The higher stress acts on a thinner fluid than the other studies have.
fn strong_shear_of_a_thinner_fluid(workflow: &str) -> String {
    match workflow.contains("stress: 0.012") || workflow.contains("stress: 0.03") {
        true => workflow.replace("water: 0.5", "water: 0.2"),
        false => workflow.to_owned(),
    }
}

/// Darcy's law is given a viscosity that is 15% too high.
fn wrong_viscosity_in_darcys_law(workflow: &str) -> String {
    workflow.replace("flow: {", "flow: {viscosity: 0.212, ")
}

/// Droplets are run near the critical point, and flat interfaces are not.
fn droplets_too_warm(workflow: &str) -> String {
    let is_3d = workflow.contains("24, 24, 24") || workflow.contains("30, 30, 30");
    match (workflow.contains("droplet"), is_3d) {
        (true, true) => workflow.replace("beta: 1,", "beta: 0.006,"),
        (true, false) => workflow.replace("beta: 1,", "beta: 0.08,"),
        (false, _) => workflow.to_owned(),
    }
}

/// Three quarters of the surfactant are lost.
fn thin_monolayer(workflow: &str) -> String {
    workflow.replace("density: 0.4", "density: 0.1")
}

fn no_dipolar_couplings(workflow: &str) -> String {
    let couplings = "epsilon: 2, mu: 0.75, zeta: 0.5";
    workflow.replace(couplings, "epsilon: 0, mu: 0, zeta: 0")
}

fn wall_colour_off_by_one(workflow: &str) -> String {
    workflow.replace("colour: 0", "colour: 1")
}

fn wall_colour_ignored(workflow: &str) -> String {
    let neutral = workflow.replace("colour: 1", "colour: 0");
    neutral.replace("colour: -1", "colour: 0")
}

fn continuum_checks() -> Vec<Check> {
    let mut checks = checks::all();
    checks.retain(|check| check.question.name.starts_with("continuum"));
    checks
}

fn fault_for(check: &Check) -> Option<WorkflowEdit> {
    let mut faults = FAULTS.iter();
    let found = faults.find(|(part, _)| check.question.name.contains(part));
    found.map(|&(_, fault)| fault)
}

/// Whether the check fails with its fault, at the full suite's size and default seed.
fn catches_its_fault(check: &Check) -> bool {
    let trial = Trial {
        fault: fault_for(check),
        ..check.trial(1, check.size(Effort::Full).unwrap())
    };
    let Evidence::Comparison(comparison) = check.run(trial).unwrap().evidence else {
        unreachable!("the continuum checks are comparisons");
    };
    println!("{}: {comparison}", check.question.name);
    !comparison.passes()
}

#[test]
fn every_continuum_check_has_a_fault() {
    for check in continuum_checks() {
        assert!(fault_for(&check).is_some(), "{}", check.question.name);
    }
}

/// Whether a check is one of the three of a flood.
fn is_of_a_flood(check: &Check) -> bool {
    let names = [
        "recovery less pore volumes",
        "entry pressure",
        "steered flux",
    ];
    names.iter().any(|part| check.question.name.contains(part))
}

fn assert_all_catch_their_faults(is_chosen: impl Fn(&Check) -> bool) {
    let checks = Vec::from_iter(continuum_checks().into_iter().filter(is_chosen));
    let missed = checks.par_iter().filter(|check| !catches_its_fault(check));
    let missed: Vec<_> = missed.map(|check| &check.question.name).collect();
    assert!(!checks.is_empty() && missed.is_empty(), "{missed:?}");
}

#[test]
#[ignore = "takes minutes; `make campaigns` runs it"]
fn every_check_of_a_flood_catches_its_fault_at_length() {
    assert_all_catch_their_faults(is_of_a_flood);
}

#[test]
#[ignore = "takes minutes; `make campaigns` runs it"]
fn every_other_continuum_check_catches_its_fault_at_length() {
    assert_all_catch_their_faults(|check| !is_of_a_flood(check));
}
