//! Each channel's share of the log weight of eqs. (34) and (36), in fixed point.
//!
//! A log weight is a sum over channels: `±β c_i · (αE + μP)` for oil, its negative for water, and
//! `ln g_i` for an amphiphile. As integers these add exactly, so outcomes that tie in theory tie
//! here at any β, whatever the order of the sum.
//!
//! Two shifts change no probability, as a class fixes the masses and the momentum. Every particle
//! gets oil's share added, which leaves water none. An amphiphile's is counted from that of one at
//! rest, which leaves the rest channels out of the sum.

use super::compress::{Packed, pack};
use super::fields::Pulls;
use super::isa::Isa;
use super::maths::{LARGE_KAPPA, larger, ln_bessel_i0, ln_sinhc, ln_sinhc_of_large, round_wide};
use super::orbits::{Layout, ORBIT_BITS};
use super::{BATCH, Lanes};
use crate::lattice::Hop;

/// Log weights count in units of 2⁻³², unless they are too large for that.
pub const FRACTION_BITS: u64 = 32;

/// Before the shifts a share stays below 2⁵⁸ units, so that sums of eight and their differences
/// fit an `i64`.
const SHARE_BITS: u64 = 58;

/// How far a log weight may lie behind the best before its weight rounds to zero: over 41 ln 2.
const REACH: i64 = 57 << (FRACTION_BITS - 1);

/// The exponent field of the number 1.
const ONE: u64 = 1.0_f64.to_bits() >> 52;

/// The most distinct velocities of a lattice. The last is always zero.
const VELOCITIES: usize = 19;

/// Room for a value for each velocity and slot: a power of two, so that indices are cheap to bound.
pub const TABLE: usize = (VELOCITIES * BATCH).next_power_of_two();

/// Loops run over whole vectors of this many slots.
const VECTOR: usize = 8;

/// The log weights of a batch's mixed sites. Each has a *slot*; sites with amphiphiles come first.
#[repr(C, align(64))]
pub struct Weights {
    /// [`Pulls::on_colour`], by slot.
    on_colour: [Packed<f64>; 3],
    /// [`Pulls::on_dipoles`], by slot.
    on_dipoles: [Packed<f64>; 12],
    /// A power of two of the order of the slot's largest κ, and at least 1. Zero without amphiphiles.
    pub magnitudes: Lanes<f64>,
    /// `±β A_i` over the slot's magnitude, at `velocity * stride + slot`.
    pub auxiliary_vectors: [[f32; TABLE]; 3],
    /// `ln g_i`, likewise.
    log_integrals: [f64; TABLE],
    /// The number of units in 1.
    scales: Lanes<f64>,
    /// The shares of oil that steps back, stays, and steps forward along each axis.
    steps: [[Lanes<i64>; 3]; 3],
    /// The shares of oil and of an amphiphile, for each row of a [`Layout`]. The second is stale
    /// in a slot without amphiphiles.
    shares: [[Lanes<i64>; 2]; Layout::ROWS],
    /// [`REACH`] in the slot's unit.
    pub reaches: Lanes<i64>,
    /// The shift that takes a difference in the slot's unit to its place in a finalist.
    pub shifts: Lanes<u64>,
    /// The number of slots, in whole vectors.
    slots: usize,
    /// The number of slots with amphiphiles, in whole vectors.
    pub stride: usize,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            on_colour: [[0.0; _]; _],
            on_dipoles: [[0.0; _]; _],
            magnitudes: [0.0; _],
            auxiliary_vectors: [[0.0; _]; _],
            log_integrals: [0.0; _],
            scales: [0.0; _],
            steps: [[[0; _]; _]; _],
            shares: [[[0; _]; _]; _],
            reaches: [0; _],
            shifts: [0; _],
            slots: 0,
            stride: 0,
        }
    }
}

impl Weights {
    /// Weighs a batch's sites: those of the mask `dipolar`, then those of the mask `binary`.
    pub fn compute(&mut self, isa: Isa, hops: &[Hop], pulls: &Pulls, dipolar: u64, binary: u64) {
        let with_amphiphiles = dipolar.count_ones() as usize;
        self.slots = (dipolar | binary).count_ones() as usize;
        self.stride = whole_vectors(with_amphiphiles);
        if dipolar != 0 {
            pack(isa, &pulls.on_colour, dipolar, &mut self.on_colour, 0);
            pack(
                isa,
                pulls.on_dipoles.as_flattened(),
                dipolar,
                &mut self.on_dipoles,
                0,
            );
            // The slots that fill the last vector get harmless values.
            self.on_dipoles
                .iter_mut()
                .for_each(|pull| pull[with_amphiphiles..][..VECTOR].fill(1e3));
            isa.run(
                #[inline(always)]
                || self.find_auxiliary_vectors(hops),
            );
            isa.run(
                #[inline(always)]
                || self.integrate(hops.len()),
            );
        }
        self.magnitudes[with_amphiphiles..].fill(0.0);
        if binary != 0 {
            pack(
                isa,
                &pulls.on_colour,
                binary,
                &mut self.on_colour,
                with_amphiphiles,
            );
        }
        isa.run(
            #[inline(always)]
            || self.choose_units(),
        );
    }

    /// The shares of oil and of an amphiphile in one row.
    #[inline(always)]
    pub fn shares(&self, slot: usize, row: usize) -> (i64, i64) {
        let [oil, amphiphile] = &self.shares[row];
        (oil[slot], amphiphile[slot])
    }

    /// Computes `±β A_i`, eq. (30), and leaves its length κ in `log_integrals`.
    #[inline(always)]
    fn find_auxiliary_vectors(&mut self, hops: &[Hop]) {
        let (stride, pulls) = (whole_vectors(self.stride), &self.on_dipoles);
        let mut inverses = [0.0; BATCH];
        for slot in 0..stride {
            let bound = pulls
                .iter()
                .fold(1.0, |bound, pull| bound + pull[slot].abs());
            let exponent = bound.to_bits() >> 52;
            self.magnitudes[slot] = f64::from_bits((exponent + 1) << 52);
            inverses[slot] = f64::from_bits((2 * ONE - 1).wrapping_sub(exponent) << 52);
        }
        let mut steps = [[0.0; 3]; VELOCITIES];
        for (step, hop) in steps.iter_mut().zip(hops) {
            *step = hop.map(f64::from);
        }
        // A vector of slots at a time, whose pulls then stay in registers.
        for first in (0..stride).step_by(VECTOR) {
            let lanes = |values: &[f64]| -> [f64; VECTOR] {
                std::array::from_fn(
                    #[inline(always)]
                    |n| values[first + n],
                )
            };
            let mut own = [[0.0; VECTOR]; 12];
            for (own, pull) in own.iter_mut().zip(pulls) {
                *own = lanes(pull);
            }
            let inverses = lanes(&inverses);
            for (velocity, &[u, v, w]) in (0..VELOCITIES).zip(&steps[..hops.len()]) {
                let start = velocity * stride + first;
                let [xs, ys, zs] = &mut self.auxiliary_vectors;
                for n in 0..VECTOR {
                    let component = |a: usize| {
                        let across = v.mul_add(own[6 + a][n], u * own[3 + a][n]);
                        w.mul_add(own[9 + a][n], across) + own[a][n]
                    };
                    let (x, y, z) = (component(0), component(1), component(2));
                    self.log_integrals[start + n] = z.mul_add(z, y.mul_add(y, x * x)).sqrt();
                    xs[start + n] = (inverses[n] * x) as f32;
                    ys[start + n] = (inverses[n] * y) as f32;
                    zs[start + n] = (inverses[n] * z) as f32;
                }
            }
        }
    }

    /// Turns each κ into `ln g`, eq. (33) or (35).
    #[inline(always)]
    fn integrate(&mut self, velocities: usize) {
        const RUN: usize = 2 * VECTOR;
        let runs = self.log_integrals.as_chunks_mut::<RUN>().0;
        for run in &mut runs[..(velocities * self.stride).div_ceil(RUN)] {
            // The short form gives the same bits where it applies, so this choice changes no result.
            let all_large = run
                .iter()
                .fold(true, |all, &kappa| all & (kappa > LARGE_KAPPA));
            match (velocities, all_large) {
                (VELOCITIES, true) => map(run, ln_sinhc_of_large),
                (VELOCITIES, false) => map(run, ln_sinhc),
                _ => map(run, ln_bessel_i0),
            }
        }
    }

    /// Chooses each slot's unit, and expresses the pull on colour in it.
    #[inline(always)]
    fn choose_units(&mut self) {
        let [a, b, c] = &self.on_colour;
        for slot in 0..whole_vectors(self.slots) {
            let bound = larger(
                a[slot].abs() + b[slot].abs() + c[slot].abs(),
                self.magnitudes[slot],
            );
            let doublings =
                (bound.to_bits() >> 52).saturating_sub(ONE + SHARE_BITS - FRACTION_BITS - 1);
            let scale = f64::from_bits((ONE + FRACTION_BITS).wrapping_sub(doublings) << 52);
            self.scales[slot] = scale;
            // With more doublings than this only exact ties are within reach, and zero needs no shift.
            let doublings = doublings.min(63 - ORBIT_BITS);
            (self.reaches[slot], self.shifts[slot]) = (REACH >> doublings, ORBIT_BITS + doublings);
            for (steps, pull) in self.steps.iter_mut().zip([a[slot], b[slot], c[slot]]) {
                let forward = round_wide(scale * pull);
                (steps[0][slot], steps[2][slot]) = (forward.wrapping_neg(), forward);
            }
        }
    }

    /// Lays out the shares for one family of sets.
    #[inline(always)]
    pub fn lay_out(&mut self, layout: &Layout, hops: &[Hop]) {
        let (slots, stride) = (whole_vectors(self.slots), whole_vectors(self.stride));
        let integrals = |velocity: usize| &self.log_integrals[velocity * stride..][..stride];
        let at_rest = integrals(hops.len() - 1);
        for ([oil, amphiphile], &velocity) in self.shares.iter_mut().zip(&layout.velocities) {
            let step = |axis: usize| &self.steps[axis][(hops[velocity][axis] + 1) as usize];
            let (u, v, w, moving) = (step(0), step(1), step(2), integrals(velocity));
            let along = |slot: usize| u[slot].wrapping_add(v[slot]).wrapping_add(w[slot]);
            for slot in 0..stride {
                let own = round_wide(self.scales[slot] * (moving[slot] - at_rest[slot]));
                (oil[slot], amphiphile[slot]) = (along(slot) << 1, own.wrapping_add(along(slot)));
            }
            for (slot, oil) in oil[..slots].iter_mut().enumerate().skip(stride) {
                *oil = along(slot) << 1;
            }
        }
    }
}

#[inline(always)]
fn map<const N: usize>(values: &mut [f64; N], function: impl Fn(f64) -> f64) {
    for value in values {
        *value = function(*value);
    }
}

/// A number of slots rounded up to whole vectors, in a form that shows the compiler its bounds.
#[inline(always)]
pub fn whole_vectors(slots: usize) -> usize {
    slots.div_ceil(VECTOR).min(BATCH / VECTOR) * VECTOR
}
