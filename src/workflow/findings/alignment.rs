//! Giving replicas the same rows before they are pooled, if an `until` has ended them at different
//! steps. The `step` of such a row is the mean of theirs.

use std::collections::BTreeSet;

use super::dataset::Dataset;

/// The first and the last step of a replica's stage.
pub type Span = [u64; 2];

/// Versions of some `replicas` in which rows with the same keys measure the same thing, unless they
/// are so already.
pub fn aligned(replicas: &[(&Dataset, Span)]) -> Option<Vec<Dataset>> {
    let (first, span) = replicas[0];
    if let Some(column) = &first.progress {
        return Some(on_a_grid(
            &Vec::from_iter(replicas.iter().map(|own| own.0)),
            column,
        ));
    }
    let has_steps = first.keys().next().is_some_and(|key| key == "step");
    (has_steps && replicas.iter().any(|own| own.1 != span)).then(|| end_to_end(replicas))
}

fn value(dataset: &Dataset, row: usize, column: &str) -> f64 {
    dataset.get(row, column).map_or(f64::NAN, |own| own.value)
}

fn rounded_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.sum::<f64>() / count).round()
}

/// First rows go with first rows and last with last. Between them, the steps that all have stay.
fn end_to_end(replicas: &[(&Dataset, Span)]) -> Vec<Dataset> {
    let inner = |&(set, span): &(&Dataset, Span)| {
        let steps = (0..set.len()).map(|row| value(set, row, "step") as u64);
        BTreeSet::from_iter(steps.filter(|step| !span.contains(step)))
    };
    let shared = (replicas.iter().map(inner).reduce(|a, b| &a & &b)).unwrap_or_default();
    let ends = [0, 1].map(|end| rounded_mean(replicas.iter().map(|own| own.1[end] as f64)));
    let relabel = |&(set, span): &(&Dataset, Span)| {
        let mut new = set.without_rows();
        for row in 0..set.len() {
            let mut keys = Vec::from_iter(set.keys_of(row));
            match span.iter().rposition(|&end| end == keys[0] as u64) {
                Some(end) => keys[0] = ends[end],
                None if shared.contains(&(keys[0] as u64)) => {}
                None => continue,
            }
            (set.measures()).fold(new.row(&keys), |new, own| {
                new.with(own, value(set, row, own))
            });
        }
        new
    };
    replicas.iter().map(relabel).collect()
}

/// Each replica where its `column` first reaches the multiples of a round number, as far as all go.
fn on_a_grid(replicas: &[&Dataset], column: &str) -> Vec<Dataset> {
    let last = |set: &&Dataset| set.last(column).map_or(0.0, |own| own.value);
    let end = replicas
        .iter()
        .map(last)
        .fold(f64::INFINITY, f64::min)
        .max(0.0);
    // From 20 to 200 points, but for a flood that has hardly begun.
    let per_unit = 20.0 * libm::exp10(-libm::log10(end.max(1e-3)).floor());
    let mut resampled = Vec::from_iter(replicas.iter().map(|set| set.without_rows()));
    let (mut rows, mut previous) = (vec![0; replicas.len()], None);
    for target in (0..=(end * per_unit) as u64).map(|point| point as f64 / per_unit) {
        for (set, row) in replicas.iter().zip(&mut rows) {
            while *row + 1 < set.len() && value(set, *row, column) < target {
                *row += 1;
            }
        }
        let at = |replica: usize, own: &str| {
            let (set, row) = (replicas[replica], rows[replica]);
            let pair = |own: &str| [row.saturating_sub(1), row].map(|row| value(set, row, own));
            let ([from, to], [before, after]) = (pair(column), pair(own));
            match to > from {
                _ if own == column => target,
                true => before + (target - from) / (to - from) * (after - before),
                false => after,
            }
        };
        let step = rounded_mean((0..replicas.len()).map(|replica| at(replica, "step")));
        if previous.replace(step) == Some(step) {
            continue;
        }
        for (replica, new) in resampled.iter_mut().enumerate() {
            (replicas[replica].measures())
                .fold(new.row(&[step]), |new, own| new.with(own, at(replica, own)));
        }
    }
    resampled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workflow::findings::TableLayout;

    /// A history in which `x` is the step over `pace`, and `y` is `gain` times that.
    fn replica(steps: &[u64], pace: f64, gain: f64) -> (Dataset, Span) {
        let mut set = Dataset::new(TableLayout::new("d", &["step"]));
        for step in steps.iter().map(|&step| step as f64) {
            set.row(&[step])
                .with("x", step / pace)
                .with("y", gain * step / pace);
        }
        (set, [steps[0], steps[steps.len() - 1]])
    }

    fn pooled(replicas: [(Dataset, Span); 2]) -> Dataset {
        let aligned = aligned(&replicas.each_ref().map(|(set, span)| (set, *span))).unwrap();
        Dataset::pooled(&Vec::from_iter(&aligned))
    }

    #[test]
    fn ends_are_pooled_with_ends_and_between_them_the_shared_steps() {
        let found = pooled([
            replica(&[3, 10, 20, 24], 1.0, 0.0),
            replica(&[5, 10, 20, 30, 36], 1.0, 0.0),
        ]);
        let rows = (0..found.len())
            .map(|row| ["step", "x", "replicas"].map(|own| value(&found, row, own)));
        assert!(rows.eq([4.0, 10.0, 20.0, 30.0].map(|step| [step, step, 2.0])));
    }

    #[test]
    fn floods_of_different_paces_are_pooled_at_the_same_pore_volumes() {
        let floods = [
            replica(&[0, 130, 205], 100.0, 1.0),
            replica(&[0, 77, 400, 603], 300.0, 3.0),
        ];
        let found = pooled(floods.map(|(set, span)| (set.pooled_along("x"), span)));
        assert_eq!(found.len(), 41);
        for row in 0..41 {
            let (x, y) = (row as f64 / 20.0, found.get(row, "y").unwrap());
            assert_eq!(
                [value(&found, row, "x"), value(&found, row, "step")],
                [x, 10.0 * row as f64]
            );
            assert!((y.value - 2.0 * x).abs() + (y.error.unwrap() - x).abs() < 1e-12);
        }
    }
}
