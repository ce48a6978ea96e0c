//! Each channel's share of the log weight of eqs. (34) and (36), in fixed point.
//!
//! A log weight is a sum over channels: `±β c_i · (αE + μP)` for oil, its negative for water, and
//! `ln g_i` for an amphiphile. As integers these add exactly, so outcomes that tie in theory tie
//! here at any β, whatever the order of the sum.

use super::fields::Pulls;
use super::isa::Isa;
use super::maths::{larger, ln_bessel_i0, ln_sinhc, round_wide};
use super::{BATCH, Lanes};
use crate::lattice::Hop;

/// Log weights count in units of 2⁻³², unless they are too large for that.
pub const FRACTION_BITS: u64 = 32;

/// A channel's share stays below 2⁵⁸ units, so that differences of sums of ten fit an `i64`.
const SHARE_BITS: u64 = 58;

/// The most distinct velocities of a lattice.
pub const VELOCITIES: usize = 19;

/// Tables by velocity have this many rows, so that a remainder stands in for a bounds check.
const ROWS: usize = VELOCITIES.next_power_of_two();

/// Loops run over whole vectors of this many sites.
const VECTOR: usize = 8;

/// The log weights of a batch's mixed sites. Each has a *slot*; sites with amphiphiles come first.
#[repr(align(64))]
pub struct Weights {
    /// The pulls on each slot.
    pub pulls: Pulls,
    /// `ln g` for each velocity, one after another, each as long as the slots with amphiphiles.
    log_integrals: [f64; (VELOCITIES + 1) * BATCH],
    /// The share of oil with each velocity.
    oil: [Lanes<i64>; ROWS],
    /// The share of an amphiphile with each velocity. Stale, but bounded, in slots without any.
    amphiphile: [Lanes<i64>; ROWS],
    /// The number of units in 1.
    scales: Lanes<f64>,
    /// The shares of oil that steps back, stays, and steps forward along each axis.
    steps: [[Lanes<i64>; 3]; 3],
    /// How many times a slot's unit has been doubled to make its shares fit.
    pub doublings: Lanes<u64>,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            pulls: Pulls::default(),
            log_integrals: [0.0; (VELOCITIES + 1) * BATCH],
            oil: [[0; BATCH]; ROWS],
            amphiphile: [[0; BATCH]; ROWS],
            scales: [0.0; BATCH],
            steps: [[[0; BATCH]; 3]; 3],
            doublings: [0; BATCH],
        }
    }
}

impl Weights {
    /// Weighs the sites `places` of a batch, of which the first `dipolar` have amphiphiles.
    pub fn compute(
        &mut self,
        isa: Isa,
        hops: &[Hop],
        pulls: &Pulls,
        places: &[u8],
        dipolar: usize,
    ) {
        isa.run(
            #[inline(always)]
            || self.collect(pulls, places, dipolar),
        );
        let mut largest = [0.0; BATCH];
        if dipolar > 0 {
            isa.run(
                #[inline(always)]
                || self.integrate(hops, dipolar, &mut largest),
            );
        }
        isa.run(
            #[inline(always)]
            || self.quantise(hops, places.len(), dipolar, &largest),
        );
    }

    /// The shares of oil and of an amphiphile with one velocity.
    #[inline(always)]
    pub fn shares(&self, slot: usize, velocity: u8) -> (i64, i64) {
        let (slot, velocity) = (slot % BATCH, usize::from(velocity) % ROWS);
        (self.oil[velocity][slot], self.amphiphile[velocity][slot])
    }

    /// Copies the pulls from the sites' places to their slots.
    #[inline(always)]
    fn collect(&mut self, pulls: &Pulls, places: &[u8], dipolar: usize) {
        let own = &mut self.pulls;
        for (slot, &place) in (0..BATCH).zip(places) {
            let place = usize::from(place) % BATCH;
            for a in 0..3 {
                own.on_colour[a][slot] = pulls.on_colour[a][place];
            }
            if slot < dipolar {
                for a in 0..3 {
                    own.on_dipoles[a][slot] = pulls.on_dipoles[a][place];
                    for b in 0..3 {
                        own.per_step[a][b][slot] = pulls.per_step[a][b][place];
                    }
                }
            }
        }
    }

    /// Computes `ln g` for every velocity, and for each slot a bound on them: the largest κ.
    #[inline(always)]
    fn integrate(&mut self, hops: &[Hop], dipolar: usize, largest: &mut Lanes<f64>) {
        let stride = whole_vectors(dipolar);
        for (velocity, hop) in hops.iter().enumerate() {
            let hop = [f64::from(hop[0]), f64::from(hop[1]), f64::from(hop[2])];
            let kappas = &mut self.log_integrals[velocity * stride..][..stride];
            for slot in 0..stride {
                let [x, y, z] = auxiliary_vector(&self.pulls, slot, hop);
                kappas[slot] = z.mul_add(z, y.mul_add(y, x * x)).sqrt();
                largest[slot] = larger(largest[slot], kappas[slot]);
            }
        }
        // The slots that fill the last vector belong to other sites.
        largest[dipolar..].fill(0.0);

        // Two halves at once: one chain of dependent operations would leave the processor idle.
        let half = (hops.len() * stride / 2).next_multiple_of(VECTOR);
        let (first, second) = self.log_integrals[..2 * half].split_at_mut(half);
        if hops.len() == VELOCITIES {
            for (a, b) in first.iter_mut().zip(second) {
                (*a, *b) = (ln_sinhc(*a), ln_sinhc(*b));
            }
        } else {
            for (a, b) in first.iter_mut().zip(second) {
                (*a, *b) = (ln_bessel_i0(*a), ln_bessel_i0(*b));
            }
        }
    }

    /// Chooses each slot's unit, and expresses its shares in it.
    #[inline(always)]
    fn quantise(&mut self, hops: &[Hop], slots: usize, dipolar: usize, largest: &Lanes<f64>) {
        const ONE: u64 = 1.0_f64.to_bits() >> 52;
        let slots = whole_vectors(slots);
        let [a, b, c] = &self.pulls.on_colour;
        let Self { scales, steps, .. } = self;
        for slot in 0..slots {
            let bound = larger(a[slot].abs() + b[slot].abs() + c[slot].abs(), largest[slot]);
            let doublings =
                (bound.to_bits() >> 52).saturating_sub(ONE + SHARE_BITS - FRACTION_BITS - 1);
            let scale = f64::from_bits((ONE + FRACTION_BITS).wrapping_sub(doublings) << 52);
            (self.doublings[slot], scales[slot]) = (doublings, scale);
            for (steps, pull) in steps.iter_mut().zip([a[slot], b[slot], c[slot]]) {
                let forward = round_wide(scale * pull);
                (steps[0][slot], steps[2][slot]) = (forward.wrapping_neg(), forward);
            }
        }
        for (oil, hop) in self.oil.iter_mut().zip(hops) {
            let step = |axis: usize| &steps[axis][(hop[axis] + 1) as usize];
            let (u, v, w) = (step(0), step(1), step(2));
            for slot in 0..slots {
                oil[slot] = u[slot].wrapping_add(v[slot]).wrapping_add(w[slot]);
            }
        }
        let stride = whole_vectors(dipolar);
        for (velocity, amphiphile) in self.amphiphile[..hops.len()].iter_mut().enumerate() {
            let integrals = &self.log_integrals[velocity * stride..][..stride];
            for slot in 0..stride {
                amphiphile[slot] = round_wide(scales[slot] * integrals[slot]);
            }
        }
    }
}

/// `±β A_i` for a slot and a velocity on the lattice's axes, eq. (30).
#[inline(always)]
pub fn auxiliary_vector(pulls: &Pulls, slot: usize, [u, v, w]: [f64; 3]) -> [f64; 3] {
    let [first, second, third] = &pulls.per_step;
    let mut vector = [0.0; 3];
    for (a, component) in vector.iter_mut().enumerate() {
        let change = w.mul_add(
            third[a][slot],
            v.mul_add(second[a][slot], u * first[a][slot]),
        );
        *component = pulls.on_dipoles[a][slot] + change;
    }
    vector
}

/// A number of slots, rounded up to whole vectors.
#[inline(always)]
fn whole_vectors(slots: usize) -> usize {
    slots.div_ceil(VECTOR).min(BATCH / VECTOR) * VECTOR
}
