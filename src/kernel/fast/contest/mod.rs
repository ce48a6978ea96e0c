//! One collision of one set at each of a batch's mixed sites.
//!
//! Every orbit of the class gets its exact log weight, as a sum of five looked-up pairs. Those
//! so far behind the best that their weight rounds to zero drop out. The few *finalists* get an
//! exponential, and one of them is drawn.

#[cfg(target_arch = "x86_64")]
mod avx512;

use super::isa::{Isa, prefetch};
use super::maths::{exp_minus, round, to_float};
use super::orbits::{CHUNK, Chunk, FILLER_NIBBLE, FamilyTables, PAIRS, STATE_BITS, set_state};
use super::plain::choose;
use super::weights::{FRACTION_BITS, Weights};
use super::{BATCH, Lanes};
use crate::lattice::Site;

/// The weight of the best state of a class. All weights are integers.
const BEST_WEIGHT: f64 = (1_u64 << 40) as f64;

/// How far a log weight may lie behind the best before its weight rounds to zero: over 41 ln 2.
const REACH: i64 = 57 << (FRACTION_BITS - 1);

/// A finalist is its orbit, and above these bits how far its log weight lies behind the best.
const ORBIT_BITS: u64 = 24;

/// No class has more orbits.
const LARGEST_CLASS: usize = 256 * CHUNK;

/// One site's part in a contest.
#[derive(Clone, Copy)]
struct Entry<'a> {
    /// The numbers of the velocities of the set's channels.
    velocities: &'a [u8; 2 * PAIRS],
    class: &'a [Chunk],
}

/// [`REACH`] in a slot's unit, and the shift that takes a difference in that unit to its place in
/// a finalist.
#[inline(always)]
fn reach_and_shift(weights: &Weights, slot: usize) -> (i64, u64) {
    // With more doublings than this only exact ties are within reach, and zero needs no shift.
    let doublings = weights.doublings[slot % BATCH].min(63 - ORBIT_BITS);
    (REACH >> doublings, ORBIT_BITS + doublings)
}

/// Asks for the first cache lines of a class that is soon to be read.
#[inline(always)]
fn prefetch_ahead(entries: &[Entry], slot: usize) {
    if let Some(entry) = entries.get(slot + 3) {
        let last = entry.class.len() - 1;
        for chunk in [0, 2, 4, 6, 8, 10] {
            prefetch(&entry.class[chunk.min(last)]);
        }
    }
}

/// The finalists of all slots, one slot after another.
pub struct Contest {
    /// The log weights of the class in hand.
    scores: Box<[[i64; CHUNK]; LARGEST_CLASS / CHUNK]>,
    finalists: Vec<u64>,
    /// Where each slot's finalists start, and where the last one's end.
    starts: [usize; BATCH + 1],
    /// The sum of the weights of all finalists before each.
    cumulative: Vec<u64>,
}

impl Default for Contest {
    fn default() -> Self {
        Self {
            scores: Box::new([[0; CHUNK]; LARGEST_CLASS / CHUNK]),
            finalists: vec![0; BATCH * LARGEST_CLASS],
            starts: [0; BATCH + 1],
            cumulative: vec![0; BATCH * LARGEST_CLASS + 2 * CHUNK],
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
        // The tables outgrow the nearest caches, so ask for all classes before reading any.
        let mut entries = [Entry {
            velocities: &tables.velocities[0],
            class: &[],
        }; BATCH];
        for (entry, (&site, &set)) in entries.iter_mut().zip(sites.iter().zip(sets)) {
            entry.velocities = &tables.velocities[usize::from(set)];
            entry.class = tables.class(set_state(site, set.into()));
        }
        let entries = &entries[..sites.len()];
        #[cfg(target_arch = "x86_64")]
        let done = self.qualify_with_avx512(isa, weights, entries);
        #[cfg(not(target_arch = "x86_64"))]
        let done = false;
        if !done {
            isa.run(
                #[inline(always)]
                || self.qualify(weights, entries),
            );
        }
        isa.run(
            #[inline(always)]
            || self.weigh(self.starts[sites.len()]),
        );
    }

    /// Lists the orbits that are within reach of their class's best.
    #[inline(always)]
    fn qualify(&mut self, weights: &Weights, entries: &[Entry]) {
        let mut count = 0;
        for (slot, entry) in entries.iter().enumerate() {
            prefetch_ahead(entries, slot);
            let (reach, shift) = reach_and_shift(weights, slot);
            let mut pairs = [[0_i64; 16]; PAIRS];
            for (pair, table) in pairs.iter_mut().enumerate() {
                let contents =
                    |(oil, amphiphile): (i64, i64)| [0, oil, oil.wrapping_neg(), amphiphile];
                let first = contents(weights.shares(slot, entry.velocities[2 * pair]));
                let second = contents(weights.shares(slot, entry.velocities[2 * pair + 1]));
                for (nibble, share) in table.iter_mut().enumerate() {
                    *share = first[nibble % 4].wrapping_add(second[nibble / 4]);
                }
            }
            pairs[PAIRS - 1][FILLER_NIBBLE] = i64::MIN;

            let mut best = i64::MIN;
            for (scores, chunk) in self.scores.iter_mut().zip(entry.class) {
                for (score, orbit) in scores.iter_mut().zip(chunk.0) {
                    let share = |pair: usize| pairs[pair][(orbit >> (4 * pair)) as usize % 16];
                    *score = (0..PAIRS).map(share).fold(0, i64::wrapping_add);
                    best = best.max(*score);
                }
            }
            for (scores, chunk) in self.scores.iter().zip(entry.class) {
                for (&score, orbit) in scores.iter().zip(chunk.0) {
                    self.finalists[count] =
                        (best.wrapping_sub(score) as u64) << shift | u64::from(orbit);
                    count += usize::from(score >= best - reach);
                }
            }
            self.starts[slot + 1] = count;
        }
    }

    /// Gives each finalist the weight of all its orbit's states, and sums the weights up.
    #[inline(always)]
    fn weigh(&mut self, count: usize) {
        const UNIT: f64 = 1.0 / (1_u64 << FRACTION_BITS) as f64;
        let whole = count.next_multiple_of(CHUNK);
        for (weight, &finalist) in self.cumulative[1..=whole]
            .iter_mut()
            .zip(&self.finalists[..whole])
        {
            let behind = UNIT * to_float((finalist >> ORBIT_BITS) as i64);
            *weight =
                (round(BEST_WEIGHT * exp_minus(behind)) as u64) << (finalist >> STATE_BITS & 3);
        }
        let mut sum = 0_u64;
        for weight in &mut self.cumulative[1..=count] {
            sum = sum.wrapping_add(*weight);
            *weight = sum;
        }
        self.cumulative[count + 1..][..CHUNK].fill(u64::MAX);
    }

    /// The state that a random word picks for a slot.
    #[inline(always)]
    pub fn winner(&self, tables: &FamilyTables, slot: usize, draw: u64) -> u32 {
        let (mut winner, end) = (self.starts[slot], self.starts[slot + 1]);
        let before = self.cumulative[winner];
        let target = before + choose(&mut { draw }, self.cumulative[end] - before);
        // The sums rise across slots too, so the search need not mind where this one ends.
        while self.cumulative[winner + CHUNK] <= target {
            winner += CHUNK;
        }
        for step in [CHUNK / 2, CHUNK / 4, CHUNK / 8] {
            winner += step * usize::from(self.cumulative[winner + step] <= target);
        }
        tables.member(self.finalists[winner] as u32, draw as u32)
    }

    /// Each state that [`winner`](Self::winner) can give for a slot, with its probability. A
    /// state is listed once for each fall of the coins that gives it.
    pub fn odds(&self, tables: &FamilyTables, slot: usize) -> Vec<(u32, f64)> {
        let (start, end) = (self.starts[slot], self.starts[slot + 1]);
        let total = (self.cumulative[end] - self.cumulative[start]) as f64;
        let falls = tables.falls_of_the_coins();
        let states_of = |finalist: usize| {
            let weight = (self.cumulative[finalist + 1] - self.cumulative[finalist]) as f64;
            let (orbit, probability) = (
                self.finalists[finalist] as u32,
                weight / total / falls.len() as f64,
            );
            falls
                .iter()
                .map(move |&coins| (tables.member(orbit, coins), probability))
        };
        (start..end).flat_map(states_of).collect()
    }
}
