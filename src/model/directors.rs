//! The distribution of an outgoing director, eq. (19), and how to draw from it.
//!
//! The paper measures θ from A_i, so that its densities peak at θ = π. Here θ is measured from
//! the peak, where small angles keep their precision: the most likely direction is −A_i under
//! the printed sign and +A_i under the corrected one, and the density goes as `exp(κ cos θ)`.

use std::f64::consts::{PI, TAU};

use libm::{cos, exp, expm1, log, log1p, sin, sincos};
use rand::Rng;

use super::special::{log_scaled_bessel_i0, log_scaled_sinhc};
use super::weights::concentration;
use super::{DirectorSampling, Model};
use crate::lattice::{Lattice, Vector};
use crate::random::uniform;

/// Below this κ, `exp(κ cos θ)` is 1 to within rounding.
const UNIFORM_BELOW: f64 = f64::EPSILON;

/// The density of the angle in 2D, eq. (37): `exp(κ cos θ) / (2π I0(κ))`.
pub fn angle_density(kappa: f64, theta: f64) -> f64 {
    exp(-kappa * versine(theta) - log_scaled_bessel_i0(kappa)) / TAU
}

/// The density of colatitude and azimuth in 3D, eq. (38):
/// `exp(κ cos θ) sin θ / (4π sinh κ / κ)`.
pub fn colatitude_density(kappa: f64, theta: f64) -> f64 {
    exp(-kappa * versine(theta) - log_scaled_sinhc(kappa)) * sin(theta) / (2.0 * TAU)
}

/// `1 − cos θ`. The densities use it to cancel the factor exp κ before anything is rounded.
fn versine(theta: f64) -> f64 {
    let half_chord = sin(theta / 2.0);
    2.0 * half_chord * half_chord
}

/// The inverse cumulative distribution of the colatitude, eq. (39), as `1 − cos θ`:
///
/// `1 − cos θ = −ln[r + (1 − r) exp(−2κ)] / κ`, which tends to `2 (1 − r)` as κ → 0.
///
/// ```
/// use amphigas::model::directors::colatitude_versine;
///
/// // At large κ, 1 − cos θ is exponential with the mean 1/κ, so its median is ln 2 / κ.
/// approx::assert_relative_eq!(colatitude_versine(1e4, 0.5), 2.0_f64.ln() / 1e4);
/// ```
pub fn colatitude_versine(kappa: f64, r: f64) -> f64 {
    if kappa < UNIFORM_BELOW {
        2.0 * (1.0 - r)
    } else {
        (-log1p((1.0 - r) * expm1(-2.0 * kappa)) / kappa).min(2.0)
    }
}

/// Draws (cos θ, sin θ) from eq. (37) by rejection.
///
/// The envelope is the wrapped Cauchy distribution of Best and Fisher (Applied Statistics 28,
/// 152, 1979), which accepts over 65% of its proposals at any κ. It proposes
/// `tan(θ/2) = width × tan u` with u uniform, and accepts with the chance `t exp(1 − t)`, where
/// `t = offset + κ (1 − cos θ)`. In this form nothing cancels at small or large κ.
pub(crate) fn sample_angle(kappa: f64, rng: &mut impl Rng) -> (f64, f64) {
    let offset = 0.5 + 0.25 / ((0.25 + kappa * kappa).sqrt() + kappa);
    let width = (offset / (offset + 2.0 * kappa)).sqrt();
    loop {
        let (sin_u, run) = sincos(PI * uniform(rng));
        let rise = width * sin_u;
        let square = run * run + rise * rise;
        let versine = 2.0 * rise * rise / square;
        let t = offset + kappa * versine;
        if uniform(rng) < t * exp(1.0 - t) {
            return (1.0 - versine, 2.0 * run * rise / square);
        }
    }
}

/// Draws (cos θ, sin θ) from the large-κ limit of eq. (37): a Gaussian of variance 1/κ, wrapped
/// round the circle.
pub(crate) fn sample_gaussian_angle(kappa: f64, rng: &mut impl Rng) -> (f64, f64) {
    let theta = if kappa < UNIFORM_BELOW {
        TAU * uniform(rng)
    } else {
        // Box and Muller's transform.
        (-2.0 * log(uniform(rng)) / kappa).sqrt() * cos(TAU * uniform(rng))
    };
    (cos(theta), sin(theta))
}

/// The most likely director, as a unit vector. With A_i = 0 any will do, and it is x.
pub fn most_likely_director(model: &Model, auxiliary_vector: Vector) -> Vector {
    let largest = auxiliary_vector
        .0
        .map(f64::abs)
        .into_iter()
        .fold(0.0, f64::max);
    if largest == 0.0 {
        return Vector::new(1.0, 0.0, 0.0);
    }
    // Dividing by the largest component first keeps the squares from underflowing.
    let direction = model.exponent_factor().signum() * (auxiliary_vector / largest);
    direction / direction.norm()
}

/// Two unit vectors that complete a unit vector to a right-handed frame, with no singular
/// direction (Duff and others, Journal of Computer Graphics Techniques 6, 1, 2017).
pub(crate) fn perpendiculars(Vector([x, y, z]): Vector) -> (Vector, Vector) {
    let sign = 1.0_f64.copysign(z);
    let a = -1.0 / (sign + z);
    (
        Vector::new(1.0 + sign * x * x * a, sign * x * y * a, -sign * x),
        Vector::new(x * y * a, sign + y * y * a, -y),
    )
}

/// Draws a unit director from eq. (37) in 2D, or from eq. (38) in 3D.
pub(crate) fn sample_director(
    lattice: Lattice,
    model: &Model,
    auxiliary_vector: Vector,
    rng: &mut impl Rng,
) -> Vector {
    let kappa = concentration(model, auxiliary_vector);
    let axis = most_likely_director(model, auxiliary_vector);
    match lattice {
        Lattice::Triangular => {
            let (cos_theta, sin_theta) = match model.director_sampling {
                DirectorSampling::Exact => sample_angle(kappa, rng),
                DirectorSampling::Gaussian => sample_gaussian_angle(kappa, rng),
            };
            let [x, y, _] = axis.0;
            Vector::new(
                cos_theta * x - sin_theta * y,
                cos_theta * y + sin_theta * x,
                0.0,
            )
        }
        Lattice::Pfchc => {
            let versine = colatitude_versine(kappa, uniform(rng));
            let sin_theta = (versine * (2.0 - versine)).sqrt();
            let (sin_phi, cos_phi) = sincos(TAU * uniform(rng));
            let (first, second) = perpendiculars(axis);
            (1.0 - versine) * axis + sin_theta * (cos_phi * first + sin_phi * second)
        }
    }
}

/// Draws a unit director with no preferred direction, as a quench does.
pub(crate) fn sample_isotropic_director(lattice: Lattice, rng: &mut impl Rng) -> Vector {
    sample_director(lattice, &Model::PRINTED, Vector::ZERO, rng)
}
