//! Draws all directors of a batch at once, by the formulas of [`crate::model::directors`].
//!
//! One random word gives a director's two uniform numbers, at 32 bits each: finer than the single
//! precision in which it is stored.

use std::f64::consts::PI;

use rand::Rng;

use super::fields::Pulls;
use super::isa::Isa;
use super::maths::{exp_minus, larger, ln_ratio, sin_cos, smaller, to_float};
use super::weights::auxiliary_vector;
use super::{BATCH, Lanes, bits};
use crate::lattice::{Director, Lattice, MAX_CHANNELS, Site, Species, Vector};
use crate::model::DirectorSampling;
use crate::model::directors::{perpendiculars, sample_gaussian_angle};
use crate::random::Stream;

/// The most amphiphiles of a batch.
const CAPACITY: usize = BATCH * MAX_CHANNELS;

/// Loops run over whole vectors of this many amphiphiles. The extra ones are stale, and ignored.
const VECTOR: usize = 8;

/// The amphiphiles of a batch, in site order and then channel order.
#[repr(align(64))]
pub struct Amphiphiles {
    /// `±β A_i`, and in the end the director.
    vectors: [[f64; CAPACITY]; 3],
    /// A random word each.
    draws: [u64; CAPACITY],
    /// The slot of each one's site.
    slots: [u8; CAPACITY],
    count: usize,
}

impl Default for Amphiphiles {
    fn default() -> Self {
        Self {
            vectors: [[0.0; CAPACITY]; 3],
            draws: [0; CAPACITY],
            slots: [0; CAPACITY],
            count: 0,
        }
    }
}

impl Amphiphiles {
    /// Lists the amphiphiles of the first slots, and draws a word for each from its site's stream.
    #[inline(always)]
    pub fn list(
        &mut self,
        hops: &[[f64; 3]],
        pulls: &Pulls,
        sites: &[Site],
        streams: &mut Lanes<Stream>,
    ) {
        let mut count = 0;
        for (slot, (site, stream)) in sites.iter().zip(streams).enumerate() {
            let mut rng = stream.clone();
            for bit in bits(site.mask(Species::Surfactant)) {
                let [x, y, z] = &mut self.vectors;
                [x[count], y[count], z[count]] = auxiliary_vector(pulls, slot, hops[bit / 2]);
                self.draws[count] = rng.next_u64();
                self.slots[count] = slot as u8;
                count += 1;
            }
            *stream = rng;
        }
        self.count = count;
    }

    /// Appends a director for each listed amphiphile.
    pub fn orient(
        &mut self,
        isa: Isa,
        lattice: Lattice,
        sampling: DirectorSampling,
        streams: &mut Lanes<Stream>,
        directors: &mut Vec<Director>,
    ) {
        let first = directors.len();
        directors.resize(first + self.count, [0.0; 3]);
        let directors = &mut directors[first..];
        match (lattice, sampling) {
            (Lattice::Pfchc, _) => isa.run(
                #[inline(always)]
                || self.on_sphere(directors),
            ),
            (Lattice::Triangular, DirectorSampling::Exact) => isa.run(
                #[inline(always)]
                || self.on_circle(streams, directors),
            ),
            (Lattice::Triangular, DirectorSampling::Gaussian) => {
                for (n, director) in directors.iter_mut().enumerate() {
                    let (axis, kappa, _) = polar(self.vectors[0][n], self.vectors[1][n], 0.0);
                    let angle =
                        sample_gaussian_angle(kappa, &mut streams[usize::from(self.slots[n])]);
                    *director = turn(axis, angle).to_f32();
                }
            }
        }
    }

    /// Eq. (38), by the inverse cumulative distribution of eq. (39).
    #[inline(always)]
    fn on_sphere(&mut self, directors: &mut [Director]) {
        let [xs, ys, zs] = &mut self.vectors;
        for n in 0..self.count.next_multiple_of(VECTOR).min(CAPACITY) {
            let (axis, kappa, inverse_kappa) = polar(xs[n], ys[n], zs[n]);
            let (r, turns) = uniforms(self.draws[n]);
            let cumulative = (1.0 - r).mul_add(exp_minus(kappa + kappa), r);
            let versine = smaller(larger(ln_ratio(1.0, cumulative) * inverse_kappa, 0.0), 2.0);
            let sin_theta = (versine * (2.0 - versine)).sqrt();
            let (sin_half, cos_half) = sin_cos(PI * (turns - 0.5));
            let (sin_phi, cos_phi) = (2.0 * sin_half * cos_half, 1.0 - 2.0 * sin_half * sin_half);
            let (first, second) = perpendiculars(axis);
            [xs[n], ys[n], zs[n]] =
                ((1.0 - versine) * axis + sin_theta * (cos_phi * first + sin_phi * second)).0;
        }
        for (n, director) in (0..CAPACITY).zip(directors) {
            *director = [xs[n] as f32, ys[n] as f32, zs[n] as f32];
        }
    }

    /// Eq. (37), by rejection in rounds: the rejected move to the front and propose again.
    #[inline(always)]
    fn on_circle(&mut self, streams: &mut Lanes<Stream>, directors: &mut [Director]) {
        const MOST: usize = (BATCH * Lattice::Triangular.channels()).next_multiple_of(VECTOR);
        let [xs, ys, _] = &mut self.vectors;
        let mut waiting = self.count.min(MOST);
        let mut owners: [u16; MOST] = const { indices() };
        let (mut new_xs, mut new_ys, mut rejected) =
            ([0.0_f32; MOST], [0.0_f32; MOST], [false; MOST]);
        while waiting > 0 {
            for n in 0..waiting.next_multiple_of(VECTOR).min(MOST) {
                let (axis, kappa, _) = polar(xs[n], ys[n], 0.0);
                let (turns, chance) = uniforms(self.draws[n]);
                let offset = 0.5 + 0.25 / (kappa.mul_add(kappa, 0.25).sqrt() + kappa);
                let (sin_u, run) = sin_cos(PI * (turns - 0.5));
                let rise = (offset / (offset + 2.0 * kappa)).sqrt() * sin_u;
                let twice_over_square = 2.0 / run.mul_add(run, rise * rise);
                let versine = rise * rise * twice_over_square;
                let t = kappa.mul_add(versine, offset);
                rejected[n] = chance >= t * std::f64::consts::E * exp_minus(t);
                [new_xs[n], new_ys[n], _] =
                    turn(axis, (1.0 - versine, run * rise * twice_over_square)).to_f32();
            }
            let mut left = 0;
            for n in 0..waiting {
                directors[usize::from(owners[n])] = [new_xs[n], new_ys[n], 0.0];
                (xs[left], ys[left], owners[left]) = (xs[n], ys[n], owners[n]);
                left += usize::from(rejected[n]);
            }
            waiting = left;
            for (draw, &owner) in self.draws.iter_mut().zip(&owners[..waiting]) {
                *draw = streams[usize::from(self.slots[usize::from(owner)])].next_u64();
            }
        }
    }
}

const fn indices<const N: usize>() -> [u16; N] {
    let (mut indices, mut n) = ([0; N], 0);
    while n < N {
        indices[n] = n as u16;
        n += 1;
    }
    indices
}

/// A vector's direction, its length κ, and 1/κ.
///
/// A vector shorter than 1e-8 is replaced by one of that length along x. That changes no density
/// by more than a few parts in 1e8, and leaves no case of 0/0.
#[inline(always)]
fn polar(x: f64, y: f64, z: f64) -> (Vector, f64, f64) {
    const SHORTEST: f64 = 1e-8;
    let square = z.mul_add(z, y.mul_add(y, x * x));
    let kappa = larger(square.sqrt(), SHORTEST);
    let (x, y, z) = if kappa > SHORTEST {
        (x, y, z)
    } else {
        (SHORTEST, 0.0, 0.0)
    };
    let inverse = 1.0 / kappa;
    (inverse * Vector::new(x, y, z), kappa, inverse)
}

/// A vector of the plane, turned by the angle with this cosine and sine.
#[inline(always)]
fn turn(Vector([x, y, _]): Vector, (cos, sin): (f64, f64)) -> Vector {
    Vector::new(cos * x - sin * y, cos * y + sin * x, 0.0)
}

/// Two uniform numbers strictly between 0 and 1, from the halves of a word.
#[inline(always)]
fn uniforms(draw: u64) -> (f64, f64) {
    const STEP: f64 = 1.0 / (1_u64 << 32) as f64;
    let (high, low) = (
        to_float((draw >> 32) as i64),
        to_float((draw & 0xffff_ffff) as i64),
    );
    (
        high.mul_add(STEP, STEP / 2.0),
        low.mul_add(STEP, STEP / 2.0),
    )
}
