//! The evidence that the kernels sample the paper's distributions.
//!
//! `checks` lists what is asked, `oracle` works out the right answers by another route than the
//! kernels', and `statistics` judges the difference. To add a check, write a function that
//! returns a [`Check`] and name it in [`checks::all`].
//!
//! `vectors` and `judge` check other programs in the same way.

mod check;
mod checks;
mod comparison;
mod judge;
mod oracle;
mod page;
mod report;
mod statistics;
mod subject;
#[cfg(test)]
mod tests;
mod vectors;

use rayon::prelude::*;

use self::check::Check;
pub use self::check::Effort;
pub use self::judge::{Explanation, JudgedPart, Judgement, KeyEstimate};
pub use self::page::page;
use self::report::CheckResult;
use self::report::Report;
pub use self::vectors::test_vectors;
use crate::error::Result;

/// The chance that a correct program fails the suite.
const FALSE_ALARM_RATE: f64 = 0.001;

/// The checks to run, and the threshold that judges them.
pub struct Suite {
    effort: Effort,
    checks: Vec<Check>,
    /// The smallest p-value that passes.
    threshold: f64,
}

impl Suite {
    /// Every check that belongs to this effort. By Bonferroni's rule, each statistical test gets
    /// an equal share of the false-alarm rate.
    pub fn new(effort: Effort) -> Self {
        let mut checks = checks::all();
        checks.retain(|check| check.size(effort).is_some());
        let tests = checks.iter().filter(|check| check.is_test()).count();
        Self {
            effort,
            checks,
            threshold: FALSE_ALARM_RATE / tests as f64,
        }
    }

    /// Keeps the checks whose titles hold this text, in either case. Their results and the
    /// threshold stay those of the whole suite.
    pub fn keep_only(&mut self, text: &str) {
        let text = text.to_lowercase();
        self.checks
            .retain(|check| check.question.title().to_lowercase().contains(&text));
    }

    /// The number of checks.
    pub fn count(&self) -> usize {
        self.checks.len()
    }

    /// Runs the checks on the current thread pool, and calls `finished` after each. The results
    /// depend on the seed alone.
    pub fn run(&self, seed: u64, finished: impl Fn() + Sync) -> Result<Report> {
        let run = |check: &Check| {
            let size = check.size(self.effort).expect("the suite keeps no others");
            let finding = check.run(check.trial(seed, size))?;
            finished();
            Ok(CheckResult {
                topic: check.question.topic,
                title: check.question.title(),
                check: check.question.name.clone(),
                kernel: check.question.kernel,
                equation: check.question.equation,
                passed: finding.evidence.passes(self.threshold),
                finding,
            })
        };
        let entries = self.checks.par_iter().with_max_len(1).map(run);
        let entries = entries.collect::<Result<_>>()?;
        Ok(Report::new(self.effort, seed, self.threshold, entries))
    }
}
