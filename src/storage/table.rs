//! CSV tables.

use std::path::Path;

use crate::error::{Error, Result};

/// A table of text cells under named columns: a CSV file, or the text of a
/// [`TypedTable`](crate::TypedTable).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// The header.
    pub columns: Vec<String>,
    /// Each row has a cell for each column.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with no rows.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            columns: columns.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row, which must have a cell for each column.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        let row: Vec<String> = row.into_iter().map(Into::into).collect();
        assert_eq!(row.len(), self.columns.len(), "a cell for each column");
        self.rows.push(row);
    }

    /// A column as numbers, with `None` for each cell that holds none.
    pub fn numbers(&self, column: &str) -> Option<Vec<Option<f64>>> {
        let index = self.columns.iter().position(|name| name == column)?;
        Some(
            self.rows
                .iter()
                .map(|row| row[index].parse().ok())
                .collect(),
        )
    }

    /// The table as a file's content. Text that a spreadsheet would run as a formula gets a
    /// leading apostrophe.
    pub fn to_csv(&self) -> Vec<u8> {
        csv_of(std::iter::once(&self.columns).chain(&self.rows).cloned())
    }

    /// Reads a table from a CSV file.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> csv::Result<Self> {
            let mut reader = csv::Reader::from_path(path)?;
            let mut table = Self::new(reader.headers()?);
            for record in reader.records() {
                table.push(&record?);
            }
            Ok(table)
        };
        read().map_err(|cause| Error::Failed(format!("cannot read {}: {cause}", path.display())))
    }
}

/// The content of a file with these rows, of which the first is the header.
pub(super) fn csv_of(rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let cells = row.into_iter().map(|cell| match is_formula(&cell) {
            true => format!("'{cell}"),
            false => cell,
        });
        writer
            .write_record(cells)
            .expect("rows have one length, and memory takes them");
    }
    writer.into_inner().expect("memory takes them")
}

fn is_formula(cell: &str) -> bool {
    cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<f64>().is_err()
}

/// A number in the fewest digits that read back exactly, or an empty cell.
pub fn cell(value: Option<f64>) -> String {
    match value.filter(|value| value.is_finite()) {
        None => String::new(),
        // This includes -0.
        Some(0.0) => "0".into(),
        Some(value) if (1e-5..1e16).contains(&value.abs()) => value.to_string(),
        Some(value) => format!("{value:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_exactly() {
        let values = [Some(0.1 + 0.2), None, Some(-3.0), Some(1e-300), Some(0.0)];
        let mut table = Table::new(["label", "value"]);
        for value in values {
            table.push(["a, \"b\"".to_owned(), cell(value)]);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, table.to_csv()).unwrap();
        let read = Table::read(file.path()).unwrap();
        assert_eq!(read, table);
        assert_eq!(read.numbers("value").unwrap(), values);
    }

    #[test]
    fn text_never_becomes_a_formula() {
        let mut table = Table::new(["a", "b", "c"]);
        table.push(["=1+1", "-2.5", "-x"]);
        assert_eq!(table.to_csv(), b"a,b,c\n'=1+1,-2.5,'-x\n");
    }
}
