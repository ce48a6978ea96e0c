//! Draws all directors of a batch at once, by the formulas of [`crate::model::directors`].
//!
//! The arithmetic is in single precision, as the directors are stored. One random word gives a
//! director's two uniform numbers.

use std::f32::consts::{E, PI};
use std::ops::Range;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::auxiliary::AuxiliaryVectors;
use super::codes::{ChannelCodes, Codes, list_amphiphiles};
use super::maths::single::{exp_minus, ln_one_minus, one_minus_exp_minus, sin_cos};
use super::maths::{larger, smaller};
use super::{BATCH, Lanes, VECTOR};
use crate::kernel::isa::Isa;
use crate::lattice::{Director, Lattice, MAX_CHANNELS, Site};
use crate::model::DirectorSampling;
use crate::model::directors::sample_gaussian_angle;
use crate::random::{Stream, split_mix};

/// The most amphiphiles of a batch: a whole number of vectors.
const CAPACITY: usize = BATCH * MAX_CHANNELS;

/// The amphiphiles of a batch, in site order and then channel order.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Amphiphiles {
    /// The most likely director, and in the end the director.
    axes: [[f32; CAPACITY]; 3],
    kappas: [f32; CAPACITY],
    /// `1 − cos θ`, in 3D.
    versines: [f32; CAPACITY],
    /// The sine and cosine of half the azimuth, in 3D.
    azimuths: [[f32; CAPACITY]; 2],
    /// A random word each.
    draws: [u64; CAPACITY],
    codes: Codes,
    count: usize,
}

impl Amphiphiles {
    /// Lists the amphiphiles of a batch, each with its A_i and a random word.
    ///
    /// `keys` has a random word for each site.
    pub fn list(
        &mut self,
        isa: Isa,
        channels: &ChannelCodes,
        vectors: &AuxiliaryVectors,
        sites: &[Site],
        keys: &Lanes<u64>,
    ) {
        self.count = list_amphiphiles(isa, channels, sites, &mut self.codes);
        isa.run(
            #[inline(always)]
            || self.fetch(vectors, keys),
        );
        isa.run(
            #[inline(always)]
            || self.normalise(),
        );
    }

    /// Copies what each amphiphile needs from the tables of its site.
    #[inline(always)]
    fn fetch(&mut self, vectors: &AuxiliaryVectors, keys: &Lanes<u64>) {
        let mut magnitudes = [0.0; BATCH];
        for (single, &double) in magnitudes.iter_mut().zip(&vectors.magnitudes) {
            *single = smaller(double, 1e30) as f32;
        }
        // As integers, of which a processor stores more in a cycle.
        let [xs, ys, zs] = self
            .axes
            .each_mut()
            .map(|axis| cast_slice_mut::<_, u32>(axis));
        let [axs, ays, azs] = vectors
            .scaled
            .each_ref()
            .map(|table| cast_slice::<_, u32>(table));
        let (kappas, magnitudes) = (
            cast_slice_mut::<_, u32>(&mut self.kappas),
            cast_slice::<_, u32>(&magnitudes),
        );
        for n in 0..self.count.min(CAPACITY) {
            let (place, index) = (self.codes[n].place(), self.codes[n].index());
            // Keeps the loop scalar: vector gathers take three times as long on many processors.
            std::hint::black_box(());
            (xs[n], ys[n], zs[n]) = (axs[index], ays[index], azs[index]);
            (kappas[n], self.draws[n]) = (magnitudes[place], keys[place]);
        }
    }

    /// Splits each A_i into its direction and κ, and turns its site's word into its own.
    #[inline(always)]
    fn normalise(&mut self) {
        // A shorter A_i, for its site's magnitude, is rounding error: it gets this κ, along x.
        const SHORTEST: f32 = 1e-15;
        let [xs, ys, zs] = &mut self.axes;
        for n in 0..whole_vectors(self.count) {
            let (x, y, z) = (xs[n], ys[n], zs[n]);
            let length = z.mul_add(z, y.mul_add(y, x * x)).sqrt();
            let (inverse, kappa) = (1.0 / larger(length, SHORTEST), length * self.kappas[n]);
            (xs[n], ys[n], zs[n], self.kappas[n]) = if length > SHORTEST {
                (inverse * x, inverse * y, inverse * z, kappa)
            } else {
                (1.0, 0.0, 0.0, SHORTEST)
            };
        }
        for n in 0..whole_vectors(self.count) {
            self.draws[n] = split_mix(self.draws[n], self.codes[n].channel().into());
        }
    }

    /// Draws a director for each listed amphiphile.
    pub fn orient(&mut self, isa: Isa, lattice: Lattice, sampling: DirectorSampling) {
        match (lattice, sampling) {
            (Lattice::Pfchc, _) => isa.run(
                #[inline(always)]
                || self.on_sphere(),
            ),
            (Lattice::Triangular, DirectorSampling::Exact) => isa.run(
                #[inline(always)]
                || self.on_circle(),
            ),
            (Lattice::Triangular, DirectorSampling::Gaussian) => self.near_axis(),
        }
    }

    /// The drawn directors of some of them.
    #[inline(always)]
    pub fn directors(&self, range: Range<usize>) -> impl Iterator<Item = Director> {
        let [xs, ys, zs] = &self.axes;
        (range.start..range.end.min(CAPACITY)).map(|n| [xs[n], ys[n], zs[n]])
    }

    /// Eq. (38), by the inverse cumulative distribution of eq. (39).
    #[inline(always)]
    fn on_sphere(&mut self) {
        // Short loops: in a long one, each operation would wait for the one before.
        let count = whole_vectors(self.count);
        for n in 0..count {
            self.versines[n] = one_minus_exp_minus(2.0 * self.kappas[n]);
        }
        for n in 0..count {
            let (r, _) = uniforms(self.draws[n]);
            self.versines[n] = smaller(-ln_one_minus(r, self.versines[n]) / self.kappas[n], 2.0);
        }
        let [sines, cosines] = &mut self.azimuths;
        for n in 0..count {
            let (_, turns) = uniforms(self.draws[n]);
            (sines[n], cosines[n]) = sin_cos(PI * (turns - 0.5));
        }
        let [xs, ys, zs] = &mut self.axes;
        for n in 0..count {
            let (x, y, z, versine) = (xs[n], ys[n], zs[n], self.versines[n]);
            let sin_theta = (versine * (2.0 - versine)).sqrt();
            let (sin_half, cos_half) = (sines[n], cosines[n]);
            let first = sin_theta * (2.0 * sin_half * cos_half);
            let second = sin_theta * (cos_half - sin_half) * (cos_half + sin_half);

            // Reflect (first, second, ∓cos θ) in the plane that takes ∓z to the axis.
            let sign = 1.0_f32.copysign(z);
            let (height, normal_z) = (sign * (versine - 1.0), z + sign);
            let along = height.mul_add(normal_z, second.mul_add(y, first * x)) / (sign * normal_z);
            (xs[n], ys[n], zs[n]) = (
                x.mul_add(-along, first),
                y.mul_add(-along, second),
                normal_z.mul_add(-along, height),
            );
        }
    }

    /// Eq. (37), by rejection in rounds: the rejected move to the front and propose again.
    #[inline(always)]
    fn on_circle(&mut self) {
        const MOST: usize = BATCH * Lattice::Triangular.channels();
        let (mut cosines, mut sines, mut rejected) = ([0.0; MOST], [0.0; MOST], [0_u32; MOST]);
        let mut angles = [(0.0, 0.0); MOST];
        let mut waiting = self.count.min(MOST);
        let mut owners: [u16; MOST] = std::array::from_fn(|n| n as u16);
        for round in 0.. {
            for n in 0..whole_vectors(waiting).min(MOST) {
                // Beyond this κ the angle is zero in single precision, and κ² would overflow.
                let kappa = smaller(self.kappas[n], 1e18);
                let (chance, turns) = uniforms(split_mix(self.draws[n], round));
                let offset = 0.5 + 0.25 / (kappa.mul_add(kappa, 0.25).sqrt() + kappa);
                let (sin_u, run) = sin_cos(PI * (turns - 0.5));
                let rise = (offset / (offset + 2.0 * kappa)).sqrt() * sin_u;
                let twice_over_square = 2.0 / run.mul_add(run, rise * rise);
                let versine = rise * rise * twice_over_square;
                let t = kappa.mul_add(versine, offset);
                rejected[n] = u32::from(chance >= t * E * exp_minus(t));
                (cosines[n], sines[n]) = (1.0 - versine, run * rise * twice_over_square);
            }
            let mut left = 0;
            for n in 0..waiting {
                angles[usize::from(owners[n])] = (cosines[n], sines[n]);
                (self.kappas[left], self.draws[left], owners[left]) =
                    (self.kappas[n], self.draws[n], owners[n]);
                left += rejected[n] as usize;
            }
            waiting = left;
            if waiting == 0 {
                break;
            }
        }
        for (n, &angle) in angles.iter().enumerate().take(self.count) {
            self.turn(n, angle);
        }
    }

    /// The Gaussian limit of eq. (37).
    fn near_axis(&mut self) {
        for n in 0..self.count {
            let state = u128::from(self.draws[n]) << 64 | u128::from(split_mix(self.draws[n], 0));
            let (cos, sin) = sample_gaussian_angle(self.kappas[n].into(), &mut Stream::new(state));
            self.turn(n, (cos as f32, sin as f32));
        }
    }

    /// Turns an axis in the plane by the angle with this cosine and sine.
    #[inline(always)]
    fn turn(&mut self, n: usize, (cos, sin): (f32, f32)) {
        let [xs, ys, zs] = &mut self.axes;
        (xs[n], ys[n], zs[n]) = (cos * xs[n] - sin * ys[n], cos * ys[n] + sin * xs[n], 0.0);
    }
}

#[inline(always)]
fn whole_vectors(count: usize) -> usize {
    count.div_ceil(VECTOR).min(CAPACITY / VECTOR) * VECTOR
}

/// Two uniform numbers strictly between 0 and 1, each the middle of one of 2²³ equal steps.
#[inline(always)]
fn uniforms(draw: u64) -> (f32, f32) {
    let uniform =
        |bits: u32| f32::from_bits(1.0_f32.to_bits() | bits >> 9) - (1.0 - f32::EPSILON / 2.0);
    (uniform((draw >> 32) as u32), uniform(draw as u32))
}
