//! States for tests, whose structure is known by construction.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Field, FieldSource, Quantity, Sealed, Tile, Tiling};
use crate::error::Result;
use crate::lattice::{Director, Medium, Shape, Vector};

/// Each channel is drawn by itself, as in a quench.
pub struct MadeUp {
    counts: Field<[i8; 3]>,
    pub tiling: Tiling,
}

impl MadeUp {
    /// `chances` gives those of oil, water and surfactant at a site's coordinates.
    pub fn new(shape: Shape, seed: u64, chances: impl Fn([f64; 3]) -> [f64; 3] + Sync) -> Self {
        let counts = Field::from_fn(shape, |site| {
            let ([oil, water, surfactant], mut counts) =
                (chances(site.map(|at| at as f64)), [0; 3]);
            for channel in 0..shape.lattice().channels() as u64 {
                let word =
                    xxh3_64_with_seed(&(32 * shape.index(site) + channel).to_le_bytes(), seed);
                let bounds = [oil, oil + water, oil + water + surfactant];
                if let Some(species) = bounds
                    .iter()
                    .position(|&bound| (word as f64) < bound * u64::MAX as f64)
                {
                    counts[species] += 1;
                }
            }
            counts
        });
        Self {
            counts,
            tiling: Tiling([1, 1]),
        }
    }

    /// The Cartesian way to a site from the nearest image of a centre.
    pub fn offset(shape: Shape, centre: [f64; 3], site: [f64; 3]) -> Vector {
        shape.lattice().embed([0, 1, 2].map(|axis| {
            let (apart, side) = (site[axis] - centre[axis], shape.size()[axis] as f64);
            apart - side * (apart / side).round()
        }))
    }

    pub fn total(&self, quantity: Quantity) -> f64 {
        self.field(quantity)
            .unwrap()
            .values()
            .iter()
            .map(|&count| f64::from(count))
            .sum()
    }
}

impl Sealed for MadeUp {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        Ok(Field::from_fn(tile.shape, |site| {
            let counts = self.counts.at(tile.in_box(site));
            quantity.species().map_or(counts[0] - counts[1], |species| {
                counts[species as usize - 1]
            })
        }))
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        Ok(Field::from_fn(tile.shape, |_| [0.0; 3]))
    }

    fn media_in(&self, _: &Tile) -> Result<Option<Field<Medium>>> {
        Ok(None)
    }

    fn tiling(&self, _: Shape) -> Tiling {
        self.tiling
    }
}

impl FieldSource for MadeUp {
    fn shape(&self) -> Shape {
        self.counts.shape()
    }

    fn step(&self) -> u64 {
        0
    }

    fn has_solids(&self) -> bool {
        false
    }
}
