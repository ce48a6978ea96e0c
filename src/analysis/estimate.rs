//! A number with its uncertainty.

/// A measured value, and its standard error where there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub error: Option<f64>,
}

impl Estimate {
    /// The mean of independent samples. Its standard error takes at least two.
    pub fn mean_of(samples: &[f64]) -> Option<Self> {
        let (first, count) = (samples.first()?, samples.len() as f64);
        // Measuring from one of the samples gives equal ones their exact value and no error.
        let value = first + samples.iter().map(|sample| sample - first).sum::<f64>() / count;
        let squares: f64 = samples
            .iter()
            .map(|sample| (sample - value) * (sample - value))
            .sum();
        let error = (count > 1.0).then(|| (squares / (count * (count - 1.0))).sqrt());
        Some(Self { value, error })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_error_uses_the_unbiased_variance() {
        let estimate = |value, error| Some(Estimate { value, error });
        assert_eq!(Estimate::mean_of(&[1.0, 5.0]), estimate(3.0, Some(2.0)));
        assert_eq!(Estimate::mean_of(&[0.1; 3]), estimate(0.1, Some(0.0)));
        assert_eq!(Estimate::mean_of(&[4.0]), estimate(4.0, None));
        assert_eq!(Estimate::mean_of(&[]), None);
    }
}
