//! The A_i of eq. (30), which are linear in the velocity. Four vectors give all of a site's.

use bytemuck::{Zeroable, cast_mut, cast_ref};

use super::auxiliary::{Dipoles, Scaled, SiteVectors, magnitude};
use super::orbits::{VELOCITIES, distinct_hops};
use super::packing::pack;
use super::{Lanes, lattice_of, whole_vectors};
use crate::kernel::isa::Isa;
use crate::lattice::{Hop, Lattice, Vector};

/// `±β A_i` of a particle at rest, and what a step along each of the lattice's axes adds to it, in
/// Cartesian components.
#[derive(Zeroable)]
pub struct Expansion(pub [[Lanes<f64>; 3]; 4]);

impl Expansion {
    #[inline(always)]
    fn bound_at(&self, x: usize) -> f64 {
        let parts = self.0.as_flattened().iter();
        parts.fold(1.0, |bound, part| bound + part[x].abs())
    }

    /// Writes the vector of each of one site's channels.
    #[inline(always)]
    pub fn write_channels<const D: usize>(&self, place: usize, channels: &mut [Vector]) {
        let hops = const { lattice_of::<D>().hops() };
        let channels = &mut channels[..hops.len()];
        for axis in 0..3 {
            let [a, b, c, d] = &self.0;
            let parts = [
                a[axis][place],
                b[axis][place],
                c[axis][place],
                d[axis][place],
            ];
            // Written out, so that the compiler shares the terms.
            macro_rules! for_channels {
                ($($i:literal)*) => {$(
                    if let Some(&hop) = hops.get($i) {
                        channels[$i].0[axis] = component(parts, hop);
                    }
                )*};
            }
            for_channels!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25);
        }
    }
}

impl Dipoles for Expansion {
    type Source<'a> = Self;

    #[inline(always)]
    fn gather(&mut self, isa: Isa, source: &Self, places: u64, first: usize) {
        let (from, to): (&[Lanes<f64>; 12], _) = (cast_ref(&source.0), cast_mut(&mut self.0));
        pack(isa, from, places, to, first);
    }

    #[inline(always)]
    fn bound(&self, _: Lattice, count: usize, bounds: &mut Lanes<f64>) {
        for (x, bound) in bounds[..whole_vectors(count)].iter_mut().enumerate() {
            *bound = self.bound_at(x);
        }
    }

    fn scale(
        &self,
        isa: Isa,
        lattice: Lattice,
        factors: &Lanes<f64>,
        count: usize,
        to: &mut Scaled,
    ) {
        let fill = match lattice {
            Lattice::Triangular => fill::<2>,
            Lattice::Pfchc => fill::<3>,
        };
        for (axis, scaled) in to.iter_mut().enumerate() {
            let parts = self.0.each_ref().map(|part| &part[axis]);
            fill(isa, parts, factors, count, scaled);
        }
    }

    fn at(&self, lattice: Lattice, place: usize) -> SiteVectors {
        let parts = [0, 1, 2].map(|axis| self.0.each_ref().map(|part| part[axis][place]));
        let mut by_velocity = [[0.0; 3]; VELOCITIES];
        for (vector, &hop) in by_velocity.iter_mut().zip(distinct_hops(lattice)) {
            *vector = parts.map(|parts| component(parts, hop));
        }
        SiteVectors {
            by_velocity,
            magnitude: magnitude(self.bound_at(place)),
        }
    }
}

/// One component of all A_i.
fn fill<const D: usize>(
    isa: Isa,
    [a, b, c, d]: [&Lanes<f64>; 4],
    inverses: &Lanes<f64>,
    count: usize,
    scaled: &mut [Lanes<f32>; VELOCITIES],
) {
    isa.run(
        #[inline(always)]
        || {
            let hops = const { distinct_hops(lattice_of::<D>()) };
            for x in 0..whole_vectors(count) {
                let inverse = inverses[x];
                let parts = [
                    inverse * a[x],
                    inverse * b[x],
                    inverse * c[x],
                    inverse * d[x],
                ];
                // Written out, so that the compiler shares the terms and vectorises over x.
                macro_rules! for_velocities {
                    ($($velocity:literal)*) => {$(
                        if let Some(&hop) = hops.get($velocity) {
                            scaled[$velocity][x] = component(parts, hop) as f32;
                        }
                    )*};
                }
                for_velocities!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
            }
        },
    );
}

/// A component of `±β A_i`, from its value at rest and what a step along each axis adds.
#[inline(always)]
fn component([at_rest, first, second, third]: [f64; 4], [u, v, w]: Hop) -> f64 {
    (f64::from(u) * first + f64::from(v) * second + f64::from(w) * third) + at_rest
}
