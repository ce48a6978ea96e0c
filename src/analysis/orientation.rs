//! Which way a pattern is aligned, from the second moment of its structure factor:
//!
//! ```text
//! M = Σ s(k) k̂ k̂ / Σ s(k),  over 0 < |k| ≤ limit
//! ```
//!
//! An isotropic pattern has M = I/D in D dimensions. The order parameter is (Dλ − 1)/(D − 1), for
//! the eigenvalue λ that is furthest from 1/D.

use std::collections::HashMap;
use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::Field;
use super::transform::Transform;
use crate::lattice::{Shape, Tensor, Vector};

/// The alignment of a field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orientation {
    /// M, whose trace is 1.
    pub moment: Tensor,
    /// 0 for an isotropic pattern, 1 for flat layers, and −1/2 for parallel rods in 3D.
    pub order: f64,
    /// In 3D, the same for the eigenvalue at the other extreme. It is −order/2 if one axis stands out.
    pub opposite_order: Option<f64>,
    /// The unit normal of the layers, or the direction of the rods. Its largest component is
    /// positive.
    pub axis: Vector,
    shape: Shape,
    /// s of each mode that lies in one of the three planes through k = 0.
    planes: HashMap<[usize; 3], f64>,
}

impl Orientation {
    /// That of a field's waves with |k| up to `limit`, if it has any.
    pub fn of(field: &Field, limit: f64) -> Option<Self> {
        Self::of_transform(&Transform::of_field(field), limit)
    }

    pub(crate) fn of_transform(transform: &Transform, limit: f64) -> Option<Self> {
        // Each plane gives its three sums, and then the numbers and s of its modes that are kept.
        let of_plane = |kx, power: &[f64]| {
            let (mut sum, mut total, mut all, mut kept) = (Tensor::ZERO, 0.0, 0.0, Vec::new());
            for mode in transform.modes_of(kx, power) {
                let (square, weight) = (mode.k.dot(mode.k), mode.copies * mode.s);
                all += weight;
                if square > 0.0 && mode.numbers.contains(&0) {
                    kept.extend(
                        mode.numbers
                            .map(|number| number as f64)
                            .into_iter()
                            .chain([mode.s]),
                    );
                }
                // The mode at the zone's edge has two wave vectors, so the limit stops short of it.
                if square > 0.0 && square.sqrt() <= limit.min(TAU / 2.0 - 1e-9) {
                    sum = sum + weight / square * mode.k.outer(mode.k);
                    total += weight;
                }
            }
            [sum.0.map(|row| row.0).as_flattened(), &[total, all], &kept].concat()
        };
        let (mut sums, mut planes) = ([0.0; 11], HashMap::new());
        transform.for_each_plane(of_plane, |own| {
            sums.iter_mut()
                .zip(own)
                .for_each(|(sum, term)| *sum += term);
            let kept = own[sums.len()..].as_chunks().0.iter();
            planes.extend(kept.map(|&[x, y, z, s]| ([x, y, z].map(|number| number as usize), s)));
        });
        let sum = Tensor([0, 3, 6].map(|row| Vector([0, 1, 2].map(|column| sums[row + column]))));
        let [.., total, all] = sums;
        // What is left of a uniform field is rounding error.
        (total > 1e-20 * all).then_some(())?;

        let (moment, shape) = (1.0 / total * sum, transform.shape);
        let dimensions = shape.lattice().dimensions();
        let eigen =
            DMatrix::from_fn(dimensions, dimensions, |a, b| moment.0[a].0[b]).symmetric_eigen();
        let orders = eigen
            .eigenvalues
            .map(|value| (dimensions as f64 * value - 1.0) / (dimensions - 1) as f64);
        // In 2D the two are equally far from 1/2.
        let index = if dimensions == 2 {
            orders.imax()
        } else {
            orders.iamax()
        };
        let axis = eigen.eigenvectors.column(index);
        let sign = axis[axis.iamax()].signum();
        Some(Self {
            moment,
            order: orders[index],
            opposite_order: (dimensions == 3).then(|| orders.min() + orders.max() - orders[index]),
            axis: Vector(std::array::from_fn(|a| {
                axis.get(a).map_or(0.0, |c| sign * c + 0.0)
            })),
            shape,
            planes,
        })
    }

    /// s of the mode that is nearest to a wave vector, which must have a component of zero. There
    /// is none for the uniform mode.
    pub fn scattering(&self, k: Vector) -> Option<f64> {
        let size = self.shape.size();
        let numbers = |sign: f64| {
            [0, 1, 2].map(|axis| {
                let side = self
                    .shape
                    .position(std::array::from_fn(|a| size[a] * usize::from(a == axis)));
                (sign * k.dot(side) / TAU)
                    .round()
                    .rem_euclid(size[axis] as f64) as usize
            })
        };
        let found = [1.0, -1.0]
            .into_iter()
            .find_map(|sign| self.planes.get(&numbers(sign)));
        found.copied()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use rand::RngExt;

    use super::*;
    use crate::random::{Purpose, Streams};

    /// A sum of cosine waves, each with its mode and its amplitude.
    fn waves(sides: &[usize], waves: &[([i64; 3], f64)]) -> Field {
        let shape = Shape::new(sides).unwrap();
        Field::from_fn(shape, |site| {
            let wave = |&(mode, amplitude): &([i64; 3], f64)| {
                amplitude * shape.wave_vector(mode).dot(shape.position(site)).cos()
            };
            waves.iter().map(wave).sum::<f64>().round() as i8
        })
    }

    fn assert_aligned(field: &Field, order: f64, axis: [f64; 3]) {
        let found = Orientation::of(field, 3.0).unwrap();
        assert_abs_diff_eq!(found.order, order, epsilon = 2e-3);
        assert_abs_diff_eq!(found.axis.0[..], axis[..], epsilon = 2e-3);
    }

    #[test]
    fn layers_and_rods_have_their_order_and_axis() {
        // Across a box of 16 × 24 × 32 sites, this mode's wave vector is along (2, −1, 2).
        let tilted = waves(&[16, 32, 24], &[([2, -2, 3], 100.0)]);
        assert_aligned(&tilted, 1.0, [2.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0]);
        let rods = waves(&[16; 3], &[([0, 2, 0], 50.0), ([0, 0, 3], 50.0)]);
        assert_aligned(&rods, -0.5, [1.0, 0.0, 0.0]);
        // Planes of constant x in the rhombus have their normal 30° below the x axis.
        let stripes = waves(&[24, 24], &[([3, 0, 0], 100.0)]);
        assert_aligned(&stripes, 1.0, [0.75_f64.sqrt(), -0.5, 0.0]);
    }

    /// Waves with the powers 4, 1 and 1 give M = diag(2/3, 1/6, 1/6).
    #[test]
    fn each_wave_counts_by_its_power() {
        let field = waves(
            &[16; 3],
            &[([1, 0, 0], 60.0), ([0, 2, 0], 30.0), ([0, 0, 3], 30.0)],
        );
        assert_aligned(&field, 0.5, [1.0, 0.0, 0.0]);
        let found = Orientation::of(&field, 3.0).unwrap();
        for k in [TAU / 16.0, -TAU / 16.0] {
            let s = found.scattering(Vector::new(k, 0.0, 0.0)).unwrap();
            assert_abs_diff_eq!(s / (4096.0 * 900.0), 1.0, epsilon = 0.02);
        }
        assert_eq!(found.scattering(Vector::ZERO), None);
    }

    #[test]
    fn noise_has_no_order_and_a_uniform_field_no_orientation() {
        let (shape, streams) = (
            Shape::new(&[48, 32, 40]).unwrap(),
            Streams::new(1, 0, Purpose::Validation),
        );
        let noise = Field::from_fn(shape, |site| {
            streams.at(shape.index(site)).random_range(-9..10)
        });
        // 16,000 independent modes leave about 0.005.
        assert!(Orientation::of(&noise, 4.0).unwrap().order.abs() < 0.025);
        assert_eq!(Orientation::of(&Field::from_fn(shape, |_| 3), 4.0), None);
    }
}
