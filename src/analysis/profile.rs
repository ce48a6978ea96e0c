//! A field reduced to one dimension, and how much of a pattern survives.

use std::f64::consts::TAU;

use super::Field;
use super::spectrum::{STRUCTURE, Spectrum, for_each_mode};
use crate::lattice::{Shape, Vector};

/// A field's means over a family of layers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The mean over the fluid sites of layer 0, 1, 2, … A layer without any has NaN.
    pub means: Vec<f64>,
}

impl Profile {
    /// The means over the layers of sites that share their coordinate on `axis`.
    pub fn along<T: Copy + Send + Sync + Into<f64>>(field: &Field<T>, axis: usize) -> Self {
        Self::over(field, field.shape().size()[axis], |site| site[axis])
    }

    /// The means over the shells r = 0, 1, 2, … around a Cartesian `centre`, each from r − 1/2 to
    /// r + 1/2, as far as whole shells fit in the box.
    pub fn radial<T: Copy + Send + Sync + Into<f64>>(field: &Field<T>, centre: Vector) -> Self {
        let shape = field.shape();
        let shortest = shape.sides().iter().copied().fold(usize::MAX, usize::min);
        let reach = shortest as f64 * shape.lattice().cell_volume() / 2.0;
        let shell =
            |site| (nearest_image(&shape, shape.position(site) - centre).norm() + 0.5) as usize;
        Self::over(field, ((reach + 0.5) as usize).max(1), shell)
    }

    fn over<T: Copy + Send + Sync + Into<f64>>(
        field: &Field<T>,
        layers: usize,
        layer_of: impl Fn([usize; 3]) -> usize,
    ) -> Self {
        let mut sums = vec![(0.0, 0.0); layers];
        for (site, value) in field.sites() {
            if let Some((sum, sites)) = sums.get_mut(layer_of(site)) {
                *sum += value.into();
                *sites += 1.0;
            }
        }
        Self {
            means: sums.into_iter().map(|(sum, sites)| sum / sites).collect(),
        }
    }

    /// The first of the layers that have the greatest mean, and that mean.
    pub fn peak(&self) -> Option<(usize, f64)> {
        let fluid = (self.means.iter().copied().enumerate()).filter(|(_, mean)| mean.is_finite());
        fluid.rev().max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The greatest mean less the least.
    pub fn contrast(&self) -> Option<f64> {
        let trough = self.means.iter().copied().fold(f64::MAX, f64::min);
        self.peak().map(|(_, peak)| peak - trough)
    }

    /// The length, in layers, of the sinusoid that fits `waves` times into the profile.
    pub fn wavelength(&self, waves: usize) -> f64 {
        self.means.len() as f64 / waves as f64
    }

    /// The amplitude of the sinusoid that fits `waves` times into a periodic profile. It does not
    /// change when the pattern drifts. Solid layers are left out.
    pub fn amplitude(&self, waves: usize) -> f64 {
        let layers = self.means.len();
        let fluid = || {
            self.means
                .iter()
                .enumerate()
                .filter(|(_, mean)| !mean.is_nan())
        };
        let fluid_layers = fluid().count();
        // A constant cancels over a whole period, but not over the part that a wall leaves.
        let level = if fluid_layers < layers {
            fluid().map(|(_, mean)| mean).sum::<f64>() / fluid_layers as f64
        } else {
            0.0
        };
        let (mut cosine, mut sine) = (0.0, 0.0);
        for (layer, mean) in fluid() {
            let (sin, cos) = libm::sincos(TAU * (waves * layer % layers) as f64 / layers as f64);
            cosine += (mean - level) * cos;
            sine += (mean - level) * sin;
        }
        let copies = if 2 * waves == layers { 1.0 } else { 2.0 };
        copies * libm::hypot(cosine, sine) / fluid_layers as f64
    }

    /// The number of waves of the strongest sinusoid, unless the profile is flat.
    pub fn strongest(&self) -> Option<usize> {
        let amplitudes = (1..=self.means.len() / 2).map(|waves| (waves, self.amplitude(waves)));
        let (waves, amplitude) = amplitudes.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (amplitude > 1e-9).then_some(waves)
    }
}

/// The periodic image of `offset` in the box that is centred on zero. That is the shortest one
/// whenever the shortest lies in the box's inscribed sphere.
fn nearest_image(shape: &Shape, offset: Vector) -> Vector {
    let coordinates = shape.lattice().coordinates(offset);
    shape.lattice().embed([0, 1, 2].map(|axis| {
        let side = shape.size()[axis] as f64;
        coordinates[axis] - side * (coordinates[axis] / side).round()
    }))
}

/// The share of the pattern of `first` that is still in place in `later`: their covariance over
/// the variance of `first`, if it has any. Both are zero on solids, and are taken over the fluid.
pub fn persistence(first: &Field, later: &Field) -> Option<f64> {
    let sites = i128::from(first.fluid_sites());
    let covariance = |a: &[i8], b: &[i8]| {
        let sum = |values: &[i8]| i128::from(values.iter().map(|&v| i64::from(v)).sum::<i64>());
        let products: i64 = a
            .iter()
            .zip(b)
            .map(|(&a, &b)| i64::from(a) * i64::from(b))
            .sum();
        (sites * i128::from(products) - sum(a) * sum(b)) as f64
    };
    let variance = covariance(first.values(), first.values());
    (variance > 0.0).then(|| covariance(first.values(), later.values()) / variance)
}

/// How much of its [`persistence`] a pattern loses by moving as a whole. Noise does not persist
/// anyway, so only the waves that stand above it count.
pub(crate) fn persistence_lost(first: &Field, displacement: Vector) -> f64 {
    let (mut lost, mut all) = (0.0, 0.0);
    let noise = STRUCTURE * Spectrum::of(first).variance;
    for_each_mode(first, |mode| {
        let power = mode.copies * mode.s * f64::from(mode.k != Vector::ZERO);
        all += power;
        lost += power * f64::from(mode.s > noise) * (1.0 - libm::cos(mode.k.dot(displacement)));
    });
    lost / all
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn stripes(height: i8, shift: usize) -> Field {
        let shape = Shape::new(&[5, 24, 3]).unwrap();
        Field::from_fn(shape, |[_, y, _]| {
            1 + if (y + shift) % 8 < 4 { height } else { -height }
        })
    }

    #[test]
    fn lamellae_have_their_wavelength_and_amplitude_wherever_they_lie() {
        for shift in 0..8 {
            let profile = Profile::along(&stripes(10, shift), 1);
            assert_eq!(profile.strongest(), Some(3));
            // The first harmonic of a square wave of height h on n points is 4h / (n sin(π/n)).
            assert_relative_eq!(
                profile.amplitude(3),
                5.0 / (TAU / 16.0).sin(),
                epsilon = 1e-9
            );
        }
        assert_eq!(Profile::along(&stripes(10, 0), 0).strongest(), None);
    }

    #[test]
    fn a_shell_across_the_boundaries_has_its_radius() {
        for (sides, middle) in [(&[20; 3][..], [10; 3]), (&[24; 2], [12, 12, 0])] {
            let shape = Shape::new(sides).unwrap();
            let shell = Field::from_fn(shape, |site| {
                let moved = [0, 1, 2].map(|d| (site[d] + middle[d]) % shape.size()[d]);
                let r = (shape.position(moved) - shape.position(middle)).norm();
                if (4.5..6.5).contains(&r) { 7_i8 } else { 0 }
            });
            let expected = [0.0, 0.0, 0.0, 0.0, 0.0, 7.0, 7.0, 0.0, 0.0, 0.0];
            assert_eq!(Profile::radial(&shell, Vector::ZERO).means, expected);
        }
    }

    #[test]
    fn persistence_is_the_share_of_the_pattern_left_in_place() {
        let first = stripes(10, 0);
        assert_eq!(persistence(&first, &stripes(5, 0)), Some(0.5));
        assert_eq!(persistence(&first, &stripes(10, 2)), Some(0.0));
        assert_eq!(persistence(&stripes(0, 0), &first), None);
    }

    #[test]
    fn a_wall_is_no_part_of_a_pattern() {
        let slit = |colour: fn(usize) -> i8| {
            Field::among_solids(&[5, 24, 3], |[_, y, _]| (y >= 8).then(|| colour(y)))
        };
        let water = slit(|_| -13);
        assert_eq!(Profile::along(&water, 0).means, [-13.0; 5]);
        assert!(Profile::along(&water, 1).means[7].is_nan());
        assert_eq!(Profile::along(&water, 1).strongest(), None);
        assert_eq!(persistence(&water, &water), None);

        let wave = slit(|y| [9, 5, 1, 5][y % 4]);
        assert_relative_eq!(Profile::along(&wave, 1).amplitude(6), 4.0, epsilon = 1e-9);
        assert_eq!(
            persistence(&wave, &slit(|y| [5, 9, 5, 1][y % 4])),
            Some(0.0)
        );
    }
}
