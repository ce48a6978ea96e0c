//! What a run stage adds up at every step: the momentum account, and the averages.
//!
//! Both are sums of integers, and the stage's checkpoints hold those that are still open. So the
//! tables have the same bytes for any number of ranks, and after any interruption.

use super::earlier::Earlier;
use crate::analysis::continuum::ChannelCounts;
use crate::error::{Error, Result};
use crate::kernel::{Impulses, LocalSimulation};
use crate::lattice::{Shape, Totals, Vector};
use crate::parallel::World;
use crate::storage::{Header, OutputDir, Table, cell};
use crate::workflow::folder::{
    ACCOUNT, AVERAGES, SLAB_COLUMNS, Schedule, average_columns, push_window,
};

const ACCOUNT_COLUMNS: [&str; 7] = [
    "step",
    "from_force_x",
    "from_force_y",
    "from_force_z",
    "to_walls_x",
    "to_walls_y",
    "to_walls_z",
];

/// The account without its rows. A shear adds a column for each slab.
pub fn empty_account(is_sheared: bool) -> Table {
    let slabs = SLAB_COLUMNS.into_iter().filter(|_| is_sheared);
    Table::new(ACCOUNT_COLUMNS.into_iter().chain(slabs))
}

pub struct Tallies<'a> {
    world: &'a World,
    schedule: Schedule,
    shape: Shape,
    /// The momentum from the force, and then to the walls, since the stage's first step.
    impulses: [i64; 6],
    /// The same of a shear's two slabs, if there is one.
    slabs: Option<[i64; 2]>,
    /// Present if there is a force, a shear or a solid.
    account: Option<Table>,
    averages: Option<Averages>,
}

struct Averages {
    every: u64,
    /// The window that is open.
    counts: ChannelCounts,
    table: Table,
}

impl<'a> Tallies<'a> {
    pub fn new(world: &'a World, schedule: Schedule, shape: Shape) -> Self {
        let averages = schedule.average.map(|(bins, every)| Averages {
            every,
            counts: ChannelCounts::new(shape.lattice(), bins),
            table: Table::new(average_columns(shape.lattice())),
        });
        Self {
            world,
            schedule,
            shape,
            impulses: [0; 6],
            slabs: None,
            account: None,
            averages,
        }
    }

    /// The open sums of all ranks, for a checkpoint. There are none if nothing is tallied.
    pub fn sums(&mut self) -> Vec<i64> {
        let slabs = self.slabs.as_slice().as_flattened();
        match &mut self.averages {
            Some(averages) => [&self.impulses, slabs, averages.counts.sums(self.world)].concat(),
            None if self.account.is_some() => [&self.impulses, slabs].concat(),
            None => Vec::new(),
        }
    }

    /// Goes on from a checkpoint's [`sums`](Self::sums), unless they are not this stage's.
    pub fn restore(&mut self, header: &Header) -> Result<()> {
        let (impulses, mut open) = header.sums.split_first_chunk().unwrap_or((&[0; 6], &[]));
        self.impulses = *impulses;
        if let Some((slabs, rest)) = header.shear.and(open.split_first_chunk()) {
            (self.slabs, open) = (Some(*slabs), rest);
        }
        let counts = self.averages.as_mut().map(|averages| &mut averages.counts);
        if counts.map_or(open.is_empty(), |counts| counts.restore(open)) {
            return Ok(());
        }
        Err(Error::Input(
            "the stage's newest checkpoint belongs to a run with another `average`. Move it \
                 away to resume from an earlier one"
                .to_owned(),
        ))
    }

    /// Takes up the rows that earlier jobs wrote on the way to this state.
    pub fn begin(&mut self, earlier: Earlier, simulation: &LocalSimulation) -> Result<()> {
        let is_sheared = simulation.shear.is_some();
        self.slabs = is_sheared.then(|| self.slabs.unwrap_or_default());
        if is_sheared || simulation.force != Vector::ZERO || !simulation.block.media.is_empty() {
            self.account = Some(empty_account(is_sheared));
        }
        self.world.on_root(|| {
            if let Some(table) = &mut self.account {
                *table = earlier.account(is_sheared)?;
            }
            if let Some((own, table)) = self.averages.as_mut().zip(earlier.averages()?) {
                own.table = table;
            }
            Ok(())
        })
    }

    /// Counts the step that has just been taken, and returns what it must add to the totals.
    pub fn count(&mut self, simulation: &LocalSimulation) -> Totals {
        if let Some(averages) = &mut self.averages {
            averages.counts.count(self.world, &simulation.block);
            if simulation.step.is_multiple_of(averages.every) {
                averages.push(self.world, self.shape, simulation.step);
                averages.counts.clear();
            }
        }
        let mut change = Totals::default();
        if self.account.is_some() {
            let Impulses {
                from_force,
                to_walls,
                of_slabs,
            } = simulation.impulses;
            let step = self
                .world
                .sum(&[&from_force[..], &to_walls, &of_slabs].concat());
            self.impulses = std::array::from_fn(|n| self.impulses[n] + step[n]);
            change.momentum = [0, 1, 2].map(|axis| step[axis] - step[3 + axis]);
            if let Some((slabs, shear)) = self.slabs.as_mut().zip(simulation.shear) {
                *slabs = [slabs[0] + step[6], slabs[1] + step[7]];
                change.momentum[shear.flow as usize] += step[6] - step[7];
            }
        }
        change
    }

    /// The momentum that a shear's slabs have gained and lost since the stage's first step.
    pub fn slabs(&self) -> Option<[i64; 2]> {
        self.slabs
    }

    /// Adds the rows that are due. A last window that is short stays open, for a longer run.
    pub fn record(&mut self, step: u64) {
        if let Some(table) = self
            .account
            .as_mut()
            .filter(|_| self.schedule.observes(step))
        {
            let (sums, _) = self.impulses.as_chunks::<3>();
            let cartesian = |sum: &[i64; 3]| self.shape.lattice().embed(sum.map(|p| p as f64)).0;
            let cells = sums.iter().flat_map(cartesian).map(Some).map(cell);
            let slabs = self.slabs.iter().flatten().map(i64::to_string);
            table.push(std::iter::once(step.to_string()).chain(cells).chain(slabs));
        }
        if let Some(averages) = self
            .averages
            .as_mut()
            .filter(|_| step == self.schedule.last)
        {
            averages.push(self.world, self.shape, step);
        }
    }

    /// Writes the tables. Only rank 0 may call this.
    pub fn write(&self, folder: &OutputDir) -> Result<()> {
        let account = self.account.iter().map(|table| (ACCOUNT, table));
        let averages = self.averages.iter().map(|own| (AVERAGES, &own.table));
        (account.chain(averages)).try_for_each(|(name, table)| folder.write(name, &table.to_csv()))
    }
}

impl Averages {
    fn push(&mut self, world: &World, shape: Shape, step: u64) {
        if let Some(window) = self.counts.window(world, step).filter(|_| world.is_root()) {
            push_window(&mut self.table, shape.lattice(), window);
        }
    }
}
