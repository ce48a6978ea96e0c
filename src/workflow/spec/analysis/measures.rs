//! The keys of the analyses that give numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MAX_SMOOTHING, check_level, one};
use crate::analysis::Quantity;
use crate::lattice::Shape;
use crate::workflow::spec::quench::Centre;
use crate::workflow::spec::{Checked, Problem};

/// The structure factor of one field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StructureFactor {
    /// The field to transform.
    #[serde(default)]
    pub field: Quantity,
    /// Also list s for each wave vector up to this length, before the average over shells.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub modes_up_to: Option<f64>,
}

/// The connected regions in which a field reaches a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Clusters {
    /// The field.
    #[serde(default = "surfactant")]
    pub field: Quantity,
    /// The least value of a site in a cluster: by default 5 particles, 2 in 2D, or a colour of 0.
    pub level: Option<f64>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    #[serde(default)]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
    /// Clusters with fewer sites than this are left out.
    #[serde(default = "one_site")]
    #[schemars(range(min = 1))]
    pub min_sites: u64,
}

fn surfactant() -> Quantity {
    Quantity::Surfactant
}

fn one_site() -> u64 {
    1
}

impl Clusters {
    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        check_level(&mut self.level, self.field, shape)
    }
}

/// The surface on which a field equals a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Interface {
    /// The field.
    #[serde(default)]
    pub field: Quantity,
    /// The level: by default a colour of 0, or 5 particles, or 2 in 2D.
    pub level: Option<f64>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    #[serde(default = "one")]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
}

impl Interface {
    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        check_level(&mut self.level, self.field, shape)
    }
}

/// The surfactant near the surface on which the colour is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Adsorption {
    /// How many sites on each side of the surface count as at the interface.
    #[serde(default = "two_sites")]
    #[schemars(range(min = 1, max = 16))]
    pub reach: u32,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the colour first.
    #[serde(default = "one")]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
}

fn two_sites() -> u32 {
    2
}

/// The composition reduced to one dimension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    /// An axis, or `radius` for the distance from `centre`.
    #[serde(default)]
    pub along: Along,
    /// The site coordinates of the centre of a radial profile; by default the middle of the box.
    pub centre: Option<Centre>,
    /// The field whose amplitude and peak are followed through time.
    #[serde(default)]
    pub field: Quantity,
}

/// The coordinate that a profile keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Along {
    #[default]
    X,
    Y,
    Z,
    Radius,
}

impl Profile {
    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        match self.along {
            Along::Radius => self.centre.get_or_insert_default().check(shape),
            _ if self.centre.is_some() => Err(Problem::at(
                "centre",
                "only a radial profile has a centre; remove it, or write `along: radius`",
            )),
            Along::Z if shape.sides().len() == 2 => Err(Problem::at(
                "along",
                "a 2D lattice has no z axis; use `x`, `y` or `radius`",
            )),
            _ => Ok(()),
        }
    }
}

/// The covariance of a field with its first snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Persistence {
    /// The field.
    #[serde(default)]
    pub field: Quantity,
}
