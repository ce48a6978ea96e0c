//! The two special functions of eqs. (33) and (35), as logarithms that hold for any κ ≥ 0.

use std::f64::consts::TAU;

use libm::{exp, log, log1p};

/// `ln I0(κ)`, eq. (33) (Abramowitz and Stegun, 9.6.12).
pub fn log_bessel_i0(kappa: f64) -> f64 {
    if kappa < BESSEL_SERIES_BELOW {
        log1p(series_tail(|k| kappa * kappa / (4.0 * k * k)))
    } else {
        kappa + log_scaled_bessel_i0(kappa)
    }
}

/// `ln I0(κ) − κ` (Abramowitz and Stegun, 9.7.1).
pub fn log_scaled_bessel_i0(kappa: f64) -> f64 {
    if kappa < BESSEL_SERIES_BELOW {
        log_bessel_i0(kappa) - kappa
    } else {
        let tail = series_tail(|k| (2.0 * k - 1.0) * (2.0 * k - 1.0) / (8.0 * k * kappa));
        log1p(tail) - log(TAU * kappa) / 2.0
    }
}

/// From here on the terms of the asymptotic series fall below rounding before they grow again.
const BESSEL_SERIES_BELOW: f64 = 20.0;

/// `ln(sinh κ / κ)`, eq. (35).
pub fn log_sinhc(kappa: f64) -> f64 {
    if kappa < SINH_SERIES_BELOW {
        log1p(series_tail(|k| kappa * kappa / (2.0 * k * (2.0 * k + 1.0))))
    } else {
        kappa + log_scaled_sinhc(kappa)
    }
}

/// `ln(sinh κ / κ) − κ`.
pub fn log_scaled_sinhc(kappa: f64) -> f64 {
    if kappa < SINH_SERIES_BELOW {
        log_sinhc(kappa) - kappa
    } else {
        log1p(-exp(-2.0 * kappa)) - log(2.0 * kappa)
    }
}

/// Below this the terms of the closed form cancel.
const SINH_SERIES_BELOW: f64 = 1.0;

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
