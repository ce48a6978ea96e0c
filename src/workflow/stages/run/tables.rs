//! The tables that a run stage fills as it goes.
//!
//! The account and the averages are sums of integers, and the stage's checkpoints hold those that
//! are still open. So the tables have the same bytes for any number of ranks, and after any
//! interruption.

use std::iter::once;

use super::earlier::Earlier;
use super::keys::Run;
use super::ledgers::{Entries, Ledgers};
use super::observables::{columns, observe};
use super::until::Steadiness;
use crate::analysis::continuum::ChannelCounts;
use crate::error::{Error, Result};
use crate::kernel::{Halo, LocalSimulation, OwnObserver};
use crate::lattice::{Shape, Totals};
use crate::parallel::World;
use crate::storage::{OutputDir, Table, cell};
use crate::workflow::folder::{AVERAGES, OBSERVABLES, Schedule, average_columns, push_window};

/// Only rank 0's have the rows of earlier jobs.
pub struct Tables<'a> {
    world: &'a World,
    shape: Shape,
    observers: &'a [OwnObserver],
    observables: Table,
    /// Present if the stage ends once an observable is steady.
    steadiness: Option<Steadiness>,
    /// Each with its file's name.
    ledgers: Vec<(String, Table)>,
    averages: Option<Averaging>,
}

struct Averaging {
    every: u64,
    /// The window that is open.
    counts: ChannelCounts,
    table: Table,
}

impl<'a> Tables<'a> {
    pub fn new(world: &'a World, spec: &'a Run, schedule: Schedule, shape: Shape) -> Self {
        let averages = schedule.average.map(|(bins, every)| Averaging {
            every,
            counts: ChannelCounts::new(shape.lattice(), bins),
            table: Table::new(average_columns(shape.lattice())),
        });
        Self {
            world,
            shape,
            observers: &spec.observers,
            observables: Table::new(columns(&spec.observers)),
            steadiness: spec.until.and_then(Steadiness::of),
            ledgers: Vec::new(),
            averages,
        }
    }

    /// The sums of the open window of all ranks, for a checkpoint. Without averages there are none.
    pub fn sums(&mut self) -> Vec<i64> {
        let sums = |averages: &mut Averaging| averages.counts.sums(self.world).to_vec();
        self.averages.as_mut().map(sums).unwrap_or_default()
    }

    /// Goes on from a checkpoint's [`sums`](Self::sums), unless they are not this stage's.
    pub fn restore(&mut self, sums: &[i64]) -> Result<()> {
        let counts = self.averages.as_mut().map(|averages| &mut averages.counts);
        if counts.map_or(sums.is_empty(), |counts| counts.restore(sums)) {
            return Ok(());
        }
        Err(Error::Input(
            "the stage's newest checkpoint belongs to a run with another `average`. Move it \
                 away to resume from an earlier one"
                .to_owned(),
        ))
    }

    /// Takes up the rows that earlier jobs wrote on the way to this state.
    pub fn begin(
        &mut self,
        earlier: Earlier,
        ledgers: &Ledgers,
        simulation: &LocalSimulation,
    ) -> Result<()> {
        let table = |entries: Entries| {
            Table::new(once("step".into()).chain(entries.into_iter().map(|own| own.0)))
        };
        let rows = ledgers.rows(self.world, simulation).into_iter();
        self.ledgers = rows
            .map(|(layout, entries)| (layout.file_name(), table(entries)))
            .collect();
        self.world.on_root(|| {
            self.observables = earlier.observations(OBSERVABLES, &self.observables.columns)?;
            for row in 0..self.observables.rows.len() {
                self.watch(row);
            }
            for (name, table) in &mut self.ledgers {
                *table = earlier.observations(name, &table.columns)?;
            }
            if let Some((own, table)) = self.averages.as_mut().zip(earlier.averages()?) {
                own.table = table;
            }
            Ok(())
        })
    }

    /// Adds the step that has just been taken to the averages.
    pub fn count(&mut self, simulation: &LocalSimulation) {
        if let Some(averages) = &mut self.averages {
            averages.counts.count(self.world, &simulation.block);
            if simulation.step.is_multiple_of(averages.every) {
                averages.push(self.world, self.shape, simulation.step);
                averages.counts.clear();
            }
        }
    }

    /// Adds a row to each table of observations, given the state's `totals`.
    pub fn observe(
        &mut self,
        simulation: &LocalSimulation,
        totals: &Totals,
        ledgers: &Ledgers,
        halo: &dyn Halo,
    ) {
        (self.observables).push(observe(
            self.world,
            simulation,
            totals,
            self.observers,
            halo,
        ));
        for ((_, table), (_, entries)) in self
            .ledgers
            .iter_mut()
            .zip(ledgers.rows(self.world, simulation))
        {
            let cells = entries.into_iter().map(|(_, sum)| cell(Some(sum)));
            table.push(once(simulation.step.to_string()).chain(cells));
        }
    }

    /// Whether the observation that has just been added makes the stage steady, as rank 0 finds.
    pub fn has_become_steady(&mut self) -> bool {
        let newest = self.observables.rows.len() - 1;
        self.steadiness.is_some()
            && self
                .world
                .max(u8::from(self.world.is_root() && self.watch(newest)))
                > 0
    }

    fn watch(&mut self, row: usize) -> bool {
        let Table { columns, rows, .. } = &self.observables;
        self.steadiness.as_mut().is_some_and(|steadiness| {
            let column = columns.iter().position(|own| *own == steadiness.column);
            steadiness.add(column.and_then(|column| rows[row][column].parse().ok()))
        })
    }

    /// Adds the stage's last window of averages. If that is short it stays open, for a longer run.
    pub fn close(&mut self, step: u64) {
        if let Some(averages) = &mut self.averages {
            averages.push(self.world, self.shape, step);
        }
    }

    /// Writes the tables, the observables last. Only rank 0 may call this.
    pub fn write(&self, folder: &OutputDir) -> Result<()> {
        let ledgers = self
            .ledgers
            .iter()
            .map(|(name, table)| (name.as_str(), table));
        let averages = self.averages.iter().map(|own| (AVERAGES, &own.table));
        let mut tables = ledgers
            .chain(averages)
            .chain([(OBSERVABLES, &self.observables)]);
        tables.try_for_each(|(name, table)| folder.write(name, &table.to_csv()))
    }
}

impl Averaging {
    fn push(&mut self, world: &World, shape: Shape, step: u64) {
        if let Some(window) = self.counts.window(world, step).filter(|_| world.is_root()) {
            push_window(&mut self.table, shape.lattice(), window);
        }
    }
}
