//! The auxiliary vectors A_i of eq. (30), for every velocity at every site of a batch.

use bytemuck::Zeroable;

use super::effective::{EffectiveFields, SiteFields};
use super::orbits::{VELOCITIES, distinct_hops};
use super::{Lanes, lattice_of, whole_vectors};
use crate::kernel::isa::Isa;
use crate::lattice::{Hop, Lattice};

/// `±β A_i` in single precision. Each site has a scale of its own, so no β overflows it.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct AuxiliaryVectors {
    /// `±β A_i` over the site's magnitude, by component and velocity.
    pub scaled: [[Lanes<f32>; VELOCITIES]; 3],
    /// Each site's [`magnitude`].
    pub magnitudes: Lanes<f64>,
    /// Their reciprocals.
    inverses: Lanes<f64>,
}

impl AuxiliaryVectors {
    /// Computes those of the first `count` sites.
    pub fn compute(
        &mut self,
        isa: Isa,
        lattice: Lattice,
        effective: &EffectiveFields,
        count: usize,
    ) {
        isa.run(
            #[inline(always)]
            || {
                for x in 0..whole_vectors(count) {
                    self.magnitudes[x] = magnitude(&effective.at(x));
                    // Negating the exponent of a power of two spares a division.
                    let exponent =
                        (2 * 1.0_f64.to_bits()).wrapping_sub(self.magnitudes[x].to_bits());
                    self.inverses[x] = f64::from_bits(exponent);
                }
            },
        );
        let fill = match lattice {
            Lattice::Triangular => fill::<2>,
            Lattice::Pfchc => fill::<3>,
        };
        for (axis, scaled) in self.scaled.iter_mut().enumerate() {
            let parts = effective.on_dipoles.each_ref().map(|part| &part[axis]);
            fill(isa, parts, &self.inverses, count, scaled);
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
pub fn component([at_rest, first, second, third]: [f64; 4], [u, v, w]: Hop) -> f64 {
    (f64::from(u) * first + f64::from(v) * second + f64::from(w) * third) + at_rest
}

/// A power of two above 1 and above every κ of a site.
#[inline(always)]
pub fn magnitude(site_fields: &SiteFields) -> f64 {
    let parts = site_fields.on_dipoles.as_flattened().iter();
    let bound = parts.fold(1.0, |bound, part| bound + part.abs());
    f64::from_bits(((bound.to_bits() >> 52) + 1) << 52)
}
