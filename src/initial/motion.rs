//! The flow and the wave that a starting state can carry, which go beyond the paper.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::geometry::{Components, Direction};
use crate::error::{Checked, Problem};
use crate::lattice::{Lattice, Shape, Vector};

/// A sine wave of velocity and density on top of a quench's state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Wave {
    /// The direction in which it varies, once over the box.
    #[serde(default)]
    pub along: Direction,
    /// The amplitude of the velocity. One across `along` makes a shear wave.
    #[serde(default)]
    pub flow: Components,
    /// The amplitude of the density, as a fraction of its mean. It makes a sound wave.
    #[serde(default)]
    #[schemars(range(min = -1, max = 1))]
    pub density: f64,
}

/// The velocity and the density that a quench imposes on its pattern.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Motion {
    /// The uniform velocity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<Components>,
    /// The wave.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wave: Option<Wave>,
}

impl Motion {
    /// The factor on the chance of channel i where the wave's sine is `sine`. It is the
    /// equilibrium to first order in the velocity, and gives exactly that mean velocity.
    pub(crate) fn factor(&self, lattice: Lattice, sine: f64, i: usize) -> f64 {
        let (swing, density) = match &self.wave {
            Some(wave) => (wave.flow.vector(), wave.density),
            None => (Vector::ZERO, 0.0),
        };
        let velocity = self.flow.unwrap_or_default().vector() + sine * swing;
        let bias = lattice.velocities()[i].dot(velocity) / lattice.sound_speed_squared();
        (1.0 + sine * density) * (1.0 + bias)
    }

    /// The first of its keys that is given.
    pub(crate) fn key(&self) -> Option<&'static str> {
        (self.flow.and(Some("flow"))).or(self.wave.as_ref().and(Some("wave")))
    }

    /// Checks that every chance stays from 0 to 1 in a pattern whose greatest is `densest`.
    pub(crate) fn check(&self, shape: Shape, densest: f64) -> Checked<()> {
        let Some(key) = self.key() else {
            return Ok(());
        };
        (self.flow.unwrap_or_default().check(shape)).map_err(|p| p.within("flow"))?;
        if let Some(wave) = &self.wave {
            wave.along.layers(shape).map_err(|p| p.within("wave"))?;
            wave.flow.check(shape).map_err(|p| p.within("wave.flow"))?;
            if wave.flow.vector() == Vector::ZERO && wave.density == 0.0 {
                let message =
                    "this wave has no amplitude; give it `flow: {x: 0.1}` or `density: 0.05`";
                return Err(Problem::at("wave", message));
            }
        }
        let lattice = shape.lattice();
        let sines = (-100..=100).map(|n| f64::from(n) / 100.0);
        let mut chances = sines.flat_map(|sine| {
            (0..lattice.channels()).map(move |i| densest * self.factor(lattice, sine, i))
        });
        match chances.find(|chance| !(0.0..=1.0).contains(chance)) {
            None => Ok(()),
            Some(chance) => Err(Problem::at(
                key,
                format!(
                    "a channel would be filled with the chance {chance:.3}; make the flow slower, \
                     the wave weaker or the density lower"
                ),
            )),
        }
    }
}
