//! A judgement in words.

use std::fmt;

use serde_json::Value;

use super::{Explanation, FALSE_ALARM_RATE, Judgement, KeyEstimate};
use crate::validation::comparison::number;
use crate::workflow::plan::describe_parameters;

/// A number to three digits.
fn three_digits(value: f64) -> String {
    let rounded = format!("{value:.2e}");
    match rounded.parse::<f64>() {
        Ok(short) if short == 0.0 || (1e-4..1e6).contains(&short.abs()) => short.to_string(),
        _ => rounded,
    }
}

/// Writes rows with their columns aligned, and an empty line.
fn write_table<const N: usize>(
    formatter: &mut fmt::Formatter<'_>,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows = Vec::from_iter([header.map(str::to_owned)].into_iter().chain(rows));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    for row in &rows {
        let cell = |(column, text)| format!("{text:0$}", width(column).unwrap_or(0));
        let cells = Vec::from_iter(row.iter().enumerate().map(cell));
        writeln!(formatter, "{}", cells.join("  ").trim_end())?;
    }
    writeln!(formatter)
}

impl KeyEstimate {
    fn cells(&self) -> [String; 4] {
        let [estimate, error] = [self.estimate, self.standard_error].map(three_digits);
        let detectable = match self.value {
            0.0 => three_digits(self.detectable_error),
            value => format!(
                "{}%",
                three_digits(100.0 * self.detectable_error / value.abs())
            ),
        };
        [
            self.key.to_owned(),
            three_digits(self.value),
            format!("{estimate} ± {error}"),
            detectable,
        ]
    }
}

/// Writes the change as a model's key.
impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = match &self.value {
            Value::String(word) => word.clone(),
            number => number.as_f64().map(three_digits).unwrap_or_default(),
        };
        write!(formatter, "`{}: {value}`", self.key)
    }
}

impl Judgement {
    fn explanation_words(&self) -> String {
        let Some((best, others)) = self.explanations.split_first() else {
            return "No change of one key explains it.".to_owned();
        };
        let mut words = match best.passes {
            true => format!("It is best explained by {best}, under which it passes."),
            false => format!(
                "It is best explained by {best}, but it fails under that too, so no single key is the cause."
            ),
        };
        if !others.is_empty() {
            let others = Vec::from_iter(others.iter().map(Explanation::to_string));
            words += &format!(" About as good: {}.", others.join(", "));
        }
        words
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = Vec::from_iter(self.size.iter().map(usize::to_string)).join("×");
        writeln!(
            formatter,
            "One step of a {sides} box, under {}.\n",
            describe_parameters(&self.model)
        )?;
        let parts = self.parts.iter().map(|part| {
            let verdict = if part.passed { "pass" } else { "FAIL" };
            let p_value = part.p_value.map_or("exact".to_owned(), number);
            [
                part.name.clone(),
                verdict.to_owned(),
                p_value,
                part.finding.clone(),
            ]
        });
        write_table(formatter, ["part", "verdict", "p-value", "finding"], parts)?;
        if !self.estimates.is_empty() {
            let header = [
                "key",
                "value",
                "estimate",
                "error that is seen 9 times in 10",
            ];
            write_table(
                formatter,
                header,
                self.estimates.iter().map(KeyEstimate::cells),
            )?;
        }
        for note in &self.notes {
            writeln!(formatter, "{note}")?;
        }
        if let Some(share) = self.forced_share {
            let percent = 100.0 * share;
            writeln!(
                formatter,
                "Of the collisions that had a choice, {percent:.0}% were forced."
            )?;
        }
        if let Some(beta) = self.advised_beta {
            writeln!(
                formatter,
                "The test has more power at β = {beta}: take the step again from the same state with `beta: {beta}`."
            )?;
        }
        let rule = format!(
            "A part fails below p = {}, so a right step fails with a chance of {FALSE_ALARM_RATE}.",
            number(self.threshold)
        );
        let is_statistical = self.parts.iter().any(|part| part.p_value.is_some());
        match (self.passed, is_statistical) {
            (true, true) => write!(formatter, "{rule}\nThe step passes."),
            (true, false) => write!(formatter, "The step passes, but it has no draw to test."),
            (false, true) => write!(
                formatter,
                "{rule}\nThe step fails. {}",
                self.explanation_words()
            ),
            (false, false) if self.explanations.is_empty() => write!(formatter, "The step fails."),
            (false, false) => write!(formatter, "The step fails. {}", self.explanation_words()),
        }
    }
}
