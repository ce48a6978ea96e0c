//! Gaussian smoothing, which stays within the fluid.

use rayon::prelude::*;

use super::Field;
use super::field::{axes, both_ways, nearest_hops, neighbour};
use crate::lattice::{Hop, Lattice};

impl Field {
    /// The convolution with a Gaussian whose standard deviation is `width` lattice units.
    ///
    /// It is made of one pass along each lattice axis. The triangular lattice has three, 60°
    /// apart, whose variances add up to 3/2 of that of one pass in every direction.
    ///
    /// Solids reflect each pass. So nothing crosses a wall, a uniform fluid stays uniform up to
    /// it, and each pore keeps its total.
    pub fn smoothed(&self, width: f64) -> Field<f32> {
        let mut field = self.map(f32::from);
        if width > 0.0 {
            let lattice = self.shape().lattice();
            let weights = pass_weights(lattice, width);
            for axis in axes(lattice) {
                field = if self.has_solids() {
                    field.convolved_between_solids(axis, &weights)
                } else {
                    field.convolved(axis, &weights)
                };
            }
        }
        field
    }
}

/// The layers along y or z from which [`smoothed`](Field::smoothed) takes a site's value. On the
/// triangular lattice, two of its passes go along y.
pub fn smoothing_reach(lattice: Lattice, width: f64) -> usize {
    let passes = axes(lattice).iter().filter(|axis| axis[1] != 0).count();
    passes * (pass_weights(lattice, width).len() / 2)
}

/// The variance that is left of a species' counts after smoothing, if each channel holds it
/// independently and a site has it `mean` times. The `width` must be near 1 or more.
pub fn random_variance(lattice: Lattice, mean: f64, width: f64) -> f64 {
    let volume = libm::pow(
        2.0 * width * std::f64::consts::PI.sqrt(),
        lattice.dimensions() as f64,
    );
    mean * (1.0 - mean / lattice.channels() as f64) * (lattice.cell_volume() / volume).min(1.0)
}

fn pass_weights(lattice: Lattice, width: f64) -> Vec<f32> {
    let share = lattice.dimensions() as f64 / axes(lattice).len() as f64;
    gaussian_weights(width * width * share)
}

impl Field<f32> {
    /// The convolution along `axis` with an odd number of weights, centred on the middle one.
    fn convolved(&self, axis: Hop, weights: &[f32]) -> Self {
        let shape = self.shape();
        let [nx, ny, _] = shape.size();
        let mut values = vec![0.0; self.values().len()];
        values
            .par_chunks_mut(nx)
            .enumerate()
            .for_each(|(row, sums)| {
                for (weight, offset) in weights.iter().zip(-(weights.len() as i32 / 2)..) {
                    let hop = axis.map(|component| component * offset);
                    let [x, y, z] = neighbour(&shape, [0, row % ny, row / ny], hop);
                    let (before, after) = self.values()[(z * ny + y) * nx..][..nx].split_at(x);
                    let (first, last) = sums.split_at_mut(nx - x);
                    for (sums, values) in [(first, after), (last, before)] {
                        sums.iter_mut()
                            .zip(values)
                            .for_each(|(sum, value)| *sum += weight * value);
                    }
                }
            });
        self.with_values(values)
    }

    /// The same for symmetric weights, with a mirror half-way to each solid site.
    fn convolved_between_solids(&self, axis: Hop, weights: &[f32]) -> Self {
        let (shape, outer_weights) = (self.shape(), &weights[weights.len() / 2 + 1..]);
        self.map_fluid(|start| {
            // A sum of differences leaves a uniform fluid exactly as it was.
            let (own, mut change) = (self.at(start), 0.0);
            for mut hop in both_ways(axis) {
                let mut site = start;
                for weight in outer_weights {
                    match neighbour(&shape, site, hop) {
                        next if self.is_solid(next) => hop = hop.map(|component| -component),
                        next => site = next,
                    }
                    change += weight * (self.at(site) - own);
                }
            }
            own + change
        })
    }

    /// The values continued `depth` sites into the solids, so that they can be interpolated up to
    /// the walls. Layer by layer, a solid site takes the mean of its neighbours that have a value.
    pub fn continued_into_solids(self, depth: usize) -> Self {
        let (shape, mut field) = (self.shape(), self);
        let hops = nearest_hops(shape.lattice());
        for _ in 0..if field.has_solids() { depth } else { 0 } {
            let known = |site| {
                hops.iter().filter_map({
                    let field = &field;
                    move |&hop| field.beside(site, hop)
                })
            };
            let is_left = Field::from_fn(shape, |site| {
                field.is_solid(site) && known(site).next().is_none()
            });
            let values = Field::from_fn(shape, |site| match field.is_solid(site) {
                true => known(site).sum::<f32>() / known(site).count().max(1) as f32,
                false => field.at(site),
            });
            field = values.with_solids(is_left.values().into());
        }
        field
    }
}

/// A Gaussian sampled at the integers, out to four standard deviations.
fn gaussian_weights(variance: f64) -> Vec<f32> {
    let reach = (4.0 * variance.sqrt()).ceil() as i32;
    let height = |offset: i32| libm::exp(-f64::from(offset * offset) / (2.0 * variance.max(1e-9)));
    let total: f64 = (-reach..=reach).map(height).sum();
    (-reach..=reach)
        .map(|offset| (height(offset) / total) as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::super::field::site_at;
    use super::*;
    use crate::lattice::Shape;

    #[test]
    fn smoothing_spreads_a_point_into_an_isotropic_gaussian() {
        for (sides, centre) in [(&[41, 37][..], [20, 18, 0]), (&[21, 19, 23], [10, 9, 11])] {
            let shape = Shape::new(sides).unwrap();
            let smooth = Field::from_fn(shape, |site| i8::from(site == centre)).smoothed(2.0);
            let moment = |weight: &dyn Fn([f64; 3]) -> f64| -> f64 {
                let offset =
                    |index| shape.position(site_at(&shape, index)) - shape.position(centre);
                let values = smooth.values().iter().enumerate();
                values
                    .map(|(index, &value)| f64::from(value) * weight(offset(index).0))
                    .sum()
            };
            assert_abs_diff_eq!(moment(&|_| 1.0), 1.0, epsilon = 1e-5);
            assert_abs_diff_eq!(moment(&|r| r[0] * r[1]), 0.0, epsilon = 1e-4);
            for axis in 0..sides.len() {
                assert_abs_diff_eq!(moment(&|r| r[axis] * r[axis]), 4.0, epsilon = 0.01);
            }
        }
    }

    #[test]
    fn nothing_is_smoothed_into_a_wall_or_through_it() {
        for sides in [&[5, 12][..], &[5, 12, 4]] {
            let field = Field::among_solids(sides, |[_, y, _]| match y {
                0 | 4 => None,
                1..4 => Some(13),
                _ => Some(-7),
            });
            assert_eq!(field.smoothed(3.0), field.map(f32::from));
        }
    }

    #[test]
    fn a_wall_is_a_mirror() {
        let height = |y: usize| [9, -4, 0, 13, 2][y];
        let slit = Field::among_solids(&[1, 7, 1], |[_, y, _]| (y < 5).then(|| height(y)));
        let mirrored = Field::from_fn(Shape::new(&[1, 10, 1]).unwrap(), |[_, y, _]| {
            height(y.min(9 - y))
        });
        assert_abs_diff_eq!(
            slit.smoothed(2.0).values()[..5],
            mirrored.smoothed(2.0).values()[..5],
            epsilon = 1e-5
        );
    }

    #[test]
    fn values_continue_into_a_wall_from_its_nearer_side() {
        let field = Field::among_solids(&[2, 8, 2], |[_, y, _]| (y < 2).then(|| [3.0, -5.0][y]));
        let continued = field.continued_into_solids(2);
        let line = Vec::from_iter((0..8).map(|y| continued.at([1, y, 1])));
        assert_eq!(line, [3.0, -5.0, -5.0, -5.0, 0.0, 0.0, 3.0, 3.0]);
    }
}
