//! One collision of one set at each of a batch's mixed sites.
//!
//! Every orbit of the class gets its exact log weight, its *score*, as a sum of four looked-up
//! pairs. Those so far behind the best that their weight rounds to zero drop out. The few
//! *finalists* get an exponential, and one of them is drawn.

use super::isa::{Isa, prefetch};
use super::maths::{exp_minus, round, to_float};
use super::orbits::{
    CHUNK, Chunk, FILLER, FamilyTables, LARGEST_CLASS, Layout, ORBIT_BITS, STATE_BITS, set_state,
};
use super::plain::choose;
use super::weights::{FRACTION_BITS, Weights};
use super::{BATCH, Lanes, boxed};
use crate::lattice::Site;

/// The weight of the best state of a class. All weights are integers.
const BEST_WEIGHT: f64 = (1_u64 << 40) as f64;

/// The class of one slot's set.
#[derive(Clone, Copy)]
pub struct Class<'a> {
    pub set: u8,
    pub chunks: &'a [Chunk],
}

/// Asks for the first cache lines of a class that is soon to be read.
#[inline(always)]
pub fn prefetch_ahead(classes: &[Class], slot: usize) {
    if let Some(class) = classes.get(slot + 3) {
        (0..4).for_each(|line| prefetch(class.chunks.as_ptr().wrapping_add(2 * line)));
    }
}

/// Chunks of orbits with their scores, waiting to be compared with their class's best.
#[repr(align(64))]
pub struct Scored {
    pub scores: [[i64; CHUNK]; Self::CAPACITY],
    pub orbits: [Chunk; Self::CAPACITY],
    /// The slot of each chunk.
    pub slots: [u8; Self::CAPACITY],
    /// The best score of each slot.
    pub best: Lanes<i64>,
}

impl Scored {
    /// No class is added to this many chunks: they would outgrow the nearest cache.
    pub const ENOUGH: usize = 64;
    pub const CAPACITY: usize = (Self::ENOUGH + LARGEST_CLASS).next_power_of_two();
}

/// The finalists of all slots, one slot after another.
pub struct Finalists {
    /// Each is its orbit, and above that how far its score lies behind the best.
    pub entries: Box<[u64; Self::CAPACITY + CHUNK]>,
    /// Zero, and then where each slot's finalists end.
    pub ends: [usize; BATCH + 1],
}

impl Finalists {
    pub const CAPACITY: usize = (BATCH * LARGEST_CLASS * CHUNK + 1).next_power_of_two();

    /// Lists the orbits that are within reach of their class's best.
    fn qualify<const TWINS: bool>(
        &mut self,
        isa: Isa,
        scored: &mut Scored,
        weights: &Weights,
        classes: &[Class],
    ) {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = isa.avx512() {
            return avx512.qualify::<TWINS>(self, scored, weights, classes);
        }
        isa.run(
            #[inline(always)]
            || {
                for (slot, class) in (0..BATCH).zip(classes) {
                    prefetch_ahead(classes, slot);
                    let best = score::<TWINS>(&mut scored.scores, weights, slot, class);
                    let mut listed = self.ends[slot];
                    for (scores, chunk) in scored.scores.iter().zip(class.chunks) {
                        for (&score, orbit) in scores.iter().zip(chunk.0) {
                            let behind = best - score;
                            self.entries[listed % Self::CAPACITY] =
                                (behind as u64) << weights.shifts[slot] | u64::from(orbit);
                            listed += usize::from(
                                (behind <= weights.reaches[slot]) & (orbit & FILLER == 0),
                            );
                        }
                    }
                    self.ends[slot + 1] = listed;
                }
            },
        );
    }
}

/// Scores the orbits of one class, and returns the best score.
#[inline(always)]
fn score<const TWINS: bool>(
    scores: &mut [[i64; CHUNK]],
    weights: &Weights,
    slot: usize,
    class: &Class,
) -> i64 {
    let contents = |channel| {
        let (oil, amphiphile) = weights.shares(slot, Layout::row::<TWINS>(class.set, channel));
        [0, oil, 0, amphiphile]
    };
    let mut pairs = [[0_i64; 16]; 4];
    for (pair, table) in pairs.iter_mut().enumerate() {
        let (first, second) = (contents(2 * pair), contents(2 * pair + 1));
        for (nibble, share) in table.iter_mut().enumerate() {
            *share = first[nibble % 4].wrapping_add(second[nibble / 4]);
        }
    }
    let mut best = i64::MIN;
    for (scores, chunk) in scores.iter_mut().zip(class.chunks) {
        for (score, orbit) in scores.iter_mut().zip(chunk.0) {
            *score = (0..4)
                .map(|pair| pairs[pair][(orbit >> (4 * pair)) as usize % 16])
                .sum();
            best = best.max(*score);
        }
    }
    best
}

/// The weighed outcomes of one set at each slot.
pub struct Contest {
    scored: Scored,
    finalists: Finalists,
    /// The sum of the weights of all finalists before each.
    cumulative: Box<[u64; Finalists::CAPACITY + 2 * CHUNK]>,
}

impl Default for Contest {
    fn default() -> Self {
        Self {
            scored: Scored {
                scores: [[0; CHUNK]; Scored::CAPACITY],
                orbits: [Chunk([0; CHUNK]); Scored::CAPACITY],
                slots: [0; Scored::CAPACITY],
                best: [0; BATCH],
            },
            finalists: Finalists {
                entries: boxed(),
                ends: [0; BATCH + 1],
            },
            cumulative: boxed(),
        }
    }
}

impl Contest {
    /// Finds and weighs the finalists for the set `sets[slot]` of each arranged site.
    pub fn hold(
        &mut self,
        isa: Isa,
        tables: &FamilyTables,
        weights: &Weights,
        sites: &[Site],
        sets: &Lanes<u8>,
    ) {
        // The tables outgrow the nearest caches, so find all classes before reading any.
        let mut classes = [Class {
            set: 0,
            chunks: &[],
        }; BATCH];
        isa.run(
            #[inline(always)]
            || {
                for (class, (&site, &set)) in classes.iter_mut().zip(sites.iter().zip(sets)) {
                    *class = Class {
                        set,
                        chunks: tables.class(set_state(site, set.into())),
                    };
                }
            },
        );
        let qualify = if tables.layout.has_twins {
            Finalists::qualify::<true>
        } else {
            Finalists::qualify::<false>
        };
        qualify(
            &mut self.finalists,
            isa,
            &mut self.scored,
            weights,
            &classes[..sites.len()],
        );
        isa.run(
            #[inline(always)]
            || self.weigh(self.finalists.ends[sites.len()]),
        );
    }

    /// Gives each finalist the weight of all its orbit's states, and sums the weights up.
    #[inline(always)]
    fn weigh(&mut self, count: usize) {
        const UNIT: f64 = 1.0 / (1_u64 << FRACTION_BITS) as f64;
        let whole = count.next_multiple_of(CHUNK);
        for (weight, &finalist) in self.cumulative[1..][..whole]
            .iter_mut()
            .zip(&self.finalists.entries[..whole])
        {
            let behind = UNIT * to_float((finalist >> ORBIT_BITS) as i64);
            *weight =
                (round(BEST_WEIGHT * exp_minus(behind)) as u64) << (finalist >> STATE_BITS & 3);
        }
        let mut sum = 0;
        for weight in &mut self.cumulative[1..][..count] {
            sum += *weight;
            *weight = sum;
        }
        self.cumulative[count + 1..][..CHUNK].fill(u64::MAX);
    }

    /// The orbit that a random word picks for a slot.
    #[inline(always)]
    pub fn winner(&self, slot: usize, draw: u64) -> u32 {
        let [mut winner, end] =
            [slot, slot + 1].map(|slot| self.finalists.ends[slot] % Finalists::CAPACITY);
        let before = self.cumulative[winner];
        let target = before + choose(&mut { draw }, self.cumulative[end] - before);
        // The sums rise across slots too, so the search need not mind where this one ends.
        while self.cumulative[winner + CHUNK] <= target {
            winner = (winner + CHUNK) % Finalists::CAPACITY;
        }
        for step in [CHUNK / 2, CHUNK / 4, CHUNK / 8] {
            winner += step * usize::from(self.cumulative[winner + step] <= target);
        }
        self.finalists.entries[winner] as u32
    }

    /// Each state of each orbit that [`winner`](Self::winner) can give, with its probability. A
    /// state is listed once for each fall of the coins that gives it.
    pub fn odds(&self, tables: &FamilyTables, slot: usize) -> Vec<(u32, f64)> {
        let (start, end) = (self.finalists.ends[slot], self.finalists.ends[slot + 1]);
        let falls = tables.falls_of_the_coins();
        let total = (self.cumulative[end] - self.cumulative[start]) as f64 * falls.len() as f64;
        let states_of = |finalist: usize| {
            let weight = (self.cumulative[finalist + 1] - self.cumulative[finalist]) as f64;
            let orbit = self.finalists.entries[finalist] as u32;
            falls
                .iter()
                .map(move |&coins| (tables.member(orbit, coins), weight / total))
        };
        (start..end).flat_map(states_of).collect()
    }
}
