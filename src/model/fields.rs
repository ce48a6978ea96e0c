//! The fields that a site feels. They come from the propagated state of its neighbours, and stay
//! fixed during its collisions.

use super::Model;
use crate::lattice::{Tensor, Vector};

/// The four fields of eq. (20) at one site, with every scale applied.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fields {
    /// E, eq. (23).
    pub colour: Vector,
    /// P, eq. (24).
    pub dipolar: Vector,
    /// ℰ, eq. (25).
    pub colour_gradient: Tensor,
    /// 𝒫, eq. (26).
    pub dipolar_gradient: Tensor,
}

/// S as it enters the fields: either reading of eq. (7), times σ and `dipole_scale`.
pub fn scaled_scalar_director(model: &Model, scalar_director: f64) -> f64 {
    model.sigma * model.dipole_scale * scalar_director
}

/// The colour field, eq. (23): `E(x) = Σ_i c_i q(x + c_i)`.
///
/// ```
/// use amphigas::lattice::{Lattice, Vector};
/// use amphigas::model::fields::colour_field;
///
/// // With q = x, the field is Σ c_x² = 12 times the gradient.
/// let c = Lattice::Pfchc.velocities();
/// assert_eq!(colour_field(c, |i| c[i].0[0]), Vector::new(12.0, 0.0, 0.0));
/// ```
pub fn colour_field(c: &[Vector], q: impl Fn(usize) -> f64) -> Vector {
    (0..c.len()).map(|i| q(i) * c[i]).sum()
}

/// The dipolar field, eq. (24): `P(x) = −Σ_i c_i S(x + c_i)`.
pub fn dipolar_field(c: &[Vector], s: impl Fn(usize) -> f64) -> Vector {
    (0..c.len()).map(|i| -s(i) * c[i]).sum()
}

/// The colour field gradient, eq. (25): `ℰ(x) = Σ_i c_i E(x + c_i)`, times `gradient_scale`.
pub fn colour_field_gradient(model: &Model, c: &[Vector], e: impl Fn(usize) -> Vector) -> Tensor {
    model.gradient_scale * (0..c.len()).map(|i| c[i].outer(e(i))).sum::<Tensor>()
}

/// The dipolar field gradient, eq. (26): `𝒫(x) = −Σ_i c_i c_i S(x + c_i)`, times
/// `dipolar_gradient_scale`, or `gradient_scale` if that is not given.
///
/// Despite its name it is not the gradient of P: a uniform S gives `−S Σ_i c_i c_i`, not zero.
pub fn dipolar_field_gradient(model: &Model, c: &[Vector], s: impl Fn(usize) -> f64) -> Tensor {
    model.dipolar_gradient_factor()
        * (0..c.len())
            .map(|i| c[i].outer(-s(i) * c[i]))
            .sum::<Tensor>()
}
