//! The suite's results, as a table and as JSON.

use std::fmt;

use serde::Serialize;

use super::FALSE_ALARM_RATE;
use super::check::{Effort, Evidence, Finding, Topic};
use super::comparison::number;
use crate::error::{Error, Result};
use crate::kernel::KernelKind;

/// The table's columns.
pub const HEADER: [&str; 8] = [
    "check",
    "kernel",
    "equation",
    "samples",
    "statistic",
    "d.o.f.",
    "p-value",
    "verdict",
];

/// One check's result.
#[derive(Serialize)]
pub struct CheckResult {
    #[serde(skip)]
    pub topic: &'static Topic,
    #[serde(skip)]
    pub title: String,
    pub check: String,
    pub kernel: Option<KernelKind>,
    pub equation: &'static str,
    #[serde(flatten)]
    pub finding: Finding,
    pub passed: bool,
}

impl CheckResult {
    fn verdict(&self) -> &'static str {
        match (self.passed, self.finding.evidence.is_known_departure()) {
            (true, false) => "pass",
            (true, true) => "known departure",
            (false, false) => "FAIL",
            (false, true) => "FAIL: moved",
        }
    }

    /// The entry's row of the table.
    pub fn cells(&self) -> [String; 8] {
        let [statistic, degrees, p_value] = match self.finding.evidence {
            Evidence::Test(test) => [
                format!("{} = {:.2}", test.distribution, test.statistic),
                match test.denominator_degrees {
                    Some(second) => format!("{}, {second}", test.degrees_of_freedom),
                    None => test.degrees_of_freedom.to_string(),
                },
                number(test.p_value),
            ],
            Evidence::Comparison(comparison) => {
                [comparison.to_string(), String::new(), String::new()]
            }
        };
        let samples = Some(self.finding.samples).filter(|&samples| samples > 0);
        let cells = [
            self.check.clone(),
            self.kernel
                .map(|kernel| kernel.to_string())
                .unwrap_or_default(),
            self.equation.to_owned(),
            samples
                .map(|samples| samples.to_string())
                .unwrap_or_default(),
            statistic,
            degrees,
            p_value,
            self.verdict().to_owned(),
        ];
        cells.map(|cell| {
            if cell.is_empty() {
                "–".to_owned()
            } else {
                cell
            }
        })
    }
}

/// Everything that one run of the suite found.
#[derive(Serialize)]
pub struct Report {
    pub(super) version: &'static str,
    pub(super) suite: Effort,
    pub(super) seed: u64,
    false_alarm_rate: f64,
    /// The smallest p-value that passes.
    threshold: f64,
    /// Whether every check passed, and no known departure has moved.
    pub(super) passed: bool,
    pub(super) checks: Vec<CheckResult>,
}

impl Report {
    pub(super) fn new(suite: Effort, seed: u64, threshold: f64, checks: Vec<CheckResult>) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION"),
            suite,
            seed,
            false_alarm_rate: FALSE_ALARM_RATE,
            threshold,
            passed: checks.iter().all(|entry| entry.passed),
            checks,
        }
    }

    /// Turns the results into the command's own.
    ///
    /// # Errors
    /// If a check failed. The message names each one that did.
    pub fn verdict(&self) -> Result<()> {
        if self.passed {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "these checks failed:\n  {}\nA false alarm goes away with another --seed; a fault does not",
            self.failures().join("\n  ")
        )))
    }

    /// The titles of the checks that failed.
    fn failures(&self) -> Vec<&str> {
        let failed = self.checks.iter().filter(|entry| !entry.passed);
        failed.map(|entry| entry.title.as_str()).collect()
    }

    /// The verdict and its rule.
    pub(super) fn summary(&self) -> String {
        let passed_of = |is_departure: bool| {
            let entries = self.checks.iter();
            let entries =
                entries.filter(|entry| entry.finding.evidence.is_known_departure() == is_departure);
            (
                entries.clone().filter(|entry| entry.passed).count(),
                entries.count(),
            )
        };
        let (passed, checks) = passed_of(false);
        let departures = match passed_of(true) {
            (_, 0) => String::new(),
            (unmoved, all) => format!(
                " Known departures from theory are counted apart: {unmoved} of {all} are at their \
                 recorded values."
            ),
        };
        format!(
            "{passed} of {checks} checks pass with seed {}.{departures} A test fails below p = {}, \
             so a correct program fails the suite with a chance of {FALSE_ALARM_RATE}.",
            self.seed,
            number(self.threshold),
        )
    }
}

/// Writes the table and the summary.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![HEADER.map(str::to_owned)];
        rows.extend(self.checks.iter().map(CheckResult::cells));
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
        };
        let [a, b, c, d, e, f, g] = std::array::from_fn(width);
        for [
            check,
            kernel,
            equation,
            samples,
            statistic,
            degrees,
            p_value,
            verdict,
        ] in &rows
        {
            writeln!(
                formatter,
                "{check:a$}  {kernel:b$}  {equation:c$}  {samples:>d$}  {statistic:>e$}  {degrees:>f$}  {p_value:>g$}  {verdict}"
            )?;
        }
        write!(formatter, "\n{}", self.summary())
    }
}
