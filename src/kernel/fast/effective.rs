//! The three combinations of the fields that a collision feels.

use bytemuck::Zeroable;

use super::Lanes;
use crate::lattice::Lattice;
use crate::model::hamiltonian::{field_on_colour, field_on_dipoles, gradient_on_dipoles};
use crate::model::{Fields, Model};

/// The combinations of the fields that appear in eqs. (29) and (30), for a batch of sites, times
/// the ±β of eq. (15).
#[derive(Zeroable)]
#[repr(align(64))]
pub struct EffectiveFields {
    /// `±β (αE + μP)`, by its scalar product with each of the lattice's axes.
    pub on_colour: [Lanes<f64>; 3],
    /// `±β A_i` of a particle at rest, and what a step along each of the lattice's axes adds to
    /// it, in Cartesian components.
    pub on_dipoles: [[Lanes<f64>; 3]; 4],
}

/// One site's lane of [`EffectiveFields`].
pub struct SiteFields {
    pub on_colour: [f64; 3],
    pub on_dipoles: [[f64; 3]; 4],
}

impl EffectiveFields {
    #[inline(always)]
    pub fn at(&self, x: usize) -> SiteFields {
        let lane = |[a, b, c]: &[Lanes<f64>; 3]| [a[x], b[x], c[x]];
        let [at_rest, first, second, third] = &self.on_dipoles;
        SiteFields {
            on_colour: lane(&self.on_colour),
            on_dipoles: [lane(at_rest), lane(first), lane(second), lane(third)],
        }
    }

    /// Sets one site's lane from given values of E, P, ℰ and 𝒫.
    pub fn set(&mut self, x: usize, lattice: Lattice, model: &Model, fields: &Fields) {
        let (beta, dipole_factor) = (
            model.exponent_factor(),
            model.exponent_factor() * model.sigma,
        );
        for axis in 0..3 {
            let step = lattice.embed(std::array::from_fn(|a| f64::from(a == axis)));
            self.on_colour[axis][x] = beta * field_on_colour(model, fields).dot(step);
            self.on_dipoles[0][axis][x] = dipole_factor * field_on_dipoles(model, fields).0[axis];
            let change = dipole_factor * gradient_on_dipoles(model, fields).dot(step);
            (0..3).for_each(|component| {
                self.on_dipoles[1 + axis][component][x] = change.0[component]
            });
        }
    }
}

/// The sites of a row whose effective fields are needed, among a batch's worth from `start` on.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub start: usize,
    /// The places that need `on_colour`.
    pub on_colour: u64,
    /// Those of them that need `on_dipoles` too.
    pub on_dipoles: u64,
}
