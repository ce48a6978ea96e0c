//! The Cartesian grid of blocks over y and z, and the exchange of halos across it.

use std::ops::Range;

use super::World;
use crate::error::{Error, Result};
use crate::kernel::{CutAxis, Halo, Side};
use crate::lattice::{Region, Shape};

/// Part `index` of `0..length` cut into `parts` that differ in length by at most one.
pub fn split(length: usize, parts: usize, index: usize) -> Range<usize> {
    length * index / parts..length * (index + 1) / parts
}

/// The part of a [`split`] that holds `position`.
pub fn part_of(length: usize, parts: usize, position: usize) -> usize {
    ((position + 1) * parts - 1) / length
}

/// How a box is shared among ranks. Rank numbers run along y first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decomposition {
    shape: Shape,
    grid: [usize; 2],
}

impl Decomposition {
    /// The grid of `ranks` blocks with the least surface between them.
    ///
    /// # Errors
    /// If every grid leaves a rank without a row. The message has the largest count that fits.
    pub fn new(shape: Shape, ranks: usize) -> Result<Self> {
        Self::best(shape, ranks).ok_or_else(|| {
            let [_, ny, nz] = shape.size();
            let fits = |ranks: &usize| Self::best(shape, *ranks).is_some();
            let fewer = (1..ranks.min(ny * nz + 1)).rev().find(fits).unwrap_or(1);
            Error::Input(format!(
                "{ranks} ranks cannot share a {shape} lattice: they form a grid of at most {ny} \
                 along y by {nz} along z. The largest rank count below {ranks} that fits is {fewer}"
            ))
        })
    }

    /// The box as one block.
    pub fn whole(shape: Shape) -> Self {
        Self {
            shape,
            grid: [1, 1],
        }
    }

    fn best(shape: Shape, ranks: usize) -> Option<Self> {
        let [_, ny, nz] = shape.size();
        (1..=ranks.min(ny))
            .filter(|&along_y| ranks.is_multiple_of(along_y) && ranks / along_y <= nz)
            .map(|along_y| Self {
                shape,
                grid: [along_y, ranks / along_y],
            })
            .min_by_key(Self::surface)
    }

    /// The area of all cuts, in rows. An axis that is not cut wraps round within each rank.
    pub fn surface(&self) -> usize {
        let [_, ny, nz] = self.shape.size();
        let [cuts_y, cuts_z] = self.grid.map(|parts| if parts == 1 { 0 } else { parts });
        cuts_y * nz + cuts_z * ny
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of blocks along y and along z.
    pub fn grid(&self) -> [usize; 2] {
        self.grid
    }

    fn place(&self, rank: usize) -> [usize; 2] {
        [rank % self.grid[0], rank / self.grid[0]]
    }

    fn rank_at(&self, [y, z]: [usize; 2]) -> usize {
        z * self.grid[0] + y
    }

    /// The rows that a rank holds.
    pub fn region(&self, rank: usize) -> Region {
        let [_, ny, nz] = self.shape.size();
        let [y, z] = self.place(rank);
        Region {
            y: split(ny, self.grid[0], y),
            z: split(nz, self.grid[1], z),
        }
    }

    /// The rank that holds the row at (y, z).
    pub fn owner(&self, y: usize, z: usize) -> usize {
        let [_, ny, nz] = self.shape.size();
        self.rank_at([part_of(ny, self.grid[0], y), part_of(nz, self.grid[1], z)])
    }

    /// This rank's connection to its four neighbours.
    pub fn halo<'a>(&self, world: &'a World) -> impl Halo + use<'a> {
        Neighbours {
            world,
            decomposition: *self,
        }
    }
}

struct Neighbours<'a> {
    world: &'a World,
    decomposition: Decomposition,
}

impl Neighbours<'_> {
    /// The rank `blocks` away along an axis.
    fn rank_along(&self, axis: CutAxis, blocks: isize) -> usize {
        let axis = axis as usize - 1;
        let parts = self.decomposition.grid[axis];
        let mut place = self.decomposition.place(self.world.rank());
        place[axis] = (place[axis] + parts).wrapping_add_signed(blocks) % parts;
        self.decomposition.rank_at(place)
    }
}

impl Halo for Neighbours<'_> {
    fn is_cut(&self, axis: CutAxis) -> bool {
        self.decomposition.grid[axis as usize - 1] > 1
    }

    fn shift(&self, axis: CutAxis, toward: Side, outgoing: Vec<u8>) -> Vec<u8> {
        let [to, from] = [1, -1].map(|way| self.rank_along(axis, way * toward as isize));
        self.world.exchange(to, outgoing, from)
    }

    fn sum(&self, own: &[i64]) -> Vec<i64> {
        self.world.sum(own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decompose(sides: &[usize], ranks: usize) -> Result<Decomposition> {
        Decomposition::new(Shape::new(sides).unwrap(), ranks)
    }

    #[test]
    fn every_row_has_exactly_one_owner() {
        for ranks in [1, 2, 3, 4, 5, 8, 11, 12, 13, 143] {
            let decomposition = decompose(&[17, 13, 11], ranks).unwrap();
            let mut rows = 0;
            for rank in 0..ranks {
                let region = decomposition.region(rank);
                assert!(region.rows() > 0);
                rows += region.rows();
                for (y, z) in (0..region.rows()).map(|row| region.coordinates(row)) {
                    assert_eq!(decomposition.owner(y, z), rank);
                }
            }
            assert_eq!(rows, 13 * 11);
        }
    }

    #[test]
    fn the_grid_has_the_least_surface() {
        let grid = |sides: &[usize], ranks| decompose(sides, ranks).unwrap().grid();
        assert_eq!(grid(&[64, 64, 64], 2), [1, 2]);
        assert_eq!(grid(&[64, 64, 64], 64), [8, 8]);
        assert_eq!(grid(&[8, 256, 16], 8), [8, 1]);
        assert_eq!(grid(&[64, 64], 7), [7, 1]);
    }

    #[test]
    fn a_refusal_names_the_largest_count_that_fits() {
        for (sides, ranks, fits) in [
            (&[17, 13, 11][..], 17, 16),
            (&[9, 3], 5, 3),
            (&[1, 5, 2], 99, 10),
        ] {
            let message = decompose(sides, ranks).unwrap_err().to_string();
            assert!(message.ends_with(&format!("fits is {fits}")), "{message}");
        }
    }
}
