//! A table whose columns have types. [`Table`] is its text.

use super::table::{Table, cell, csv_of};

/// Named columns of one length. A column's type follows from what it measures, and not from the
/// values that it happens to hold.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TypedTable {
    /// In the order of the file.
    pub columns: Vec<Column>,
}

/// One column of a [`TypedTable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its heading.
    pub name: String,
    /// What it is for.
    pub role: Role,
    /// A value for each row.
    pub values: Values,
}

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It tells rows apart, as the step, k or a swept key does.
    Axis,
    /// It describes the case that a row comes from.
    Label,
    /// It is measured.
    Result,
}

/// A column's values. A number that does not exist is `None`.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// Counts, steps and seeds.
    Whole(Vec<Option<i128>>),
    /// Real numbers.
    Real(Vec<Option<f64>>),
    /// Names.
    Text(Vec<String>),
}

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Whole,
    Real,
    Text,
}

impl TypedTable {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// The values of the column with this name.
    pub fn column(&self, name: &str) -> Option<&Values> {
        let column = self.columns.iter().find(|column| column.name == name)?;
        Some(&column.values)
    }

    /// The table as the text of its file.
    pub fn text(&self) -> Table {
        let mut table = Table::new(self.header());
        (0..self.rows()).for_each(|row| table.push(self.cells(row)));
        table
    }

    /// The content of its file. It is made row by row, since a list may have millions of cells.
    pub(crate) fn to_csv(&self) -> Vec<u8> {
        let rows = (0..self.rows()).map(|row| self.cells(row));
        csv_of(std::iter::once(self.header()).chain(rows))
    }

    fn header(&self) -> Vec<String> {
        Vec::from_iter(self.columns.iter().map(|column| column.name.clone()))
    }

    fn cells(&self, row: usize) -> Vec<String> {
        Vec::from_iter(self.columns.iter().map(|column| column.values.text(row)))
    }

    /// Reads a text, in which `describe` says what each column is.
    pub(crate) fn parse(table: &Table, describe: impl Fn(&str) -> (Role, Kind)) -> Self {
        let column = |(index, name): (usize, &String)| {
            let (role, kind) = describe(name);
            let cells = Vec::from_iter(table.rows.iter().map(|row| row[index].as_str()));
            Column {
                name: name.clone(),
                role,
                values: Values::parse(kind, &cells),
            }
        };
        Self {
            columns: table.columns.iter().enumerate().map(column).collect(),
        }
    }
}

impl Values {
    /// The number in a row, if there is one.
    pub fn number(&self, row: usize) -> Option<f64> {
        match self {
            Self::Whole(values) => values.get(row)?.map(|value| value as f64),
            Self::Real(values) => *values.get(row)?,
            Self::Text(values) => values.get(row)?.parse().ok(),
        }
    }

    /// Cells that do not fit the `kind`, as in a file that has been edited, make the column real,
    /// or else text.
    pub(crate) fn parse(kind: Kind, cells: &[&str]) -> Self {
        fn numbers<T: std::str::FromStr>(cells: &[&str]) -> Option<Vec<Option<T>>> {
            let number = |cell: &&str| match cell.is_empty() {
                true => Some(None),
                false => cell.parse().ok().map(Some),
            };
            cells.iter().map(number).collect()
        }
        match kind {
            Kind::Whole => {
                numbers(cells).map_or_else(|| Self::parse(Kind::Real, cells), Self::Whole)
            }
            Kind::Real => numbers(cells).map_or_else(|| Self::parse(Kind::Text, cells), Self::Real),
            Kind::Text => Self::Text(cells.iter().map(|&cell| cell.to_owned()).collect()),
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Real(values) => values.len(),
            Self::Text(values) => values.len(),
        }
    }

    /// Adds a number. One that is not finite is missing, and −0 is 0, as in a file.
    pub(crate) fn push(&mut self, value: Option<f64>) {
        let value = value.filter(|value| value.is_finite()).map(|v| v + 0.0);
        match self {
            Self::Whole(values) => {
                debug_assert!(value.is_none_or(|value| value.fract() == 0.0));
                values.push(value.map(|value| value as i128));
            }
            Self::Real(values) => values.push(value),
            Self::Text(values) => values.push(cell(value)),
        }
    }

    fn text(&self, row: usize) -> String {
        match self {
            Self::Whole(values) => values[row].map(|n| n.to_string()).unwrap_or_default(),
            Self::Real(values) => cell(values[row]),
            Self::Text(values) => values[row].clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_has_its_declared_type_unless_a_cell_does_not_fit() {
        let mut table = Table::new(["whole", "real", "text", "edited", "noted"]);
        table.push(["18446744073709551615", "2", "7", "1", "1"]);
        table.push(["", "", "", "1.5", "lost"]);
        let typed = TypedTable::parse(&table, |name| match name {
            "real" => (Role::Result, Kind::Real),
            "text" => (Role::Label, Kind::Text),
            _ => (Role::Result, Kind::Whole),
        });
        let expected = [
            Values::Whole(vec![Some(u64::MAX.into()), None]),
            Values::Real(vec![Some(2.0), None]),
            Values::Text(vec!["7".into(), String::new()]),
            Values::Real(vec![Some(1.0), Some(1.5)]),
            Values::Text(vec!["1".into(), "lost".into()]),
        ];
        assert!(typed.columns.iter().map(|c| &c.values).eq(&expected));
        assert_eq!(typed.text(), table);
        assert_eq!(typed.to_csv(), table.to_csv());
    }
}
