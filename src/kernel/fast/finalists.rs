//! The races of a [forecast](super::forecast) in which several orbits have a chance.

use bytemuck::Zeroable;

use super::maths::larger;
use super::maths::single::exp_minus;
use super::orbits::{LARGEST_CLASS, doublings};
use super::{BATCH, Lanes, VECTOR};

/// The orbits that are no finalists have together less than this part of the best state's weight.
pub const NEGLECTED: f64 = 1.0 / (1 << 14) as f64;

/// What rounding can take from a race's weights: 2⁻³⁶ for each orbit in the running sums here, and
/// 2⁻⁴¹ for each state in a contest.
const ROUNDING: f64 = 1e-7;

/// A power of two, so that indices are cheap to bound.
const CAPACITY: usize = (BATCH * LARGEST_CLASS + 1).next_power_of_two();

/// The finalists of a round's close races, one race after another.
#[derive(Zeroable)]
#[repr(C)]
pub struct Finalists {
    /// The numbers of races and of finalists.
    counts: (usize, usize),
    /// The place of each race, and where its finalists end.
    races: Lanes<(u32, u32)>,
    orbits: [u32; CAPACITY + VECTOR],
    /// How far each one's score lies behind the best of its race, and then its weight.
    lags: [f32; CAPACITY + VECTOR],
    /// The sum of the weights of all finalists before each.
    sums: [f64; CAPACITY + 2 * VECTOR],
}

impl Finalists {
    /// An orbit whose score lies further behind the best than this, plus the tolerance, is no
    /// finalist.
    pub const REACH: f32 = 19.0;

    pub fn clear(&mut self) {
        self.counts = (0, 0);
    }

    /// The number of finalists in the races that have ended.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.counts.1
    }

    /// Room for a vector of orbits and of their lags, from this index on.
    #[inline(always)]
    pub fn room(&mut self, index: usize) -> (&mut [u32], &mut [f32]) {
        let room = index % CAPACITY..index % CAPACITY + VECTOR;
        (&mut self.orbits[room.clone()], &mut self.lags[room])
    }

    /// Ends the race at a place, whose finalists have been written up to the index `end`.
    #[inline(always)]
    pub fn end_race(&mut self, place: usize, end: usize) {
        self.races[self.counts.0 % BATCH] = (place as u32, end as u32);
        self.counts = (self.counts.0 + 1, end);
    }

    /// Picks each race's winner by the word of its place, and returns the places at which the
    /// tolerance leaves it in doubt.
    #[inline(always)]
    pub fn decide(
        &mut self,
        tolerances: &Lanes<f32>,
        draws: &Lanes<u64>,
        winners: &mut Lanes<u32>,
    ) -> u64 {
        self.weigh();
        let (mut start, mut doubtful) = (0, 0);
        for &(place, end) in &self.races[..self.counts.0] {
            let (place, end) = (place as usize % BATCH, end as usize % CAPACITY);
            let (before, after) = (self.sums[start], self.sums[end]);
            let fraction = (draws[place] >> 11) as f64 / (1_u64 << 53) as f64;
            let winner = self.last_sum_below(before + fraction * (after - before), start);
            winners[place] = self.orbits[winner];

            let (lower, upper) = (self.sums[winner], self.sums[winner + 1]);
            let tolerance = tolerances[place].into();
            let is_sure = lies_beyond(fraction, lower - before, after - lower, tolerance)
                & lies_beyond(1.0 - fraction, after - upper, upper - before, tolerance);
            doubtful |= u64::from(!is_sure) << place;
            start = end;
        }
        doubtful
    }

    /// Gives each finalist the weight of all its orbit's states, and sums the weights up.
    #[inline(always)]
    fn weigh(&mut self) {
        let (count, whole) = (self.len(), self.len().next_multiple_of(VECTOR));
        let weights = &mut self.lags[..whole];
        for (weight, &orbit) in weights.iter_mut().zip(&self.orbits) {
            *weight = exp_minus(*weight) * (1 << doublings(orbit)) as f32;
        }
        let mut total = 0.0;
        for (sum, &weight) in self.sums[1..][..count].iter_mut().zip(&*weights) {
            total += f64::from(weight);
            *sum = total;
        }
        self.sums[count + 1..][..VECTOR].fill(f64::INFINITY);
    }

    /// Searches from an index on. The sums rise across races too, so it need not mind their ends.
    #[inline(always)]
    fn last_sum_below(&self, target: f64, mut index: usize) -> usize {
        while self.sums[index + 4] <= target {
            index = (index + 4) % CAPACITY;
        }
        for step in [2, 1] {
            index += step * usize::from(self.sums[index + step] <= target);
        }
        index
    }
}

/// Whether a fraction of a race's exact weight is sure to pass a border, which has these
/// estimated weights before it and after it. Their ratio is right to a factor `e^tolerance`,
/// which is below `1 / (1 − tolerance)`.
#[inline(always)]
fn lies_beyond(fraction: f64, before: f64, after: f64, tolerance: f64) -> bool {
    (1.0 - tolerance) * fraction * larger(after - ROUNDING, 0.0)
        > (1.0 - fraction) * (before + NEGLECTED)
}
