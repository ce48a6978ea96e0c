//! What one site of a starting state is drawn from: a density of a species, or a monolayer.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::lattice::{Shape, Species, Vector};
use crate::model::Mixture;

/// A reduced density: the chance, from 0 to 1, that a channel is occupied.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Density(f64);

impl Density {
    /// The density with this chance.
    ///
    /// # Errors
    /// Unless it is from 0 to 1.
    pub fn new(chance: f64) -> Result<Self> {
        Self::try_from(chance).map_err(|cause| Error::Input(format!("{chance}: {cause}")))
    }

    /// The chance as a number.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The density of all the paper's fluids.
    pub(crate) fn half() -> Self {
        Self(0.5)
    }

    pub(crate) fn full() -> Self {
        Self(1.0)
    }
}

impl TryFrom<f64> for Density {
    type Error = &'static str;

    fn try_from(chance: f64) -> Result<Self, Self::Error> {
        (0.0..=1.0)
            .contains(&chance)
            .then_some(Self(chance))
            .ok_or("a density is from 0 to 1")
    }
}

impl JsonSchema for Density {
    fn schema_name() -> Cow<'static, str> {
        "Density".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "number", "minimum": 0, "maximum": 1})
    }
}

/// A layer of surfactant at an interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Monolayer {
    /// Its width, in sites.
    #[serde(default = "one")]
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub width: usize,
    /// Its reduced density.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Where its directors point at first.
    #[serde(default)]
    pub directors: Alignment,
}

fn one() -> usize {
    1
}

/// The first directors of a monolayer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Alignment {
    /// In no preferred direction.
    #[default]
    Random,
    /// Along the normal, toward the oil.
    TowardOil,
    /// Along the normal, toward the water.
    TowardWater,
}

impl Default for Monolayer {
    fn default() -> Self {
        Self {
            width: one(),
            density: Density::half(),
            directors: Alignment::default(),
        }
    }
}

/// What one site is drawn from.
pub struct Filling {
    pub mixture: Mixture,
    /// The director of all its amphiphiles, or none for random ones.
    pub direction: Option<Vector>,
}

impl Filling {
    pub fn parts(self) -> (Mixture, Option<Vector>) {
        (self.mixture, self.direction)
    }

    pub fn pure(species: Species, density: Density, direction: Option<Vector>) -> Self {
        let [oil, water, surfactant] =
            Species::ALL.map(|s| if s == species { density.get() } else { 0.0 });
        let mixture = Mixture::new(oil, water, surfactant).expect("a density is from 0 to 1");
        Self { mixture, direction }
    }

    pub fn monolayer(monolayer: &Monolayer, toward_oil: Option<Vector>) -> Self {
        let direction = match monolayer.directors {
            Alignment::Random => None,
            Alignment::TowardOil => toward_oil,
            Alignment::TowardWater => toward_oil.map(|normal| -normal),
        };
        Self::pure(Species::Surfactant, monolayer.density, direction)
    }
}
