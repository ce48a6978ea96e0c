//! A field reduced to one dimension, and how much of a pattern survives.

use std::f64::consts::TAU;

use super::spectrum::{STRUCTURE, Spectrum};
use super::tiles::{self, Tile};
use super::transform::Transform;
use super::{Field, FieldSource, Quantity};
use crate::error::Result;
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
        Self::of_sums(&Layering::Along(axis).sums(field, &Tile::whole(field.shape())))
    }

    /// The means over the shells r = 0, 1, 2, … around a Cartesian `centre`, each from r − 1/2 to
    /// r + 1/2, as far as whole shells fit in the box.
    pub fn radial<T: Copy + Send + Sync + Into<f64>>(field: &Field<T>, centre: Vector) -> Self {
        Self::of_sums(&Layering::Around(centre).sums(field, &Tile::whole(field.shape())))
    }

    /// Either of those, for a quantity of a source.
    pub(crate) fn measure(
        source: &dyn FieldSource,
        quantity: Quantity,
        layers: Layering,
    ) -> Result<Self> {
        let of_tile = |tile: &Tile| Ok(layers.sums(&source.field_in(quantity, tile)?, tile));
        Ok(Self::of_sums(&tiles::sums(source, 0, of_tile)?))
    }

    fn of_sums(sums: &[f64]) -> Self {
        Self {
            means: sums.chunks(2).map(|layer| layer[0] / layer[1]).collect(),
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

/// The layers of a profile.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Layering {
    /// The planes across an axis.
    Along(usize),
    /// The shells around a Cartesian point.
    Around(Vector),
}

impl Layering {
    /// For each layer in turn, the sum of a tile's values there, and the number of its fluid sites.
    fn sums<T: Copy + Send + Sync + Into<f64>>(self, field: &Field<T>, tile: &Tile) -> Vec<f64> {
        let shape = tile.of;
        let shortest = shape.sides().iter().copied().fold(usize::MAX, usize::min);
        let reach = shortest as f64 * shape.lattice().cell_volume() / 2.0;
        let count = match self {
            Self::Along(axis) => shape.size()[axis],
            Self::Around(_) => ((reach + 0.5) as usize).max(1),
        };
        let layer_of = |site: [usize; 3]| match self {
            Self::Along(axis) => site[axis],
            Self::Around(centre) => {
                (nearest_image(&shape, shape.position(site) - centre).norm() + 0.5) as usize
            }
        };
        let mut sums = vec![[0.0; 2]; count];
        for site in tile.inner_sites().filter(|&site| !field.is_solid(site)) {
            if let Some([sum, sites]) = sums.get_mut(layer_of(tile.in_box(site))) {
                *sum += field.at(site).into();
                *sites += 1.0;
            }
        }
        sums.concat()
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
    persistence_of(&overlap(first, later))
}

/// The same for a quantity of two sources.
pub(crate) fn persistence_between(
    sources: [&dyn FieldSource; 2],
    quantity: Quantity,
) -> Result<Option<f64>> {
    let of_tile = |tile: &Tile| {
        let [first, later] = sources.map(|source| source.field_in(quantity, tile));
        Ok(overlap(&first?, &later?))
    };
    Ok(persistence_of(&tiles::sums(sources[1], 0, of_tile)?))
}

/// The fluid sites, the sum of each field, and those of the first times itself and times the other.
fn overlap(first: &Field, later: &Field) -> Vec<f64> {
    let mut sums = [first.fluid_sites() as i64, 0, 0, 0, 0];
    for (&a, &b) in first.values().iter().zip(later.values()) {
        let [a, b] = [a, b].map(i64::from);
        sums.iter_mut()
            .zip([0, a, b, a * a, a * b])
            .for_each(|(sum, term)| *sum += term);
    }
    sums.map(|sum| sum as f64).into()
}

fn persistence_of(overlap: &[f64]) -> Option<f64> {
    let [sites, a, b, squares, products] = std::array::from_fn(|n| overlap[n] as i128);
    let variance = (sites * squares - a * a) as f64;
    (variance > 0.0).then(|| (sites * products - a * b) as f64 / variance)
}

/// How much of its [`persistence`] a pattern loses by moving as a whole. Noise does not persist
/// anyway, so only the waves that stand above it count.
pub(crate) fn persistence_lost(first: &Transform, displacement: Vector) -> f64 {
    let noise = STRUCTURE * Spectrum::of_transform(first).variance;
    let sums = first.sum_modes(|mode| {
        let power = mode.copies * mode.s * f64::from(mode.k != Vector::ZERO);
        [
            power * f64::from(mode.s > noise) * (1.0 - libm::cos(mode.k.dot(displacement))),
            power,
        ]
    });
    sums[0] / sums[1]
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
