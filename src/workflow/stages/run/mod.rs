//! The `run` stage: steps, with observations, snapshots and periodic checkpoints on the way.
//!
//! A checkpoint is written after every row and snapshot up to its step. Resuming from it discards
//! all later ones and makes them again, so nothing is repeated or missing.

pub mod averages;
mod numbered;
mod observables;
mod schedule;
mod tallies;

use std::path::Path;
use std::time::{Duration, Instant};

use self::numbered::CHECKPOINTS;
pub use self::numbered::SNAPSHOTS;
use self::observables::{COLUMNS, check_conserved, observe};
use self::schedule::Schedule;
pub use self::tallies::ACCOUNT;
use self::tallies::Tallies;
use crate::error::{Error, Result};
use crate::kernel::Simulation;
use crate::lattice::{Digest, Shape, Totals};
use crate::model::Model;
use crate::parallel::Decomposition;
use crate::storage::{
    Header, OutputDir, Table, read_checkpoint, write_checkpoint, write_series, write_snapshot,
};
use crate::workflow::engine::{Job, Reason};
use crate::workflow::spec::{Interval, Run};

/// The name of the stage's table.
pub const OBSERVABLES: &str = "observables.csv";

/// The name of the file that presents the stage's snapshots as a time series.
const SERIES: &str = "snapshots.hdf";

/// How far the table on the disk may lag behind the run.
const TABLE_LAG: Duration = Duration::from_secs(10);

/// The speed assumed of a disk until a checkpoint has been timed, in bytes a second.
const SLOW_DISK: f64 = 50e6;

/// One job's part of a run stage.
pub struct RunStage<'a> {
    job: &'a Job<'a>,
    schedule: Schedule<'a>,
    folder: &'a OutputDir,
    shape: Shape,
    /// Only rank 0's has the rows of earlier jobs.
    table: Table,
    /// What the totals must be now.
    totals: Totals,
    tallies: Tallies<'a>,
    /// The step of the newest sound checkpoint.
    saved: Option<u64>,
    clock: Clock,
}

/// How long things have taken in this job.
struct Clock {
    start: Instant,
    steps: u64,
    table_written: Instant,
    checkpoint_written: Instant,
    longest_step: Duration,
    longest_checkpoint: Option<Duration>,
}

impl Clock {
    fn start() -> Self {
        let now = Instant::now();
        Self {
            start: now,
            steps: 0,
            table_written: now,
            checkpoint_written: now,
            longest_step: Duration::ZERO,
            longest_checkpoint: None,
        }
    }
}

impl<'a> RunStage<'a> {
    /// The stage that starts at step `first`.
    pub fn new(
        job: &'a Job<'a>,
        spec: &'a Run,
        folder: &'a OutputDir,
        shape: Shape,
        first: u64,
    ) -> Self {
        Self {
            job,
            schedule: Schedule::new(spec, first),
            folder,
            shape,
            table: Table::new(COLUMNS),
            totals: Totals::default(),
            tallies: Tallies::new(job.world, Schedule::new(spec, first), shape),
            saved: None,
            clock: Clock::start(),
        }
    }

    /// Whether the simulation is at the stage's last step.
    pub fn is_over(&self, simulation: &Simulation) -> bool {
        simulation.step == self.schedule.last
    }

    /// The state in the stage's newest sound checkpoint, which must have this seed and model.
    pub fn resume(&mut self, seed: u64, model: &Model) -> Result<Option<Simulation>> {
        let world = self.job.world;
        let steps = world.on_root(|| Ok(CHECKPOINTS.steps(self.folder)))?;
        let span = self.schedule.first..=self.schedule.last;
        for step in steps.into_iter().rev().filter(|step| span.contains(step)) {
            let path = self.folder.path().join(CHECKPOINTS.name(step));
            match read_checkpoint(world, &path, self.shape) {
                Ok((header, _))
                    if (header.step, header.seed, &header.model) != (step, seed, model) =>
                {
                    return Err(Error::Input(format!(
                        "{} belongs to another run: its step, seed or model is not this stage's. \
                         Move it away to resume from an earlier checkpoint",
                        path.display()
                    )));
                }
                Ok(read) => {
                    self.tallies.restore(&read.0.sums)?;
                    self.saved = Some(step);
                    return Ok(Some(self.job.revive(read)));
                }
                Err(Error::Failed(damage)) => world.note(format_args!(
                    "warning: {damage}. Falling back to the previous checkpoint, or if there is \
                     none to the start of the stage"
                )),
                Err(other) => return Err(other),
            }
        }
        Ok(None)
    }

    /// Makes the folder as it was when an undisturbed run reached this state.
    pub fn begin(&mut self, simulation: &Simulation) -> Result<()> {
        let (world, now) = (self.job.world, simulation.step);
        self.clock = Clock::start();
        if self.saved.is_some() {
            self.job
                .progress
                .say(format_args!("resuming from the checkpoint at step {now}"));
        }
        world.on_root(|| {
            // The last row of a shorter run is not kept.
            let keep = |step| step < now && self.schedule.observes(step);
            let (path, expected) = (
                self.folder.path().join(OBSERVABLES),
                self.schedule.observations_before(now),
            );
            earlier_rows(&mut self.table, &path, keep, expected)?;
            let mut kept = CHECKPOINTS.steps(self.folder);
            kept.retain(|&step| Some(step) <= self.saved);
            CHECKPOINTS.retain(self.folder, |step| {
                kept.iter().rev().take(2).any(|&k| k == step)
            })?;
            if self.folder.names().contains(SERIES) {
                self.folder.remove(SERIES)?;
            }
            SNAPSHOTS.retain(self.folder, |step| {
                step <= now && self.schedule.snapshots(step)
            })
        })?;
        self.tallies.begin(self.folder, simulation)?;
        self.totals = world.totals(&simulation.block);
        self.record(simulation)?;
        self.clock.longest_step = self.clock.start.elapsed();
        self.write_table()
    }

    /// Takes steps until a checkpoint is due, and writes it. Returns its digest, and the reason to
    /// stop there if there is one.
    pub fn advance_to_checkpoint(
        &mut self,
        simulation: &mut Simulation,
    ) -> Result<(Digest, Option<Reason>)> {
        let world = self.job.world;
        let halo = Decomposition::new(self.shape, world.size())?.halo(world);
        let mut stop = None;
        while !self.is_over(simulation) {
            stop = self.job.stop.reason(world, self.time_to_step_and_save());
            if stop.is_some() {
                break;
            }
            let start = Instant::now();
            simulation.advance(&halo);
            self.totals = self.totals + self.tallies.count(simulation);
            self.record(simulation)?;
            self.job.stop.note_advance();
            self.clock.steps += 1;
            self.clock.longest_step = self.clock.longest_step.max(start.elapsed());
            let (span, pace) = (
                self.schedule.first..=self.schedule.last,
                (self.clock.steps, self.clock.start),
            );
            self.job
                .progress
                .show(span, simulation.step, pace, self.shape.sites());

            let overdue = matches!(self.schedule.spec.checkpoint_every,
                Interval::Elapsed(time) if self.clock.checkpoint_written.elapsed() >= time);
            let lagging = self.schedule.observes(simulation.step)
                && self.clock.table_written.elapsed() >= TABLE_LAG;
            match world.max([overdue, lagging].map(u8::from)) {
                _ if self.schedule.checkpoints(simulation.step) => break,
                [1, _] => break,
                [_, 1] => self.write_table()?,
                _ => {}
            }
        }
        if stop.is_some() || self.is_over(simulation) {
            self.write_series(simulation)?;
        }
        Ok((self.checkpoint(simulation)?, stop))
    }

    /// Twice the time that the slowest step and the slowest checkpoint have taken.
    fn time_to_step_and_save(&self) -> Duration {
        let bytes = 8 * self.shape.sites() + 12 * self.totals.surfactant;
        let guess = Duration::from_secs_f64(bytes as f64 / SLOW_DISK);
        2 * (self.clock.longest_step + self.clock.longest_checkpoint.unwrap_or(guess))
    }

    /// Takes the observation and the snapshot of the present step, if they are due.
    fn record(&mut self, simulation: &Simulation) -> Result<()> {
        let (world, step) = (self.job.world, simulation.step);
        if self.schedule.observes(step) || self.schedule.snapshots(step) {
            check_conserved(world, simulation, &self.totals)?;
        }
        if self.schedule.observes(step) {
            self.table.push(observe(world, simulation, &self.totals));
        }
        self.tallies.record(step);
        if self.schedule.snapshots(step) {
            let header = self.job.header(simulation);
            write_snapshot(
                world,
                self.folder,
                &SNAPSHOTS.name(step),
                &header,
                &simulation.block,
            )?;
        }
        Ok(())
    }

    fn write_table(&mut self) -> Result<()> {
        self.job.world.on_root(|| {
            self.tallies.write(self.folder)?;
            self.folder.write(OBSERVABLES, &self.table.to_csv())
        })?;
        self.clock.table_written = Instant::now();
        Ok(())
    }

    fn write_series(&self, simulation: &Simulation) -> Result<()> {
        let has_solids = !simulation.block.media.is_empty();
        self.job.world.on_root(|| {
            let steps = SNAPSHOTS.steps(self.folder).into_iter();
            match &steps
                .map(|step| (step, SNAPSHOTS.name(step)))
                .collect::<Vec<_>>()[..]
            {
                [] | [_] => Ok(()),
                snapshots => write_series(self.folder, SERIES, &self.shape, has_solids, snapshots),
            }
        })
    }

    /// Saves the table and the state, and only then removes all but the last two checkpoints.
    fn checkpoint(&mut self, simulation: &Simulation) -> Result<Digest> {
        let (world, step, start) = (self.job.world, simulation.step, Instant::now());
        self.write_table()?;
        if self.saved == Some(step) {
            return Ok(world.digest(&simulation.block));
        }
        check_conserved(world, simulation, &self.totals)?;
        let header = Header {
            sums: self.tallies.sums(),
            ..self.job.header(simulation)
        };
        let digest = write_checkpoint(
            world,
            self.folder,
            &CHECKPOINTS.name(step),
            &header,
            &simulation.block,
        )?;
        let previous = self.saved.replace(step);
        world.on_root(|| {
            CHECKPOINTS.retain(self.folder, |kept| kept == step || Some(kept) == previous)
        })?;
        self.clock.checkpoint_written = Instant::now();
        self.clock.longest_checkpoint = self.clock.longest_checkpoint.max(Some(start.elapsed()));
        Ok(digest)
    }
}

/// Fills a table with the `expected` rows that earlier jobs wrote for the steps to `keep`.
fn earlier_rows(
    table: &mut Table,
    path: &Path,
    keep: impl Fn(u64) -> bool,
    expected: u64,
) -> Result<()> {
    let written = Table::read(path)
        .ok()
        .filter(|t| t.columns == table.columns);
    table.rows = written.map(|written| written.rows).unwrap_or_default();
    table.rows.retain(|row| row[0].parse().is_ok_and(&keep));
    if table.rows.len() as u64 == expected {
        return Ok(());
    }
    Err(Error::Input(format!(
        "{} should have {expected} rows from before the checkpoint, but is missing or has been \
         edited. Restore it, or remove its folder to repeat the stage",
        path.display()
    )))
}
