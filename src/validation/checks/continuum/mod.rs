//! The whole dynamics against continuum theory, in the full suite only.
//!
//! Each check runs small workflows through the engine, and so tests what a user runs. The
//! tolerances allow for the theory's approximations, and are several times the statistical error.

mod advection;
mod destination;
mod floods;
mod interfaces;
mod shear;
mod sphere_array;
mod study;
mod transport;

use crate::kernel::KernelKind;
use crate::validation::check::{Check, Question, Sizes, Topic};

pub fn checks() -> Vec<Check> {
    let mut checks = transport::checks();
    checks.extend(advection::checks());
    checks.extend(shear::checks());
    checks.extend(sphere_array::checks());
    checks.extend(interfaces::checks());
    checks.extend(destination::checks());
    checks.extend(floods::checks());
    checks
}

/// A question whose studies each have this many replicas.
fn question(topic: &'static Topic, name: String, replicas: u64) -> Question {
    Question {
        topic,
        name: format!("continuum: {name}"),
        kernel: Some(KernelKind::Fast),
        equation: "",
        sizes: Sizes {
            quick: None,
            full: replicas,
        },
    }
}
