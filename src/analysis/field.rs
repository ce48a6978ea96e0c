//! One value for each site of a periodic box.

use std::fmt;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lattice::{Block, Hop, Lattice, Region, Shape, Site, Species};

/// What a field counts at each site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quantity {
    /// The colour charge q: oil particles less water particles.
    #[default]
    Colour,
    /// The number of oil particles.
    Oil,
    /// The number of water particles.
    Water,
    /// The number of amphiphiles.
    Surfactant,
}

impl Quantity {
    /// The species that is counted, unless this is the colour.
    pub(crate) fn species(self) -> Option<Species> {
        match self {
            Self::Colour => None,
            Self::Oil => Some(Species::Oil),
            Self::Water => Some(Species::Water),
            Self::Surfactant => Some(Species::Surfactant),
        }
    }

    /// The value at each site of a block.
    pub(super) fn of_block(self, block: &Block) -> Vec<i8> {
        let at = |site: &Site| match self.species() {
            Some(species) => site.count(species) as i8,
            None => site.count(Species::Oil) as i8 - site.count(Species::Water) as i8,
        };
        let width = block.shape.size()[0];
        let mut values = vec![0; width * block.rows.len()];
        values
            .par_chunks_mut(width)
            .zip(&block.rows)
            .for_each(|(values, row)| {
                values
                    .iter_mut()
                    .zip(&row.sites)
                    .for_each(|(value, site)| *value = at(site));
            });
        values
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Colour => "colour",
            Self::Oil => "oil",
            Self::Water => "water",
            Self::Surfactant => "surfactant",
        })
    }
}

/// Values on all sites of a box, with x running fastest. Counts of particles are `i8`.
#[derive(Clone, Debug, PartialEq)]
pub struct Field<T = i8> {
    shape: Shape,
    values: Vec<T>,
}

impl<T: Copy + Send + Sync> Field<T> {
    /// # Panics
    /// Unless there is one value for each site.
    pub fn new(shape: Shape, values: Vec<T>) -> Self {
        assert_eq!(
            values.len() as u64,
            shape.sites(),
            "one value for each site"
        );
        Self { shape, values }
    }

    /// The field whose value at the site (x, y, z) is `value([x, y, z])`.
    pub fn from_fn(shape: Shape, value: impl Fn([usize; 3]) -> T + Sync) -> Self {
        let indices = (0..shape.sites() as usize).into_par_iter();
        Self::new(
            shape,
            indices.map(|index| value(site_at(&shape, index))).collect(),
        )
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Each site's coordinates with its value.
    pub fn sites(&self) -> impl Iterator<Item = ([usize; 3], T)> {
        self.values
            .iter()
            .enumerate()
            .map(|(index, &value)| (site_at(&self.shape, index), value))
    }

    pub fn map<U: Copy + Send + Sync>(&self, change: impl Fn(T) -> U + Sync) -> Field<U> {
        Field::new(
            self.shape,
            self.values.par_iter().map(|&value| change(value)).collect(),
        )
    }

    pub fn at(&self, site: [usize; 3]) -> T {
        self.values[self.shape.index(site) as usize]
    }

    /// The value one `hop` away from a site, across the periodic boundaries.
    pub fn beside(&self, site: [usize; 3], hop: Hop) -> T {
        self.at(neighbour(&self.shape, site, hop))
    }
}

impl Field {
    /// # Panics
    /// Unless the block is the whole box.
    pub fn of_block(block: &Block, quantity: Quantity) -> Self {
        assert_eq!(block.region, Region::whole(&block.shape));
        Self::new(block.shape, quantity.of_block(block))
    }

    /// The convolution with a Gaussian whose standard deviation is `width` lattice units.
    ///
    /// It is made of one pass along each lattice axis. The triangular lattice has three, 60°
    /// apart, whose variances add up to 3/2 of that of one pass in every direction.
    pub fn smoothed(&self, width: f64) -> Field<f32> {
        let mut field = self.map(f32::from);
        if width > 0.0 {
            let axes = axes(self.shape.lattice());
            let share = self.shape.lattice().dimensions() as f64 / axes.len() as f64;
            let weights = gaussian_weights(width * width * share);
            for axis in axes {
                field = field.convolved(axis, &weights);
            }
        }
        field
    }
}

impl Field<f32> {
    /// The convolution along `axis` with an odd number of weights, centred on the middle one.
    fn convolved(&self, axis: Hop, weights: &[f32]) -> Self {
        let [nx, ny, _] = self.shape.size();
        let mut values = vec![0.0; self.values.len()];
        values
            .par_chunks_mut(nx)
            .enumerate()
            .for_each(|(row, sums)| {
                for (weight, offset) in weights.iter().zip(-(weights.len() as i32 / 2)..) {
                    let hop = axis.map(|component| component * offset);
                    let [x, y, z] = neighbour(&self.shape, [0, row % ny, row / ny], hop);
                    let (before, after) = self.values[(z * ny + y) * nx..][..nx].split_at(x);
                    let (first, last) = sums.split_at_mut(nx - x);
                    for (sums, values) in [(first, after), (last, before)] {
                        sums.iter_mut()
                            .zip(values)
                            .for_each(|(sum, value)| *sum += weight * value);
                    }
                }
            });
        Self::new(self.shape, values)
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

/// The hops to a site's nearest neighbours, one of each opposite pair.
pub(super) fn axes(lattice: Lattice) -> [Hop; 3] {
    match lattice {
        Lattice::Triangular => [[1, 0, 0], [0, 1, 0], [-1, 1, 0]],
        Lattice::Pfchc => [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    }
}

/// The coordinates of the site with this index.
pub(super) fn site_at(shape: &Shape, index: usize) -> [usize; 3] {
    let [nx, ny, _] = shape.size();
    [index % nx, index / nx % ny, index / (nx * ny)]
}

/// The site one `hop` away, across the periodic boundaries.
pub(super) fn neighbour(shape: &Shape, site: [usize; 3], hop: Hop) -> [usize; 3] {
    std::array::from_fn(|axis| {
        let (moved, side) = (site[axis] as i32 + hop[axis], shape.size()[axis] as i32);
        if (0..side).contains(&moved) {
            moved as usize
        } else {
            moved.rem_euclid(side) as usize
        }
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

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
}
