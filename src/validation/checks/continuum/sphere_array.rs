//! The permeability of a simple cubic array of spheres, against Zick and Homsy (J. Fluid Mech. 115,
//! 13, 1982).

use std::f64::consts::PI;

use super::question;
use super::study::{Study, finding, ratio};
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Topic};
use crate::validation::comparison::{Comparison, Requirement};

static TOPIC: Topic = Topic {
    heading: "An array of spheres",
    method: "Water is driven past one sphere of radius a in a periodic cube of volume V, at a \
             Reynolds number of about 3. Zick and Homsy give the drag in Stokes flow as 6πμaKU, so \
             the permeability is V / 6πaK. The measured one must be within 5% of that. In narrow \
             gaps it is not, and the last check has the densest array at twice the resolution.",
};

const THEORY: Requirement = Requirement::near(1.0, 0.05);

/// One sphere in a periodic cube.
#[derive(Clone, Copy)]
struct Array {
    side: u32,
    solid_fraction: f64,
    /// Zick and Homsy's K.
    drag: f64,
    force: f64,
    /// The permeability over theirs, where it is known to depart from it.
    recorded: Option<f64>,
}

pub fn checks() -> Vec<Check> {
    let arrays = [
        (28, 0.125, 4.292, 0.0025, None),
        (28, 0.216, 7.442, 0.0045, Some(1.07)),
        (28, 0.343, 15.4, 0.01, Some(1.10)),
        (56, 0.343, 15.4, 0.00125, None),
    ];
    let array = |(side, solid_fraction, drag, force, recorded)| Array {
        side,
        solid_fraction,
        drag,
        force,
        recorded,
    };
    arrays.map(array).map(Array::check).into()
}

impl Array {
    fn radius(self) -> f64 {
        f64::from(self.side) * (3.0 * self.solid_fraction / (4.0 * PI)).cbrt()
    }

    fn permeability(self) -> f64 {
        f64::from(self.side).powi(3) / (6.0 * PI * self.radius() * self.drag)
    }

    fn check(self) -> Check {
        let Self {
            side,
            solid_fraction,
            force,
            ..
        } = self;
        let name = format!("permeability over Zick and Homsy's, {solid_fraction} on {side}³");
        question(&TOPIC, name, 1).compare(move |trial| {
            let (radius, c) = (self.radius(), side / 2);
            let sphere = format!("radius: {radius:.4}, centres: [[{c}, {c}, {c}]]");
            let study = Study {
                size: &format!("{side}, {side}, {side}"),
                quench: &format!("water: 0.5, solids: {{spheres: {{{sphere}}}}}"),
                run: &format!("steps: 6000, force: {{x: {force}}}, average: {{every: 250}}"),
                analysis: "flow: {from: 1500}",
            };
            let flow = study.run(trial, 0)?;
            let share = ratio(flow.value("flow", "permeability"), self.permeability());
            let comparison = match self.recorded {
                Some(value) => {
                    Comparison::known_departure(share, Requirement::near(value, 0.04), THEORY)
                }
                None => Comparison::new(share, THEORY),
            };
            let profile = flow.points("flow_profile", ["position", "velocity"]);
            let plot = Plot::new("position", "velocity").with(Series::points("measured", profile));
            finding([&flow], comparison, plot)
        })
    }
}
