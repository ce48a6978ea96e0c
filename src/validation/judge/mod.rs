//! Whether one step of any program was drawn from the model's distribution.
//!
//! [`exact`] tests what a step must conserve. The rest is statistics, and rests on one fact. A
//! group's eight moving channels are last changed by that group's collision. So given their own
//! masses and momentum they are Gibbs distributed, whatever the order of the groups, and whatever
//! went before. A 2D site has one collision, of all its channels. Each director is then drawn on its
//! own. [`survey`] goes through all these draws and adds up the [`sums`] that are tested, and
//! [`explanation`] looks for the key that would make them likeliest.

mod director_law;
mod exact;
mod explanation;
mod files;
mod keys;
mod power;
mod report;
mod sums;
mod survey;
#[cfg(test)]
mod tests;

use serde::Serialize;
use serde_json::Value;

use self::keys::Key;
use self::sums::Score;
use self::survey::{Step, Survey};
use super::FALSE_ALARM_RATE;
use super::vectors::every_key;
use crate::error::{Error, Result};
use crate::lattice::{Block, Shape};
use crate::model::Model;
use crate::simulation::Simulation;

/// Beyond this βH or κ, rounding decides between outcomes that nearly tie.
const LARGEST_EXPONENT: f64 = 1e10;

/// The verdict on one step of any program of this model. It prints as `amphigas judge` does.
///
/// ```
/// use amphigas::{Judgement, Mixture, Shape, Simulation};
///
/// let before = Simulation::quench(Shape::new(&[32, 32])?, Mixture::new(0.15, 0.15, 0.2)?, 7);
/// let (mut after, mut model) = (before.clone(), before.model());
/// after.advance(1);
/// assert!(Judgement::of(&before, &after, &model)?.passed);
///
/// model.zeta *= 2.0;
/// let judgement = Judgement::of(&before, &after, &model)?;
/// assert!(!judgement.passed);
/// assert_eq!(judgement.explanations[0].key, "zeta");
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether no part fails.
    pub passed: bool,
    /// The sides of the box, x first.
    pub size: Vec<usize>,
    /// The model that the step was held against.
    #[serde(serialize_with = "with_every_key")]
    pub model: Model,
    /// The smallest p-value that passes. A right step fails once in a thousand times.
    pub threshold: f64,
    /// Each part that was tested. After an exact one has failed, no statistical one is tried.
    pub parts: Vec<JudgedPart>,
    /// What the step says of each key that its draws depend on.
    pub estimates: Vec<KeyEstimate>,
    /// For a step that fails, the changes of one key that explain it, the best first.
    pub explanations: Vec<Explanation>,
    /// The share of the collisions with a choice in which one outcome has over 99%.
    pub forced_share: Option<f64>,
    /// A β at which a step from the same state would show smaller errors.
    pub advised_beta: Option<f64>,
    /// What else the reader should know.
    pub notes: Vec<String>,
}

fn with_every_key<S: serde::Serializer>(model: &Model, to: S) -> Result<S::Ok, S::Error> {
    every_key(model).serialize(to)
}

/// One test of a step.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct JudgedPart {
    /// What it tests, such as `propagation` or `score of mu`.
    pub name: String,
    /// Whether the step passes it.
    pub passed: bool,
    /// That of a statistical test. Over right steps it is uniform.
    pub p_value: Option<f64>,
    /// What it has found, in words.
    pub finding: String,
}

/// What a step says of one key, if all others are right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KeyEstimate {
    /// The key's name in a `model` section.
    pub key: &'static str,
    /// Its value in the model.
    pub value: f64,
    /// Its estimate, to first order in the difference from that value.
    pub estimate: f64,
    /// The estimate's standard error.
    pub standard_error: f64,
    /// The error in the key that would make the step fail nine times in ten.
    pub detectable_error: f64,
}

/// A change of one key that makes a step likelier.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The key's name in a `model` section.
    pub key: &'static str,
    /// The value under which the step is likeliest.
    pub value: Value,
    /// Whether the step passes under it.
    pub passes: bool,
}

impl Judgement {
    /// Judges whether `after` is one propagation and one collision of `model` after `before`. Of
    /// the two simulations, only the particles and the solids are read.
    ///
    /// # Errors
    /// If the model is out of range, or the two differ in their boxes or their solids.
    pub fn of(before: &Simulation, after: &Simulation, model: &Model) -> Result<Self> {
        Self::of_blocks(before.block().clone(), after.block(), model)
    }

    fn of_blocks(mut before: Block, after: &Block, model: &Model) -> Result<Self> {
        let shape = before.shape;
        if after.shape != shape {
            return Err(Error::Input(format!(
                "the state before is a {shape} box, and that after is {}; give two states of one box",
                after.shape
            )));
        }
        (model.check(shape.lattice())).map_err(|problem| problem.within("model"))?;
        if before.media.is_empty() {
            before.media.clone_from(&after.media);
            if !exact::are_solids_empty(&before) {
                return Err(Error::Input(SOLIDS_DIFFER.to_owned()));
            }
        } else if !after.media.is_empty() && after.media != before.media {
            return Err(Error::Input(SOLIDS_DIFFER.to_owned()));
        }
        let step = Step::new(before, after);
        let mut judgement = Self::of_step(&step, model);
        if judgement.parts.iter().any(|part| part.p_value.is_some()) || judgement.passed {
            judgement.advised_beta = power::advised_beta(&step, model);
        }
        if !judgement.passed {
            judgement.explanations = explanation::explain(&step, &judgement);
        }
        Ok(judgement)
    }

    /// The tests, without advice or explanations.
    fn of_step(step: &Step, model: &Model) -> Self {
        let mut judgement = Self {
            passed: true,
            size: step.after.shape.sides().to_vec(),
            model: *model,
            threshold: FALSE_ALARM_RATE,
            parts: exact::parts(step, model),
            estimates: Vec::new(),
            explanations: Vec::new(),
            forced_share: None,
            advised_beta: None,
            notes: Vec::new(),
        };
        if judgement.parts.iter().all(|part| part.passed) {
            let keys = Key::of(model);
            judgement.test(&step.test(model, &keys), &keys, step.after.shape);
        }
        judgement.passed = judgement.parts.iter().all(|part| part.passed);
        judgement
    }

    /// Adds the statistical parts. Each gets an equal share of the false-alarm rate.
    fn test(&mut self, survey: &Survey, keys: &[Key], shape: Shape) {
        let [in_outcomes, _] = survey.scores[0];
        let mut tests = Vec::from(
            [
                ("ranks of the outcomes", survey.outcomes.test_ranks()),
                ("rarest outcome", survey.outcomes.test_rarest(shape)),
                (
                    "outcomes that change nothing",
                    survey.unchanged.test_count(),
                ),
                (
                    "exchange with the rest channels",
                    survey.exchanges.test_count(),
                ),
                ("angles of the directors", survey.angles.test_ranks()),
                ("azimuths of the directors", survey.azimuths.test_ranks()),
                ("rarest director", survey.angles.test_rarest(shape)),
                ("temperature of the outcomes", in_outcomes.test()),
            ]
            .map(|(name, test)| (name.to_owned(), test)),
        );
        let scores = Vec::from_iter(survey.scores.iter().map(|&[a, b]| a + b));
        let named = keys.iter().map(|key| format!("score of {}", key.name));
        tests.extend(named.zip(scores.iter().map(Score::test)));

        let count = tests.iter().filter(|(_, test)| test.is_some()).count();
        self.threshold = FALSE_ALARM_RATE / count.max(1) as f64;
        let mut untested = Vec::new();
        for (name, test) in tests {
            match test {
                Some((p_value, finding)) => self.parts.push(JudgedPart {
                    name,
                    passed: p_value >= self.threshold,
                    p_value: Some(p_value),
                    finding,
                }),
                None if name.starts_with("exchange") && !survey.has_exchanges => {}
                None => untested.push(name),
            }
        }
        if !untested.is_empty() {
            let names = untested.join(", ");
            (self.notes).push(format!(
                "Too few draws of this step bear on these parts to test them: {names}."
            ));
        }
        if survey.largest_exponent > LARGEST_EXPONENT {
            self.notes.push(format!(
                "βH or κ reaches {:.0e}, where rounding decides between outcomes that tie, so a \
                 right step may fail.",
                survey.largest_exponent
            ));
        }

        let deviations = power::detectable_deviations(self.threshold);
        for (key, score) in keys
            .iter()
            .zip(scores)
            .filter(|(_, score)| score.is_testable())
        {
            let (value, error) = (
                key.value(&self.model),
                key.scale(&self.model) * score.standard_error(),
            );
            self.estimates.push(KeyEstimate {
                key: key.name,
                value,
                estimate: value + error * score.deviation(),
                standard_error: error,
                detectable_error: deviations * error,
            });
        }
        let choices = survey.outcomes.count();
        self.forced_share = (choices > 0).then(|| survey.forced as f64 / choices as f64);
    }

    /// Turns the verdict into a result.
    ///
    /// # Errors
    /// [`Error::Failed`] if the step fails. The message names each part that does.
    pub fn verdict(&self) -> Result<()> {
        let failed = self.parts.iter().filter(|part| !part.passed);
        match Vec::from_iter(failed.map(|part| part.name.as_str()))[..] {
            [] => Ok(()),
            ref names => Err(Error::Failed(format!(
                "the step fails in: {}",
                names.join(", ")
            ))),
        }
    }
}

const SOLIDS_DIFFER: &str =
    "the two states have different solids; give both the same /solid and /wall_colour";
