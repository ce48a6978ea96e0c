//! What size of error a step could show, and the β at which that is least.

use statrs::distribution::{ContinuousCDF, Normal};

use super::keys::COUPLINGS;
use super::survey::Step;
use crate::model::Model;

/// The chance with which a *detectable* error makes a step fail.
const POWER: f64 = 0.9;

/// The sites on which each β is tried.
const SAMPLE: usize = 2048;

/// Another β is advised only if it shows errors that are this many times smaller.
const WORTHWHILE: f64 = 1.5;

/// The standard errors by which a key must be wrong to be detectable.
pub fn detectable_deviations(threshold: f64) -> f64 {
    let normal = Normal::standard();
    normal.inverse_cdf(POWER) - normal.inverse_cdf(threshold / 2.0)
}

/// A better β for a step from the same state, if there is one. The judged step's classes stand in
/// for those of a step at that β.
pub fn advised_beta(step: &Step, model: &Model) -> Option<f64> {
    let with_beta = |beta: f64| Model { beta, ..*model };
    let (squares, sites) = step.sample(&with_beta(1.0), &[], SAMPLE).squared_exponents;
    let typical = (squares / sites as f64).sqrt();
    if !typical.is_normal() {
        return None;
    }
    // Powers of ten, and three times them, that make a typical βH from about 1 to 30.
    let first = (-2.0 * typical.log10()).round() as i32;
    let round =
        |n: i32| format!("{}e{}", [1, 3][n.rem_euclid(2) as usize], n.div_euclid(2)).parse();
    let betas = (first..first + 4).filter_map(|n| round(n).ok());

    let scaling = step.after.rows.len() as f64 / step.sampled_rows(SAMPLE) as f64;
    // The number of tests that lack draws, and the largest relative error among the others.
    let weakness = |beta: f64| {
        let scores = step.sample(&with_beta(beta), &COUPLINGS, SAMPLE).scores;
        let couplings = COUPLINGS.iter().zip(&scores).skip(1);
        let acting = couplings.filter(|(key, _)| key.value(model) != 0.0);
        let tests = acting.map(|(_, &[a, b])| a + b).chain([scores[0][0]]);
        let (mut lacking, mut error) = (0, 0.0_f64);
        for score in tests.map(|score| score.times(scaling)) {
            match score.is_testable() && beta > 0.0 {
                true => error = error.max(score.standard_error()),
                false => lacking += 1,
            }
        }
        (lacking, error)
    };
    let tried = betas.map(|beta| (weakness(beta), beta));
    let ((lacking, error), beta) = tried.reduce(|a, b| if b.0 < a.0 { b } else { a })?;
    ((lacking, WORTHWHILE * error) < weakness(model.beta)).then_some(beta)
}
