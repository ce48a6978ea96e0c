//! The keys of the analyses that give pictures.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MAX_SMOOTHING, Steps, check_level, one, section};
use crate::analysis::Quantity;
use crate::lattice::{Lattice, Shape};
use crate::workflow::spec::quench::Axis;
use crate::workflow::spec::{Checked, Name, Problem};

/// The composition on a plane of sites, or of a whole 2D box.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Slices {
    /// The axis that the plane is normal to; by default z.
    pub axis: Option<Axis>,
    /// The plane's coordinate on that axis; by default the middle of the box.
    pub at: Option<usize>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the fields first.
    #[serde(default)]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
    /// Whether to draw each site's total director.
    #[serde(default)]
    pub arrows: bool,
}

impl Slices {
    /// The axis that the plane is normal to, and its coordinate there.
    pub fn plane(&self, shape: Shape) -> (Axis, usize) {
        let axis = self.axis.unwrap_or(Axis::Z);
        (axis, self.at.unwrap_or(shape.size()[axis as usize] / 2))
    }

    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        let (axis, at) = self.plane(shape);
        if shape.lattice() == Lattice::Pfchc {
            (self.axis, self.at) = (Some(axis), Some(at));
        } else if axis != Axis::Z {
            return Err(Problem::at(
                "axis",
                "a 2D box is drawn whole; remove this key",
            ));
        }
        check_coordinate(axis, at, shape)
    }
}

fn check_coordinate(axis: Axis, at: usize, shape: Shape) -> Checked<()> {
    let last = shape.size()[axis as usize] - 1;
    if at <= last {
        return Ok(());
    }
    Err(Problem::at(
        "at",
        format!("this is outside the {shape} box; give 0 to {last}"),
    ))
}

/// One view of the box. With nothing listed, it shows the surface between oil and water.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Picture {
    /// The start of its files' names; by default `picture`, `picture-2` and so on.
    pub name: Option<Name>,
    /// Text to put before the caption that the program writes.
    pub caption: Option<String>,
    /// The snapshots to draw; by default those of the stage.
    pub steps: Option<Steps>,
    /// Isosurfaces.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 8))]
    pub surfaces: Vec<Surface>,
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
pub struct Surface {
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
    pub style: Style,
    /// Below 1, what lies behind shows through.
    #[serde(default = "one")]
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub opacity: f64,
    /// The part of the box in which it is drawn.
    pub within: Option<Bounds>,
}

fn smoothing() -> f64 {
    0.8
}

/// How a surface is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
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
    fn check(&mut self) -> Checked<()> {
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

/// Checks the key `pictures`, and names those that have no name.
pub(super) fn check_all(pictures: &mut [Picture], shape: Shape) -> Checked<()> {
    if !pictures.is_empty() && shape.lattice() != Lattice::Pfchc {
        return Err(Problem::at(
            "pictures",
            "a 2D box has no isosurfaces; draw it with `slices`",
        ));
    }
    let mut taken = HashSet::from(["slice".to_owned()]);
    for (index, picture) in pictures.iter_mut().enumerate() {
        let within = |problem: Problem| problem.within(&format!("pictures.{index}"));
        let usual = if index == 0 {
            "picture".to_owned()
        } else {
            format!("picture-{}", index + 1)
        };
        let name = picture
            .name
            .get_or_insert(Name::try_from(usual).expect("this is a name"));
        if !taken.insert(name.folded()) {
            let message = format!("other pictures are already named `{name}`; choose another name");
            return Err(within(Problem::at("name", message)));
        }
        picture.check(shape).map_err(within)?;
    }
    Ok(())
}

impl Picture {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        if self.surfaces.is_empty() && self.planes.is_empty() && self.arrows.is_none() {
            self.surfaces.push(Surface {
                field: Quantity::Colour,
                level: None,
                smoothing: smoothing(),
                style: Style::Solid,
                opacity: 1.0,
                within: None,
            });
        }
        for (index, surface) in self.surfaces.iter_mut().enumerate() {
            check_level(&mut surface.level, surface.field, shape)
                .and_then(|()| section("within", &mut surface.within, Bounds::check))
                .map_err(|problem| problem.within(&format!("surfaces.{index}")))?;
        }
        for (index, plane) in self.planes.iter().enumerate() {
            check_coordinate(plane.axis, plane.at.unwrap_or(0), shape)
                .map_err(|problem| problem.within(&format!("planes.{index}")))?;
        }
        section("arrows", &mut self.arrows, |arrows| {
            section("within", &mut arrows.within, Bounds::check)
        })
    }
}
