//! The solid sites of a quench, which go beyond the paper.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quench::{Axis, Centre, check_fit};
use super::{Checked, Problem};
use crate::lattice::Shape;

/// The most spheres in a pack.
const MAX_SPHERES: usize = 1_000_000;

/// Sites that hold no particles, and send back those that would enter. A site is solid if any of
/// `slit`, `spheres` and `mask` makes it so.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Solids {
    /// A flat wall, which in the periodic box bounds a slit on both sides.
    pub slit: Option<Slit>,
    /// A pack of equal spheres; discs in 2D.
    pub spheres: Option<Spheres>,
    /// A file with 1 for each solid site and 0 for each fluid one: HDF5, or raw bytes.
    #[schemars(extend("format" = "path"))]
    pub mask: Option<PathBuf>,
    /// The colour charge of a solid site: above 0 oil wets it, and below 0 water does.
    #[serde(default)]
    #[schemars(range(min = -26, max = 26))]
    pub colour: i8,
}

impl Solids {
    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        if self.slit.is_none() && self.spheres.is_none() && self.mask.is_none() {
            let message = "the solids' shape is missing; give `slit`, `spheres` or `mask`";
            return Err(Problem::at("", message));
        }
        let most = shape.lattice().channels();
        if usize::from(self.colour.unsigned_abs()) > most {
            let message =
                format!("a site has {most} channels; give a colour from -{most} to {most}");
            return Err(Problem::at("colour", message));
        }
        if let Some(slit) = &self.slit {
            slit.check(shape).map_err(|p| p.within("slit"))?;
        }
        if let Some(spheres) = &mut self.spheres {
            spheres.check(shape).map_err(|p| p.within("spheres"))?;
        }
        Ok(())
    }
}

/// A flat wall made of the first layers of sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Slit {
    /// The axis that crosses the wall.
    #[serde(default = "y")]
    pub axis: Axis,
    /// The number of solid layers. With one, the two faces feel each other's dipolar fields.
    #[serde(default = "two")]
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub thickness: usize,
}

fn y() -> Axis {
    Axis::Y
}

fn two() -> usize {
    2
}

impl Slit {
    fn check(&self, shape: Shape) -> Checked<()> {
        match shape.sides().get(self.axis as usize) {
            None => Err(Problem::at(
                "axis",
                "a 2D lattice has no z axis; use `x` or `y`",
            )),
            Some(&side) if self.thickness >= side => Err(Problem::at(
                "thickness",
                format!("this fills the side of {side} sites; make it thinner, or the box larger"),
            )),
            Some(_) => Ok(()),
        }
    }
}

/// Equal spheres, at random or at given places.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spheres {
    /// Their radius, in lattice spacings.
    #[schemars(range(min = 1))]
    pub radius: f64,
    /// The share of the box that random spheres fill.
    #[schemars(range(max = 0.95), extend("exclusiveMinimum" = 0))]
    pub fraction: Option<f64>,
    /// Whether random spheres may overlap.
    #[serde(default)]
    pub overlap: bool,
    /// The seed of their places; by default the case's, so that each case has its own pack.
    pub seed: Option<u64>,
    /// The site coordinates of each centre, instead of `fraction`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub centres: Vec<Centre>,
}

impl Spheres {
    /// How many random spheres come nearest to filling the `fraction`.
    pub fn count(&self, shape: Shape) -> usize {
        let fraction = self.fraction.unwrap_or(0.0);
        // Spheres placed independently leave the share exp(−n v) uncovered.
        let nominal = if self.overlap {
            -libm::log1p(-fraction)
        } else {
            fraction
        };
        (nominal * shape.sites() as f64 / shape.lattice().sites_within(self.radius)).round()
            as usize
    }

    fn check(&mut self, shape: Shape) -> Checked<()> {
        check_fit(self.radius, shape)?;
        for (index, centre) in self.centres.iter_mut().enumerate() {
            let misplaced = |p: Problem| Problem::at(&format!("centres.{index}"), p.message);
            centre.check(shape).map_err(misplaced)?;
        }
        // Random sequential addition jams at 0.547 in 2D and 0.384 in 3D.
        let densest = if shape.sides().len() == 2 { 0.45 } else { 0.3 };
        let message = match (self.fraction, self.count(shape)) {
            (None, _) if !self.centres.is_empty() => return Ok(()),
            (None, _) => return Err(Problem::at("", "give either `fraction` or `centres`")),
            _ if !self.centres.is_empty() => {
                "`fraction` and `centres` are both given; keep one".to_owned()
            }
            (Some(fraction), _) if fraction > densest && !self.overlap => format!(
                "separate spheres placed at random jam soon after {densest}; give at most that, \
                 or add `overlap: true`"
            ),
            (_, 0) => "this is less than one sphere; raise it, or make them smaller".to_owned(),
            (_, count) if count > MAX_SPHERES => format!(
                "this takes {count} spheres, and the limit is {MAX_SPHERES}; make them larger, or \
                 use a `mask`"
            ),
            _ => return Ok(()),
        };
        Err(Problem::at("fraction", message))
    }
}
