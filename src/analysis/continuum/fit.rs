//! Errors from the scatter between blocks of time, and lines through measured points.

use crate::analysis::{Estimate, Fit};

/// The most blocks of a jackknife. Few and long ones outlast the correlations in time.
const BLOCKS: usize = 10;

/// What an estimator makes of a series, with the error from leaving out each block in turn.
pub fn jackknife<T: Copy>(
    series: &[T],
    estimator: impl Fn(&[T]) -> Option<f64>,
) -> Option<Estimate> {
    let estimate = |part: &[T]| estimator(part).filter(|value| value.is_finite());
    let value = estimate(series.first().and(Some(series))?)?;
    let blocks = series.len().min(BLOCKS);
    let without = |block: usize| {
        let [start, end] = [block, block + 1].map(|edge| edge * series.len() / blocks);
        estimate(&[&series[..start], &series[end..]].concat())
    };
    let error = || {
        (blocks > 2).then_some(())?;
        let values: Vec<f64> = (0..blocks).map(without).collect::<Option<_>>()?;
        Some(Estimate::mean_of(&values)?.error? * (blocks - 1) as f64)
    };
    Some(Estimate {
        value,
        error: error(),
    })
}

/// The mean of a series whose neighbouring terms are correlated.
pub fn block_mean(series: &[f64]) -> Option<Estimate> {
    jackknife(series, |part| Some(Estimate::mean_of(part)?.value))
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

    #[test]
    fn the_jackknife_of_a_mean_is_the_standard_error_of_its_blocks() {
        // Ten blocks with the means 0 to 9, whose variance is 55/6.
        let series: Vec<f64> = (0..30).map(|n| f64::from(n / 3)).collect();
        let mean = block_mean(&series).unwrap();
        assert_relative_eq!(mean.value, 4.5);
        assert_relative_eq!(
            mean.error.unwrap(),
            (55.0_f64 / 60.0).sqrt(),
            epsilon = 1e-12
        );
        assert_eq!(block_mean(&[]), None);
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
