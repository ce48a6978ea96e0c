//! A round droplet of one liquid in another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::filling::{Density, Filling, Monolayer};
use super::geometry::{Centre, check_fit, check_positive, check_width, distance, unit};
use crate::error::Checked;
use crate::lattice::{Shape, Species, Vector};

/// A sphere of one liquid in the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Droplet {
    /// Its radius, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// What it is made of. Oil lies in water, water in oil, and surfactant in water.
    #[serde(default = "oil")]
    pub inside: Species,
    /// The reduced density inside and outside.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Surfactant around the droplet, from its radius outward.
    pub monolayer: Option<Monolayer>,
    /// The centre's site coordinates; by default the middle of the box.
    #[serde(default)]
    pub centre: Centre,
}

fn oil() -> Species {
    Species::Oil
}

impl Droplet {
    /// A bare droplet of oil in the middle of a box of water, at half filling.
    pub fn new(radius: f64) -> Self {
        Self {
            radius,
            inside: oil(),
            density: Density::half(),
            monolayer: None,
            centre: Centre::default(),
        }
    }

    /// The radius at which the surrounding liquid starts.
    pub fn outer_radius(&self) -> f64 {
        self.radius
            + self
                .monolayer
                .as_ref()
                .map_or(0.0, |monolayer| monolayer.width as f64)
    }

    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        check_positive("radius", self.radius)?;
        (self.monolayer.iter())
            .try_for_each(|layer| check_width("monolayer.width", layer.width))?;
        check_fit(self.outer_radius(), shape)?;
        self.centre.check(shape)
    }
}

pub fn in_droplet(droplet: &Droplet, offset: Vector) -> Filling {
    let (outside, toward_oil) = match droplet.inside {
        Species::Water => (Species::Oil, offset),
        Species::Oil | Species::Surfactant => (Species::Water, -offset),
    };
    match (distance(offset), &droplet.monolayer) {
        (r, _) if r < droplet.radius => Filling::pure(droplet.inside, droplet.density, None),
        (r, Some(monolayer)) if r < droplet.outer_radius() => {
            Filling::monolayer(monolayer, unit(toward_oil))
        }
        _ => Filling::pure(outside, droplet.density, None),
    }
}
