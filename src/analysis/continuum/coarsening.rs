//! The size of domains through a run, with the three laws fitted to it.

use std::ops::RangeInclusive;

use super::fit::mean;
use super::growth::{FEWEST_POINTS, Law};
use super::growth_noise::{error_of_exponent, error_of_mean};
use crate::analysis::spectrum::domain_size;
use crate::analysis::{Estimate, evenly};
use crate::lattice::Shape;

/// Domains larger than this share of the box's least width feel their periodic images.
const LARGEST: f64 = 1.0 / 3.0;
/// Growth has arrested if the fitted limit is within this share of the size half-way through the
/// steps that are fitted.
const AT_REST: f64 = 0.05;
/// The most observations that are fitted.
const MOST_POINTS: usize = 400;

/// The growth of the size L = 2π/⟨k⟩.
///
/// ```
/// use amphigas::Shape;
/// use amphigas::analysis::continuum::Growth;
///
/// let mean_k = Vec::from_iter((1..=50).map(|n| (20 * n, 4.0 / f64::sqrt(20.0 * n as f64))));
/// let growth = Growth::measure(Shape::new(&[256, 256])?, &mean_k, 100..=1000);
/// approx::assert_relative_eq!(growth.power.unwrap().law.exponent(), 0.5, epsilon = 1e-9);
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// Each observed step with its size.
    pub sizes: Vec<(u64, f64)>,
    /// The steps that are fitted.
    pub steps: RangeInclusive<u64>,
    /// The step from which the laws' time counts.
    pub origin: u64,
    /// Whether they have the six sizes that the fits need.
    pub has_enough_sizes: bool,
    /// The power law.
    pub power: Option<GrowthFit>,
    /// The logarithmic law.
    pub logarithmic: Option<GrowthFit>,
    /// The stretched exponential.
    pub stretched: Option<GrowthFit>,
    /// The mean size in the last quarter of the fitted observations.
    pub final_size: Option<f64>,
    /// Its standard error.
    pub final_size_error: Option<f64>,
    /// The limit of the stretched exponential, if that has come within 5% of it half-way through.
    pub arrested_size: Option<f64>,
    /// Its standard error, which is that of the mean size in the second half.
    pub arrested_size_error: Option<f64>,
    /// A third of the box's least width. Larger domains feel their periodic images.
    pub size_limit: f64,
    /// The first step at which the size is beyond that, unless it is after the fitted ones.
    pub near_box_from: Option<u64>,
}

/// A law, and how well it fits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GrowthFit {
    /// The law.
    pub law: Law,
    /// Its [misfit](Law::misfit).
    pub misfit: f64,
    /// The standard error of its exponent, from the number of domains in the box. A stretched
    /// exponential has none.
    pub error: Option<f64>,
    /// Whether a parameter has ended on a bound of its search, so that the data do not give it.
    pub rests_on_bound: bool,
}

impl GrowthFit {
    /// The exponent, if the data give it.
    pub fn exponent(&self) -> Option<Estimate> {
        let (value, error) = (self.law.exponent(), self.error);
        (!self.rests_on_bound).then_some(Estimate { value, error })
    }
}

impl Growth {
    /// Fits some `steps` of a series of rising steps with their ⟨k⟩, for a quench at step 0.
    pub fn measure(shape: Shape, mean_k: &[(u64, f64)], steps: RangeInclusive<u64>) -> Self {
        Self::since(0, shape, mean_k, steps)
    }

    /// The same for a quench at the step `origin`, from which the time t counts. The fits start at
    /// t = 2 at the earliest, where ln ln t exists.
    pub fn since(
        origin: u64,
        shape: Shape,
        mean_k: &[(u64, f64)],
        steps: RangeInclusive<u64>,
    ) -> Self {
        let (from, to) = (origin.saturating_add(2).max(*steps.start()), *steps.end());
        let sizes = Vec::from_iter(mean_k.iter().map(|&(step, k)| (step, domain_size(k))));
        let within = Vec::from_iter(sizes.iter().filter(|(step, _)| (from..=to).contains(step)));
        let chosen = evenly(&within, MOST_POINTS).into_iter();
        let points = Vec::from_iter(chosen.map(|&&(step, size)| ((step - origin) as f64, size)));

        let has_enough_sizes = points.len() >= FEWEST_POINTS;
        let [power, logarithmic, stretched] =
            [Law::power, Law::logarithmic, Law::stretched].map(|fit| {
                let law = has_enough_sizes.then(|| fit(&points))??;
                Some(GrowthFit {
                    law,
                    misfit: law.misfit(&points),
                    error: match law {
                        Law::Power { .. } => Some(error_of_exponent(shape, &points, |t| t)),
                        Law::Logarithmic { .. } => {
                            Some(error_of_exponent(shape, &points, libm::log))
                        }
                        Law::Stretched { .. } => None,
                    },
                    rests_on_bound: law.rests_on_bound(&points),
                })
            });
        let arrested_size = match stretched.map(|fit| fit.law) {
            Some(law @ Law::Stretched { limit, .. }) => {
                let half_way = law.at((from as f64 + to as f64) / 2.0 - origin as f64);
                ((half_way / limit - 1.0).abs() < AT_REST).then_some(limit)
            }
            _ => None,
        };
        let [half, late] = [2, 3].map(|quarters| &points[quarters * points.len() / 4..]);
        let final_size = mean(&Vec::from_iter(late.iter().map(|point| point.1)));
        let size_limit = LARGEST * shape.least_width();
        let too_large = (sizes.iter()).find(|&&(step, size)| size > size_limit && step <= to);
        Self {
            steps: from..=to,
            origin,
            has_enough_sizes,
            power,
            logarithmic,
            stretched,
            final_size,
            final_size_error: final_size.map(|size| size * error_of_mean(shape, late)),
            arrested_size,
            arrested_size_error: arrested_size.map(|size| size * error_of_mean(shape, half)),
            size_limit,
            near_box_from: too_large.map(|&(step, _)| step),
            sizes,
        }
    }
}
