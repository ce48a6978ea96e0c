//! The list of checks, with a file for each topic.
//!
//! Every state, field, reading and sample size is spelled out, so the suite does not move when a
//! default does.

mod continuum;
mod directors;
mod ensembles;
mod gaussian;
mod ideal_gas;
mod independence;
mod populations;
mod probabilities;
mod quench;
pub(super) mod scenes;
mod steps;
pub(super) mod streams;

use super::check::Check;
use super::subject::Subject;
use crate::kernel::KernelKind;

/// The whole suite, in the order of its table.
pub fn all() -> Vec<Check> {
    let mut checks = of_subjects(&[&KernelKind::Reference, &KernelKind::Fast]);
    checks.extend(streams::of_generators());
    checks.extend(quench::checks());
    checks.push(gaussian::distance());
    checks.extend(continuum::checks());
    // A topic's checks stand together.
    let topics = Vec::from_iter(checks.iter().map(|check| check.question.topic));
    checks.sort_by_key(|check| {
        topics
            .iter()
            .position(|&topic| topic == check.question.topic)
    });
    checks
}

/// The checks of samplers.
pub fn of_subjects(subjects: &[&'static dyn Subject]) -> Vec<Check> {
    let topics = [
        directors::checks,
        gaussian::checks,
        independence::checks,
        probabilities::checks,
        populations::checks,
        steps::checks,
        ideal_gas::checks,
        ensembles::checks,
        streams::checks,
    ];
    let of_topic = |topic: fn(&'static dyn Subject) -> Vec<Check>| {
        subjects.iter().flat_map(move |&subject| topic(subject))
    };
    topics.into_iter().flat_map(of_topic).collect()
}
