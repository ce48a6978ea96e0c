//! A run's momentum account, between two steps.

use std::path::Path;

use crate::error::Result;
use crate::lattice::Vector;
use crate::storage::Table;
use crate::workflow::folder::ACCOUNT;

/// The rows of `momentum.csv` that lie nearest outside two steps.
pub struct Account {
    table: Table,
    rows: [usize; 2],
}

impl Account {
    /// That of the `run` stage in `folder`, if it has one that covers the steps.
    pub fn read(folder: &Path, [from, to]: [u64; 2]) -> Result<Option<Self>> {
        let path = folder.join(ACCOUNT);
        let table = path.exists().then(|| Table::read(&path)).transpose()?;
        Ok(table.and_then(|table| {
            let steps = table.numbers("step")?;
            let first = steps.iter().rposition(|&step| step <= Some(from as f64))?;
            let last = steps.iter().position(|&step| step >= Some(to as f64))?;
            Some(Self {
                table,
                rows: [first, last],
            })
        }))
    }

    /// What a column gains in a step.
    pub fn rate(&self, column: &str) -> Option<f64> {
        let change = |column| {
            let numbers = self.table.numbers(column)?;
            Some(numbers[self.rows[1]]? - numbers[self.rows[0]]?)
        };
        Some(change(column)? / change("step")?)
    }

    /// The same for the three columns of a vector.
    pub fn vector_rate(&self, name: &str) -> Option<Vector> {
        let [x, y, z] = ["x", "y", "z"].map(|axis| self.rate(&format!("{name}_{axis}")));
        Some(Vector::new(x?, y?, z?))
    }
}
