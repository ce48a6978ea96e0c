//! A table of results, with the plots that are drawn from it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::chart::Chart;
use super::layout::{REPLICAS, TableLayout, counts_replicas};
use super::pooling::Ambiguity;
use super::relation::Relation;
use crate::analysis::Estimate;
use crate::error::{Error, Result};
use crate::storage::{Column, Role, Table, TypedTable, Values};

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
    /// The columns that replicas cannot simply add.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) ambiguities: Vec<Ambiguity>,
    /// The rising column at whose values replicas are pooled, if that is not the step.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) progress: Option<String>,
    /// It gives each new column its type. A dataset that is read or pooled has the default.
    #[serde(skip)]
    layout: TableLayout,
    #[serde(skip)]
    table: TypedTable,
}

/// The cells of a dataset, in a form that JSON carries exactly, empty ones included.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedRows {
    columns: Vec<String>,
    bits: Vec<u64>,
    /// The cells of the columns of words, row by row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    words: Vec<String>,
}

/// The row that is being added to a dataset.
pub struct NewRow<'a> {
    dataset: &'a mut Dataset,
    /// The number of values that it has.
    filled: usize,
}

impl NewRow<'_> {
    /// Gives the row its next value. The first row names the columns, and the others follow it.
    /// `None`, NaN and infinity leave the cell empty.
    pub fn with(mut self, column: &str, value: impl Into<Option<f64>>) -> Self {
        self.next(column).push(value.into());
        self
    }

    /// The same for a column of words.
    pub fn with_words(mut self, column: &str, words: &str) -> Self {
        match self.next(column) {
            Values::Text(all) => all.push(words.to_owned()),
            // A pooled dataset has no layout to say which columns have words.
            first => *first = Values::Text(vec![words.to_owned()]),
        }
        self
    }

    fn next(&mut self, column: &str) -> &mut Values {
        if self.filled == self.dataset.table.columns.len() {
            assert!(self.dataset.len() <= 1, "every row has the same columns");
            self.dataset.add_column(column);
        }
        let own = &mut self.dataset.table.columns[self.filled];
        assert_eq!(own.name, column, "every row has the same columns");
        self.filled += 1;
        &mut own.values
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
    pub fn new(layout: TableLayout) -> Self {
        let mut dataset = Self {
            name: layout.name.to_owned(),
            keys: layout.keys.len(),
            poolable: true,
            charts: Vec::new(),
            headlines: Vec::new(),
            relations: Vec::new(),
            ambiguities: Vec::new(),
            progress: None,
            layout,
            table: TypedTable::default(),
        };
        layout.keys.iter().for_each(|key| dataset.add_column(key));
        dataset
    }

    fn add_column(&mut self, name: &str) {
        let is_key = self.table.columns.len() < self.keys;
        self.table.columns.push(Column {
            name: name.to_owned(),
            role: if is_key { Role::Axis } else { Role::Result },
            values: Values::parse(self.layout.kind(name), &[]),
        });
    }

    /// Starts the row that has these keys.
    pub fn row(&mut self, keys: &[f64]) -> NewRow<'_> {
        assert_eq!(keys.len(), self.keys, "a value for each key");
        for (column, &key) in self.table.columns.iter_mut().zip(keys) {
            column.values.push(Some(key));
        }
        NewRow {
            filled: self.keys,
            dataset: self,
        }
    }

    /// Marks a list whose rows mean nothing in another replica.
    pub fn unpooled(self) -> Self {
        Self {
            poolable: false,
            ..self
        }
    }

    /// Marks a history whose replicas are compared at equal values of a rising column.
    pub fn pooled_along(self, column: &str) -> Self {
        Self {
            progress: Some(column.to_owned()),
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

    pub fn ambiguous(mut self, ambiguity: Ambiguity) -> Self {
        self.ambiguities.push(ambiguity);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn len(&self) -> usize {
        self.table.rows()
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        self.table.columns.iter().map(|column| &column.name)
    }

    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.names().take(self.keys)
    }

    /// Whether it has no keys, and so is the one row of a fit's results.
    pub fn is_fit(&self) -> bool {
        self.keys == 0
    }

    /// Whether the last row sums the dataset up: it has no key, or none but the step.
    pub fn is_summary(&self) -> bool {
        self.keys().all(|key| key == "step")
    }

    /// The columns of words.
    pub fn texts(&self) -> impl Iterator<Item = &String> {
        self.names()
            .filter(|column| self.words(0, column).is_some())
    }

    /// A cell of one of those.
    pub fn words(&self, row: usize, column: &str) -> Option<&str> {
        match self.table.column(column)? {
            Values::Text(all) => all.get(row).map(String::as_str),
            _ => None,
        }
    }

    /// The columns of numbers that are neither keys, nor another column's errors or count of replicas.
    pub fn measures(&self) -> impl Iterator<Item = &String> {
        let is_own_count = |column: &str| counts_replicas(column) && column != REPLICAS;
        (self.names().skip(self.keys))
            .filter(move |column| !column.ends_with(ERROR) && !is_own_count(column))
            .filter(|column| self.words(0, column).is_none())
    }

    /// A row's numbers, with NaN for each empty cell.
    fn numbers(&self, row: usize) -> impl Iterator<Item = f64> {
        (self.table.columns.iter()).map(move |column| column.values.number(row).unwrap_or(f64::NAN))
    }

    /// The value in a row and column, with its error, unless the cell is empty or does not exist.
    pub fn get(&self, row: usize, column: &str) -> Option<Estimate> {
        let cell = |suffix: &str| {
            let named = |own: &&Column| own.name.strip_prefix(column) == Some(suffix);
            let value = self.table.columns.iter().find(named)?.values.number(row);
            value.filter(|value| !value.is_nan())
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

    /// The same for a column of words.
    pub fn last_words(&self, column: &str) -> Option<&str> {
        self.words(self.len().checked_sub(1)?, column)
    }

    /// The keys of a row.
    pub(super) fn keys_of(&self, row: usize) -> impl Iterator<Item = f64> {
        self.numbers(row).take(self.keys)
    }

    /// A dataset with the same keys and plots, whose other columns are still to come.
    pub(super) fn without_rows(&self) -> Self {
        let mut empty = self.clone();
        (empty.layout, empty.table) = Default::default();
        self.keys().for_each(|key| empty.add_column(key));
        empty
    }

    pub fn cells(&self) -> SavedRows {
        let numbers = (0..self.len()).flat_map(|row| self.numbers(row));
        let words = (0..self.len()).flat_map(|row| {
            self.names()
                .filter_map(move |column| self.words(row, column))
        });
        SavedRows {
            words: words.map(str::to_owned).collect(),
            columns: self.names().cloned().collect(),
            bits: numbers.map(f64::to_bits).collect(),
        }
    }

    /// Adds the rows that another rank, or an earlier job, has made.
    pub fn append(&mut self, cells: &SavedRows) {
        if cells.bits.is_empty() {
            return;
        }
        let new = cells.columns.iter().skip(self.table.columns.len());
        new.for_each(|name| self.add_column(name));
        let mut words = cells.words.iter().cloned();
        for row in cells.bits.chunks(cells.columns.len()) {
            for (column, &bits) in self.table.columns.iter_mut().zip(row) {
                match &mut column.values {
                    Values::Text(all) => all.push(words.next().unwrap_or_default()),
                    numbers => numbers.push(Some(f64::from_bits(bits))),
                }
            }
        }
    }

    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    pub fn table(&self) -> &TypedTable {
        &self.table
    }

    /// Takes the columns and the rows from this dataset's file in `folder`.
    pub fn read_rows(&mut self, folder: &Path) -> Result<()> {
        let path = folder.join(self.file_name());
        let table = Table::read(&path)?;
        if table.columns.len() < self.keys {
            let message = format!("{} has lost its columns; run with --fresh", path.display());
            return Err(Error::Failed(message));
        }
        self.table = self.layout.parse(&table);
        Ok(())
    }
}
