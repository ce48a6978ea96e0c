//! The viscosity of a fluid of one species under an imposed stress.

use super::question;
use super::study::{Measured, Study, finding, ratio};
use super::transport::{AXIS_2D, AXIS_3D, Wave, shear_wave};
use crate::error::Result;
use crate::validation::check::{Check, Finding, Topic, Trial};
use crate::validation::comparison::{Comparison, Requirement};

static TOPIC: Topic = Topic {
    heading: "Imposed shear",
    method: "The same water, sheared by two slabs. The viscosity from its steady profile must be \
             within 5% of a decaying shear wave's, and within 5% of that at a third of the stress.",
};

/// A sheared box: its name, its size, a low and a high stress, and the wave to compare with.
type Cell = (&'static str, &'static str, [f64; 2], Wave);

const CELLS: [Cell; 2] = [
    ("2D", "512, 32", [0.004, 0.012], AXIS_2D),
    ("3D", "64, 32, 8", [0.01, 0.03], AXIS_3D),
];

const REPLICAS: u64 = 6;

pub fn checks() -> Vec<Check> {
    let checks = CELLS.map(against_the_wave).into_iter();
    checks.chain(CELLS.map(at_two_stresses)).collect()
}

fn sheared(trial: Trial, part: u64, size: &str, stress: f64) -> Result<Measured> {
    let study = Study {
        size,
        quench: "water: 0.5",
        run: &format!("steps: 4000, shear: {{stress: {stress}}}"),
        analysis: "rheology: {from: 800}",
    };
    study.run(trial, part)
}

/// Compares the viscosity of the first study, which is sheared, with one from the second.
fn compared(studies: [&Measured; 2], expected: f64) -> Result<Finding<Comparison>> {
    let share = ratio(studies[0].value("rheology", "viscosity"), expected);
    let plot = studies[0].plot("shear_profile", ["position", "velocity", "fit"]);
    finding(
        studies,
        Comparison::new(share, Requirement::near(1.0, 0.05)),
        plot,
    )
}

fn against_the_wave((name, size, [_, high], wave): Cell) -> Check {
    question(
        &TOPIC,
        format!("ν under shear over the wave's, {name}"),
        REPLICAS,
    )
    .compare(move |trial| {
        let (flow, wave) = (sheared(trial, 1, size, high)?, shear_wave(trial, wave)?);
        compared([&flow, &wave], wave.value("viscosity", "viscosity"))
    })
}

fn at_two_stresses((name, size, [low, high], _): Cell) -> Check {
    question(
        &TOPIC,
        format!("ν at 3 times the stress over ν, {name}"),
        REPLICAS,
    )
    .compare(move |trial| {
        let (fast, slow) = (
            sheared(trial, 0, size, high)?,
            sheared(trial, 1, size, low)?,
        );
        compared([&fast, &slow], slow.value("rheology", "viscosity"))
    })
}
