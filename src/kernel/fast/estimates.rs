//! The shares of the [exact sampler](super::exact_sampler) in single precision, for a whole batch,
//! with a bound on their errors.

#![expect(clippy::needless_range_loop, reason = "the index reads several arrays")]

use bytemuck::Zeroable;

use super::auxiliary::AuxiliaryVectors;
use super::maths::{ln_bessel_i0, single};
use super::orbits::{VELOCITIES, distinct_hops};
use super::{BATCH, Lanes, whole_vectors};
use crate::kernel::isa::Isa;
use crate::lattice::Lattice;

/// The part of a tolerance that grows with the fields: 192 roundings. `docs/fast-kernel.md`
/// counts them.
const RELATIVE_ERROR: f64 = 192.0 / (1 << 24) as f64;

/// The part that comes from the series for logarithms and exponentials.
const ABSOLUTE_ERROR: f64 = 1e-4;

/// The estimated shares at each site of a batch.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Estimates {
    /// The shares of oil and of an amphiphile, by velocity. A power of two is cheap to bound.
    shares: [[Lanes<f32>; 2]; VELOCITIES.next_power_of_two()],
    /// A bound on the error of the difference between any two estimated scores.
    pub tolerances: Lanes<f32>,
    /// Whether the sites may have amphiphiles.
    pub has_amphiphiles: bool,
}

/// What the shares are made of. As a local variable it is known not to overlap them, which lets
/// the compiler use vector code.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Terms {
    /// `±β (αE + μP)`, on the lattice's axes.
    on_colour: [Lanes<f32>; 3],
    /// The squares of [`AuxiliaryVectors::magnitudes`].
    squares: Lanes<f32>,
    /// `ln g` at rest.
    at_rest: Lanes<f32>,
    /// `ln g` of the velocity at hand.
    moving: Lanes<f32>,
}

impl Estimates {
    /// The shares of oil and of an amphiphile with one velocity.
    #[inline(always)]
    pub fn shares(&self, place: usize, velocity: usize) -> (f32, f32) {
        let [oil, amphiphile] = &self.shares[velocity % self.shares.len()];
        (oil[place], amphiphile[place])
    }

    /// Estimates the shares of the first `count` sites, from their drives on the colour and, if they
    /// have amphiphiles, from their A_i.
    pub fn compute(
        &mut self,
        isa: Isa,
        lattice: Lattice,
        [along_a, along_b, along_c]: &[Lanes<f64>; 3],
        vectors: Option<&AuxiliaryVectors>,
        count: usize,
    ) {
        self.has_amphiphiles = vectors.is_some();
        isa.run(
            #[inline(always)]
            || {
                let (count, hops) = (whole_vectors(count), distinct_hops(lattice));
                let magnitudes = vectors.map_or(&[0.0; BATCH], |vectors| &vectors.magnitudes);
                let Terms {
                    on_colour,
                    squares,
                    at_rest,
                    moving,
                } = &mut Terms::zeroed();
                for x in 0..count {
                    let [a, b, c] = [along_a[x], along_b[x], along_c[x]];
                    let bound = magnitudes[x] + 2.0 * (a.abs() + b.abs() + c.abs());
                    self.tolerances[x] = (ABSOLUTE_ERROR + RELATIVE_ERROR * bound) as f32;
                    squares[x] = (magnitudes[x] * magnitudes[x]) as f32;
                    [on_colour[0][x], on_colour[1][x], on_colour[2][x]] =
                        [a as f32, b as f32, c as f32];
                }
                // The velocity zero is the last, and the others' shares are counted from its own.
                let rest = hops.len() - 1;
                if let Some(vectors) = vectors {
                    log_integrals(lattice, vectors, rest, squares, &mut at_rest[..count]);
                }
                self.shares[rest] = [[0.0; BATCH]; 2];
                for (velocity, &hop) in hops[..rest].iter().enumerate() {
                    let ([u, v, w], [a, b, c]) = (hop.map(|step| 2.0 * step as f32), &*on_colour);
                    let [oil, amphiphile] = &mut self.shares[velocity];
                    for x in 0..count {
                        oil[x] = u * a[x] + v * b[x] + w * c[x];
                    }
                    if let Some(vectors) = vectors {
                        log_integrals(lattice, vectors, velocity, squares, &mut moving[..count]);
                        for x in 0..count {
                            amphiphile[x] = 0.5_f32.mul_add(oil[x], moving[x] - at_rest[x]);
                        }
                    }
                }
            },
        );
    }
}

/// `ln g` of one velocity, eq. (33) or (35). `squares` has those of the sites' magnitudes.
#[inline(always)]
fn log_integrals(
    lattice: Lattice,
    vectors: &AuxiliaryVectors,
    velocity: usize,
    squares: &Lanes<f32>,
    logs: &mut [f32],
) {
    let [xs, ys, zs] = &vectors.scaled;
    let (xs, ys, zs) = (&xs[velocity], &ys[velocity], &zs[velocity]);
    let kappa_squared =
        |n: usize| squares[n] * zs[n].mul_add(zs[n], ys[n].mul_add(ys[n], xs[n] * xs[n]));
    if lattice == Lattice::Triangular {
        for x in 0..logs.len() {
            logs[x] = ln_bessel_i0(kappa_squared(x).sqrt().into()) as f32;
        }
        return;
    }
    // Short loops: in a long one, each operation would wait for the one before.
    let mut small = 0;
    for x in 0..logs.len() {
        logs[x] = kappa_squared(x);
        small |= u32::from(logs[x] < single::LARGE_KAPPA * single::LARGE_KAPPA);
    }
    if small == 0 {
        for log in logs {
            *log = single::ln_sinhc_of_large(*log);
        }
    } else {
        for log in logs {
            *log = single::ln_sinhc(log.sqrt());
        }
    }
}
