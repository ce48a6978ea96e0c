//! The means of several replicas' tables.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::caveat::{Assumption, Caveat};
use super::dataset::Dataset;
use super::layout::REPLICAS;
use crate::analysis::Estimate;

/// A column `x_agreement` holds the share of the replicas that have the commonest words in the column `x`.
pub const AGREEMENT: &str = "_agreement";

/// Replicas agree on an axis if each is within this cosine of the first's, which is 45°.
const SAME_AXIS: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// They agree on a place if each is within this share of the period from the first's.
const SAME_PLACE: f64 = 0.25;

/// Columns in which different numbers mean the same, so that they cannot be added as they stand.
/// Each replica's are written in the way that is nearest to the first's. If the replicas disagree
/// even then, there is no mean.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ambiguity {
    /// The components of a unit vector whose sign means nothing.
    Axis(Vec<String>),
    /// A coordinate in a periodic box.
    Place { column: String, period: f64 },
}

/// The rows of the replicas that have the same keys.
type Group<'a> = Vec<(&'a Dataset, usize)>;

impl Ambiguity {
    /// The values of a column that can be added, if it is one of this ambiguity's.
    fn samples(&self, group: &Group, column: &str) -> Option<Vec<f64>> {
        let aligned: Option<Vec<f64>> = match self {
            Self::Axis(columns) => {
                let index = columns.iter().position(|own| own == column)?;
                let axis = |&(set, row): &(&Dataset, usize)| -> Option<Vec<f64>> {
                    (columns.iter().map(|own| Some(set.get(row, own)?.value))).collect()
                };
                let axes = Vec::from_iter(group.iter().filter_map(axis));
                let align = |axis: &Vec<f64>| {
                    let cosine: f64 = axis.iter().zip(&axes[0]).map(|(a, b)| a * b).sum();
                    (cosine.abs() >= SAME_AXIS).then(|| cosine.signum() * axis[index])
                };
                axes.iter().map(align).collect()
            }
            Self::Place {
                column: own,
                period,
            } => {
                let places = (own == column).then(|| values(group, column))?;
                let align = |place: &f64| {
                    let turns = (place - places[0]) / period;
                    let is_near = (turns - turns.round()).abs() <= SAME_PLACE;
                    is_near.then(|| place - period * turns.round())
                };
                places.iter().map(align).collect()
            }
        };
        Some(aligned.unwrap_or_default())
    }
}

/// The cells of a column that are not empty.
fn values(group: &Group, column: &str) -> Vec<f64> {
    let value = |&(replica, row): &(&Dataset, usize)| Some(replica.get(row, column)?.value);
    group.iter().filter_map(value).collect()
}

/// The words that more than half of the replicas have in a column, if any, and the commonest words' share.
fn majority<'a>(group: &Group<'a>, column: &str) -> (&'a str, f64) {
    let all = Vec::from_iter(
        group
            .iter()
            .filter_map(|&(replica, row)| replica.words(row, column)),
    );
    let counted = all
        .iter()
        .map(|words| (all.iter().filter(|own| *own == words).count(), *words));
    let (count, words) = counted.max().unwrap_or_default();
    (
        if 2 * count > group.len() { words } else { "" },
        count as f64 / group.len() as f64,
    )
}

impl Dataset {
    /// The means and standard errors of several replicas' versions of a dataset. A replica whose
    /// cell is empty is left out of that mean, and the column then gets a count of its own.
    pub fn pooled(replicas: &[&Self]) -> Self {
        let first = replicas[0];
        let (mut groups, mut group_of) = (Vec::<Group>::new(), HashMap::new());
        for &replica in replicas {
            for row in 0..replica.len() {
                let keys = Vec::from_iter(replica.keys_of(row).map(f64::to_bits));
                let group = *group_of.entry(keys).or_insert_with(|| {
                    groups.push(Vec::new());
                    groups.len() - 1
                });
                groups[group].push((replica, row));
            }
        }
        let samples = |group: &Group, column: &str| {
            let mut ambiguities = first.ambiguities.iter();
            (ambiguities.find_map(|own| own.samples(group, column)))
                .unwrap_or_else(|| values(group, column))
        };
        let is_partial = |column: &&String| {
            (groups.iter()).any(|group| (1..group.len()).contains(&samples(group, column).len()))
        };
        let partial = Vec::from_iter(first.measures().filter(is_partial));

        let mut pooled = first.without_rows();
        for group in &groups {
            let mut row = pooled.row(&Vec::from_iter(group[0].0.keys_of(group[0].1)));
            for column in first.texts() {
                let (words, share) = majority(group, column);
                row = row
                    .with_words(column, words)
                    .with(&format!("{column}{AGREEMENT}"), share);
            }
            for column in first.measures() {
                row = row.with_estimate(column, Estimate::mean_of(&samples(group, column)));
            }
            row = row.with(REPLICAS, group.len() as f64);
            for column in &partial {
                let count = samples(group, column).len() as f64;
                row = row.with(&format!("{column}_{REPLICAS}"), count);
            }
        }
        pooled
    }

    /// The caveat of a pooled table that sums a run up, if its last row has means of fewer than
    /// `all` replicas.
    pub fn missing_replicas(&self, all: usize) -> Option<Caveat> {
        let with_row = self.last(REPLICAS).filter(|_| self.is_summary())?.value as usize;
        let shortfall = |column: &String| {
            self.last(column)?;
            let own = self.last(&format!("{column}_{REPLICAS}"));
            let count = own.map_or(with_row, |count| count.value as usize);
            (count < all).then(|| format!("`{column}` has {count} of {all}"))
        };
        let means = self.measures().filter(|&column| column != REPLICAS);
        let short = Vec::from_iter(means.filter_map(shortfall));
        (!short.is_empty()).then(|| {
            Assumption::ALL_REPLICAS.fails(
                format!(
                    "Means in {} leave out the replicas that have no value, and so may be biased: {}.",
                    self.file_name(),
                    short.join(", ")
                ),
                "Mend what those replicas' own caveats say, or use the replicas one by one.",
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workflow::findings::TableLayout;

    fn csv(replicas: &[Dataset]) -> String {
        let pooled = Dataset::pooled(&Vec::from_iter(replicas));
        String::from_utf8(pooled.table().to_csv()).unwrap()
    }

    #[test]
    fn replicas_are_pooled_by_key_and_empty_cells_are_left_out_and_counted() {
        let replica = |rows: &[(f64, Option<f64>)]| {
            let mut dataset = Dataset::new(TableLayout::new("d", &["step"]));
            for &(step, k) in rows {
                dataset.row(&[step]).with("k", k).with("k_error", 9.0);
            }
            dataset
        };
        let a = replica(&[(0.0, None), (10.0, Some(1.0)), (20.0, Some(7.0))]);
        let b = replica(&[
            (10.0, Some(5.0)),
            (0.0, None),
            (20.0, None),
            (30.0, Some(2.0)),
        ]);
        let caveat = Dataset::pooled(&[&a, &b]).missing_replicas(2).unwrap();
        assert!(caveat.finding.ends_with("`k` has 1 of 2."), "{caveat}");
        assert_eq!(Dataset::pooled(&[&a, &a]).missing_replicas(2), None);
        assert_eq!(
            csv(&[a, b]),
            "step,k,k_error,replicas,k_replicas\n0,,,2,0\n10,3,2,2,2\n20,7,,2,1\n30,2,,1,1\n"
        );
    }

    #[test]
    fn axes_and_places_are_aligned_before_they_are_added_and_else_have_no_mean() {
        let replica = |[x, y, at]: [f64; 3]| {
            let mut dataset = Dataset::new(TableLayout::new("d", &[]));
            dataset.row(&[]).with("x", x).with("y", y).with("at", at);
            let (column, period) = ("at".to_owned(), 16.0);
            (dataset.ambiguous(Ambiguity::Axis(vec!["x".into(), "y".into()])))
                .ambiguous(Ambiguity::Place { column, period })
        };
        let last_line =
            |rows: [[f64; 3]; 2]| csv(&rows.map(replica)).lines().last().map(String::from);
        let agreed = last_line([[0.6, -0.8, 1.0], [-0.6, 0.8, 15.0]]);
        assert_eq!(agreed.unwrap(), "0.6,0,-0.8,0,0,1,2");
        assert_eq!(
            last_line([[1.0, 0.0, 1.0], [0.0, 1.0, 9.0]]).unwrap(),
            ",,,,,,2"
        );
    }
}
