//! The random mixture that a quench starts from (the paper's section 6).

use rand::Rng;

use crate::error::{Error, Result};
use crate::lattice::{Lattice, Site, Species};
use crate::random::uniform;

/// The reduced densities: each species' chance to occupy a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixture {
    densities: [f64; 3],
}

impl Mixture {
    /// The mixture with these reduced densities.
    ///
    /// # Errors
    /// If one is negative, or their sum passes 1 by more than rounding.
    pub fn new(oil: f64, water: f64, surfactant: f64) -> Result<Self> {
        let densities = [oil, water, surfactant];
        let total: f64 = densities.iter().sum();
        if densities.iter().all(|&density| density >= 0.0) && total <= 1.0 + 1e-12 {
            Ok(Self { densities })
        } else {
            Err(Error::Input(format!(
                "oil {oil}, water {water} and surfactant {surfactant} are chances per channel; \
                 make each at least 0, and their sum at most 1"
            )))
        }
    }

    /// The reduced density of one species.
    pub fn density(&self, species: Species) -> f64 {
        self.densities[species as usize - 1]
    }

    /// The chance that a channel holds any particle.
    pub(crate) fn total(&self) -> f64 {
        Species::ALL
            .map(|species| self.density(species))
            .iter()
            .sum()
    }

    /// The content of a channel, from a uniform number r between 0 and 1.
    pub(crate) fn content(&self, r: f64) -> Option<Species> {
        let mut cumulative = 0.0;
        Species::ALL.into_iter().find(|&species| {
            cumulative += self.density(species);
            r < cumulative
        })
    }

    /// A site whose channels are filled independently.
    pub(crate) fn sample_site(&self, lattice: Lattice, rng: &mut impl Rng) -> Site {
        (0..lattice.channels())
            .map(|_| self.content(uniform(rng)))
            .collect()
    }
}
