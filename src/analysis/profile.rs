//! A field reduced to one dimension, and how much of a pattern survives.

use std::f64::consts::TAU;

use super::Field;
use crate::lattice::{Shape, Vector};

/// A field's means over a family of layers.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The mean over the sites of layer 0, 1, 2, … An empty layer has NaN.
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

    /// The amplitude of the sinusoid that fits `waves` times into a periodic profile. It does not
    /// change when the pattern drifts.
    pub fn amplitude(&self, waves: usize) -> f64 {
        let layers = self.means.len();
        let (mut cosine, mut sine) = (0.0, 0.0);
        for (layer, mean) in self.means.iter().enumerate() {
            let (sin, cos) = libm::sincos(TAU * (waves * layer % layers) as f64 / layers as f64);
            cosine += mean * cos;
            sine += mean * sin;
        }
        let copies = if 2 * waves == layers { 1.0 } else { 2.0 };
        copies * libm::hypot(cosine, sine) / layers as f64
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
/// the variance of `first`, if it has any.
pub fn persistence(first: &Field, later: &Field) -> Option<f64> {
    let covariance = |a: &[i8], b: &[i8]| {
        let sum = |values: &[i8]| i128::from(values.iter().map(|&v| i64::from(v)).sum::<i64>());
        let products: i64 = a
            .iter()
            .zip(b)
            .map(|(&a, &b)| i64::from(a) * i64::from(b))
            .sum();
        (a.len() as i128 * i128::from(products) - sum(a) * sum(b)) as f64
    };
    let variance = covariance(first.values(), first.values());
    (variance > 0.0).then(|| covariance(first.values(), later.values()) / variance)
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
}
