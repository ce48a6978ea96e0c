//! The rows that earlier jobs have written into a run stage's tables.

use super::observables::columns;
use crate::error::{Error, Result};
use crate::kernel::OwnObserver;
use crate::lattice::Shape;
use crate::storage::{OutputDir, Table};
use crate::workflow::folder::{
    ACCOUNT, AVERAGES, INJECTION, OBSERVABLES, Schedule, average_columns,
};

/// A stage's tables as they were when an undisturbed run reached the step `now`.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub folder: &'a OutputDir,
    pub schedule: Schedule,
    pub shape: Shape,
    pub now: u64,
}

impl Earlier<'_> {
    /// Fails if a table lacks rows, so that the stage could not go on from `now`.
    pub fn check(self, observers: &[OwnObserver]) -> Result<()> {
        self.observations(OBSERVABLES, &columns(observers))?;
        for name in [ACCOUNT, INJECTION] {
            let path = self.folder.path().join(name);
            if self.folder.names().contains(name) || path.exists() {
                // Its columns follow the drivers, which may be in a checkpoint that has not been read.
                self.observations(name, &Table::read(&path).unwrap_or_default().columns)?;
            }
        }
        self.averages().map(drop)
    }

    /// The closed windows, if the stage averages.
    pub fn averages(self) -> Result<Option<Table>> {
        let Some((bins, every)) = self.schedule.average else {
            return Ok(None);
        };
        let expected = (self.now / every - self.schedule.first / every) * bins.count() as u64;
        let keep = |step| step <= self.now && step % every == 0;
        let empty = Table::new(average_columns(self.shape.lattice()));
        self.rows(AVERAGES, empty, keep, expected).map(Some)
    }

    /// The last step that `observables.csv` has, which is past `now` if work is being repeated.
    pub fn last_written(self) -> Option<u64> {
        let table = Table::read(&self.folder.path().join(OBSERVABLES)).ok()?;
        table.rows.last()?.first()?.parse().ok()
    }

    /// The rows of a table that has one for each observation, less the last of a shorter run.
    pub fn observations(self, name: &str, columns: &[String]) -> Result<Table> {
        let keep = |step| step < self.now && self.schedule.observes(step);
        self.rows(
            name,
            Table::new(columns),
            keep,
            self.schedule.observations_before(self.now),
        )
    }

    /// Fills a table with the `expected` rows of the steps to `keep`.
    fn rows(
        self,
        name: &str,
        mut table: Table,
        keep: impl Fn(u64) -> bool,
        expected: u64,
    ) -> Result<Table> {
        let path = self.folder.path().join(name);
        let written = Table::read(&path)
            .ok()
            .filter(|t| t.columns == table.columns);
        table.rows = written.map(|written| written.rows).unwrap_or_default();
        table.rows.retain(|row| row[0].parse().is_ok_and(&keep));
        if table.rows.len() as u64 == expected {
            return Ok(table);
        }
        Err(Error::Input(format!(
            "{} should have {expected} rows from before the checkpoint, but is missing or has been \
             edited. Restore it, or move its folder away to repeat the stage",
            path.display()
        )))
    }
}
