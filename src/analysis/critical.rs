//! The critical micelle concentration, from the free monomers at several total concentrations.

use super::Estimate;

/// A concentration counts as above the critical one once this share of the amphiphiles is bound.
const CLEARLY_BOUND: f64 = 0.25;

/// It has its first micelles once this share is.
const FIRST_BOUND: f64 = 0.05;

/// Where the line of the free monomers in micellar solutions meets that of a solution without micelles,
/// in which all are free.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CriticalConcentration {
    /// The total there. Its error comes from the scatter about the line.
    pub concentration: Estimate,
    /// The line's slope.
    pub slope: f64,
    /// The number of points that it is fitted to.
    pub points: usize,
    /// The totals between which micelles set in: the last without any, if there is one, and the first with some.
    /// They need a nucleus, so that may be well above the critical concentration.
    pub onset: (Option<f64>, f64),
}

impl CriticalConcentration {
    /// Fits the pairs of total and free concentration that are clearly micellar, if there are three.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let is_micellar =
            |&&(total, free): &&(f64, f64)| total > 0.0 && free <= (1.0 - CLEARLY_BOUND) * total;
        let above = Vec::from_iter(points.iter().filter(is_micellar).copied());
        let line = Line::through(&above).filter(|line| above.len() >= 3 && line.slope < 1.0)?;
        let value = line.at(0.0) / (1.0 - line.slope);
        let with_micelles = points
            .iter()
            .filter(|&&(total, free)| free < (1.0 - FIRST_BOUND) * total);
        let lowest = with_micelles.map(|own| own.0).reduce(f64::min)?;
        let below = points
            .iter()
            .map(|own| own.0)
            .filter(|&total| total < lowest);
        Some(Self {
            concentration: Estimate {
                value,
                error: Some(line.error_at(value) / (1.0 - line.slope)),
            },
            slope: line.slope,
            points: above.len(),
            onset: (below.reduce(f64::max), lowest),
        })
    }
}

/// A straight line by ordinary least squares.
pub(super) struct Line {
    pub slope: f64,
    centre: (f64, f64),
    points: f64,
    /// The sums of the squares of x about its mean, and of the residuals.
    squares: [f64; 2],
}

impl Line {
    /// There is none unless the points have two values of x.
    pub fn through(points: &[(f64, f64)]) -> Option<Self> {
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
        let count = points.len() as f64;
        let (x0, y0) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
        let spread = sum(&|x, _| (x - x0).powi(2));
        let slope = sum(&|x, y| (x - x0) * (y - y0)) / spread;
        let misfit = sum(&|x, y| (y - y0 - slope * (x - x0)).powi(2));
        (spread > 0.0).then_some(Self {
            slope,
            centre: (x0, y0),
            points: count,
            squares: [spread, misfit],
        })
    }

    fn at(&self, x: f64) -> f64 {
        self.centre.1 + self.slope * (x - self.centre.0)
    }

    fn error_at(&self, x: f64) -> f64 {
        let [spread, misfit] = self.squares;
        (misfit / (self.points - 2.0) * (1.0 / self.points + (x - self.centre.0).powi(2) / spread))
            .sqrt()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_two_lines_meet_at_the_critical_concentration() {
        // The micellar points lie about free = 3 + (total − 3)/10, with the residuals 0.1, −0.2 and 0.1.
        let points = [(1.0, 1.0), (3.0, 2.9), (8.0, 3.6), (13.0, 3.8), (18.0, 4.6)];
        let found = CriticalConcentration::fit(&points).unwrap();
        assert_relative_eq!(found.concentration.value, 3.0, epsilon = 1e-12);
        let error = (0.06_f64 * (1.0 / 3.0 + 100.0 / 50.0)).sqrt() / 0.9;
        assert_relative_eq!(found.concentration.error.unwrap(), error, epsilon = 1e-12);
        assert_eq!((found.points, found.onset), (3, (Some(3.0), 8.0)));
        assert_eq!(CriticalConcentration::fit(&points[..4]), None);
    }
}
