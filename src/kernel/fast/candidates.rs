//! The orbits that have a chance of being drawn, in the collisions that have more than one such.
//! They are the [single-precision sampler's](super::single_precision_sampler) last stage.

use bytemuck::Zeroable;

use super::maths::larger;
use super::maths::single::exp_minus;
use super::orbits::{LARGEST_CLASS, doublings};
use super::{BATCH, Lanes, VECTOR};

/// The orbits that are not candidates have together less than this part of the best state's weight.
pub const NEGLECTED: f64 = 1.0 / (1 << 14) as f64;

/// What rounding can take from a collision's weights: 2⁻³⁶ for each orbit in the running sums here,
/// and 2⁻⁴¹ for each state in the exact sampler.
const ROUNDING: f64 = 1e-7;

/// A power of two, so that indices are cheap to bound.
const CAPACITY: usize = (BATCH * LARGEST_CLASS + 1).next_power_of_two();

/// The candidates of a round's undecided collisions, one collision after another.
#[derive(Zeroable)]
#[repr(C)]
pub struct Candidates {
    /// The numbers of collisions and of candidates.
    counts: (usize, usize),
    /// The place of each collision, and where its candidates end.
    collisions: Lanes<(u32, u32)>,
    orbits: [u32; CAPACITY + VECTOR],
    /// How far each one's score lies behind the best of its collision, and then its weight.
    lags: [f32; CAPACITY + VECTOR],
    /// The sum of the weights of all candidates before each.
    sums: [f64; CAPACITY + 2 * VECTOR],
}

impl Candidates {
    /// An orbit whose score lies further behind the best than this, plus the tolerance, is no
    /// candidate.
    pub const REACH: f32 = 19.0;

    pub fn clear(&mut self) {
        self.counts = (0, 0);
    }

    /// The number of candidates in the collisions whose lists are complete.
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

    /// Ends the list of the collision at a place, whose candidates have been written up to the
    /// index `end`.
    #[inline(always)]
    pub fn end_collision(&mut self, place: usize, end: usize) {
        self.collisions[self.counts.0 % BATCH] = (place as u32, end as u32);
        self.counts = (self.counts.0 + 1, end);
    }

    /// Picks each collision's outcome by the word of its place, and returns the places at which the
    /// tolerance leaves it in doubt.
    #[inline(always)]
    pub fn decide(
        &mut self,
        tolerances: &Lanes<f32>,
        draws: &Lanes<u64>,
        chosen_orbits: &mut Lanes<u32>,
    ) -> u64 {
        self.weigh();
        let (mut start, mut doubtful) = (0, 0);
        for &(place, end) in &self.collisions[..self.counts.0] {
            let (place, end) = (place as usize % BATCH, end as usize % CAPACITY);
            let (before, after) = (self.sums[start], self.sums[end]);
            let fraction = (draws[place] >> 11) as f64 / (1_u64 << 53) as f64;
            let chosen_orbit = self.last_sum_below(before + fraction * (after - before), start);
            chosen_orbits[place] = self.orbits[chosen_orbit];

            let (lower, upper) = (self.sums[chosen_orbit], self.sums[chosen_orbit + 1]);
            let tolerance = tolerances[place].into();
            let is_sure = lies_beyond(fraction, lower - before, after - lower, tolerance)
                & lies_beyond(1.0 - fraction, after - upper, upper - before, tolerance);
            doubtful |= u64::from(!is_sure) << place;
            start = end;
        }
        doubtful
    }

    /// Gives each candidate the weight of all its orbit's states, and sums the weights up.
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

    /// Searches from an index on. The sums rise across collisions too, so it need not mind their
    /// ends.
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

/// Whether a fraction of a collision's exact weight is sure to pass a border, which has these
/// estimated weights before it and after it. Their ratio is right to a factor `e^tolerance`,
/// which is below `1 / (1 − tolerance)`.
#[inline(always)]
fn lies_beyond(fraction: f64, before: f64, after: f64, tolerance: f64) -> bool {
    (1.0 - tolerance) * fraction * larger(after - ROUNDING, 0.0)
        > (1.0 - fraction) * (before + NEGLECTED)
}
