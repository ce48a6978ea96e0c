//! Summaries of a state that add up over its parts, and so do not depend on how it is divided.

use std::fmt;
use std::iter::Sum;
use std::ops::Add;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Block, Headings, Lattice, Medium, Region, Row, Shape, Site, Species, Vector};

/// The conserved quantities, eqs. (11) and (12), summed over sites. All are exact integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    /// The number of oil particles.
    pub oil: u64,
    /// The number of water particles.
    pub water: u64,
    /// The number of amphiphiles.
    pub surfactant: u64,
    /// The momentum on the lattice's axes, which in 2D are not orthogonal.
    pub momentum: [i64; 3],
}

impl Totals {
    /// The totals of some sites.
    #[inline(always)]
    pub fn of_sites(lattice: Lattice, sites: &[Site]) -> Self {
        let mut masses = [0; 3];
        for site in sites {
            for (mass, species) in masses.iter_mut().zip(Species::ALL) {
                *mass += u64::from(site.count(species));
            }
        }
        let [oil, water, surfactant] = masses;
        Self {
            oil,
            water,
            surfactant,
            momentum: Headings::of(lattice).total_momentum(sites.iter().copied()),
        }
    }

    /// The totals of a block.
    pub fn of(block: &Block) -> Self {
        let of_row = |row: &Row| Self::of_sites(block.shape.lattice(), &row.sites);
        block.rows.par_iter().map(of_row).sum()
    }

    /// The numbers of oil, water and surfactant particles.
    pub fn masses(&self) -> [u64; 3] {
        [self.oil, self.water, self.surfactant]
    }

    /// The momentum in Cartesian coordinates.
    pub fn cartesian_momentum(&self, lattice: Lattice) -> Vector {
        lattice.embed(self.momentum.map(|component| component as f64))
    }
}

impl Add for Totals {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            oil: self.oil + other.oil,
            water: self.water + other.water,
            surfactant: self.surfactant + other.surfactant,
            momentum: [0, 1, 2].map(|axis| self.momentum[axis] + other.momentum[axis]),
        }
    }
}

impl Sum for Totals {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// A fingerprint of every population and director: the sum, modulo 2¹²⁸, of the rows' hashes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Digest(pub u128);

impl Digest {
    /// XXH3-128 of the little-endian bytes of a row's first global site index (u64), its sites
    /// and its directors.
    pub fn of_row(first_site: u64, row: &Row) -> Self {
        const {
            assert!(
                cfg!(target_endian = "little"),
                "digests hash little-endian bytes"
            )
        };
        let mut hasher = Xxh3Default::new();
        hasher.update(&first_site.to_le_bytes());
        hasher.update(bytemuck::cast_slice(&row.sites));
        hasher.update(bytemuck::cast_slice(&row.directors));
        Self(hasher.digest128())
    }

    /// What solids add: for each row of a region, XXH3-128 of its first global site index (u64)
    /// and of a byte for each site, which is −128 for fluid and else the solid's colour.
    pub fn of_media(shape: &Shape, region: &Region, media: &[Medium]) -> Self {
        let of_row = |(number, row): (usize, &[Medium])| {
            let mut hasher = Xxh3Default::new();
            hasher.update(&region.first_site(shape, number).to_le_bytes());
            hasher.update(bytemuck::cast_slice(row));
            Self(hasher.digest128())
        };
        media.chunks(shape.size()[0]).enumerate().map(of_row).sum()
    }

    /// The digest of a block.
    pub fn of(block: &Block) -> Self {
        let rows = block.rows.par_iter().enumerate();
        rows.map(|(number, row)| Self::of_row(block.region.first_site(&block.shape, number), row))
            .sum::<Self>()
            + Self::of_media(&block.shape, &block.region, &block.media)
    }
}

impl Add for Digest {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sum for Digest {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// Writes 32 hexadecimal digits.
impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Region, Shape};
    use super::*;

    #[test]
    fn totals_count_each_species_and_its_momentum() {
        // Oil along +x, water along (0, 1, −1), surfactant along (1, 1, 0) and at rest.
        let site = Site(1 | 2 << 10 | 3 << 40 | 3 << 50);
        let totals = Totals::of_sites(Lattice::Pfchc, &[site, site]);
        assert_eq!((totals.oil, totals.water, totals.surfactant), (2, 2, 4));
        assert_eq!(totals.momentum, [4, 4, -2]);
    }

    #[test]
    fn the_digest_sees_places_and_directors() {
        let shape = Shape::new(&[1, 2]).unwrap();
        let digest = |y_filled, director| {
            Digest::of(&Block::from_sites(
                shape,
                Region::whole(&shape),
                |[_, y, _], directors| {
                    directors.extend((y == y_filled).then_some(director));
                    Site(if y == y_filled { 3 } else { 0 })
                },
            ))
        };
        assert_ne!(digest(0, [1.0, 0.0, 0.0]), digest(1, [1.0, 0.0, 0.0]));
        assert_ne!(digest(0, [1.0, 0.0, 0.0]), digest(0, [0.0, 1.0, 0.0]));
    }
}
