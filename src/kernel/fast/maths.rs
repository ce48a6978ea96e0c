//! Elementary functions without branches or tables, which compilers turn into vector code.
//!
//! Each is a truncated series with an error near 1e-10, ten thousand times below the tolerance
//! on probabilities. They use only correctly rounded operations, so they agree on all machines.

use std::f64::consts::{LN_2, LOG2_E, TAU};

/// Added to a number below 2⁵¹, this rounds it to an integer held in the sum's low bits.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// The coefficients `t_0 = 1` and `t_k = t_(k−1) × ratio`, with `ratio` an expression in k.
macro_rules! series {
    ($terms:literal, |$k:ident| $ratio:expr) => {
        const {
            let mut terms = [1.0_f64; $terms];
            let mut index = 1;
            while index < $terms {
                let $k = index as f64;
                terms[index] = terms[index - 1] * $ratio;
                index += 1;
            }
            terms
        }
    };
}

/// `Σ_k terms[k] x^k`, for an even number of terms, in the precision of x. Even and odd powers are
/// summed side by side, which halves the chain of dependent operations.
macro_rules! polynomial {
    ($terms:expr, $x:expr, $float:ty) => {{
        let (terms, x) = ($terms, $x);
        let mut k = terms.len() - 2;
        let (mut even, mut odd) = (terms[k] as $float, terms[k + 1] as $float);
        while k > 0 {
            k -= 2;
            even = even.mul_add(x * x, terms[k] as $float);
            odd = odd.mul_add(x * x, terms[k + 1] as $float);
        }
        odd.mul_add(x, even)
    }};
}

#[inline(always)]
fn polynomial<const N: usize>(terms: [f64; N], x: f64) -> f64 {
    polynomial!(terms, x, f64)
}

/// The larger of two numbers, neither of them NaN, in one instruction.
#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The smaller of two numbers, neither of them NaN, in one instruction.
#[inline(always)]
pub fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// An integer of magnitude below 2⁵¹, as a float.
#[inline(always)]
fn to_float(integer: i64) -> f64 {
    f64::from_bits(ROUNDER.to_bits().wrapping_add_signed(integer)) - ROUNDER
}

/// `exp(−x)` for x ≥ 0. Beyond 200 it stays at `exp(−200)`, which counts for nothing.
#[inline(always)]
pub fn exp_minus(x: f64) -> f64 {
    let x = smaller(x, 200.0);
    let shifted = x.mul_add(-LOG2_E, ROUNDER);
    let remainder = (shifted - ROUNDER).mul_add(-LN_2, -x);
    let power = polynomial(series!(10, |k| 1.0 / k), remainder);
    f64::from_bits(power.to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// `ln(a / b)` for positive normal numbers, as `n ln 2 + 2 artanh s`, with one division.
#[inline(always)]
fn ln_ratio(a: f64, b: f64) -> f64 {
    let octaves = (a.to_bits().wrapping_sub(b.to_bits()) as i64).wrapping_add(1 << 51) >> 52;
    let b = f64::from_bits(b.to_bits().wrapping_add((octaves << 52) as u64));
    let s = (a - b) / (a + b);
    let artanh_over_s = polynomial(series!(6, |k| (2.0 * k - 1.0) / (2.0 * k + 1.0)), s * s);
    (s + s).mul_add(artanh_over_s, to_float(octaves) * LN_2)
}

/// `ln(sinh κ / κ)`, eq. (35).
#[inline(always)]
pub fn ln_sinhc(kappa: f64) -> f64 {
    // Below this the function is under 2e-11, and the subtraction would lose more than that.
    let kappa = larger(kappa, 1e-5);
    let tail = if kappa > LARGE_KAPPA {
        0.0
    } else {
        exp_minus(kappa + kappa)
    };
    kappa + ln_ratio(1.0 - tail, kappa + kappa)
}

/// Beyond this, `exp(−2κ)` is under 4e-11.
const LARGE_KAPPA: f64 = 12.0;

/// `ln I0(κ)`, eq. (33): the power series up to κ = 12, the asymptotic one beyond.
#[inline(always)]
pub fn ln_bessel_i0(kappa: f64) -> f64 {
    const CROSSOVER: f64 = 12.0;
    let (small, large) = (smaller(kappa, CROSSOVER), larger(kappa, CROSSOVER));
    let power = polynomial(series!(22, |k| 0.25 / (k * k)), small * small);
    let asymptotic = polynomial(
        series!(14, |k| (2.0 * k - 1.0) * (2.0 * k - 1.0) / (8.0 * k)),
        1.0 / large,
    );
    let (exponent, sum, divisor) = if kappa < CROSSOVER {
        (0.0, power, 1.0)
    } else {
        (kappa, asymptotic, TAU * kappa)
    };
    ln_ratio(sum * sum, divisor).mul_add(0.5, exponent)
}

/// The functions that directors and estimates need, to within a few roundings of single precision
/// unless they say otherwise.
pub mod single {
    use std::f32::consts::{LN_2, LOG2_E};

    use super::{larger, smaller};

    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;

    #[inline(always)]
    fn polynomial<const N: usize>(terms: [f64; N], x: f32) -> f32 {
        polynomial!(terms, x, f32)
    }

    /// A power of two p and a small number s with `exp(−x) = p (1 + s)`, for 0 ≤ x ≤ 40.
    #[inline(always)]
    fn split_exp_minus(x: f32) -> (f32, f32) {
        let x = smaller(x, 40.0);
        let shifted = x.mul_add(-LOG2_E, ROUNDER);
        let remainder = (shifted - ROUNDER).mul_add(-LN_2, -x);
        let power = f32::from_bits(1.0_f32.to_bits().wrapping_add(shifted.to_bits() << 23));
        (
            power,
            remainder * polynomial(series!(8, |k| 1.0 / (k + 1.0)), remainder),
        )
    }

    /// `exp(−x)` for x ≥ 0. Beyond 40 it stays at `exp(−40)`.
    #[inline(always)]
    pub fn exp_minus(x: f32) -> f32 {
        let (power, small) = split_exp_minus(x);
        power.mul_add(small, power)
    }

    /// `1 − exp(−x)` for x ≥ 0, without cancellation at small x.
    #[inline(always)]
    pub fn one_minus_exp_minus(x: f32) -> f32 {
        let (power, small) = split_exp_minus(x);
        power.mul_add(-small, 1.0 - power)
    }

    /// `ln(1 − ab)` for 0 ≤ ab < 1, without cancellation at either end.
    #[inline(always)]
    pub fn ln_one_minus(a: f32, b: f32) -> f32 {
        let value = a.mul_add(-b, 1.0);
        let exponent = value.to_bits().wrapping_add(1 << 22) >> 23;
        let power = f32::from_bits(exponent << 23);
        let s = a.mul_add(-b, 1.0 - power) / (value + power);
        let artanh_over_s = polynomial(series!(6, |k| (2.0 * k - 1.0) / (2.0 * k + 1.0)), s * s);
        (s + s).mul_add(artanh_over_s, (exponent as i32 - 127) as f32 * LN_2)
    }

    /// `ln x` for a positive normal number, to within 1.2e-5.
    #[inline(always)]
    fn rough_ln(x: f32) -> f32 {
        /// The polynomial that equals `ln(1 + t)` at the six Chebyshev points between 0 and 1.
        const TERMS: [f64; 6] = [
            1.144_7e-5,
            0.999_166_4,
            -0.489_699_1,
            0.283_823_2,
            -0.129_957_2,
            0.029_808_77,
        ];
        let mantissa = f32::from_bits(x.to_bits() & 0x7f_ffff | 1.0_f32.to_bits());
        let exponent = (x.to_bits() >> 23) as i32 - 127;
        (exponent as f32).mul_add(LN_2, polynomial(TERMS, mantissa - 1.0))
    }

    /// `ln(sinh κ / κ)`, eq. (35), to within 7e-6.
    #[inline(always)]
    pub fn ln_sinhc(kappa: f32) -> f32 {
        let kappa = larger(kappa, 1e-5);
        let ratio = (kappa + kappa) / one_minus_exp_minus(kappa + kappa);
        rough_ln(ratio * ratio).mul_add(-0.5, kappa)
    }

    /// Beyond this, `exp(−2κ)` is under 1e-6.
    pub const LARGE_KAPPA: f32 = 7.0;

    /// [`ln_sinhc`] beyond [`LARGE_KAPPA`], from κ². The logarithm need not wait for the root.
    #[inline(always)]
    pub fn ln_sinhc_of_large(square: f32) -> f32 {
        rough_ln(4.0 * square).mul_add(-0.5, square.sqrt())
    }

    /// The sine and cosine of an angle between −π/2 and π/2.
    #[inline(always)]
    pub fn sin_cos(angle: f32) -> (f32, f32) {
        let square = angle * angle;
        (
            angle * polynomial(series!(8, |k| -1.0 / (2.0 * k * (2.0 * k + 1.0))), square),
            polynomial(series!(8, |k| -1.0 / (2.0 * k * (2.0 * k - 1.0))), square),
        )
    }
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;
    use crate::model::weights::{log_bessel_i0, log_sinhc};

    /// Zero, and 200 numbers a decade from 1e-12 to 1e30.
    fn magnitudes() -> impl Iterator<Item = f64> {
        (-2400..=6000)
            .map(|n| 10_f64.powf(f64::from(n) / 200.0))
            .chain([0.0])
    }

    #[test]
    fn series_match_the_library_functions() {
        for x in magnitudes() {
            assert_relative_eq!(
                exp_minus(x),
                (-x.min(200.0)).exp(),
                epsilon = 0.0,
                max_relative = 2e-11
            );
            assert_abs_diff_eq!(
                ln_ratio(x + 1e-30, 0.7),
                ((x + 1e-30) / 0.7).ln(),
                epsilon = 3e-10
            );
        }
    }

    #[test]
    fn single_precision_series_match_the_library_functions() {
        let close = |value: f32, exact: f64| {
            assert_relative_eq!(f64::from(value), exact, epsilon = 0.0, max_relative = 4e-7)
        };
        for x in magnitudes().map(|x| x as f32) {
            let exact = f64::from(x);
            close(single::exp_minus(x), (-exact.min(40.0)).exp());
            close(single::one_minus_exp_minus(x), -(-exact).exp_m1());
            for a in [x, 1.0 - x].into_iter().filter(|a| (0.0..1.0).contains(a)) {
                close(single::ln_one_minus(a, 1.0), (-f64::from(a)).ln_1p());
            }
        }
        for angle in (-1000..=1000).map(|n| n as f32 * TAU as f32 / 4000.0) {
            assert_abs_diff_eq!(
                f64::from(single::sin_cos(angle).0),
                f64::from(angle).sin(),
                epsilon = 2e-7
            );
            assert_abs_diff_eq!(
                f64::from(single::sin_cos(angle).1),
                f64::from(angle).cos(),
                epsilon = 2e-7
            );
        }
    }

    #[test]
    fn estimated_integrals_are_as_close_as_the_tolerance_assumes() {
        for kappa in magnitudes()
            .filter(|&kappa| kappa < 1e15)
            .map(|kappa| kappa as f32)
        {
            let mut estimates = vec![single::ln_sinhc(kappa)];
            if kappa >= single::LARGE_KAPPA {
                estimates.push(single::ln_sinhc_of_large(kappa * kappa));
            }
            for estimate in estimates {
                let error = (f64::from(estimate) - log_sinhc(kappa.into())).abs();
                assert!(error < 8e-6 + f64::from(f32::EPSILON * kappa), "{kappa}");
            }
        }
    }

    #[test]
    fn director_integrals_match_the_models() {
        for kappa in magnitudes() {
            assert_relative_eq!(
                ln_sinhc(kappa),
                log_sinhc(kappa),
                epsilon = 3e-10,
                max_relative = 1e-15
            );
            assert_relative_eq!(
                ln_bessel_i0(kappa),
                log_bessel_i0(kappa),
                epsilon = 3e-10,
                max_relative = 1e-15
            );
        }
    }
}
