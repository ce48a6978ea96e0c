//! What is added up over a step's draws, and the test of each sum.

use std::f64::consts::SQRT_2;
use std::ops::Add;

use libm::{erfc, expm1, log1p};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::lattice::Shape;

/// A test's p-value and its finding, if there are enough draws for it.
pub type Tested = Option<(f64, String)>;

/// The fewest ranks whose sums are near enough to Gaussian.
const FEWEST_RANKS: u64 = 100;

/// The fewest draws that a score may in effect rest on.
const FEWEST_DRAWS: f64 = 30.0;

/// A score with less variance than this is rounding error, or else tells nothing.
const LEAST_VARIANCE: f64 = 1e-2;

/// The ranks of some draws. A draw's *rank* is the probability of all rarer results, plus a random
/// share of its own. The ranks of right draws are independent, and uniform from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ranks {
    /// The number of draws.
    count: u64,
    /// The least rank, and the index of its site.
    least: Option<(f64, usize)>,
    /// The number of draws that enter the sums.
    summed: u64,
    /// The sums of the first four Legendre polynomials, each scaled to a variance of 1.
    legendre: [f64; 4],
    /// The sum of the products of consecutive first polynomials, and the number of those.
    products: (f64, u64),
    last: Option<f64>,
}

impl Ranks {
    /// Counts a rank for the test of the rarest alone. That of a forced draw is nearly all noise.
    pub fn add_forced(&mut self, rank: f64, site: usize) {
        self.count += 1;
        if self.least.is_none_or(|(least, _)| rank < least) {
            self.least = Some((rank, site));
        }
    }

    pub fn add(&mut self, rank: f64, site: usize) {
        self.add_forced(rank, site);
        let (x, square) = (2.0 * rank - 1.0, (2.0 * rank - 1.0).powi(2));
        let terms = [
            3.0_f64.sqrt() * x,
            5.0_f64.sqrt() * (3.0 * square - 1.0) / 2.0,
            7.0_f64.sqrt() * (5.0 * square - 3.0) * x / 2.0,
            3.0 * ((35.0 * square - 30.0) * square + 3.0) / 8.0,
        ];
        self.summed += 1;
        (self.legendre.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += term);
        if let Some(last) = self.last.replace(terms[0]) {
            self.products = (self.products.0 + last * terms[0], self.products.1 + 1);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        let both = self.least.into_iter().chain(other.least);
        self.least = both.min_by(|a, b| a.0.total_cmp(&b.0));
        self.summed += other.summed;
        (self.legendre.iter_mut().zip(other.legendre)).for_each(|(sum, term)| *sum += term);
        self.products.0 += other.products.0;
        self.products.1 += other.products.1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Neyman's smooth test of uniformity, with one more term for the correlation of neighbours.
    pub fn test_ranks(&self) -> Tested {
        let (products, pairs) = self.products;
        (self.summed >= FEWEST_RANKS).then(|| {
            let squares = self.legendre.map(|sum| sum * sum / self.summed as f64);
            let mut terms = Vec::from(squares);
            terms.extend((pairs >= FEWEST_RANKS).then(|| products * products / pairs as f64));
            let (statistic, degrees) = (terms.iter().sum::<f64>(), terms.len());
            let law = ChiSquared::new(degrees as f64).expect("the degrees are positive");
            let finding = format!(
                "χ² = {statistic:.1} with {degrees} degrees, from {} draws",
                self.summed
            );
            (law.sf(statistic), finding)
        })
    }

    /// The chance that the least of so many ranks is as low. It finds a single impossible draw.
    pub fn test_rarest(&self, shape: Shape) -> Tested {
        self.least.map(|(least, site)| {
            let place = shape.site_words(site);
            let finding = format!("rank {least:.1e} among {} draws, at {place}", self.count);
            (-expm1(self.count as f64 * log1p(-least.min(1.0))), finding)
        })
    }
}

/// A sum over draws of some quantity less its exact mean. If the quantity is the derivative of the
/// log weight by a key, this is that key's *score*, and its variance is Fisher's information.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    /// The sum of the means.
    pub expected: f64,
    pub sum: f64,
    pub variance: f64,
    /// The sum of the fourth central moments, which tells how far the score is from Gaussian.
    pub fourth_moments: f64,
}

impl Add for Score {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            expected: self.expected + other.expected,
            sum: self.sum + other.sum,
            variance: self.variance + other.variance,
            fourth_moments: self.fourth_moments + other.fourth_moments,
        }
    }
}

impl Score {
    /// That of an event with this chance.
    pub fn of_event(chance: f64, has_happened: bool) -> Self {
        let variance = chance * (1.0 - chance);
        Self {
            expected: chance,
            sum: f64::from(has_happened) - chance,
            variance,
            fourth_moments: variance * (1.0 - 3.0 * variance),
        }
    }

    /// That of a draw among outcomes, each with its probability and its quantity.
    pub fn of_draw(outcomes: impl Iterator<Item = (f64, f64)> + Clone, drawn: f64) -> Self {
        // Counting from the drawn one keeps a large common part from being rounded.
        let excess: f64 = (outcomes.clone())
            .map(|(chance, x)| chance * (x - drawn))
            .sum();
        let (mut variance, mut fourth_moments) = (0.0, 0.0);
        for (chance, x) in outcomes {
            let square = (x - drawn - excess).powi(2);
            variance += chance * square;
            fourth_moments += chance * square * square;
        }
        Self {
            expected: drawn + excess,
            sum: -excess,
            variance,
            fourth_moments,
        }
    }

    /// What so many times as many draws would have.
    pub fn times(self, factor: f64) -> Self {
        Self {
            expected: factor * self.expected,
            sum: factor * self.sum,
            variance: factor * self.variance,
            fourth_moments: factor * self.fourth_moments,
        }
    }

    /// Whether it rests on enough draws to be Gaussian, by Lyapunov's criterion.
    pub fn is_testable(&self) -> bool {
        self.variance > LEAST_VARIANCE
            && self.variance.powi(2) >= FEWEST_DRAWS * self.fourth_moments
    }

    /// The sum, in standard deviations.
    pub fn deviation(&self) -> f64 {
        self.sum * self.standard_error()
    }

    /// That of the estimate of its key, in the unit of the derivative.
    pub fn standard_error(&self) -> f64 {
        self.variance.sqrt().recip()
    }

    /// The change of its key that Newton's method proposes, in that unit.
    pub fn newton_step(&self) -> Option<f64> {
        (self.variance > f64::EPSILON).then(|| self.sum / self.variance)
    }

    pub fn test(&self) -> Tested {
        let finding = format!("{:+.1} standard deviations", self.deviation());
        (self.is_testable()).then(|| (erfc(self.deviation().abs() / SQRT_2), finding))
    }

    /// The same for a sum of events.
    pub fn test_count(&self) -> Tested {
        let (count, spread) = ((self.expected + self.sum).abs(), self.variance.sqrt());
        let finding = format!(
            "{count:.0}, where {:.0} ± {spread:.0} are expected",
            self.expected
        );
        self.test().map(|(p_value, _)| (p_value, finding))
    }
}
