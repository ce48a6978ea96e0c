//! The random words of a batch's sites, and uniform choices by them.

use rand::Rng;

use super::{Lanes, bits};
use crate::random::{Stream, Streams};

/// A stream for each of some places. Drawing for all in one loop, before the words are used, lets
/// the processor overlap their long chains of multiplications.
pub struct Generators {
    streams: Lanes<Stream>,
    places: u64,
}

impl Default for Generators {
    fn default() -> Self {
        Self {
            streams: std::array::from_fn(|_| Stream::new(0)),
            places: 0,
        }
    }
}

impl Generators {
    /// Starts the streams at the places in a mask. `site` gives the global index at each.
    #[inline(always)]
    pub fn start(&mut self, streams: Streams, places: u64, site: impl Fn(usize) -> u64) {
        self.places = places;
        for place in bits(places) {
            self.streams[place] = streams.at(site(place));
        }
    }

    /// Draws a word at each of those places.
    #[inline(always)]
    pub fn next_words(&mut self, words: &mut Lanes<u64>) {
        for place in bits(self.places) {
            words[place] = self.streams[place].next_u64();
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
