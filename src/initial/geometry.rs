//! The points, directions and distances with which starting states are described.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Checked, Problem};
use crate::lattice::{Lattice, Layers, Shape, Vector};

/// One of the lattice's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    /// The axis along which the rows of sites run.
    #[default]
    X,
    /// The second axis.
    Y,
    /// The third axis, which a 2D lattice lacks.
    Z,
}

impl Axis {
    /// `x`, `y` or `z`.
    pub(crate) fn name(self) -> &'static str {
        ["x", "y", "z"][self as usize]
    }

    /// The unit vector along it in 3D.
    pub(crate) fn unit(self) -> Vector {
        Vector(std::array::from_fn(|axis| f64::from(axis == self as usize)))
    }
}

/// A direction across the planes of sites: an axis, or a diagonal such as `[1, 1, 0]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Direction {
    /// Along x.
    X,
    /// Along y.
    #[default]
    Y,
    /// Along z.
    Z,
    /// For each side of the box, −1, 0 or 1.
    #[serde(untagged)]
    Diagonal(Vec<i64>),
}

impl From<Axis> for Direction {
    fn from(axis: Axis) -> Self {
        match axis {
            Axis::X => Self::X,
            Axis::Y => Self::Y,
            Axis::Z => Self::Z,
        }
    }
}

impl Direction {
    /// The planes across this direction, for a key named `along`.
    pub(crate) fn layers(&self, shape: Shape) -> Checked<Layers> {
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

    pub(crate) fn check(self, shape: Shape) -> Checked<()> {
        if shape.lattice() == Lattice::Triangular && self.z != 0.0 {
            return Err(Problem::at("z", "a 2D lattice has no z axis; remove it"));
        }
        Ok(())
    }
}

impl From<Vector> for Components {
    fn from(Vector([x, y, z]): Vector) -> Self {
        Self { x, y, z }
    }
}

/// A point, in the coordinates of sites.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Centre(#[schemars(length(min = 2, max = 3))] Vec<f64>);

impl Centre {
    /// The point with a coordinate for each side of the box. The default is its middle.
    pub fn new(coordinates: &[f64]) -> Self {
        Self(coordinates.to_vec())
    }

    /// The coordinates, with z = 0 in 2D.
    pub fn coordinates(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.0.get(axis).copied().unwrap_or_default())
    }

    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        let sides = shape.sides();
        if self.0.is_empty() {
            self.0 = sides.iter().map(|side| (side / 2) as f64).collect();
        }
        let is_inside =
            |(&coordinate, &side): (&f64, &usize)| (0.0..=side as f64).contains(&coordinate);
        if self.0.len() == sides.len() && self.0.iter().zip(sides).all(is_inside) {
            return Ok(());
        }
        let message = format!(
            "this is not a point of the {shape} box; give {} coordinates, each from 0 to its side",
            sides.len()
        );
        Err(Problem::at("centre", message))
    }
}

/// Checks that the length under `key` is above zero.
pub fn check_positive(key: &str, length: f64) -> Checked<()> {
    (length > 0.0)
        .then_some(())
        .ok_or_else(|| Problem::at(key, "give a number above 0"))
}

/// Checks a number of layers of sites.
pub fn check_width(key: &str, sites: usize) -> Checked<()> {
    let message = || format!("give a whole number from 1 to {}", Shape::MAX_SIDE);
    ((1..=Shape::MAX_SIDE).contains(&sites).then_some(()))
        .ok_or_else(|| Problem::at(key, message()))
}

/// Checks that a solid's colour charge is no more than a full site's.
pub fn check_colour(key: &str, colour: i8, shape: Shape) -> Checked<()> {
    let most = shape.lattice().channels();
    let message = || format!("a site has {most} channels; give a colour from -{most} to {most}");
    ((usize::from(colour.unsigned_abs()) <= most).then_some(()))
        .ok_or_else(|| Problem::at(key, message()))
}

/// Checks that a sphere does not overlap its own periodic images.
pub fn check_fit(radius: f64, shape: Shape) -> Checked<()> {
    check_positive("radius", radius)?;
    // The nearest image lies along the shortest side, in a rhombus of 60° too.
    let shortest = shape.sides().iter().copied().min().unwrap_or_default() as f64;
    if 2.0 * radius <= shortest {
        return Ok(());
    }
    let (body, across) = (
        if shape.lattice() == Lattice::Pfchc {
            "sphere"
        } else {
            "disc"
        },
        2.0 * radius,
    );
    Err(Problem::at(
        "radius",
        format!(
            "a {body} {across:.1} sites across overlaps its periodic images in a box of {shape}; \
             make it smaller, or the box larger"
        ),
    ))
}

/// The Cartesian vector to a point from the nearest periodic image of `centre`, both in site
/// coordinates.
pub fn offset(centre: [f64; 3], shape: &Shape, at: [f64; 3]) -> Vector {
    let (lattice, size) = (shape.lattice(), shape.size().map(|side| side as f64));
    let wrap = |d: f64, side: f64| d - side * (d / side).round();
    let [x, y, z] = [0, 1, 2].map(|axis| wrap(at[axis] - centre[axis], size[axis]));
    if lattice.dimensions() == 3 {
        return Vector::new(x, y, z);
    }
    // The rhombus leans, so an image in the row of boxes above or below may be nearer.
    let image = |y: f64| lattice.embed([wrap(x + y / 2.0, size[0]) - y / 2.0, y, 0.0]);
    let nearer = |a: Vector, b: Vector| if b.dot(b) < a.dot(a) { b } else { a };
    nearer(nearer(image(y), image(y - size[1])), image(y + size[1]))
}

/// The length of `offset`, rounded so that sites at one distance fall on one side of a radius
/// although √3/2 is inexact.
pub fn distance(offset: Vector) -> f64 {
    const GRID: f64 = (1 << 24) as f64;
    (offset.norm() * GRID).round() / GRID
}

/// The direction of `vector`, if it has one.
pub fn unit(vector: Vector) -> Option<Vector> {
    let length = vector.norm();
    (length > 1e-100).then(|| vector / length)
}
