//! Errors from the scatter between blocks of time, and lines through measured points.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::analysis::{Estimate, Fit};

/// The most blocks of a jackknife.
const BLOCKS: usize = 20;

/// The range of the correlation between neighbouring blocks that is believed. A true one is not
/// negative, but without some room below zero the noise of its estimate would only widen errors.
const CORRELATIONS: [f64; 2] = [-0.2, 0.9];

/// The share of a normal distribution that lies below its mean plus one standard deviation.
const ONE_SIGMA: f64 = 0.841_344_746;

/// A change between the halves of a series counts if it passes this share, and three of its errors.
const NOTABLE_DRIFT: f64 = 0.1;

/// What an estimator makes of a series, with the error from leaving out each block in turn.
///
/// Neighbouring blocks may be correlated. With the correlation ρ, which their own differences give,
/// n of them are worth `n (1 − ρ)/(1 + ρ)` independent ones, and at least two. Student's factor for
/// that number then makes the error cover the truth in 68% of all series.
pub fn jackknife<T: Copy>(
    series: &[T],
    estimator: impl Fn(&[T]) -> Option<f64>,
) -> Option<Estimate> {
    let blocks = series.len() / series.len().div_ceil(BLOCKS).max(1);
    let (value, pseudovalues) = pseudovalues(series, blocks, estimator)?;
    let error = pseudovalues.map(|values| correlated_error(&values));
    Some(Estimate { value, error })
}

/// An estimator's value. With three blocks or more, also what each says of it, apart from a constant.
fn pseudovalues<T: Copy>(
    series: &[T],
    blocks: usize,
    estimator: impl Fn(&[T]) -> Option<f64>,
) -> Option<(f64, Option<Vec<f64>>)> {
    let estimate = |part: &[T]| estimator(part).filter(|value| value.is_finite());
    let value = estimate(series.first().and(Some(series))?)?;
    let of_block = |block: usize| {
        let [start, end] = [block, block + 1].map(|edge| edge * series.len() / blocks);
        let without = estimate(&[&series[..start], &series[end..]].concat())?;
        Some((blocks - 1) as f64 * (value - without))
    };
    let values = (blocks > 2).then(|| (0..blocks).map(of_block).collect());
    Some((value, values.flatten()))
}

/// The error of the mean of values whose correlation falls off exponentially.
fn correlated_error(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    if squares == 0.0 {
        return 0.0;
    }
    let steps: f64 = values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).powi(2))
        .sum();
    let correlation = (1.0 - steps / (2.0 * squares)).clamp(CORRELATIONS[0], CORRELATIONS[1]);
    let independent = (count * (1.0 - correlation) / (1.0 + correlation)).max(2.0);
    let student = StudentsT::new(0.0, 1.0, independent.min(count) - 1.0)
        .map_or(1.0, |student| student.inverse_cdf(ONE_SIGMA));
    student * (squares / count / (independent - 1.0)).sqrt()
}

/// The mean of a series whose neighbouring terms are correlated.
pub fn block_mean(series: &[f64]) -> Option<Estimate> {
    jackknife(series, mean)
}

pub(super) fn mean(series: &[f64]) -> Option<f64> {
    Some(Estimate::mean_of(series)?.value)
}

/// The root mean square of a mean profile's residuals, given each window's. Noise moves whole
/// stretches of a profile together, so three standard errors of it are taken off.
pub(super) fn beyond_noise(residuals: &[Vec<f64>]) -> Option<f64> {
    let (layers, mut excess) = (residuals.first()?.len(), 0.0);
    for layer in 0..layers {
        let series = residuals
            .iter()
            .filter_map(|window| window.get(layer).copied());
        let mean = block_mean(&Vec::from_iter(series))?;
        excess += mean.value.powi(2) - (3.0 * mean.error?).powi(2);
    }
    Some((excess.max(0.0) / layers as f64).sqrt())
}

/// How an estimator changes from the first half of a series to the second, as a share of their mean.
/// Its error takes the blocks of each half as independent, since a drift would pass for a correlation.
pub(super) fn drift<T: Copy>(
    series: &[T],
    estimator: impl Fn(&[T]) -> Option<f64>,
) -> Option<Estimate> {
    let of_half = |half: &[T]| {
        let (value, blocks) = pseudovalues(half, half.len().min(BLOCKS / 2), &estimator)?;
        Some((
            value,
            blocks.and_then(|blocks| Estimate::mean_of(&blocks)?.error),
        ))
    };
    let (first, second) = series.split_at(series.len() / 2);
    let (early, late) = of_half(first).zip(of_half(second))?;
    let change = Estimate {
        value: late.0 - early.0,
        error: early.1.zip(late.1).map(|(a, b)| a.hypot(b)),
    };
    Some(change.times(2.0 / (early.0 + late.0)))
}

/// Whether a [`drift`] passes a tenth, and three of its errors.
pub fn is_notable_drift(drift: Estimate) -> bool {
    drift.value.abs() > NOTABLE_DRIFT.max(3.0 * drift.error.unwrap_or(0.0))
}

/// The line y = slope × x through measured points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Proportion {
    pub slope: Estimate,
    /// χ² over the degrees of freedom, if every point has an error.
    pub reduced_chi_squared: Option<f64>,
}

impl Proportion {
    /// Weighs the points by their errors if all have one. A scatter beyond those errors widens
    /// the slope's.
    pub fn fit(points: &[(f64, Estimate)]) -> Option<Self> {
        let errors: Option<Vec<f64>> = (points.iter())
            .map(|(_, y)| y.error.filter(|&error| error > 0.0))
            .collect();
        let scaled = points.iter().enumerate().map(|(n, (x, y))| {
            let error = errors.as_ref().map_or(1.0, |errors| errors[n]);
            ([x / error], y.value / error)
        });
        let fit = Fit::linear(scaled).filter(|_| points.len() > 1)?;
        let ([value], [[variance]], scatter) = (fit.parameters, fit.covariance?, fit.scatter);
        let error = (variance * scatter.max(f64::from(errors.is_some()))).sqrt();
        Some(Self {
            slope: Estimate {
                value,
                error: Some(error),
            },
            reduced_chi_squared: errors.as_ref().and(Some(scatter)),
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::random::{Purpose, Streams, uniform};

    #[test]
    fn the_jackknife_of_a_mean_is_the_error_of_its_independent_blocks() {
        assert_eq!(block_mean(&[]), None);
        let mean = block_mean(&[6.0, 5.0, 4.0, 5.0, 6.0, 5.0, 4.0]).unwrap();
        assert_relative_eq!(mean.value, 5.0);
        // The squares of the deviations add up to 4, and those of the steps to 6. So ρ = 1/4, and 7
        // blocks are worth 4.2. Student's factor is 1.20 for 3 degrees of freedom, and 1.14 for 4.
        let factor = mean.error.unwrap() / (4.0_f64 / 7.0 / 3.2).sqrt();
        assert!((1.17..1.19).contains(&factor), "{factor}");
    }

    #[test]
    fn one_error_covers_the_truth_in_two_series_of_three_however_correlated_they_are() {
        for correlation_times in [5.0_f64, 20.0, 1000.0] {
            let kept = (-correlation_times / 100.0).exp();
            let is_covered = |&number: &u64| {
                let mut rng = Streams::new(1, 0, Purpose::Force).at(number);
                let mut next = |x: &f64| Some(kept * x + uniform(&mut rng) - 0.5);
                let series = std::iter::successors(Some(0.0), &mut next).skip(100);
                let mean = block_mean(&Vec::from_iter(series.take(100))).unwrap();
                mean.value.abs() < mean.error.unwrap()
            };
            let covered = (0..1000).filter(is_covered).count();
            assert!(
                (620..=750).contains(&covered),
                "{correlation_times}: {covered}"
            );
        }
    }

    #[test]
    fn a_steady_rise_is_a_notable_drift() {
        // The halves have the means 14.5 and 24.5.
        let rise = drift(&Vec::from_iter((10..30).map(f64::from)), mean).unwrap();
        assert_relative_eq!(rise.value, 10.0 / 19.5);
        assert!(is_notable_drift(rise));
    }

    #[test]
    fn a_proportion_weighs_its_points() {
        let point = |x, value, error| {
            (
                x,
                Estimate {
                    value,
                    error: Some(error),
                },
            )
        };
        // The slopes 2 ± 1 and 3 ± 1/2 have the weighted mean 2.8 ± 1/√5, with χ² = 0.8.
        let line = Proportion::fit(&[point(1.0, 2.0, 1.0), point(2.0, 6.0, 1.0)]).unwrap();
        assert_relative_eq!(line.slope.value, 2.8);
        assert_relative_eq!(line.slope.error.unwrap(), 0.2_f64.sqrt());
        assert_relative_eq!(line.reduced_chi_squared.unwrap(), 0.8, epsilon = 1e-12);
    }
}
