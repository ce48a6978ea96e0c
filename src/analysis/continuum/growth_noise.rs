//! How far the size of domains in one run lies from the mean over many.
//!
//! One smooth curve shows little of that, so it follows from the number of domains instead. A box
//! of volume V has about V/Lᴰ of them, and ln L scatters by c √(Lᴰ/V). A pattern that coarsens
//! forgets itself as its age grows, so that scatter has the correlation t/t′ between the times
//! t < t′. An arrested pattern forgets sooner, and its errors are then upper bounds.

use crate::lattice::{Lattice, Shape};

/// The standard error of Σ w ln L, for the weights w of some points (t, L).
pub fn error_of_sum(shape: Shape, points: &[(f64, f64)], weights: &[f64]) -> f64 {
    let lattice = shape.lattice();
    // c, as measured over replicas of oil and water alone.
    let scatter = match lattice {
        Lattice::Triangular => 0.2,
        Lattice::Pfchc => 0.11,
    };
    let volume = shape.sites() as f64 * lattice.cell_volume();
    let term = |(&(t, size), weight): (&(f64, f64), &f64)| {
        (
            t,
            weight * scatter * (size.powi(lattice.dimensions() as i32) / volume).sqrt(),
        )
    };
    let terms = Vec::from_iter(points.iter().zip(weights).map(term));
    let with = |&(t, a): &(f64, f64)| terms.iter().map(move |&(u, b)| a * b * t.min(u) / t.max(u));
    terms.iter().flat_map(with).sum::<f64>().sqrt()
}

/// The standard error of the slope of ln L against the logarithm of a `clock`.
pub fn error_of_exponent(shape: Shape, points: &[(f64, f64)], clock: fn(f64) -> f64) -> f64 {
    let x = Vec::from_iter(points.iter().map(|&(t, _)| libm::log(clock(t))));
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let squares: f64 = x.iter().map(|x| (x - mean).powi(2)).sum();
    error_of_sum(
        shape,
        points,
        &Vec::from_iter(x.iter().map(|x| (x - mean) / squares)),
    )
}

/// The standard error of the mean size, as a share of it.
pub fn error_of_mean(shape: Shape, points: &[(f64, f64)]) -> f64 {
    error_of_sum(
        shape,
        points,
        &vec![1.0 / points.len() as f64; points.len()],
    )
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn two_points_have_the_errors_of_two_correlated_numbers() {
        // Each scatters by 0.11/8, and their correlation is 1/4.
        let (shape, points) = (
            Shape::new(&[40, 40, 40]).unwrap(),
            [(50.0, 10.0), (200.0, 10.0)],
        );
        let each = 0.11 / 8.0;
        assert_relative_eq!(
            error_of_mean(shape, &points),
            each * 2.5_f64.sqrt() / 2.0,
            epsilon = 1e-12
        );
        let slope = each * 1.5_f64.sqrt() / 4.0_f64.ln();
        assert_relative_eq!(
            error_of_exponent(shape, &points, |t| t),
            slope,
            epsilon = 1e-12
        );
    }
}
