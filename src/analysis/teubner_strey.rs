//! The structure factor of a microemulsion, in the form of Teubner and Strey (J. Chem. Phys. 87,
//! 3195, 1987):
//!
//! ```text
//! S(k) = 1 / (a + c₁k² + c₂k⁴)
//! ```
//!
//! It belongs in 3D to the correlation function `exp(−r/ξ) sin(2πr/d) / (2πr/d)`.

use std::f64::consts::TAU;

use super::{Estimate, Fit, Shell, Spectrum};

/// The fewest shells of a fit, which has three parameters.
const FEWEST_SHELLS: usize = 5;

/// By default the fit ends where S has fallen to this share of its peak. Further out, the width of
/// the interfaces and the noise of single particles take over.
const TAIL: f64 = 0.05;

/// The shells at the peak compete for one fixed variance, so their powers are anticorrelated. Over 100
/// microemulsions, the period then scatters by this many times the error of independent shells.
const COMPETITION: f64 = 1.2;

/// A fit of the Teubner–Strey form.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TeubnerStrey {
    /// d, the length of an oil domain and a water domain together. There is none if the
    /// correlations do not oscillate.
    pub period: Option<Estimate>,
    /// ξ, likewise.
    pub correlation_length: Option<Estimate>,
    /// `c₁ / √(4ac₂)`: near −1 for lamellae, below 0 if S has a peak, and above 1 if the
    /// correlations do not oscillate.
    pub amphiphilicity: Estimate,
    /// χ² for each degree of freedom.
    pub reduced_chi_squared: f64,
    /// The root mean square of ln S about the fit, with each shell weighted by its modes.
    pub misfit: f64,
    /// The wave number of the last shell that was fitted.
    pub up_to: f64,
    /// The logarithms of a, of `k₀ = (a/c₂)^¼`, and of one more than the amphiphilicity.
    parameters: [f64; 3],
}

/// `ln S(k)`. With these parameters it is finite at every k.
fn log_s(parameters: [f64; 3], k: f64) -> f64 {
    let [a, k0, excess] = parameters.map(libm::exp);
    let x = (k / k0).powi(2);
    -libm::log(a * ((1.0 - x).powi(2) + 2.0 * excess * x))
}

impl TeubnerStrey {
    /// Fits the shells up to a wave number, or by default up to the tail of the peak. There is no
    /// fit if the peak is not beyond the first shell.
    ///
    /// The power of a mode scatters by its mean, and modes come in pairs, so ln S of a shell of m
    /// modes has the variance 2/m. The errors follow from that, and hold if the form is right.
    pub fn fit(spectrum: &Spectrum, up_to: Option<f64>) -> Option<Self> {
        let peak = spectrum.peak().filter(|_| !spectrum.peak_is_within(1))?;
        let all = spectrum
            .shells
            .iter()
            .filter(|shell| shell.k > 0.0 && shell.s > 0.0);
        let is_fitted = |(n, shell): &(usize, &Shell)| match up_to {
            Some(limit) => shell.k <= limit,
            None => *n < FEWEST_SHELLS || shell.k <= peak.k || shell.s >= TAIL * peak.s,
        };
        let shells: Vec<&Shell> = all
            .enumerate()
            .take_while(is_fitted)
            .map(|own| own.1)
            .collect();
        let last = shells.last().filter(|_| shells.len() >= FEWEST_SHELLS)?;

        let residuals = |parameters| {
            let residual = |shell: &&Shell| {
                let pairs = shell.modes as f64 / 2.0;
                // The logarithm of a mean of n such powers is too low by 1/2n.
                (libm::log(shell.s) + 0.5 / pairs - log_s(parameters, shell.k)) * pairs.sqrt()
            };
            Some(shells.iter().map(residual).collect())
        };
        let start = [-libm::log(peak.s / 2.0), libm::log(peak.k), libm::log(0.3)];
        let fit = Fit::nonlinear(start, residuals)?;
        let covariance = fit.covariance?;

        // Each result has its gradient by the last two parameters.
        let estimate = |value: f64, gradient: [f64; 2]| {
            let term =
                |n: usize| gradient[n / 2] * gradient[n % 2] * covariance[1 + n / 2][1 + n % 2];
            let variance = (0..4).map(term).sum::<f64>();
            Estimate {
                value,
                error: Some(variance.sqrt()),
            }
        };
        // With f the amphiphilicity, 2π/d = k₀ √((1 − f)/2) and 1/ξ = k₀ √((1 + f)/2).
        let [_, k0, excess] = fit.parameters.map(libm::exp);
        let period = TAU / (k0 * (1.0 - excess / 2.0).sqrt());
        let length = 1.0 / (k0 * (excess / 2.0).sqrt());
        let oscillates = excess < 2.0;
        let pairs = shells
            .iter()
            .map(|shell| shell.modes as f64 / 2.0)
            .sum::<f64>();
        Some(Self {
            period: oscillates.then(|| {
                let gradient = [-period, period * excess / (4.0 - 2.0 * excess)];
                estimate(period, gradient.map(|own| COMPETITION * own))
            }),
            correlation_length: oscillates.then(|| estimate(length, [-length, -length / 2.0])),
            amphiphilicity: estimate(excess - 1.0, [0.0, excess]),
            reduced_chi_squared: fit.scatter,
            misfit: (fit.scatter * (shells.len() - 3) as f64 / pairs).sqrt(),
            up_to: last.k,
            parameters: fit.parameters,
        })
    }

    /// The fitted S at a wave number.
    pub fn at(&self, k: f64) -> f64 {
        libm::exp(log_s(self.parameters, k))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use rand::RngExt;

    use super::*;
    use crate::analysis::Field;
    use crate::lattice::{Shape, Vector};
    use crate::random::{Purpose, Streams, uniform};

    /// The Fourier transform of `exp(−r/ξ) sin(qr)/qr`, up to a factor.
    fn transform(period: f64, length: f64, k: f64) -> f64 {
        let (q, kappa) = (TAU / period, 1.0 / length);
        1.0 / ((kappa.powi(2) + (k - q).powi(2)) * (kappa.powi(2) + (k + q).powi(2)))
    }

    #[test]
    fn an_exact_curve_gives_its_period_and_length() {
        let shell = |n: u64| {
            let k = TAU * n as f64 / 128.0;
            Shell {
                k,
                s: transform(14.0, 9.0, k),
                modes: 1 << 40,
            }
        };
        let spectrum = Spectrum {
            mean: 0.0,
            variance: 1.0,
            shells: (1..=64).map(shell).collect(),
        };
        let fit = TeubnerStrey::fit(&spectrum, None).unwrap();
        let (q, kappa) = (TAU / 14.0_f64, 1.0_f64 / 9.0);
        let amphiphilicity = (kappa.powi(2) - q.powi(2)) / (kappa.powi(2) + q.powi(2));
        assert_relative_eq!(fit.period.unwrap().value, 14.0, max_relative = 1e-6);
        assert_relative_eq!(
            fit.correlation_length.unwrap().value,
            9.0,
            max_relative = 1e-6
        );
        assert_relative_eq!(
            fit.amphiphilicity.value,
            amphiphilicity,
            max_relative = 1e-6
        );
        assert_relative_eq!(fit.at(0.3), transform(14.0, 9.0, 0.3), max_relative = 1e-6);
    }

    /// Plane waves with random phases, whose wave vectors are drawn with the density of the
    /// transform, make a field with that structure factor.
    #[test]
    fn a_made_up_microemulsion_gives_its_period_and_length() {
        const WAVES: usize = 6000;
        let (shape, period, length) = (Shape::new(&[48; 3]).unwrap(), 8.0, 4.0);
        let mut rng = Streams::new(1, 0, Purpose::Validation).at(0);
        let highest = (0..300).map(|n| transform(period, length, f64::from(n) / 100.0));
        let (highest, mut waves) = (highest.fold(0.0, f64::max), Vec::new());
        while waves.len() < WAVES {
            let mode = [(); 3].map(|()| rng.random_range(-14..=14_i64));
            let k: Vector = shape.wave_vector(mode);
            if uniform(&mut rng) * highest < transform(period, length, k.norm()) {
                waves.push((mode, rng.random_range(0..48_i64)));
            }
        }
        let cosines: Vec<f64> = (0..48).map(|n| (TAU * f64::from(n) / 48.0).cos()).collect();
        let field = Field::from_fn(shape, |site| {
            let [x, y, z] = site.map(|at| at as i64);
            let wave = |([a, b, c], phase): &([i64; 3], i64)| {
                cosines[(a * x + b * y + c * z + phase).rem_euclid(48) as usize]
            };
            (0.4 * waves.iter().map(wave).sum::<f64>()).round() as i8
        });
        let fit = TeubnerStrey::fit(&Spectrum::of(&field), Some(1.5)).unwrap();
        for (found, given) in [(fit.period, period), (fit.correlation_length, length)] {
            let Estimate { value, error } = found.unwrap();
            assert!((value - given).abs() < 4.0 * error.unwrap(), "{found:?}");
            assert!(error.unwrap() < 0.1 * given, "{found:?}");
        }
    }
}
