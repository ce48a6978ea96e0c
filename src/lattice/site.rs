//! The population state of one site, at two bits a channel.

use bytemuck::{Pod, Zeroable};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Lattice;

/// A kind of particle. The number is its two bits in a [`Site`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Species {
    /// The paper's R, red, with colour charge +1.
    Oil = 1,
    /// The paper's B, blue, with colour charge −1.
    Water = 2,
    /// The paper's A, the amphiphile, which carries a director.
    Surfactant = 3,
}

impl Species {
    /// Oil, water and surfactant.
    pub const ALL: [Self; 3] = [Self::Oil, Self::Water, Self::Surfactant];
}

/// The population state **n** of a site, eq. (4). Channel i is bits 2i and 2i + 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Site(pub u64);

impl Site {
    /// A site with no particles.
    pub const EMPTY: Self = Self(0);

    /// The low bit of every channel.
    pub(crate) const LOW_BITS: u64 = 0x5555_5555_5555_5555;

    /// What channel i holds.
    #[inline]
    pub const fn get(self, channel: usize) -> Option<Species> {
        match self.0 >> (2 * channel) & 3 {
            0 => None,
            1 => Some(Species::Oil),
            2 => Some(Species::Water),
            _ => Some(Species::Surfactant),
        }
    }

    /// This site with the content of one channel replaced.
    #[inline]
    #[must_use]
    pub fn with(self, channel: usize, content: Option<Species>) -> Self {
        let bits = content.map_or(0, |species| species as u64);
        Self(self.0 & !(3 << (2 * channel)) | bits << (2 * channel))
    }

    /// A word with bit 2i set where channel i holds the species.
    #[inline]
    pub(crate) const fn mask(self, species: Species) -> u64 {
        let (low, high) = (self.0, self.0 >> 1);
        Self::LOW_BITS
            & match species {
                Species::Oil => low & !high,
                Species::Water => !low & high,
                Species::Surfactant => low & high,
            }
    }

    /// A word with bit 2i set where channel i holds any particle.
    #[inline]
    pub(crate) const fn occupied(self) -> u64 {
        Self::LOW_BITS & (self.0 | self.0 >> 1)
    }

    /// The number of particles of one species, eqs. (1) and (11).
    #[inline]
    pub const fn count(self, species: Species) -> u32 {
        self.mask(species).count_ones()
    }

    /// The channels that hold the species, in rising order.
    #[inline]
    pub fn channels_of(self, species: Species) -> impl Iterator<Item = usize> {
        let mut left = self.mask(species);
        std::iter::from_fn(move || {
            let channel = (left != 0).then(|| left.trailing_zeros() as usize / 2)?;
            left &= left - 1;
            Some(channel)
        })
    }

    /// The place of channel i's director among this site's: the amphiphiles in lower channels.
    #[inline]
    pub(crate) const fn director_rank(self, channel: usize) -> usize {
        (self.mask(Species::Surfactant) & ((1 << (2 * channel)) - 1)).count_ones() as usize
    }

    /// The moving particles, each in the channel [opposite](Lattice::opposite) to its own.
    #[inline]
    pub(crate) const fn reversed(self, lattice: Lattice) -> Self {
        Self(match lattice {
            Lattice::Triangular => (self.0 & 0x3f) << 6 | self.0 >> 6 & 0x3f,
            Lattice::Pfchc => {
                let pairs = (self.0 & 0x3333_3333_3333) << 2 | self.0 >> 2 & 0x3333_3333_3333;
                (pairs & 0x0f0f_0f0f_0f0f) << 4 | pairs >> 4 & 0x0f0f_0f0f_0f0f
            }
        })
    }

    /// Whether all bits beyond the lattice's channels are zero.
    pub(crate) const fn fits(self, lattice: Lattice) -> bool {
        self.0 >> (2 * lattice.channels()) == 0
    }
}

/// Fills channels 0, 1, 2, … in turn.
impl FromIterator<Option<Species>> for Site {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Option<Species>>>(contents: I) -> Self {
        let channels = contents.into_iter().enumerate();
        channels.fold(Self::EMPTY, |site, (i, content)| site.with(i, content))
    }
}

/// The number of amphiphiles at some sites, and so of their directors.
#[inline(always)]
pub fn amphiphiles(sites: &[Site]) -> usize {
    // Unlike `sum`, a loop is always inlined, and so counts with its caller's instructions.
    let mut count = 0;
    for site in sites {
        count += site.count(Species::Surfactant) as usize;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::Species::{Oil, Surfactant, Water};
    use super::*;

    #[test]
    fn reversal_takes_each_moving_particle_to_the_opposite_channel() {
        for lattice in [Lattice::Triangular, Lattice::Pfchc] {
            for (i, species) in (0..lattice.channels()).flat_map(|i| Species::ALL.map(|s| (i, s))) {
                let moves = lattice.hops()[i] != [0; 3];
                let expected = Site::EMPTY.with(lattice.opposite(i), moves.then_some(species));
                assert_eq!(
                    Site::EMPTY.with(i, Some(species)).reversed(lattice),
                    expected
                );
            }
        }
    }

    #[test]
    fn bits_follow_the_papers_table() {
        let contents = [
            Some(Oil),
            Some(Surfactant),
            None,
            Some(Water),
            Some(Surfactant),
        ];
        let site = Site::from_iter(contents);
        assert_eq!(site, Site(0b11_10_00_11_01));
        assert_eq!([0, 1, 2, 3, 4].map(|i| site.get(i)), contents);
        assert_eq!(Species::ALL.map(|species| site.count(species)), [1, 1, 2]);
        assert!(site.channels_of(Surfactant).eq([1, 4]));
        assert_eq!(site.director_rank(4), 1);
        assert_eq!(site.with(1, Some(Water)), Site(0b11_10_00_10_01));
    }
}
