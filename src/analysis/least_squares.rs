//! Linear and non-linear least squares, with the covariances of the parameters.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// The parameters that minimise a sum of squared residuals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit<const N: usize> {
    pub parameters: [f64; N],
    /// (JᵀJ)⁻¹ for the residuals' Jacobian J, if every parameter is determined. It is the
    /// parameters' covariance if each residual has a variance of 1.
    pub covariance: Option<[[f64; N]; N]>,
    /// The sum of the squared residuals, for each degree of freedom that the fit leaves.
    pub scatter: f64,
}

impl<const N: usize> Fit<N> {
    /// The coefficients β that minimise Σ (y − x·β)² over the rows (x, y), if they are determined.
    pub fn linear(rows: impl IntoIterator<Item = ([f64; N], f64)>) -> Option<Self> {
        let (x, y): (Vec<[f64; N]>, Vec<f64>) = rows.into_iter().unzip();
        let x = DMatrix::from_row_slice(y.len(), N, x.as_flattened());
        let y = DVector::from_vec(y);
        let solution = inverse_normal_matrix(&x)? * x.tr_mul(&y);
        Some(Self::at(&solution, &(y - &x * &solution), &x))
    }

    /// The minimum that the method of Levenberg and Marquardt finds from `start`. `residuals`
    /// gives `None` for parameters at which the curve is not defined.
    pub fn nonlinear(
        start: [f64; N],
        residuals: impl Fn([f64; N]) -> Option<Vec<f64>>,
    ) -> Option<Self> {
        let problem = Problem {
            parameters: start,
            residuals,
        };
        let (solved, _) = LevenbergMarquardt::new().minimize(problem);
        Some(Self::at(
            &solved.params(),
            &solved.residuals()?,
            &solved.jacobian()?,
        ))
    }

    fn at(solution: &DVector<f64>, residuals: &DVector<f64>, jacobian: &DMatrix<f64>) -> Self {
        let to_array =
            |matrix: DMatrix<f64>| std::array::from_fn(|i| std::array::from_fn(|j| matrix[(i, j)]));
        Self {
            parameters: std::array::from_fn(|i| solution[i]),
            covariance: inverse_normal_matrix(jacobian).map(to_array),
            scatter: residuals.norm_squared() / residuals.len().saturating_sub(N) as f64,
        }
    }
}

/// The coefficients alone of a [linear fit](Fit::linear).
pub fn least_squares<const N: usize>(
    rows: impl IntoIterator<Item = ([f64; N], f64)>,
) -> Option<[f64; N]> {
    Fit::linear(rows).map(|fit| fit.parameters)
}

/// (XᵀX)⁻¹, unless a column of X is a combination of the others to within rounding.
fn inverse_normal_matrix(x: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let normal = x.tr_mul(x);
    let factors = normal.clone().cholesky()?;
    let is_independent = |i| factors.l_dirty()[(i, i)].powi(2) > 1e-12 * normal[(i, i)];
    (0..x.ncols())
        .all(is_independent)
        .then(|| factors.inverse())
}

struct Problem<const N: usize, F> {
    parameters: [f64; N],
    residuals: F,
}

impl<const N: usize, F: Fn([f64; N]) -> Option<Vec<f64>>> Problem<N, F> {
    fn residuals_at(&self, parameters: [f64; N]) -> Option<DVector<f64>> {
        let values = (self.residuals)(parameters)?;
        (values.iter().all(|value| value.is_finite())).then(|| DVector::from_vec(values))
    }
}

impl<const N: usize, F> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<N, F>
where
    F: Fn([f64; N]) -> Option<Vec<f64>>,
{
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters = std::array::from_fn(|i| parameters[i]);
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_row_slice(&self.parameters)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.residuals_at(self.parameters)
    }

    /// By central differences.
    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let column = |i: usize| {
            let step = 1e-5 * self.parameters[i].abs().max(1.0);
            let moved = |by: f64| {
                let mut parameters = self.parameters;
                parameters[i] += by;
                self.residuals_at(parameters)
            };
            Some((moved(step)? - moved(-step)?) / (2.0 * step))
        };
        let columns: Vec<_> = (0..N).map(column).collect::<Option<_>>()?;
        Some(DMatrix::from_columns(&columns))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn least_squares_recovers_a_parabola_and_refuses_too_few_points() {
        let row = |x: f64| ([1.0, x, x * x], 3.0 - 2.0 * x + 0.5 * x * x);
        let found = least_squares([0.0, 1.0, 4.0, 7.0].map(row)).unwrap();
        assert_relative_eq!(found[..], [3.0, -2.0, 0.5][..], epsilon = 1e-10);
        assert_eq!(least_squares([1.0, 4.0].map(row)), None);
    }

    #[test]
    fn both_methods_give_the_textbook_covariance_of_a_straight_line() {
        // With Σ1 = 3, Σx = 3 and Σx² = 5, the line is 1/2 + x/2, and it misses by ∓1/2 and 1.
        let points = [(0.0, 0.0), (1.0, 2.0), (2.0, 1.0)];
        let linear = Fit::linear(points.map(|(x, y)| ([1.0, x], y)));
        let misses = |[a, b]: [f64; 2]| Some(points.map(|(x, y)| y - a - b * x).to_vec());
        for fit in [linear, Fit::nonlinear([9.0, -9.0], misses)].map(Option::unwrap) {
            assert_relative_eq!(fit.parameters[..], [0.5, 0.5][..], epsilon = 1e-8);
            let (covariance, expected) = (fit.covariance.unwrap(), [5.0 / 6.0, -0.5, -0.5, 0.5]);
            assert_relative_eq!(covariance.as_flattened(), &expected[..], epsilon = 1e-8);
            assert_relative_eq!(fit.scatter, 1.5, epsilon = 1e-8);
        }
    }
}
