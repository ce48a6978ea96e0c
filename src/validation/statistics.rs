//! Counts and their tests: Pearson's χ² for fit and for independence, and Hotelling's T².

use std::f64::consts::TAU;
use std::iter::Sum;

use serde::Serialize;
use statrs::distribution::{self, ContinuousCDF, FisherSnedecor};

use crate::render::{Plot, Series};

/// Cells are merged until each expects this many samples. The customary 5 is too few for the χ²
/// distribution to hold as far into its tail as the suite's threshold lies.
const LEAST_EXPECTED: f64 = 25.0;

/// One sample in a cell that expects fewer than this refutes the distribution outright.
const IMPOSSIBLE: f64 = 1e-14;

/// The result of a statistical test.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Test {
    /// The statistic's distribution: "χ²" or "F".
    pub distribution: &'static str,
    /// It is infinite if an impossible sample occurred.
    pub statistic: f64,
    pub degrees_of_freedom: u64,
    /// The second degrees of freedom of an F.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub denominator_degrees: Option<u64>,
    /// It is not a number if there was nothing to test.
    pub p_value: f64,
}

/// Pearson's statistic, as its terms. Those of independent tables add up.
#[derive(Clone, Debug, Default)]
pub struct ChiSquared {
    /// `(observed − expected) / √expected` for each bin.
    pub residuals: Vec<f64>,
    pub degrees_of_freedom: u64,
}

impl ChiSquared {
    pub fn test(&self) -> Test {
        let statistic: f64 = self
            .residuals
            .iter()
            .map(|residual| residual * residual)
            .sum();
        let p_value = match distribution::ChiSquared::new(self.degrees_of_freedom as f64) {
            Ok(law) if !statistic.is_nan() => law.sf(statistic),
            _ => f64::NAN,
        };
        Test {
            distribution: "χ²",
            statistic,
            degrees_of_freedom: self.degrees_of_freedom,
            denominator_degrees: None,
            p_value,
        }
    }

    /// The histogram of the residuals, over the Gaussian that they should follow.
    pub fn plot(&self) -> Plot {
        let (bins, width) = (40, 0.25);
        let edges = Vec::from_iter((0..=bins).map(|bin| (bin as f64 - bins as f64 / 2.0) * width));
        let mut heights = vec![0.0; bins];
        for residual in &self.residuals {
            let bin = ((residual - edges[0]) / width) as usize;
            heights[bin.min(bins - 1)] += 1.0 / (width * self.residuals.len() as f64);
        }
        let variance = self.degrees_of_freedom as f64 / self.residuals.len() as f64;
        let gaussian = |x: f64| {
            (
                x,
                (-x * x / (2.0 * variance)).exp() / (TAU * variance).sqrt(),
            )
        };
        Plot::new("(observed − expected) / √expected", "density over all bins")
            .with(Series::bars("sampled", &edges, &heights))
            .with(Series::fit(
                "Gaussian",
                (-50..=50).map(|x| gaussian(f64::from(x) / 10.0)),
            ))
    }
}

impl Sum for ChiSquared {
    fn sum<I: Iterator<Item = Self>>(tables: I) -> Self {
        tables.fold(Self::default(), |mut total, table| {
            total.residuals.extend(table.residuals);
            total.degrees_of_freedom += table.degrees_of_freedom;
            total
        })
    }
}

/// Counts of samples in cells whose probabilities are known.
#[derive(Clone, Debug)]
pub struct Tally {
    probabilities: Vec<f64>,
    counts: Vec<u64>,
    /// The samples that belong in no cell.
    strays: u64,
}

impl Tally {
    pub fn new(probabilities: Vec<f64>) -> Self {
        Self {
            counts: vec![0; probabilities.len()],
            probabilities,
            strays: 0,
        }
    }

    /// Counts a sample. One without a cell is impossible.
    pub fn record(&mut self, cell: Option<usize>) {
        *cell.map_or(&mut self.strays, |cell| &mut self.counts[cell]) += 1;
    }

    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    pub fn samples(&self) -> u64 {
        self.counts.iter().sum::<u64>() + self.strays
    }

    /// Each cell's count and expected count, rarest first.
    fn ranked(&self) -> Vec<(f64, f64)> {
        let samples = self.samples() as f64;
        let cells = self.counts.iter().zip(&self.probabilities);
        let mut cells =
            Vec::from_iter(cells.map(|(&count, chance)| (count as f64, chance * samples)));
        cells.sort_by(|a, b| a.1.total_cmp(&b.1));
        cells
    }

    /// The goodness of fit. Cells are merged from the rarest up, whatever they hold.
    pub fn chi_squared(&self) -> ChiSquared {
        let cells = self.ranked();
        let mut bins: Vec<(f64, f64)> = Vec::new();
        let mut unmerged = self.samples() as f64;
        for &(count, expected) in &cells {
            match bins.last_mut() {
                Some(bin) if bin.1.min(unmerged) < LEAST_EXPECTED => {
                    *bin = (bin.0 + count, bin.1 + expected)
                }
                _ => bins.push((count, expected)),
            }
            unmerged -= expected;
        }
        let degrees_of_freedom = bins.len().saturating_sub(1) as u64;
        let informative = bins.into_iter().filter(|_| degrees_of_freedom > 0);
        let mut residuals =
            Vec::from_iter(informative.map(|(count, expected)| residual(count, expected)));
        let is_impossible = |&(count, expected): &(f64, f64)| count > 0.0 && expected < IMPOSSIBLE;
        if self.strays > 0 || cells.iter().any(is_impossible) {
            residuals.push(f64::INFINITY);
        }
        ChiSquared {
            residuals,
            degrees_of_freedom,
        }
    }

    /// The histogram over the cells that hold 99.9% of the probability, likeliest first.
    pub fn plot(&self, cell_name: &str) -> Plot {
        let samples = self.samples() as f64;
        let mut cells = self.ranked();
        let mut tail = 0.0;
        cells.retain(|&(_, expected)| {
            tail += expected;
            tail > samples / 1000.0
        });
        cells.reverse();

        let (mut edges, mut heights, mut exact) = (vec![0.0], Vec::new(), Vec::new());
        for bar in cells.chunks(cells.len().div_ceil(60).max(1)) {
            let (start, width) = (edges[heights.len()], bar.len() as f64);
            let mean = |part: fn(&(f64, f64)) -> f64| {
                bar.iter().map(part).sum::<f64>() / (width * samples)
            };
            edges.push(start + width);
            heights.push(mean(|cell| cell.0));
            exact.push((start + width / 2.0, mean(|cell| cell.1)));
        }
        Plot::new(&format!("{cell_name}, likeliest first"), "probability")
            .with(Series::bars("sampled", &edges, &heights))
            .with(Series::fit("exact", exact))
    }
}

fn residual(count: f64, expected: f64) -> f64 {
    (count - expected) / expected.sqrt()
}

/// Counts of pairs of labels. Every label must be common, as cells are not merged.
#[derive(Clone, Debug)]
pub struct Contingency {
    labels: usize,
    counts: Vec<u64>,
}

impl Contingency {
    pub fn new(labels: usize) -> Self {
        Self {
            labels,
            counts: vec![0; labels * labels],
        }
    }

    pub fn record(&mut self, first: usize, second: usize) {
        self.counts[first * self.labels + second] += 1;
    }

    /// The test that the two labels are independent.
    pub fn chi_squared(&self) -> ChiSquared {
        let (mut firsts, mut seconds) = (vec![0.0; self.labels], vec![0.0; self.labels]);
        let cells = self.counts.iter().enumerate();
        let cells =
            cells.map(|(cell, &count)| (cell / self.labels, cell % self.labels, count as f64));
        for (first, second, count) in cells.clone() {
            firsts[first] += count;
            seconds[second] += count;
        }
        let pairs: f64 = firsts.iter().sum();
        let residuals = cells
            .map(|(first, second, count)| residual(count, firsts[first] * seconds[second] / pairs));
        ChiSquared {
            residuals: residuals.collect(),
            degrees_of_freedom: (self.labels as u64 - 1).pow(2),
        }
    }
}

/// Hotelling's test that several correlated variables all have the mean zero, from a column of
/// independent observations for each.
pub fn hotelling(columns: &[Vec<f64>]) -> Test {
    // T² in the guise of a regression of the constant 1 on the columns.
    let (variables, observations) = (columns.len() as u64, columns[0].len() as u64);
    let basis = orthonormal_basis(columns);
    let explained: f64 = basis
        .iter()
        .map(|unit| unit.iter().sum::<f64>().powi(2))
        .sum();
    let degrees = observations - variables;
    let statistic =
        explained / variables as f64 / ((observations as f64 - explained) / degrees as f64);
    let p_value = match FisherSnedecor::new(variables as f64, degrees as f64) {
        Ok(law) if basis.len() == columns.len() && statistic >= 0.0 => law.sf(statistic),
        _ => f64::NAN,
    };
    Test {
        distribution: "F",
        statistic,
        degrees_of_freedom: variables,
        denominator_degrees: Some(degrees),
        p_value,
    }
}

/// Gram and Schmidt's basis of the space that the columns span.
pub fn orthonormal_basis(columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for column in columns {
        let mut rest = column.clone();
        for unit in &basis {
            let along = dot(&rest, unit);
            rest.iter_mut()
                .zip(unit)
                .for_each(|(rest, unit)| *rest -= along * unit);
        }
        let length = dot(&rest, &rest).sqrt();
        if length > 1e-9 * dot(column, column).sqrt() {
            basis.push(rest.iter().map(|component| component / length).collect());
        }
    }
    basis
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn fit(probabilities: &[f64], counts: &[u64]) -> Test {
        let mut tally = Tally::new(probabilities.to_vec());
        tally.counts = counts.to_vec();
        tally.chi_squared().test()
    }

    #[test]
    fn two_degrees_of_freedom_have_an_exponential_tail() {
        let test = fit(&[0.25, 0.25, 0.5], &[120, 90, 190]);
        assert_eq!(test.degrees_of_freedom, 2);
        assert_relative_eq!(test.statistic, 4.0 + 1.0 + 0.5, max_relative = 1e-14);
        assert_relative_eq!(test.p_value, (-5.5_f64 / 2.0).exp(), max_relative = 1e-12);
    }

    #[test]
    fn rare_cells_are_merged() {
        // Three cells that expect 10 become one, and five that expect 20 become two.
        let test = fit(&[0.1, 0.7, 0.1, 0.1], &[30, 70, 0, 0]);
        assert_eq!(test.degrees_of_freedom, 1);
        assert!(test.statistic < 1e-20);
        assert_eq!(fit(&[0.2; 5], &[20; 5]).degrees_of_freedom, 1);
    }

    #[test]
    fn one_impossible_sample_is_enough() {
        assert_eq!(fit(&[0.5, 0.5, 1e-30], &[500, 499, 1]).p_value, 0.0);
        let mut tally = Tally::new(vec![0.5; 2]);
        (0..1000).for_each(|sample| tally.record((sample > 0).then_some(sample % 2)));
        assert_eq!(tally.chi_squared().test().p_value, 0.0);
    }

    #[test]
    fn a_test_of_nothing_has_no_p_value() {
        assert!(fit(&[1.0], &[1000]).p_value.is_nan());
        assert!(Contingency::new(2).chi_squared().test().p_value.is_nan());
        assert!(hotelling(&[vec![0.0; 5]]).p_value.is_nan());
    }

    #[test]
    fn a_two_by_two_table_has_the_textbook_statistic() {
        let table = Contingency {
            labels: 2,
            counts: vec![30, 10, 20, 40],
        };
        let test = table.chi_squared().test();
        // N (ad − bc)² over the product of the margins.
        assert_relative_eq!(
            test.statistic,
            100.0 * 1e6 / (40.0 * 60.0 * 50.0 * 50.0),
            max_relative = 1e-14
        );
        assert_eq!(test.degrees_of_freedom, 1);
    }

    #[test]
    fn hotellings_test_of_one_variable_is_students() {
        // The mean is 2 and its standard error 1, and t with one degree of freedom is Cauchy.
        let test = hotelling(&[vec![1.0, 3.0]]);
        assert_relative_eq!(test.statistic, 4.0, max_relative = 1e-12);
        assert_relative_eq!(
            test.p_value,
            1.0 - 4.0 * 2.0_f64.atan() / TAU,
            max_relative = 1e-10
        );
    }
}
