//! How a claim is judged: conditions on numbers, which its runs must meet and its control must not.

use std::fmt;

use super::samples::{Runs, Sample};
use crate::error::Result;

/// A statement of the paper, and the means of testing it.
pub struct Claim {
    pub number: usize,
    pub statement: &'static str,
    /// The workflows that it reads.
    pub workflows: &'static [&'static str],
    pub subjects: Subjects,
    /// The sample that must fail, as `WORKFLOW/CASE`, and what sets it apart.
    pub control: (&'static str, &'static str),
    /// Measures one sample. The other runs are there for comparison.
    pub criterion: fn(&Sample, &Runs) -> Result<Vec<Condition>>,
}

/// The samples of a claim's first workflow that must all meet its criterion.
pub enum Subjects {
    Named(&'static [&'static str]),
    Where(fn(&Sample) -> bool),
}

/// A measured number and the range in which it must lie.
pub struct Condition {
    pub what: &'static str,
    pub value: f64,
    pub least: f64,
    pub most: f64,
}

/// One sample under a criterion.
pub struct Measurement {
    pub sample: String,
    pub conditions: Vec<Condition>,
}

/// A claim with its evidence.
pub struct Judgement {
    pub claim: &'static Claim,
    /// The `seed` of the claim's first workflow.
    pub seed: u64,
    pub subjects: Vec<Measurement>,
    pub control: Measurement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Reproduced,
    NotReproduced,
    /// The control meets the criterion too, so that meeting it shows nothing.
    Inconclusive,
}

impl Condition {
    pub fn between(what: &'static str, value: f64, least: f64, most: f64) -> Self {
        Self {
            what,
            value,
            least,
            most,
        }
    }

    pub fn at_least(what: &'static str, value: f64, least: f64) -> Self {
        Self::between(what, value, least, f64::INFINITY)
    }

    pub fn at_most(what: &'static str, value: f64, most: f64) -> Self {
        Self::between(what, value, f64::NEG_INFINITY, most)
    }

    pub fn is_met(&self) -> bool {
        (self.least..=self.most).contains(&self.value)
    }

    /// The range, such as `≥ 2`.
    pub fn requirement(&self) -> String {
        match (self.least.is_finite(), self.most.is_finite()) {
            (true, true) => format!("{} to {}", short(self.least), short(self.most)),
            (true, false) => format!("≥ {}", short(self.least)),
            (false, _) => format!("≤ {}", short(self.most)),
        }
    }

    /// The value, for reading.
    pub fn measured(&self) -> String {
        short(self.value)
    }
}

/// A number to three decimals or three figures, whichever is shorter.
pub fn short(value: f64) -> String {
    if !value.is_finite() {
        return "none".to_owned();
    }
    let scale = 10_f64.powf((2.0 - value.abs().log10().floor()).clamp(0.0, 3.0));
    format!("{}", (value * scale).round() / scale + 0.0).replace('-', "−")
}

impl Measurement {
    pub fn passes(&self) -> bool {
        self.conditions.iter().all(Condition::is_met)
    }
}

impl Claim {
    pub fn judge(&'static self, runs: &Runs) -> Result<Judgement> {
        let trial = |sample: &Sample| {
            let conditions = (self.criterion)(sample, runs)?;
            Ok(Measurement {
                sample: sample.name.clone(),
                conditions,
            })
        };
        let is_subject = |sample: &&Sample| match self.subjects {
            Subjects::Named(names) => names.contains(&sample.name.as_str()),
            Subjects::Where(test) => test(sample),
        };
        let run = runs.get(self.workflows[0]);
        let samples = run.samples();
        Ok(Judgement {
            claim: self,
            seed: run.plan.seed(),
            subjects: samples
                .iter()
                .filter(is_subject)
                .map(trial)
                .collect::<Result<_>>()?,
            control: trial(&runs.sample(self.control.0)?)?,
        })
    }
}

impl Judgement {
    pub fn verdict(&self) -> Verdict {
        if self.subjects.is_empty() || !self.subjects.iter().all(Measurement::passes) {
            Verdict::NotReproduced
        } else if self.control.passes() {
            Verdict::Inconclusive
        } else {
            Verdict::Reproduced
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Reproduced => "reproduced",
            Self::NotReproduced => "not reproduced",
            Self::Inconclusive => "inconclusive",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::claims::CLAIMS;
    use super::*;

    fn verdict(subjects: &[f64], control: f64) -> Verdict {
        let trial = |value| Measurement {
            sample: String::new(),
            conditions: vec![
                Condition::at_most("", 0.0, 1.0),
                Condition::at_least("", value, 2.0),
            ],
        };
        let subjects = subjects.iter().copied().map(trial).collect();
        Judgement {
            claim: &CLAIMS[0],
            seed: 0,
            subjects,
            control: trial(control),
        }
        .verdict()
    }

    #[test]
    fn a_claim_needs_every_subject_to_pass_and_its_control_to_fail() {
        assert_eq!(verdict(&[2.0, 3.0], 1.0), Verdict::Reproduced);
        assert_eq!(verdict(&[2.0, 1.9], 1.0), Verdict::NotReproduced);
        assert_eq!(verdict(&[2.0, f64::NAN], 1.0), Verdict::NotReproduced);
        assert_eq!(verdict(&[], 1.0), Verdict::NotReproduced);
        assert_eq!(verdict(&[2.0, 3.0], 2.0), Verdict::Inconclusive);
    }

    #[test]
    fn numbers_are_short() {
        let values = [0.0, -0.0001, -0.05, 1.0 / 3.0, 4.216, 1234.5, f64::NAN];
        assert_eq!(
            values.map(short),
            ["0", "0", "−0.05", "0.333", "4.22", "1235", "none"]
        );
    }
}
