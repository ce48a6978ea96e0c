//! The keys that set a fluid in motion and average it, which go beyond the paper.

use std::num::NonZeroU64;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Checked, Problem};
use crate::analysis::continuum::Bins;
use crate::kernel::MAX_FORCE;
use crate::lattice::{Lattice, Layers, Shape, Species, Vector};

/// The most rows of `averages.csv`.
const MAX_AVERAGES: u64 = 250_000;

/// A Cartesian vector, such as `{x: 0.1}`. A component that is left out is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Components {
    /// The component along x.
    #[serde(default)]
    x: f64,
    /// The component along y.
    #[serde(default)]
    y: f64,
    /// The component along z.
    #[serde(default)]
    z: f64,
}

impl Components {
    /// The vector.
    pub fn vector(self) -> Vector {
        Vector::new(self.x, self.y, self.z)
    }

    fn check(self, shape: Shape) -> Checked<()> {
        if shape.lattice() == Lattice::Triangular && self.z != 0.0 {
            return Err(Problem::at("z", "a 2D lattice has no z axis; remove it"));
        }
        Ok(())
    }

    /// Checks a section named `force`.
    pub(super) fn check_force(self, shape: Shape) -> Checked<()> {
        self.check(shape).map_err(|p| p.within("force"))?;
        if self.vector().norm() <= MAX_FORCE {
            return Ok(());
        }
        let message = format!(
            "a force can be at most {MAX_FORCE} long; slow, linear flow takes about 0.0001"
        );
        Err(Problem::at("force", message))
    }
}

/// A direction across the planes of sites: an axis, or a diagonal such as `[1, 1, 0]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    X,
    #[default]
    Y,
    Z,
    /// For each side of the box, −1, 0 or 1.
    #[serde(untagged)]
    Diagonal(Vec<i64>),
}

impl Direction {
    /// The planes across this direction, for a key named `along`.
    pub fn layers(&self, shape: Shape) -> Checked<Layers> {
        let dimensions = shape.sides().len();
        let is_diagonal = |list: &[i64]| {
            list.len() == dimensions
                && list.iter().all(|n| (-1..=1).contains(n))
                && list.iter().any(|&n| n != 0)
        };
        let refuse = |message: String| Problem::at("along", message);
        let mode = match self {
            Self::X => [1, 0, 0],
            Self::Y => [0, 1, 0],
            Self::Z if dimensions == 3 => [0, 0, 1],
            Self::Z => return Err(refuse("a 2D lattice has no z axis; use `x` or `y`".into())),
            Self::Diagonal(list) if is_diagonal(list) => {
                [0, 1, 2].map(|axis| list.get(axis).copied().unwrap_or(0))
            }
            Self::Diagonal(_) => {
                return Err(refuse(format!(
                    "this is no direction; give an axis, or {dimensions} numbers, each -1, 0 or 1 \
                     and not all 0"
                )));
            }
        };
        Layers::new(&shape, mode).ok_or_else(|| {
            refuse(format!(
                "a {shape} box has too many planes across this diagonal; make those sides equal"
            ))
        })
    }
}

/// A sine wave of velocity and density on top of a quench's state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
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
    pub fn factor(&self, lattice: Lattice, sine: f64, i: usize) -> f64 {
        let (swing, density) = match &self.wave {
            Some(wave) => (wave.flow.vector(), wave.density),
            None => (Vector::ZERO, 0.0),
        };
        let velocity = self.flow.unwrap_or_default().vector() + sine * swing;
        let bias = lattice.velocities()[i].dot(velocity) / lattice.sound_speed_squared();
        (1.0 + sine * density) * (1.0 + bias)
    }

    /// The first of its keys that is given.
    pub(super) fn key(&self) -> Option<&'static str> {
        (self.flow.and(Some("flow"))).or(self.wave.as_ref().and(Some("wave")))
    }

    /// Checks that every chance stays from 0 to 1 in a pattern whose greatest is `densest`.
    pub(super) fn check(&self, shape: Shape, densest: f64) -> Checked<()> {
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

/// Averages of the densities, fluxes and pressure tensor over every step, in `averages.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Average {
    /// Average over each plane across this direction; by default y.
    pub along: Option<Direction>,
    /// Average instead over shells that follow the centre of mass of this species.
    pub around: Option<Species>,
    /// The steps in one window of time.
    #[serde(default = "hundred")]
    pub every: NonZeroU64,
}

fn hundred() -> NonZeroU64 {
    const { NonZeroU64::new(100).unwrap() }
}

impl Average {
    /// The sets of sites that are averaged, once the check has passed.
    pub fn bins(&self, shape: Shape) -> Bins {
        self.checked_bins(shape).expect("the plan has checked them")
    }

    fn checked_bins(&self, shape: Shape) -> Checked<Bins> {
        match (self.around, &self.along) {
            (Some(species), None) => Ok(Bins::shells(&shape, species)),
            (None, along) => (along.clone().unwrap_or_default().layers(shape)).map(Bins::Planes),
            (Some(_), Some(_)) => Err(Problem::at(
                "around",
                "`along` and `around` are both given; keep planes or shells",
            )),
        }
    }

    pub(super) fn check(&mut self, shape: Shape, steps: u64) -> Checked<()> {
        let bins = self.checked_bins(shape)?.count() as u64;
        if self.around.is_none() {
            self.along.get_or_insert_default();
        }
        let rows = steps.div_ceil(self.every.get()).saturating_mul(bins);
        if rows <= MAX_AVERAGES.max(bins) {
            return Ok(());
        }
        let least = steps.div_ceil((MAX_AVERAGES / bins).max(1));
        let message = format!(
            "the table would have {rows} rows, and the limit is {MAX_AVERAGES}; make `every` at \
             least {least}"
        );
        Err(Problem::at("every", message))
    }
}
