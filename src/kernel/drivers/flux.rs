//! A body force that is steered, so that the flow has a set rate.
//!
//! The force lies along the flux. In each step it is a share of the momentum that the box lacks,
//! plus a steady part that adds up such lacks. That part stops changing only once the mean rate is
//! right, whatever holds the fluid back, and however much of the force is lost in narrow pores.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::driver::{Driver, Observer};
use super::force::{Force, MAX_FORCE, MeanFlow, Turns, too_fast};
use super::keys::{DriverKeys, Progress};
use super::row::DrivenRow;
use super::tallies::Exchange;
use crate::error::{Checked, Problem};
use crate::initial::Components;
use crate::lattice::{Lattice, Shape, Vector};
use crate::random::Purpose;

/// The share of the lacking momentum that is given at once.
const PROMPT: f64 = 0.25;

/// The share of it that joins the steady force. With this one a free fluid settles as fast as it
/// can without swinging, in some tens of steps.
const LASTING: f64 = PROMPT * PROMPT / 4.0;

/// The state holds a force as a whole number of these.
const UNIT: f64 = 1e-15;

const NAME: &str = "flux";

/// The momentum per site that is held, as a mean over the whole box with its solids.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Flux(Components);

impl Flux {
    /// The flux with these Cartesian components.
    pub fn new(vector: Vector) -> Self {
        Self(vector.into())
    }

    /// Its Cartesian components.
    pub fn vector(self) -> Vector {
        self.0.vector()
    }
}

impl DriverKeys for Flux {
    fn acts(&self) -> bool {
        self.vector() != Vector::ZERO
    }

    fn check(&self, shape: Shape, density: Option<f64>) -> Checked<()> {
        self.0.check(shape)?;
        let lattice = shape.lattice();
        let mass = density.unwrap_or(1.0) * lattice.channels() as f64;
        let sonic = mass * lattice.sound_speed_squared().sqrt();
        if self.vector().norm() <= sonic {
            return Ok(());
        }
        let message = format!(
            "this fluid would pass the speed of sound at a flux of {sonic:.2}; give a tenth of \
             that or less"
        );
        Err(Problem::at("", message))
    }

    fn driver(&self, shape: Shape) -> Arc<dyn Driver> {
        let (lattice, rate) = (shape.lattice(), self.vector().norm());
        let along = self.vector() / rate;
        Arc::new(Pump {
            lattice,
            along,
            momentum: rate * shape.sites() as f64,
            turns: [along, -along].map(|way| Turns::new(lattice, MAX_FORCE * way)),
        })
    }

    fn purpose(&self) -> Option<Purpose> {
        Some(Purpose::Force)
    }

    fn warnings(&self, progress: &Progress) -> Vec<(&'static str, String)> {
        let steady = progress.states.get(NAME).and_then(|state| state.first());
        let is_spent = steady.is_some_and(|&steady| UNIT * steady as f64 > 0.999 * MAX_FORCE);
        let out_of_reach = is_spent.then(|| {
            let warning = format!(
                "the flux cannot be reached: the force is at its limit of {MAX_FORCE}, and the \
                 flow stays slower; lower `flux`, or give the pores more sites"
            );
            ("reach", warning)
        });
        Vec::from_iter(too_fast(progress, NAME).into_iter().chain(out_of_reach))
    }
}

/// The force at work. Its state is the steady force, and the whole force of this step.
struct Pump {
    lattice: Lattice,
    /// The unit vector of the flux.
    along: Vector,
    /// What the whole box is to have.
    momentum: f64,
    /// Those of the strongest force, with the flux and against it.
    turns: [Turns; 2],
}

impl Driver for Pump {
    fn name(&self) -> &str {
        NAME
    }

    fn observer(&self) -> Option<&dyn Observer> {
        Some(&MeanFlow)
    }

    fn steer(&self, sums: &[i64], state: &mut Vec<i64>) {
        let [sites, _, x, y, z] = std::array::from_fn(|n| sums[n] as f64);
        let steady = state.first().map_or(0.0, |&steady| UNIT * steady as f64);
        let present = self.lattice.embed([x, y, z]).dot(self.along);
        // The force is still to come, and half of it counts toward the flow of this step.
        let lack = (self.momentum - present) / sites.max(1.0) - steady / 2.0;
        let steady = (steady + LASTING * lack).clamp(-MAX_FORCE, MAX_FORCE);
        let force = (steady + PROMPT * lack).clamp(-MAX_FORCE, MAX_FORCE);
        *state = [steady, force]
            .map(|own| (own / UNIT).round() as i64)
            .into();
    }

    fn apply(&self, row: &mut DrivenRow) {
        let force = UNIT * row.state()[1] as f64;
        if force != 0.0 {
            self.turns[usize::from(force < 0.0)].apply_share(force.abs() / MAX_FORCE, row);
        }
    }

    fn tallies(&self) -> Vec<String> {
        vec![Force::TALLY.to_owned()]
    }

    /// Every account has the force's columns.
    fn columns(&self, _: Lattice, _: &[Exchange]) -> Vec<(String, f64)> {
        Vec::new()
    }
}
