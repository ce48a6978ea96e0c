//! A table of numbers that knows which of its columns are coordinates.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::chart::Chart;
use super::relation::Relation;
use crate::analysis::Estimate;
use crate::error::{Error, Result};
use crate::storage::{Table, cell};

/// A column `x_error` holds the standard error of the column `x`.
const ERROR: &str = "_error";

/// The content of one CSV file, with the plots that are drawn from it.
///
/// The first columns are keys, such as the step and k. Replicas are pooled over the rows that have
/// the same keys. A dataset with no keys has one row, and suits the results of a fit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dataset {
    /// The file's name, less `.csv`.
    pub name: String,
    keys: usize,
    /// Whether rows with the same keys measure the same thing in every replica.
    pub poolable: bool,
    pub charts: Vec<Chart>,
    /// The columns whose last values are plotted across a sweep, with their axis labels.
    pub headlines: Vec<(String, String)>,
    /// The pairs of columns whose last values are plotted against each other across a sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
    #[serde(skip)]
    columns: Vec<String>,
    /// A missing value is NaN.
    #[serde(skip)]
    rows: Vec<Vec<f64>>,
}

/// The cells of a dataset, in a form that JSON carries exactly, empty ones included.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedRows {
    columns: Vec<String>,
    bits: Vec<u64>,
}

/// The row that is being added to a dataset.
pub struct NewRow<'a>(&'a mut Dataset);

impl NewRow<'_> {
    /// Gives the row its next value. The first row names the columns, and the others follow it.
    /// `None`, NaN and infinity leave the cell empty.
    pub fn with(self, column: &str, value: impl Into<Option<f64>>) -> Self {
        let Dataset { columns, rows, .. } = &mut *self.0;
        if rows.len() == 1 {
            columns.push(column.to_owned());
        }
        let row = rows.last_mut().expect("a row has been started");
        assert_eq!(columns[row.len()], column, "every row has the same columns");
        row.push(
            value
                .into()
                .filter(|value| value.is_finite())
                .unwrap_or(f64::NAN),
        );
        self
    }

    /// Gives the row a value and its standard error.
    pub fn with_estimate(self, column: &str, estimate: Option<Estimate>) -> Self {
        self.with(column, estimate.map(|estimate| estimate.value))
            .with(
                &format!("{column}{ERROR}"),
                estimate.and_then(|estimate| estimate.error),
            )
    }
}

impl Dataset {
    pub fn new(name: &str, keys: &[&str]) -> Self {
        Self {
            name: name.to_owned(),
            keys: keys.len(),
            poolable: true,
            charts: Vec::new(),
            headlines: Vec::new(),
            relations: Vec::new(),
            columns: keys.iter().map(|&key| key.to_owned()).collect(),
            rows: Vec::new(),
        }
    }

    /// Starts the row that has these keys.
    pub fn row(&mut self, keys: &[f64]) -> NewRow<'_> {
        assert_eq!(keys.len(), self.keys, "a value for each key");
        self.rows.push(keys.to_vec());
        NewRow(self)
    }

    /// Marks a list whose rows mean nothing in another replica.
    pub fn unpooled(self) -> Self {
        Self {
            poolable: false,
            ..self
        }
    }

    pub fn chart(mut self, chart: Chart) -> Self {
        self.charts.push(chart);
        self
    }

    pub fn headline(mut self, column: &str, label: impl Into<String>) -> Self {
        self.headlines.push((column.to_owned(), label.into()));
        self
    }

    pub fn relation(mut self, relation: Relation) -> Self {
        self.relations.push(relation);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn keys(&self) -> &[String] {
        &self.columns[..self.keys]
    }

    /// Whether the last row sums the dataset up: it has no key, or none but the step.
    pub fn is_summary(&self) -> bool {
        self.keys().iter().all(|key| key == "step")
    }

    /// The columns that are neither keys nor errors.
    pub fn measures(&self) -> impl Iterator<Item = &String> {
        self.columns[self.keys..]
            .iter()
            .filter(|column| !column.ends_with(ERROR))
    }

    /// The value in a row and column, with its error, unless the cell is empty or does not exist.
    pub fn get(&self, row: usize, column: &str) -> Option<Estimate> {
        let cell = |suffix: &str| {
            let named = |name: &String| name.strip_prefix(column) == Some(suffix);
            let value = self.rows.get(row)?[self.columns.iter().position(named)?];
            (!value.is_nan()).then_some(value)
        };
        Some(Estimate {
            value: cell("")?,
            error: cell(ERROR),
        })
    }

    /// The value of a column in the last row.
    pub fn last(&self, column: &str) -> Option<Estimate> {
        self.get(self.len().checked_sub(1)?, column)
    }

    /// The means and standard errors of several replicas' versions of a dataset. A replica whose
    /// cell is empty is left out of that mean.
    pub fn pooled(replicas: &[&Self]) -> Self {
        let first = replicas[0];
        let (mut groups, mut group_of) = (Vec::<Vec<(&Self, usize)>>::new(), HashMap::new());
        for &replica in replicas {
            for (number, row) in replica.rows.iter().enumerate() {
                let keys: Vec<u64> = row[..first.keys].iter().map(|key| key.to_bits()).collect();
                let group = *group_of.entry(keys).or_insert_with(|| {
                    groups.push(Vec::new());
                    groups.len() - 1
                });
                groups[group].push((replica, number));
            }
        }

        let mut pooled = first.clone();
        pooled.columns.truncate(first.keys);
        pooled.rows.clear();
        for group in groups {
            let (replica, number) = group[0];
            let mut row = pooled.row(&replica.rows[number][..first.keys]);
            for column in first.measures() {
                let value =
                    |&(replica, row): &(&Self, usize)| Some(replica.get(row, column)?.value);
                let samples: Vec<f64> = group.iter().filter_map(value).collect();
                row = row.with_estimate(column, Estimate::mean_of(&samples));
            }
            row.with("replicas", group.len() as f64);
        }
        pooled
    }

    pub fn cells(&self) -> SavedRows {
        SavedRows {
            columns: self.columns.clone(),
            bits: self
                .rows
                .iter()
                .flatten()
                .map(|cell| cell.to_bits())
                .collect(),
        }
    }

    /// Adds the rows that another rank, or an earlier job, has made.
    pub fn append(&mut self, cells: &SavedRows) {
        if !cells.bits.is_empty() {
            self.columns.clone_from(&cells.columns);
            let rows = cells.bits.chunks(cells.columns.len());
            (self.rows).extend(rows.map(|row| row.iter().copied().map(f64::from_bits).collect()));
        }
    }

    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new(&self.columns);
        self.rows
            .iter()
            .for_each(|row| table.push(row.iter().map(|&value| cell(Some(value)))));
        table
    }

    /// Takes the columns and the rows from this dataset's file in `folder`.
    pub fn read_rows(&mut self, folder: &Path) -> Result<()> {
        let path = folder.join(self.file_name());
        let table = Table::read(&path)?;
        if table.columns.len() < self.keys {
            let message = format!("{} has lost its columns; run with --fresh", path.display());
            return Err(Error::Failed(message));
        }
        let numbers =
            |row: &Vec<String>| row.iter().map(|c| c.parse().unwrap_or(f64::NAN)).collect();
        self.rows = table.rows.iter().map(numbers).collect();
        self.columns = table.columns;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replicas_are_pooled_by_key_and_empty_cells_are_left_out() {
        let replica = |rows: &[(f64, Option<f64>)]| {
            let mut dataset = Dataset::new("d", &["step"]);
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
        let csv = String::from_utf8(Dataset::pooled(&[&a, &b]).table().to_csv()).unwrap();
        assert_eq!(
            csv,
            "step,k,k_error,replicas\n0,,,2\n10,3,2,2\n20,7,,2\n30,2,,1\n"
        );
    }
}
