//! The random words of a batch's sites, and uniform choices by them.

use std::hint::black_box;

use bytemuck::Zeroable;

use super::{BATCH, Isa};
use crate::random::Streams;

/// What a [`Stream`](crate::random::Stream) multiplies its state by for each word (O'Neill, 2014).
pub const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;

/// A [`Stream`](crate::random::Stream) for each place of a batch. Drawing for all in one loop, before
/// the words are used, lets the processor overlap their long chains of multiplications.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Generators<const N: usize = BATCH> {
    /// The upper and the lower half of each state.
    halves: [[u64; N]; 2],
}

impl<const N: usize> Generators<N> {
    /// Starts the streams of the sites with these global indices.
    #[inline(always)]
    pub fn start(&mut self, isa: Isa, streams: Streams, indices: &[u64; N]) {
        let [highs, lows] = &mut self.halves;
        let mut start =
            |place: usize| [highs[place], lows[place]] = streams.state_at(indices[place]);
        #[cfg(target_arch = "x86_64")]
        if isa.avx512().is_some() {
            return (0..N).for_each(start);
        }
        let _ = isa;
        for place in 0..N {
            // Keeps the loop scalar: only AVX-512 multiplies vectors of whole words.
            black_box(());
            start(place);
        }
    }

    /// Draws a word at each place.
    #[inline(always)]
    pub fn next_words(&mut self, isa: Isa, words: &mut [u64; N]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = isa.avx512() {
            return avx512.next_words(&mut self.halves, words);
        }
        let _ = isa;
        let [highs, lows] = &mut self.halves;
        for place in 0..N {
            black_box(());
            let state =
                (u128::from(highs[place]) << 64 | u128::from(lows[place])).wrapping_mul(MULTIPLIER);
            let (high, low) = ((state >> 64) as u64, state as u64);
            (highs[place], lows[place]) = (high, low);
            words[place] = (high ^ low).rotate_right((high >> 58) as u32);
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

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::random::Purpose;

    #[test]
    fn every_instruction_set_draws_the_words_of_the_sites_streams() {
        let streams = Streams::new(5, 7, Purpose::Populations);
        let indices: [u64; BATCH] = std::array::from_fn(|place| (place as u64) << 33 | 11);
        for isa in Isa::available() {
            let (mut generators, mut words) = (Generators::zeroed(), [0; BATCH]);
            generators.start(isa, streams, &indices);
            let mut own = indices.map(|index| streams.at(index));
            for _ in 0..50 {
                generators.next_words(isa, &mut words);
                assert_eq!(words, own.each_mut().map(|stream| stream.next_u64()));
            }
        }
    }
}
