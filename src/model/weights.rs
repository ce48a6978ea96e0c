//! The probability of a population state, once its directors are integrated out.
//!
//! At the canonical couplings κ reaches several thousand, while exp, sinh and I0 overflow near
//! 710. So all weights are logarithms until the largest has been subtracted.

use std::f64::consts::TAU;

use libm::{exp, log, log1p};

use super::hamiltonian::population_energy;
use super::{Fields, Model};
use crate::lattice::{Lattice, Site, Species, Vector};

/// The logarithm of the Gibbs factor of eq. (15): `−βH` as printed, `+βH` corrected.
pub fn log_gibbs_factor(model: &Model, energy: f64) -> f64 {
    model.exponent_factor() * energy
}

/// `κ_i = β |A_i|`, the argument of eqs. (33)–(39).
///
/// The paper writes `βσ|A_i|`, but eq. (30) already holds σ. It counts once.
pub fn concentration(model: &Model, auxiliary_vector: Vector) -> f64 {
    model.beta * auxiliary_vector.norm()
}

/// The logarithm of the integral (32) over one amphiphile's director, divided by the measure 2π
/// or 4π that every channel has: `ln I0(κ)` by eq. (33), `ln(sinh κ / κ)` by eq. (35).
pub fn log_director_integral(lattice: Lattice, kappa: f64) -> f64 {
    match lattice {
        Lattice::Triangular => log_bessel_i0(kappa),
        Lattice::Pfchc => log_sinhc(kappa),
    }
}

/// The logarithm of P(n′), eqs. (31), (34) and (36), up to a constant of the class:
///
/// `∓β H0(n′) + Σ_i n^A′_i ln g_i`, with `ln g_i` the [`log_director_integral`] of channel i.
pub fn log_population_weight(
    model: &Model,
    c: &[Vector],
    fields: &Fields,
    log_integrals: &[f64],
    site: Site,
) -> f64 {
    let of_directors: f64 = site
        .channels_of(Species::Surfactant)
        .map(|i| log_integrals[i])
        .sum();
    log_gibbs_factor(model, population_energy(model, c, fields, site)) + of_directors
}

/// Turns the log weights of a class into probabilities, eqs. (16) and (18): `P = weight / 𝒵`.
pub fn normalise(weights: &mut [f64]) {
    let largest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    weights
        .iter_mut()
        .for_each(|weight| *weight = exp(*weight - largest));
    let partition_function: f64 = weights.iter().sum();
    weights
        .iter_mut()
        .for_each(|weight| *weight /= partition_function);
}

/// The outcome whose stretch of the cumulative distribution holds r, for r between 0 and 1.
///
/// If rounding leaves the total short of r, it is the last outcome that is possible.
pub fn select(probabilities: &[f64], r: f64) -> usize {
    let (mut cumulative, mut selected) = (0.0, 0);
    for (outcome, &probability) in probabilities.iter().enumerate() {
        if probability > 0.0 {
            selected = outcome;
        }
        cumulative += probability;
        if r < cumulative {
            break;
        }
    }
    selected
}

/// `ln I0(κ)`, eq. (33), for any κ ≥ 0 (Abramowitz and Stegun, 9.6.12 and 9.7.1).
pub fn log_bessel_i0(kappa: f64) -> f64 {
    if kappa < 20.0 {
        log1p(series_tail(|k| kappa * kappa / (4.0 * k * k)))
    } else {
        let tail = series_tail(|k| (2.0 * k - 1.0) * (2.0 * k - 1.0) / (8.0 * k * kappa));
        kappa - log(TAU * kappa) / 2.0 + log1p(tail)
    }
}

/// `ln(sinh κ / κ)`, eq. (35), for any κ ≥ 0.
pub fn log_sinhc(kappa: f64) -> f64 {
    if kappa < 1.0 {
        log1p(series_tail(|k| kappa * kappa / (2.0 * k * (2.0 * k + 1.0))))
    } else {
        kappa - log(2.0 * kappa) + log1p(-exp(-2.0 * kappa))
    }
}

/// `t_1 + t_2 + …`, where `t_0 = 1` and `t_k = ratio(k) t_(k−1)`, until a term no longer counts.
fn series_tail(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut k, mut term, mut sum) = (0.0, 1.0, 0.0);
    while term > f64::EPSILON * sum {
        k += 1.0;
        term *= ratio(k);
        sum += term;
    }
    sum
}
