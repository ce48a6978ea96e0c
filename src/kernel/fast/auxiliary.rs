//! The auxiliary vectors A_i of eq. (28), for every velocity at every site of a batch.

use bytemuck::Zeroable;

use super::orbits::VELOCITIES;
use super::{Lanes, whole_vectors};
use crate::kernel::isa::Isa;
use crate::lattice::Lattice;

/// `±β A_i` in single precision, by component and velocity.
pub type Scaled = [[Lanes<f32>; VELOCITIES]; 3];

/// A form in which a batch holds `±β A_i` in double precision.
pub trait Dipoles: Zeroable {
    /// Whether the sites have amphiphiles.
    const HAS_AMPHIPHILES: bool = true;

    /// Where a stretch of a row has them.
    type Source<'a>;

    /// Copies those at some places of a stretch into consecutive lanes, from `first` on.
    fn gather(&mut self, isa: Isa, source: &Self::Source<'_>, places: u64, first: usize);

    /// Writes a bound above 1 and above every κ, for each of the first `count` sites.
    fn bound(&self, lattice: Lattice, count: usize, bounds: &mut Lanes<f64>);

    /// Writes the vectors of the first `count` sites, each times its site's factor.
    fn scale(
        &self,
        isa: Isa,
        lattice: Lattice,
        factors: &Lanes<f64>,
        count: usize,
        to: &mut Scaled,
    );

    /// Those of one site.
    fn at(&self, lattice: Lattice, place: usize) -> SiteVectors;
}

/// `±β A_i` at one site.
#[derive(Default)]
pub struct SiteVectors {
    /// Each velocity's, in Cartesian components.
    pub by_velocity: [[f64; 3]; VELOCITIES],
    /// The [`magnitude`] of the site.
    pub magnitude: f64,
}

/// The form for sites without amphiphiles, which need no A_i.
#[derive(Zeroable)]
pub struct NoDipoles;

impl Dipoles for NoDipoles {
    const HAS_AMPHIPHILES: bool = false;

    type Source<'a> = ();

    #[inline(always)]
    fn gather(&mut self, _: Isa, (): &(), _: u64, _: usize) {}

    fn bound(&self, _: Lattice, _: usize, _: &mut Lanes<f64>) {}

    fn scale(&self, _: Isa, _: Lattice, _: &Lanes<f64>, _: usize, _: &mut Scaled) {}

    fn at(&self, _: Lattice, _: usize) -> SiteVectors {
        SiteVectors::default()
    }
}

/// `±β A_i` in single precision. Each site has a scale of its own, so no β overflows it.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct AuxiliaryVectors {
    /// `±β A_i` over the site's magnitude.
    pub scaled: Scaled,
    /// Each site's [`magnitude`].
    pub magnitudes: Lanes<f64>,
    /// Their reciprocals.
    inverses: Lanes<f64>,
}

impl AuxiliaryVectors {
    /// Computes those of the first `count` sites.
    pub fn compute(&mut self, isa: Isa, lattice: Lattice, dipoles: &impl Dipoles, count: usize) {
        isa.run(
            #[inline(always)]
            || {
                dipoles.bound(lattice, count, &mut self.magnitudes);
                for x in 0..whole_vectors(count) {
                    self.magnitudes[x] = magnitude(self.magnitudes[x]);
                    // Negating the exponent of a power of two spares a division.
                    let exponent =
                        (2 * 1.0_f64.to_bits()).wrapping_sub(self.magnitudes[x].to_bits());
                    self.inverses[x] = f64::from_bits(exponent);
                }
            },
        );
        dipoles.scale(isa, lattice, &self.inverses, count, &mut self.scaled);
    }
}

/// The next power of two above a site's [bound](Dipoles::bound).
#[inline(always)]
pub fn magnitude(bound: f64) -> f64 {
    f64::from_bits(((bound.to_bits() >> 52) + 1) << 52)
}
