//! Ambient occlusion: how much of the sky a point sees, which darkens pores and creases.
//!
//! Light is swept through a coarse grid from each of 26 directions. Each node keeps the mean of
//! the light and its first moment, which give the light on a surface with any normal. There is no
//! random sampling, and so no noise.

use rayon::prelude::*;

use super::geometry::unit;
use super::grid::Grid;
use crate::lattice::Vector;

/// The nodes along the box's longest side.
const NODES: f64 = 56.0;
/// The share of a shadow that is left one node further on. Only what is near casts one.
const REACH: f32 = 0.94;

pub struct Occlusion {
    /// The mean of the light over the directions, and twice the mean of light × direction.
    light: Grid<[f32; 4]>,
}

impl Occlusion {
    /// The light in a box with these `sides`, where `opacity` at a point is from 0 to 1.
    pub fn new(sides: Vector, opacity: impl Fn(Vector) -> f32 + Sync) -> Self {
        let spacing = sides.0.into_iter().fold(0.0, f64::max) / NODES;
        let origin = -2.5 * spacing;
        let size = sides.0.map(|side| (side / spacing).ceil() as usize + 6);
        let solid = Grid::from_fn(size, origin, spacing, |node| {
            let samples = [
                [1.0, 1.0, 1.0],
                [1.0, -1.0, -1.0],
                [-1.0, 1.0, -1.0],
                [-1.0, -1.0, 1.0],
            ];
            let point = |offset: [f64; 3]| {
                Vector([0, 1, 2].map(|d| origin + spacing * (node[d] as f64 + offset[d] / 4.0)))
            };
            samples
                .into_iter()
                .map(|offset| opacity(point(offset)))
                .sum::<f32>()
                / 4.0
        });

        let mut light = Grid::from_fn(size, origin, spacing, |_| [0.0; 4]);
        for number in (0..27).filter(|&number| number != 13) {
            let hop = [number % 3 - 1, number / 3 % 3 - 1, number / 9 - 1];
            let [x, y, z] = (2.0 * unit(Vector(hop.map(|c| c as f64)))).to_f32();
            let weights = [1.0, x, y, z].map(|weight| weight / 26.0);
            light
                .values
                .par_iter_mut()
                .zip(shadows(&solid, hop))
                .for_each(|(sums, shadow)| {
                    sums.iter_mut()
                        .zip(weights)
                        .for_each(|(sum, w)| *sum += w * (1.0 - shadow));
                });
        }
        Self {
            light: (0..3).fold(light, |light, axis| blurred(&light, axis)),
        }
    }

    /// The share of the sky's light that reaches a surface.
    pub fn openness(&self, point: Vector, normal: Vector) -> f64 {
        let outside = self.light.coordinates(point) + 1.8 * normal;
        let [mean, x, y, z] =
            [0, 1, 2, 3].map(|i| self.light.interpolate(outside, |light| light[i]));
        (f64::from(mean) + normal.dot([x, y, z].into())).clamp(0.0, 1.0)
    }
}

/// The depth of the shadow at each node, in light that comes from the direction `hop`.
fn shadows(solid: &Grid<f32>, hop: [isize; 3]) -> Vec<f32> {
    let [row, plane] = [solid.size[0], solid.size[0] * solid.size[1]].map(|nodes| nodes as isize);
    let offset = hop[0] + hop[1] * row + hop[2] * plane;
    let fading = REACH.powf((hop.iter().map(|c| c * c).sum::<isize>() as f32).sqrt());
    // Nodes on the grid's faces stay lit. The others are visited after the node that lights them.
    let inner = |axis: usize| {
        let last = solid.size[axis] - 1;
        (1..last).map(move |node| if hop[axis] > 0 { last - node } else { node })
    };
    let mut shadows = vec![0.0; solid.values.len()];
    for k in inner(2) {
        for j in inner(1) {
            for index in inner(0).map(|i| solid.index([i, j, k])) {
                let source = index.wrapping_add_signed(offset);
                let blocked = solid.values[source];
                shadows[index] = blocked + (1.0 - blocked) * fading * shadows[source];
            }
        }
    }
    shadows
}

/// Hides the streaks that so few directions leave.
fn blurred(light: &Grid<[f32; 4]>, axis: usize) -> Grid<[f32; 4]> {
    Grid::from_fn(light.size, light.origin, light.spacing, |node| {
        let (mut before, mut after) = (node, node);
        before[axis] = node[axis].saturating_sub(1);
        after[axis] = (node[axis] + 1).min(light.size[axis] - 1);
        let [a, b, c] = [before, node, after].map(|node| light.at(node));
        [0, 1, 2, 3].map(|i| (a[i] + 2.0 * b[i] + c[i]) / 4.0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floor_of_a_trench_is_darker_than_open_ground() {
        let ground = |Vector([x, _, z])| z < 10.0 || (z < 30.0 && (x - 28.0).abs() > 3.0);
        let occlusion = Occlusion::new(Vector([56.0; 3]), |point| f32::from(ground(point)));
        let upward = |x, z| occlusion.openness(Vector::new(x, 28.0, z), Vector::new(0.0, 0.0, 1.0));
        // Along the trench the floor sees 0.38 of the sky. Shadows fade, which adds about 0.2.
        let (open, floor) = (upward(12.0, 30.0), upward(28.0, 10.0));
        assert!(open > 0.9 && (0.3..0.7).contains(&floor), "{open}, {floor}");
    }
}
