//! The keys of a picture.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::{Quantity, Threshold};
use crate::error::{Checked, Problem};
use crate::initial::Axis;
use crate::lattice::Shape;
use crate::workflow::analyses::support::{
    MAX_SMOOTHING, Steps, check_coordinate, check_level, checked_level, one,
};
use crate::workflow::keys::Name;

/// One view of the box. With nothing listed, it shows the surface between oil and water.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PictureKeys {
    /// The start of its files' names; by default `picture`, `picture-2` and so on.
    pub name: Option<Name>,
    /// Text to put before the caption that the program writes.
    pub caption: Option<String>,
    /// The snapshots to draw; by default those of the stage.
    pub steps: Option<Steps>,
    /// Isosurfaces.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 8))]
    pub surfaces: Vec<SurfaceKeys>,
    /// Planes coloured by the composition.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 16))]
    pub planes: Vec<Plane>,
    /// Arrows along the total director of each site.
    pub arrows: Option<Arrows>,
    /// The opacity of the box's solids, if it has any: by default 1, and 0 hides them.
    #[schemars(range(min = 0, max = 1))]
    pub solids: Option<f64>,
    /// What to remove from the surfaces and arrows on the side of the eye.
    #[serde(default)]
    pub cut: Cut,
    /// The eye's angle about z, in degrees from x toward y.
    #[serde(default = "azimuth")]
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: f64,
    /// The eye's angle above the xy plane, in degrees.
    #[serde(default = "elevation")]
    #[schemars(range(min = -90, max = 90))]
    pub elevation: f64,
    /// The length of the picture's longer side.
    #[serde(default = "pixels")]
    #[schemars(range(min = 100, max = 6000))]
    pub pixels: usize,
}

fn azimuth() -> f64 {
    -62.0
}

fn elevation() -> f64 {
    22.0
}

fn pixels() -> usize {
    900
}

/// A cut-away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Cut {
    /// Nothing is removed.
    #[default]
    None,
    /// The half of the box that faces the eye.
    Half,
    /// The eighth of the box that is nearest to the eye.
    Corner,
}

/// The surface on which a field equals a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SurfaceKeys {
    /// The field. Oil and colour are drawn red, water blue and surfactant green.
    #[serde(default)]
    pub field: Quantity,
    /// The level: by default a colour of 0, or 5 particles a site.
    pub level: Option<f64>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    #[serde(default = "smoothing")]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
    /// Whether the region above the level is filled.
    #[serde(default)]
    pub style: SurfaceStyle,
    /// Below 1, what lies behind shows through.
    #[serde(default = "one")]
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub opacity: f64,
    /// The part of the box in which it is drawn.
    pub within: Option<Bounds>,
}

impl SurfaceKeys {
    pub fn threshold(&self) -> Threshold {
        Threshold::new(self.field, checked_level(self.level)).smoothed(self.smoothing)
    }
}

fn smoothing() -> f64 {
    0.8
}

/// How a surface is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SurfaceStyle {
    /// As the boundary of a solid, with flat faces where that is cut.
    #[default]
    Solid,
    /// As an open sheet with a colour for each side.
    Sheet,
}

/// A plane of sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Plane {
    /// The axis that it is normal to.
    pub axis: Axis,
    /// Its coordinate on that axis; by default at the face farther from the eye.
    pub at: Option<usize>,
}

/// Director arrows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Arrows {
    /// A site gets an arrow if the sum of its unit directors is at least this long.
    #[serde(default = "two")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub minimum: f64,
    /// The arrows' length, in lattice spacings.
    #[serde(default = "two")]
    #[schemars(range(min = 0.1, max = 16))]
    pub length: f64,
    /// The part of the box in which they are drawn.
    pub within: Option<Bounds>,
}

fn two() -> f64 {
    2.0
}

/// A part of the box, in fractions of its sides: `{x: [0, 0.5]}` is one half.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    /// From where to where along x.
    #[serde(default = "whole")]
    pub x: [f64; 2],
    /// From where to where along y.
    #[serde(default = "whole")]
    pub y: [f64; 2],
    /// From where to where along z.
    #[serde(default = "whole")]
    pub z: [f64; 2],
}

fn whole() -> [f64; 2] {
    [0.0, 1.0]
}

impl Bounds {
    fn check(&self) -> Checked<()> {
        let ranges = [("x", self.x), ("y", self.y), ("z", self.z)];
        let is_part = |[from, to]: [f64; 2]| 0.0 <= from && from < to && to <= 1.0;
        match ranges.into_iter().find(|(_, range)| !is_part(*range)) {
            None => Ok(()),
            Some((axis, _)) => Err(Problem::at(
                axis,
                "this is not a part of the side; give two rising fractions of it, such as [0, 0.5]",
            )),
        }
    }
}

impl PictureKeys {
    pub fn check(&mut self, shape: Shape) -> Checked<()> {
        if self.surfaces.is_empty() && self.planes.is_empty() && self.arrows.is_none() {
            self.surfaces.push(SurfaceKeys {
                field: Quantity::Colour,
                level: None,
                smoothing: smoothing(),
                style: SurfaceStyle::Solid,
                opacity: 1.0,
                within: None,
            });
        }
        for (index, surface) in self.surfaces.iter_mut().enumerate() {
            check_level(&mut surface.level, surface.field, shape)
                .and_then(|()| check_bounds(surface.within.as_ref()))
                .map_err(|problem| problem.within(&format!("surfaces.{index}")))?;
        }
        for (index, plane) in self.planes.iter().enumerate() {
            check_coordinate(plane.axis, plane.at.unwrap_or(0), shape)
                .map_err(|problem| problem.within(&format!("planes.{index}")))?;
        }
        let bounds = self
            .arrows
            .as_ref()
            .and_then(|arrows| arrows.within.as_ref());
        check_bounds(bounds).map_err(|problem| problem.within("arrows"))
    }
}

fn check_bounds(bounds: Option<&Bounds>) -> Checked<()> {
    bounds
        .map_or(Ok(()), Bounds::check)
        .map_err(|problem| problem.within("within"))
}
