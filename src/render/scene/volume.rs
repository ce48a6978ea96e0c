//! A field made continuous, and the search along a ray for its level set.

use super::geometry::{Ray, axis_vector, unit};
use super::grid::Grid;
use crate::analysis::Field;
use crate::lattice::Vector;

/// A small box is resampled to about this many nodes a side, so that its surfaces show no facets.
const NODES: usize = 140;
/// The side, in nodes, of the bricks that a ray skips when the surface is not in them.
const BRICK: usize = 4;
/// A ray's step in the other bricks, in nodes.
const STEP: f64 = 0.6;

/// What a field is taken to hold beyond the faces of its box.
#[derive(Clone, Copy)]
pub enum Beyond {
    /// The values from the opposite face on.
    Periodic,
    /// The value at the face.
    Constant,
}

/// A field's height above a level.
pub struct Volume {
    heights: Grid<f32>,
    /// Whether the height changes sign in each brick.
    crossed: Grid<bool>,
}

impl Volume {
    pub fn new(field: &Field<f32>, level: f32, beyond: Beyond) -> Self {
        let size = field.shape().size();
        let factor = (NODES / size[0].max(size[1]).max(size[2])).clamp(1, 4);
        let mut heights = Grid::from_fn(size, 0.5, 1.0, |site| field.at(site) - level);
        for axis in 0..3 {
            heights = refined(&heights, axis, factor, beyond);
        }
        (heights.origin, heights.spacing) = (-1.5, 1.0 / factor as f64);

        let bricks = heights.size.map(|nodes| nodes.div_ceil(BRICK));
        let crossed = Grid::from_fn(bricks, 0.0, 1.0, |brick| {
            let nodes =
                |d: usize| brick[d] * BRICK..(brick[d] * BRICK + BRICK + 1).min(heights.size[d]);
            let inside = heights.at(brick.map(|b| b * BRICK)) >= 0.0;
            let differs = |j, k| nodes(0).any(|i| (heights.at([i, j, k]) >= 0.0) != inside);
            nodes(2).any(|k| nodes(1).any(|j| differs(j, k)))
        });
        Self { heights, crossed }
    }

    fn height(&self, coordinates: Vector) -> f32 {
        self.heights.interpolate(coordinates, |height| height)
    }

    /// Whether the field reaches the level at a point.
    pub fn contains(&self, point: Vector) -> bool {
        self.height(self.heights.coordinates(point)) >= 0.0
    }

    /// The unit normal at a point, toward lower values.
    pub fn normal(&self, point: Vector) -> Vector {
        let centre = self.heights.coordinates(point);
        unit(Vector([0, 1, 2].map(axis_vector).map(|step| {
            f64::from(self.height(centre - step) - self.height(centre + step))
        })))
    }

    /// The first t from `start` to `end` at which the ray crosses the level set.
    pub fn crossing(&self, ray: &Ray, start: f64, end: f64) -> Option<f64> {
        let spacing = self.heights.spacing;
        let ray = Ray {
            origin: self.heights.coordinates(ray.origin),
            ..*ray
        };
        let (mut t, end) = (start / spacing, end / spacing);
        let side = |t: f64| self.height(ray.at(t)) >= 0.0;
        let first_side = side(t);
        let slowness = ray.direction.0.map(f64::recip);
        let far_face = ray
            .direction
            .0
            .map(|component| usize::from(component.is_sign_positive()));

        while t < end {
            let brick = ray
                .at(t + 1e-6)
                .0
                .map(|coordinate| coordinate as u32 as usize / BRICK);
            let to_face = |d: usize| {
                (f64::from(((brick[d] + far_face[d]) * BRICK) as u32) - ray.origin.0[d])
                    * slowness[d]
            };
            let leave = to_face(0)
                .min(to_face(1))
                .min(to_face(2))
                .max(t + 1e-3)
                .min(end);
            while self.crossed.at(brick) && t < leave {
                let next = leave.min(t + STEP);
                if side(next) != first_side {
                    return Some(self.root(&ray, t, next) * spacing);
                }
                t = next;
            }
            t = leave;
        }
        None
    }

    /// The zero of the height between two values of t that have different signs.
    fn root(&self, ray: &Ray, mut before: f64, mut after: f64) -> f64 {
        let height = |t: f64| f64::from(self.height(ray.at(t)));
        let first_side = height(before) >= 0.0;
        for _ in 0..6 {
            let middle = (before + after) / 2.0;
            *if (height(middle) >= 0.0) == first_side {
                &mut before
            } else {
                &mut after
            } = middle;
        }
        (before + after) / 2.0
    }
}

/// `factor` nodes for each of a grid's along `axis`, from two sites before the first to
/// two after the last. The Catmull–Rom spline passes through the sites' values: it does not smooth.
fn refined(grid: &Grid<f32>, axis: usize, factor: usize, beyond: Beyond) -> Grid<f32> {
    let sites = grid.size[axis];
    let mut size = grid.size;
    size[axis] = (sites + 3) * factor + 1;
    let stride: usize = grid.size[..axis].iter().product();
    let taps = |node: usize| {
        let t = (node % factor) as f32 / factor as f32;
        let s = 1.0 - t;
        let weights = [
            -t * s * s,
            s * (2.0 + 2.0 * t - 3.0 * t * t),
            t * (2.0 + 2.0 * s - 3.0 * s * s),
            -s * t * t,
        ];
        [0, 1, 2, 3].map(|tap| {
            let site = match beyond {
                Beyond::Periodic => (node / factor + tap + 3 * sites - 3) % sites,
                Beyond::Constant => (node / factor + tap).saturating_sub(3).min(sites - 1),
            };
            (site * stride, weights[tap] / 2.0)
        })
    };
    let taps: Vec<_> = (0..size[axis]).map(taps).collect();
    Grid::from_fn(size, grid.origin, grid.spacing, |mut node| {
        let taps = &taps[std::mem::take(&mut node[axis])];
        let line = &grid.values[grid.index(node)..];
        taps.iter()
            .map(|&(offset, weight)| weight * line[offset])
            .sum()
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::lattice::Shape;

    #[test]
    fn rays_find_a_sphere_and_its_normals() {
        let shape = Shape::new(&[20, 24, 28]).unwrap();
        let distance = |site| (shape.position(site) - shape.position([9, 11, 13])).norm();
        let field = Field::from_fn(shape, |site| -distance(site) as f32);
        let volume = Volume::new(&field, -6.0, Beyond::Periodic);
        for direction in [[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [-2.0, 1.0, 3.0]] {
            let direction = unit(Vector(direction));
            let ray = Ray {
                origin: Vector::new(9.5, 11.5, 13.5) - 9.0 * direction,
                direction,
            };
            let t = volume.crossing(&ray, 0.0, 18.0).unwrap();
            assert_abs_diff_eq!(t, 3.0, epsilon = 0.01);
            assert_abs_diff_eq!(
                volume.normal(ray.at(t)).0[..],
                (-direction).0,
                epsilon = 0.01
            );
            assert_abs_diff_eq!(
                volume.crossing(&ray, 9.0, 18.0).unwrap(),
                15.0,
                epsilon = 0.01
            );
            assert_eq!(volume.crossing(&ray, 0.0, 2.9), None);
        }
    }
}
