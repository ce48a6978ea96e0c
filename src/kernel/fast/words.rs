//! The random words of a batch's sites, and uniform choices by them.

use bytemuck::Zeroable;

use super::{BATCH, Isa, Lanes, bits};
use crate::random::Streams;

/// What a [`Stream`](crate::random::Stream) multiplies its state by for each word (O'Neill, 2014).
pub const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;

/// For fewer places than this, a loop over them beats vectors of all lanes.
#[cfg(target_arch = "x86_64")]
const FEWEST_FOR_VECTORS: u32 = 24;

/// A [`Stream`](crate::random::Stream) for each of some places. Drawing for all in one loop, before
/// the words are used, lets the processor overlap their long chains of multiplications.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Generators {
    /// The upper and the lower half of each state.
    halves: [Lanes<u64>; 2],
    places: u64,
}

impl Generators {
    /// Starts the streams at the places in a mask. `site` gives the global index at any place.
    #[inline(always)]
    pub fn start(&mut self, isa: Isa, streams: Streams, places: u64, site: impl Fn(usize) -> u64) {
        self.places = places;
        #[cfg(target_arch = "x86_64")]
        if self.vectors(isa).is_some() {
            for place in 0..BATCH {
                [self.halves[0][place], self.halves[1][place]] = streams.state_at(site(place));
            }
            return;
        }
        let _ = isa;
        for place in bits(places) {
            [self.halves[0][place], self.halves[1][place]] = streams.state_at(site(place));
        }
    }

    /// Draws a word at each of those places. The words at the others may change.
    #[inline(always)]
    pub fn next_words(&mut self, isa: Isa, words: &mut Lanes<u64>) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = self.vectors(isa) {
            return avx512.next_words(&mut self.halves, words);
        }
        let _ = isa;
        let [highs, lows] = &mut self.halves;
        for place in bits(self.places) {
            let state =
                (u128::from(highs[place]) << 64 | u128::from(lows[place])).wrapping_mul(MULTIPLIER);
            let (high, low) = ((state >> 64) as u64, state as u64);
            (highs[place], lows[place]) = (high, low);
            words[place] = (high ^ low).rotate_right((high >> 58) as u32);
        }
    }

    /// Only AVX-512 multiplies vectors of whole words.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn vectors(&self, isa: Isa) -> Option<super::avx512::Avx512> {
        isa.avx512()
            .filter(|_| self.places.count_ones() >= FEWEST_FOR_VECTORS)
    }
}

/// A uniform choice among `count`, which leaves the unused randomness in `draw`.
#[inline(always)]
pub fn choose(draw: &mut u64, count: u64) -> u64 {
    let product = u128::from(*draw) * u128::from(count);
    *draw = product as u64;
    (product >> 64) as u64
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::random::Purpose;

    #[test]
    fn every_instruction_set_draws_the_words_of_the_sites_streams() {
        let streams = Streams::new(5, 7, Purpose::Populations);
        let site = |place: usize| (place as u64) << 33 | 11;
        for isa in Isa::available() {
            for places in [u64::MAX, 0xf0f0_f0f0_f0f0_f0f0, 1 << 63 | 5] {
                let (mut generators, mut words) = (Generators::zeroed(), [0; BATCH]);
                generators.start(isa, streams, places, site);
                let mut own =
                    Vec::from_iter(bits(places).map(|place| (place, streams.at(site(place)))));
                for _ in 0..50 {
                    generators.next_words(isa, &mut words);
                    assert!(
                        own.iter_mut()
                            .all(|(place, stream)| words[*place] == stream.next_u64())
                    );
                }
            }
        }
    }
}
