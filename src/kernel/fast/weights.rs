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

/// Loops run over whole vectors of this many sites.
const VECTOR: usize = 8;

/// The log weights of a batch's mixed sites. Each has a *slot*; sites with amphiphiles come first.
#[repr(align(64))]
pub struct Weights {
    /// The pulls on each slot.
    pulls: Pulls,
    /// `ln g` for each velocity, one after another, each as long as the slots with amphiphiles.
    log_integrals: [f64; VELOCITIES * BATCH],
    /// The share of oil with each velocity.
    pub oil: [Lanes<i64>; VELOCITIES],
    /// The share of an amphiphile with each velocity. Stale, but bounded, in slots without any.
    pub amphiphile: [Lanes<i64>; VELOCITIES],
    /// How many times a slot's unit has been doubled to make its shares fit.
    pub doublings: Lanes<u64>,
}

impl Default for Weights {
    fn default() -> Self {
        Self {
            pulls: Pulls::default(),
            log_integrals: [0.0; VELOCITIES * BATCH],
            oil: [[0; BATCH]; VELOCITIES],
            amphiphile: [[0; BATCH]; VELOCITIES],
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

    /// `±β A_i` for a slot with amphiphiles and a velocity, eq. (30).
    #[inline(always)]
    pub fn auxiliary_vector(&self, slot: usize, [u, v, w]: [f64; 3]) -> [f64; 3] {
        let Pulls {
            on_dipoles,
            per_step: [first, second, third],
            ..
        } = &self.pulls;
        let mut vector = [0.0; 3];
        for (a, component) in vector.iter_mut().enumerate() {
            *component = on_dipoles[a][slot]
                + w.mul_add(
                    third[a][slot],
                    v.mul_add(second[a][slot], u * first[a][slot]),
                );
        }
        vector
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

    /// Computes `ln g` for every velocity, and each slot's largest.
    #[inline(always)]
    fn integrate(&mut self, hops: &[Hop], dipolar: usize, largest: &mut Lanes<f64>) {
        let stride = dipolar.next_multiple_of(VECTOR).min(BATCH);
        for start in (0..stride).step_by(VECTOR) {
            let start = start.min(BATCH - VECTOR);
            for (velocity, hop) in hops.iter().enumerate() {
                let hop = [f64::from(hop[0]), f64::from(hop[1]), f64::from(hop[2])];
                let mut squares = [0.0; VECTOR];
                for (lane, square) in squares.iter_mut().enumerate() {
                    let [x, y, z] = self.auxiliary_vector(start + lane, hop);
                    *square = z.mul_add(z, y.mul_add(y, x * x));
                }
                self.log_integrals[velocity * stride + start..][..VECTOR].copy_from_slice(&squares);
            }
        }
        let values = &mut self.log_integrals[..hops.len() * stride];
        if hops.len() == VELOCITIES {
            for value in values.iter_mut() {
                *value = ln_sinhc(value.sqrt());
            }
        } else {
            for value in values.iter_mut() {
                *value = ln_bessel_i0(value.sqrt());
            }
        }
        for values in values.chunks_exact(stride) {
            for (largest, values) in largest
                .as_chunks_mut::<VECTOR>()
                .0
                .iter_mut()
                .zip(values.as_chunks::<VECTOR>().0)
            {
                *largest = lanewise(
                    #[inline(always)]
                    |lane| larger(largest[lane], values[lane]),
                );
            }
        }
        // The slots that fill the last vector belong to other sites.
        largest[dipolar..].fill(0.0);
    }

    /// Chooses each slot's unit, and expresses its shares in it.
    #[inline(always)]
    fn quantise(&mut self, hops: &[Hop], slots: usize, dipolar: usize, largest: &Lanes<f64>) {
        const ONE: u64 = 1.0_f64.to_bits() >> 52;
        let stride = dipolar.next_multiple_of(VECTOR);
        for start in (0..slots).step_by(VECTOR) {
            let start = start.min(BATCH - VECTOR);
            let pull = &self.pulls.on_colour;
            let doublings = lanewise(
                #[inline(always)]
                |lane| {
                    let slot = start + lane;
                    let bound = larger(
                        pull[0][slot].abs() + pull[1][slot].abs() + pull[2][slot].abs(),
                        largest[slot],
                    );
                    (bound.to_bits() >> 52).saturating_sub(ONE + SHARE_BITS - FRACTION_BITS - 1)
                },
            );
            let scale = lanewise(
                #[inline(always)]
                |lane| f64::from_bits((ONE + FRACTION_BITS).wrapping_sub(doublings[lane]) << 52),
            );
            self.doublings[start..][..VECTOR].copy_from_slice(&doublings);

            // The shares of a step back, no step and a step forward along each axis.
            let mut steps = [[[0; VECTOR]; 3]; 3];
            for (steps, pull) in steps.iter_mut().zip(pull) {
                let forward = lanewise(
                    #[inline(always)]
                    |lane| round_wide(scale[lane] * pull[start + lane]),
                );
                (steps[0], steps[2]) = (
                    lanewise(
                        #[inline(always)]
                        |lane| forward[lane].wrapping_neg(),
                    ),
                    forward,
                );
            }
            for (oil, hop) in self.oil.iter_mut().zip(hops) {
                let (u, v, w) = (
                    &steps[0][(hop[0] + 1) as usize],
                    &steps[1][(hop[1] + 1) as usize],
                    &steps[2][(hop[2] + 1) as usize],
                );
                oil[start..][..VECTOR].copy_from_slice(&lanewise(
                    #[inline(always)]
                    |lane| u[lane].wrapping_add(v[lane]).wrapping_add(w[lane]),
                ));
            }
            if start < dipolar {
                let integrals = self.log_integrals.chunks_exact(stride).take(hops.len());
                for (amphiphile, integrals) in self.amphiphile.iter_mut().zip(integrals) {
                    let integrals = &integrals[start..][..VECTOR];
                    amphiphile[start..][..VECTOR].copy_from_slice(&lanewise(
                        #[inline(always)]
                        |lane| round_wide(scale[lane] * integrals[lane]),
                    ));
                }
            }
        }
    }
}

/// A vector with `value(lane)` in each lane.
#[inline(always)]
fn lanewise<T>(value: impl Fn(usize) -> T) -> [T; VECTOR] {
    [
        value(0),
        value(1),
        value(2),
        value(3),
        value(4),
        value(5),
        value(6),
        value(7),
    ]
}
