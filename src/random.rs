//! Every random stream of the program.
//!
//! A generator is a function of the seed, the step, a global site index and a [`Purpose`]. It is
//! built where it is needed and never stored, so no result depends on the order in which sites
//! are visited or on who visits them, and a checkpoint has no generator state to save.

use rand::distr::Open01;
use rand::{Rng, RngExt};
use xxhash_rust::xxh3::xxh3_128;

/// The generator of one stream.
pub type Stream = rand_pcg::Pcg64Mcg;

/// What a stream is for. The numbers decide trajectories: never change or reuse one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum Purpose {
    /// The particles of a quenched site.
    QuenchPopulations = 1,
    /// The first directors of a quenched site.
    QuenchDirectors = 2,
    /// The order of a site's collisions, and their outcomes.
    Populations = 3,
    /// A site's directors after the collision.
    Directors = 4,
    /// The seeds of an ensemble's cases.
    Cases = 5,
    /// Samples that the validation suite draws outside a simulation.
    Validation = 6,
    /// The particles that a body force turns round.
    Force = 7,
    /// The placement of solid obstacles.
    Solids = 8,
    /// The collisions from which a viscosity is predicted.
    Prediction = 9,
    /// The particles that a shear's slabs turn round.
    Shear = 10,
    /// Any other driver. Its name is hashed into the seed.
    Driver = 11,
    /// The particles that are turned to bring a state to rest.
    Rest = 12,
    /// The species and the directors that an inlet gives.
    Inject = 13,
}

/// The streams of all sites, for one seed, step and purpose.
#[derive(Clone, Copy, Debug)]
pub struct Streams {
    key: u128,
}

impl Streams {
    /// Hashes all 64 bits of each argument into a 128-bit key.
    pub fn new(seed: u64, step: u64, purpose: Purpose) -> Self {
        let words = [seed, step, purpose as u64].map(u64::to_le_bytes);
        Self {
            key: xxh3_128(words.as_flattened()),
        }
    }

    /// The generator of the site with this global index. No two sites get the same state.
    #[inline(always)]
    pub fn at(self, site: u64) -> Stream {
        let [high, low] = self.state_at(site);
        Stream::new(u128::from(high) << 64 | u128::from(low))
    }

    /// The upper and the lower half of its first state.
    #[inline(always)]
    pub fn state_at(self, site: u64) -> [u64; 2] {
        let high = mix(site ^ (self.key >> 64) as u64);
        [high, mix(high ^ self.key as u64) | 1]
    }
}

/// A bijection in which each input bit flips each output bit half of the time: the finaliser of
/// SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// Word number `index` of the SplitMix64 sequence that starts from a random `key`. It can be
/// drawn out of turn, which vector code needs.
#[inline(always)]
pub fn split_mix(key: u64, index: u64) -> u64 {
    mix(key.wrapping_add((index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

/// A uniform number strictly between 0 and 1.
#[inline]
pub fn uniform(rng: &mut impl Rng) -> f64 {
    rng.sample(Open01)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn first_draw([seed, step, site]: [u64; 3], purpose: Purpose) -> u64 {
        Streams::new(seed, step, purpose).at(site).next_u64()
    }

    #[test]
    fn mix_is_the_splitmix64_finaliser() {
        // The published first output of SplitMix64 from the seed 0.
        assert_eq!(split_mix(0, 0), 0xe220_a839_7b1d_cdaf);
    }

    #[test]
    fn every_bit_of_every_key_selects_another_stream() {
        let mut draws = HashSet::from([
            first_draw([0; 3], Purpose::Populations),
            first_draw([0; 3], Purpose::Directors),
        ]);
        for word in 0..3 {
            for bit in 0..64 {
                let mut key = [0; 3];
                key[word] = 1 << bit;
                assert!(draws.insert(first_draw(key, Purpose::Populations)));
            }
        }
    }
}
