//! Three laws for the size of domains against time.

use crate::analysis::{Fit, least_squares};

/// The fewest points that are fitted: two more than the largest law has parameters.
pub const FEWEST_POINTS: usize = 6;

/// A fitted law L(t).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// L = prefactor × t^exponent.
    Power {
        /// L at t = 1.
        prefactor: f64,
        /// The power of t.
        exponent: f64,
    },
    /// L = prefactor × (ln t)^exponent.
    Logarithmic {
        /// L at t = e.
        prefactor: f64,
        /// The power of ln t.
        exponent: f64,
    },
    /// L = limit − gap × exp(−(t/time)^exponent), which comes to rest.
    Stretched {
        /// The size at which growth ends.
        limit: f64,
        /// How far L is below that at t = 0.
        gap: f64,
        /// The time in which the gap shrinks by a factor of e.
        time: f64,
        /// The stretching exponent.
        exponent: f64,
    },
}

impl Law {
    /// The power law nearest to some points (t, L).
    pub fn power(points: &[(f64, f64)]) -> Option<Self> {
        let (prefactor, exponent) = power_of(points, |t| t)?;
        Some(Self::Power {
            prefactor,
            exponent,
        })
    }

    /// The logarithmic law nearest to some points, all with t > 1.
    pub fn logarithmic(points: &[(f64, f64)]) -> Option<Self> {
        let (prefactor, exponent) = power_of(points, libm::log)?;
        Some(Self::Logarithmic {
            prefactor,
            exponent,
        })
    }

    /// The stretched exponential nearest to some points, with an exponent from 0.2 to 2 and a
    /// time within a factor of 100 of the points'. The law is linear in its other two parameters,
    /// so only these two are searched for, from the best point of a coarse grid.
    pub fn stretched(points: &[(f64, f64)]) -> Option<Self> {
        let bounds = bounds(points)?;
        // The search is over two angles, whose sines keep the parameters within their bounds.
        let law = |angles: [f64; 2]| {
            let [ln_time, exponent] = [0, 1].map(|axis| {
                let [least, most] = bounds[axis];
                least + (most - least) * (1.0 + libm::sin(angles[axis])) / 2.0
            });
            let time = libm::exp(ln_time);
            let left = |t: f64| libm::exp(-libm::pow(t / time, exponent));
            let [limit, gap] =
                least_squares(points.iter().map(|&(t, l)| ([1.0 / l, -left(t) / l], 1.0)))?;
            let law = Self::Stretched {
                limit,
                gap,
                time,
                exponent,
            };
            law.misfit(points).is_finite().then_some(law)
        };
        let misfit = |angles| law(angles).map_or(f64::INFINITY, |law| law.misfit(points));
        let grid = (0..169).map(|n| [n % 13, n / 13].map(|tick| f64::from(tick - 6) / 4.5));
        let start = grid.min_by(|a, b| misfit(*a).total_cmp(&misfit(*b)))?;
        let fit = Fit::nonlinear(start, |angles| Some(law(angles)?.misses(points).collect()));
        law(fit.map_or(start, |fit| fit.parameters))
    }

    /// Whether it is a stretched exponential whose search among these points has ended within a
    /// hundredth of a bound's range from that bound.
    pub(super) fn rests_on_bound(&self, points: &[(f64, f64)]) -> bool {
        let (&Self::Stretched { time, exponent, .. }, Some(bounds)) = (self, bounds(points)) else {
            return false;
        };
        let mut parameters = [libm::log(time), exponent].into_iter().zip(bounds);
        parameters
            .any(|(own, [least, most])| !(0.01..0.99).contains(&((own - least) / (most - least))))
    }

    /// L at the time t.
    pub fn at(&self, t: f64) -> f64 {
        match *self {
            Self::Power {
                prefactor,
                exponent,
            } => prefactor * libm::pow(t, exponent),
            Self::Logarithmic {
                prefactor,
                exponent,
            } => prefactor * libm::pow(libm::log(t), exponent),
            Self::Stretched {
                limit,
                gap,
                time,
                exponent,
            } => limit - gap * libm::exp(-libm::pow(t / time, exponent)),
        }
    }

    /// The law's exponent.
    pub fn exponent(&self) -> f64 {
        let (Self::Power { exponent, .. }
        | Self::Logarithmic { exponent, .. }
        | Self::Stretched { exponent, .. }) = *self;
        exponent
    }

    /// The scatter of ln L about the law, for each degree of freedom that the fit leaves.
    pub fn misfit(&self, points: &[(f64, f64)]) -> f64 {
        let parameters = if matches!(self, Self::Stretched { .. }) {
            4
        } else {
            2
        };
        let squares: f64 = self.misses(points).map(|miss| miss * miss).sum();
        (squares / points.len().saturating_sub(parameters) as f64).sqrt()
    }

    /// How far ln L of each point is above the law.
    fn misses(self, points: &[(f64, f64)]) -> impl Iterator<Item = f64> {
        points.iter().map(move |&(t, l)| libm::log(l / self.at(t)))
    }
}

/// The ranges of a stretched exponential's ln time and of its exponent.
fn bounds(points: &[(f64, f64)]) -> Option<[[f64; 2]; 2]> {
    let (first, last) = (points.first()?.0, points.last()?.0);
    Some([[first / 100.0, last * 100.0].map(libm::log), [0.2, 2.0]])
}

/// The prefactor and the exponent of L as a power of `clock(t)`.
fn power_of(points: &[(f64, f64)], clock: fn(f64) -> f64) -> Option<(f64, f64)> {
    let rows = points
        .iter()
        .map(|&(t, l)| ([1.0, libm::log(clock(t))], libm::log(l)));
    least_squares(rows).map(|[intercept, slope]| (libm::exp(intercept), slope))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn each_law_recovers_its_own_data_and_fits_them_best() {
        let laws = [
            Law::Power {
                prefactor: 0.8,
                exponent: 2.0 / 3.0,
            },
            Law::Logarithmic {
                prefactor: 0.3,
                exponent: 2.5,
            },
            Law::Stretched {
                limit: 20.0,
                gap: 15.0,
                time: 300.0,
                exponent: 0.7,
            },
        ];
        for (own, law) in laws.into_iter().enumerate() {
            let times = (1..=60).map(|n| 50.0 * f64::from(n));
            let points: Vec<_> = times.map(|t| (t, law.at(t))).collect();
            let fits =
                [Law::power, Law::logarithmic, Law::stretched].map(|fit| fit(&points).unwrap());
            assert_relative_eq!(fits[own].exponent(), law.exponent(), max_relative = 0.01);
            assert_relative_eq!(fits[own].at(1e4), law.at(1e4), max_relative = 0.001);
            assert!(
                fits.iter()
                    .all(|fit| fit.misfit(&points) >= fits[own].misfit(&points))
            );
        }
    }
}
