//! The random streams of a batch's sites, side by side so that vector code draws from all at once.
//!
//! Each gives the words of its [`Stream`](crate::random::Stream), whose arithmetic is repeated
//! here on halves of the 128-bit state.

use bytemuck::Zeroable;

use super::{Lanes, whole_vectors};
use crate::random::Streams;

/// The multiplier of PCG's 128-bit generators (O'Neill, 2014), as its upper and lower half.
const MULTIPLIER: [u64; 2] = [0x2360_ed05_1fc6_5da4, 0x4385_df64_9fcc_f645];

/// One stream for each place.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct PcgLanes {
    high: Lanes<u64>,
    low: Lanes<u64>,
    count: usize,
}

impl PcgLanes {
    /// Starts the streams of `count` consecutive sites.
    #[inline(always)]
    pub fn start(&mut self, streams: Streams, first_site: u64, count: usize) {
        self.count = count;
        for place in 0..whole_vectors(count) {
            [self.high[place], self.low[place]] = streams.state(first_site + place as u64);
        }
    }

    /// Draws a word at each place in the mask `places`. The other words mean nothing.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "the index reads several arrays")]
    pub fn next_words(&mut self, places: u64, words: &mut Lanes<u64>) {
        for place in 0..whole_vectors(self.count) {
            let (old_high, old_low) = (self.high[place], self.low[place]);
            let across = old_high
                .wrapping_mul(MULTIPLIER[1])
                .wrapping_add(old_low.wrapping_mul(MULTIPLIER[0]));
            let high = across.wrapping_add(high_product(old_low, MULTIPLIER[1]));
            let low = old_low.wrapping_mul(MULTIPLIER[1]);
            words[place] = (high ^ low).rotate_right((high >> 58) as u32);
            (self.high[place], self.low[place]) = if places >> place & 1 == 1 {
                (high, low)
            } else {
                (old_high, old_low)
            };
        }
    }
}

/// A uniform choice among `count`, which leaves the unused randomness in `draw`.
#[inline(always)]
pub fn choose(draw: &mut u64, count: u64) -> u64 {
    let product = u128::from(*draw) * u128::from(count);
    *draw = product as u64;
    (product >> 64) as u64
}

/// The upper half of a product, from products of 32 bits, which vector units have.
#[inline(always)]
pub fn high_product(a: u64, b: u64) -> u64 {
    let halves = |word: u64| (word >> 32, word % (1 << 32));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let (first_carry, first) = halves(a_high * b_low + ((a_low * b_low) >> 32));
    let (second_carry, _) = halves(a_low * b_high + first);
    a_high * b_high + first_carry + second_carry
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::super::{BATCH, bits};
    use super::*;
    use crate::random::Purpose;

    #[test]
    fn each_place_gives_the_words_of_its_sites_stream() {
        let (streams, mut generators) =
            (Streams::new(7, 3, Purpose::Populations), PcgLanes::zeroed());
        let mut expected: Lanes<_> = std::array::from_fn(|place| streams.at(500 + place as u64));
        generators.start(streams, 500, BATCH);
        let (mut masks, mut words) = (streams.at(0), [0; BATCH]);
        for places in std::iter::repeat_with(|| masks.next_u64()).take(100) {
            generators.next_words(places, &mut words);
            for place in bits(places) {
                assert_eq!(words[place], expected[place].next_u64());
            }
        }
    }
}
