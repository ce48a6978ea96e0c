//! The change of one key under which a step that has failed is likeliest.

use clap::ValueEnum;
use serde_json::{Value, json};

use super::exact::GROUP_MOMENTUM;
use super::keys::Key;
use super::survey::Step;
use super::{Explanation, Judgement};
use crate::lattice::Lattice;
use crate::model::{Collision, DipoleField, DipoleSource, DirectorSampling, Model, Reading, Sign};

/// The sites over which the likelihoods are compared.
const SAMPLE: usize = 1 << 15;

/// The least gain in the log likelihood that explains anything. A right key reaches it by chance
/// once in two thousand times.
const LEAST_GAIN: f64 = 6.0;

/// Changes whose gains are this close to the best explain the step about as well.
const AS_GOOD: f64 = 3.0;

/// The most steps of Newton's method, with those that are taken back.
const MOST_ITERATIONS: usize = 16;

struct Change {
    key: &'static str,
    value: Value,
    model: Model,
}

/// The best changes. Among those that are about as good, a coupling comes before β or a scale,
/// and a choice such as the sign comes before either.
pub fn explain(step: &Step, judgement: &Judgement) -> Vec<Explanation> {
    let (model, lattice) = (&judgement.model, step.after.shape.lattice());
    let explanation = |change: Change| Explanation {
        key: change.key,
        value: change.value,
        passes: Judgement::of_step(step, &change.model).passed,
    };
    match judgement.parts.iter().find(|part| !part.passed) {
        Some(part) if part.name == GROUP_MOMENTUM => {
            return vec![explanation(other_collision(model))];
        }
        Some(part) if part.p_value.is_some() => {}
        _ => return Vec::new(),
    }

    let likelihood = |model: &Model| step.sample(model, &[], SAMPLE).log_likelihood;
    let choices = other_choices(model, lattice).into_iter();
    let mut changes = Vec::from_iter(choices.map(|change| (likelihood(&change.model), change)));
    let mut keys = Key::of(model);
    keys[..5].rotate_left(1);
    changes.extend(keys.iter().map(|key| fit(step, model, key)));

    let best = changes
        .iter()
        .map(|change| change.0)
        .fold(f64::MIN, f64::max);
    let least = (best - AS_GOOD).max(likelihood(model) + LEAST_GAIN);
    let good = changes.into_iter().filter(|change| change.0 >= least);
    let mut explanations = Vec::from_iter(good.map(|(_, change)| explanation(change)));
    explanations.sort_by_key(|explanation| !explanation.passes);
    explanations
}

/// The likeliest value of one key, with its log likelihood. That is concave in the key.
fn fit(step: &Step, start: &Model, key: &Key) -> (f64, Change) {
    let lattice = step.after.shape.lattice();
    let evaluate = |model: Model| {
        let survey = step.sample(&model, &[*key], SAMPLE);
        let [[in_outcomes, in_directors]] = survey.scores[..] else {
            unreachable!("one key has one score");
        };
        (survey.log_likelihood, in_outcomes + in_directors, model)
    };
    let ((mut likelihood, mut score, mut model), mut damping) = (evaluate(*start), 1.0);
    for _ in 0..MOST_ITERATIONS {
        let Some(change) = score
            .newton_step()
            .filter(|_| score.deviation().abs() > 0.3)
        else {
            break;
        };
        // Far from the peak the curvature misleads, so no step is much longer than the key is large.
        let longest = 10.0 * key.scale(start).max(key.scale(&model));
        let change = damping * (change * key.scale(&model)).clamp(-longest, longest);
        let next = key.with(&model, key.value(&model) + change);
        if next == model {
            break;
        }
        match next.check(lattice).map(|()| evaluate(next)) {
            Ok(found) if found.0 > likelihood => {
                ((likelihood, score, model), damping) = (found, 1.0)
            }
            _ => damping /= 3.0,
        }
    }
    let (key, value) = (key.name, json!(key.value(&model)));
    (likelihood, Change { key, value, model })
}

/// A model with the other value of a key that has two.
macro_rules! other {
    ($model:expr, $key:ident: $first:expr, $second:expr) => {{
        let $key = if $model.$key == $first {
            $second
        } else {
            $first
        };
        Change {
            key: stringify!($key),
            value: json!($key),
            model: Model { $key, ..*$model },
        }
    }};
}

fn other_collision(model: &Model) -> Change {
    other!(model, collision: Collision::Groups, Collision::GroupsAndPlanes)
}

/// The other value of each key that has two, and each reading that none of those changes gives.
fn other_choices(model: &Model, lattice: Lattice) -> Vec<Change> {
    let mut changes = vec![
        other!(model, sign: Sign::Printed, Sign::Corrected),
        other!(model, dipole_source: DipoleSource::Site, DipoleSource::Neighbours),
        other!(model, dipole_field: DipoleField::Expanded, DipoleField::Destination),
    ];
    if lattice == Lattice::Triangular {
        changes.push(
            other!(model, director_sampling: DirectorSampling::Exact, DirectorSampling::Gaussian),
        );
    }
    for &reading in Reading::value_variants() {
        let named = Model {
            collision: model.collision,
            ..model.with_reading(reading, lattice)
        };
        let is_same = |known: &Model| Model { reading, ..*known } == named;
        if !is_same(model) && !changes.iter().any(|change| is_same(&change.model)) {
            changes.push(Change {
                key: "reading",
                value: json!(reading),
                model: named,
            });
        }
    }
    changes
}
