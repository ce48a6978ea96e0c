//! The `run` stage: steps, with observations, snapshots and periodic checkpoints on the way.
//!
//! A checkpoint is written after every row and snapshot up to its step. Resuming from it makes all
//! later ones again, so nothing is repeated or missing. Those that exist stay until they are
//! replaced.

mod clock;
mod earlier;
mod keys;
mod ledgers;
mod observables;
mod ramps;
mod tables;
mod until;

use std::path::Path;
use std::time::{Duration, Instant};

use self::clock::Clock;
pub use self::earlier::Earlier;
pub use self::keys::Run;
pub use self::ledgers::Ledgers;
use self::observables::check_conserved;
pub use self::observables::columns as observable_columns;
use self::tables::Tables;
pub use self::until::{Steadiness, never};
use crate::error::{Error, Result};
use crate::kernel::{Dynamics, Exchange, Halo, LocalSimulation};
use crate::lattice::{Block, Digest, Shape, Totals};
use crate::parallel::Decomposition;
use crate::simulation::{header_of, revive};
use crate::storage::{
    Header, OutputDir, ReadError, checkpoint_version, read_checkpoint, write_checkpoint,
    write_series, write_snapshot,
};
use crate::workflow::folder::{
    CHECKPOINTS, Digests, Masses, OBSERVABLES, SERIES, SNAPSHOTS, Schedule, StageRecord,
};
use crate::workflow::job::{Job, Reason};

/// How far the table on the disk may lag behind the run.
const TABLE_LAG: Duration = Duration::from_secs(10);

/// A time series of more snapshots than this is rewritten at a stop only if their number has passed
/// a power of two, so that a chain of jobs spends a bounded share of its time on it.
const SHORT_SERIES: usize = 256;

/// One job's part of a run stage.
pub struct RunStage<'a> {
    job: &'a Job<'a>,
    spec: &'a Run,
    schedule: Schedule,
    folder: &'a OutputDir,
    shape: Shape,
    tables: Tables<'a>,
    digests: Digests,
    /// The totals at the stage's first step.
    first_totals: Totals,
    /// The step of the newest sound checkpoint.
    saved: Option<u64>,
    /// The last step in the tables on the disk, which are not replaced by shorter ones.
    tabulated: u64,
    /// The step at which this job took the stage up.
    resumed_at: u64,
    clock: Clock,
    /// They are made when the stage begins.
    ledgers: Option<Ledgers>,
    /// Whether its `until` has been met.
    is_met: bool,
}

impl<'a> RunStage<'a> {
    /// The stage with these steps. Its `until` may end it sooner.
    pub fn new(
        job: &'a Job<'a>,
        spec: &'a Run,
        folder: &'a OutputDir,
        shape: Shape,
        schedule: Schedule,
    ) -> Self {
        Self {
            job,
            spec,
            schedule,
            folder,
            shape,
            tables: Tables::new(job.world, spec, schedule, shape),
            digests: Digests::default(),
            first_totals: Totals::default(),
            saved: None,
            tabulated: 0,
            resumed_at: schedule.first,
            clock: Clock::start(None),
            ledgers: None,
            is_met: false,
        }
    }

    /// Whether the simulation is at the stage's last step.
    pub fn is_over(&self, simulation: &LocalSimulation) -> bool {
        simulation.step == self.schedule.last
    }

    /// Whether its table of digests has a step.
    pub fn has_digest(&self, step: u64) -> bool {
        self.schedule.digests(step)
    }

    /// Whether its `until` has been met, if it has one.
    pub fn is_met(&self) -> Option<bool> {
        self.spec.until.map(|_| self.is_met)
    }

    /// The stage's dynamics at a step, given those of an earlier one.
    fn dynamics_at(&self, step: u64, earlier: &Dynamics) -> Dynamics {
        (self.spec).dynamics_at(step - self.schedule.first, earlier, self.shape.lattice())
    }

    /// Whether a checkpoint of `step` is that of a stage which began with the dynamics `first`.
    /// Older records lack the force, so the built-in drivers are held to the stage's keys alone.
    fn has_written(&self, header: &Header, step: u64, first: &Dynamics) -> bool {
        let expected = Dynamics {
            drivers: header.dynamics.drivers.clone(),
            ..first.clone()
        };
        header.step == step && header.dynamics == self.dynamics_at(step, &expected)
    }

    /// Whether a state at `step` is the one that the stage's record, or else its table, knows.
    fn has_reached(&self, block: &Block, step: u64, record: &StageRecord) -> Result<bool> {
        let world = self.job.world;
        if let Some(digest) = record.digest.as_ref().filter(|_| step == record.step) {
            return Ok(*digest == world.digest(block).to_string());
        }
        let counted = world.on_root(|| Ok(Masses::read(self.folder.path()).at(step)))?;
        Ok(counted.is_none_or(|counted| counted == world.totals(block).masses()))
    }

    /// The state in the stage's newest sound checkpoint. One that is later than its `record` knows
    /// of may be left from another run, and is passed over.
    pub fn resume(&mut self, record: &StageRecord) -> Result<Option<LocalSimulation>> {
        let world = self.job.world;
        let steps = world.on_root(|| Ok(CHECKPOINTS.steps(self.folder)))?;
        let span = self.schedule.first..=self.schedule.last.min(record.step);
        for step in steps.into_iter().rev().filter(|step| span.contains(step)) {
            let path = self.folder.path().join(CHECKPOINTS.name(step));
            match read_checkpoint(world, &path, self.shape) {
                Ok((header, block))
                    if !self.has_written(&header, step, &record.dynamics)
                        || !self.has_reached(&block, step, record)? =>
                {
                    return Err(Error::Input(format!(
                        "{} belongs to another run: its step, seed, model, drivers or state are not \
                         this stage's. Move it away to resume from an earlier checkpoint",
                        path.display()
                    )));
                }
                Ok(read) => {
                    self.tables.restore(&read.0.sums)?;
                    self.saved = Some(step);
                    let has_solids = !read.1.media.is_empty();
                    if has_solids && step < self.schedule.last && world.is_root() {
                        warn_of_counted_solids(&path, step);
                    }
                    return Ok(Some(revive(read, self.job.kernel)));
                }
                Err(ReadError::Damaged(damage)) => world.warn(format_args!(
                    "{damage}. Falling back to the previous checkpoint, or if there is \
                     none to the start of the stage"
                )),
                Err(other) => return Err(other.into()),
            }
        }
        Ok(None)
    }

    /// The seconds that a checkpoint takes, for the next job's [`begin`](Self::begin).
    pub fn checkpoint_seconds(&self) -> Option<f64> {
        self.clock.checkpoint_seconds()
    }

    /// Takes up the stage where an undisturbed run reached this state.
    pub fn begin(
        &mut self,
        simulation: &LocalSimulation,
        checkpoint_seconds: Option<f64>,
    ) -> Result<()> {
        let (world, now) = (self.job.world, simulation.step);
        (self.clock, self.resumed_at) = (Clock::start(checkpoint_seconds), now);
        if self.saved.is_some() {
            self.job
                .progress
                .say(format_args!("resuming from the checkpoint at step {now}"));
        }
        let earlier = Earlier {
            folder: self.folder,
            schedule: self.schedule,
            shape: self.shape,
            now,
        };
        self.tabulated =
            world.on_root(|| Ok(earlier.last_written().unwrap_or(0).min(self.schedule.last)))?;
        if world.is_root() {
            self.digests = Digests::read(self.folder.path());
            (self.digests.0).retain(|&step, _| {
                (self.schedule.first..now).contains(&step) && self.schedule.digests(step)
            });
        }
        let ledgers = self
            .ledgers
            .insert(Ledgers::new(world, self.spec, simulation));
        self.tables.begin(earlier, ledgers, simulation)?;
        self.first_totals = (-gained(simulation)).added_to(world.totals(&simulation.block));
        self.record(
            simulation,
            &Decomposition::new(self.shape, world.size())?.halo(world),
        )?;
        self.clock.longest_step = self.clock.start.elapsed();
        self.write_table(now)
    }

    /// Takes steps until a checkpoint is due, and writes it. Returns its digest, and the reason to
    /// stop there if there is one.
    pub fn advance_to_checkpoint(
        &mut self,
        simulation: &mut LocalSimulation,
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
            simulation.dynamics = self.dynamics_at(simulation.step + 1, &simulation.dynamics);
            simulation.advance(&halo);
            self.tables.count(simulation);
            self.record(simulation, &halo)?;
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

            let overdue = self.clock.is_checkpoint_due(self.schedule.checkpoint_every);
            let lagging = self.schedule.observes(simulation.step)
                && self.clock.table_written.elapsed() >= TABLE_LAG;
            match world.max([overdue, lagging].map(u8::from)) {
                _ if self.schedule.checkpoints(simulation.step) => break,
                [1, _] => break,
                [_, 1] => self.write_table(simulation.step)?,
                _ => {}
            }
        }
        let was_guessed = self.clock.checkpoint_seconds().is_none();
        let digest = self.checkpoint(simulation)?;
        if stop == Some(Reason::WallTime) && was_guessed {
            stop = self.job.stop.reason(world, self.time_to_step_and_save());
        }
        if stop.is_some() || self.is_over(simulation) {
            stop = stop.or(self.conclude(simulation)?);
        }
        Ok((digest, stop))
    }

    fn time_to_step_and_save(&self) -> Duration {
        (self.clock).to_step_and_save(8 * self.shape.sites() + 12 * self.first_totals.surfactant)
    }

    /// Writes the time series if there is time, and at the stage's end removes the last snapshot of
    /// a shorter run. Returns the reason to leave that to the next job, if there is one.
    fn conclude(&self, simulation: &LocalSimulation) -> Result<Option<Reason>> {
        let (world, is_over) = (self.job.world, self.is_over(simulation));
        let mut steps = world.on_root(|| Ok(SNAPSHOTS.steps(self.folder)))?;
        steps.retain(|&step| self.schedule.snapshots(step));
        let earlier = steps.partition_point(|&step| step <= self.resumed_at);
        if !is_over && steps.len() > SHORT_SERIES && steps.len().ilog2() == earlier.max(1).ilog2() {
            return Ok(None);
        }
        let needed = Clock::to_write_series(steps.len());
        let may_wait = self.job.stop.is_late(world, needed);
        if steps.len() > 1 && may_wait {
            return Ok(Some(Reason::WallTime));
        }
        world.on_root(|| {
            if steps.len() > 1 {
                let named: Vec<_> = steps.iter().map(|&s| (s, SNAPSHOTS.name(s))).collect();
                let has_solids = !simulation.block.media.is_empty();
                write_series(
                    self.folder,
                    SERIES,
                    &self.shape,
                    (self.schedule.snapshot_fields, has_solids),
                    &named,
                )?;
            } else if is_over && self.folder.names().contains(SERIES) {
                self.folder.remove(SERIES)?;
            }
            SNAPSHOTS.retain(self.folder, |step| {
                !is_over || self.schedule.snapshots(step)
            })
        })?;
        Ok(None)
    }

    /// Ends the stage at the present step if its `until` is met, and takes the observation and the
    /// snapshot if they are due.
    fn record(&mut self, simulation: &LocalSimulation, halo: &dyn Halo) -> Result<()> {
        let (world, step, totals) = (self.job.world, simulation.step, self.totals(simulation));
        let ledgers = self.ledgers.as_mut().expect("the stage has begun");
        if ledgers.has_injected(simulation) {
            (self.is_met, self.schedule.last) = (true, step);
        }
        if self.schedule.observes(step) || self.schedule.snapshots(step) {
            check_conserved(world, simulation, &totals)?;
        }
        if self.schedule.observes(step) {
            self.tables.observe(simulation, &totals, ledgers, halo);
            let so_far = (self.spec, step - self.schedule.first);
            for warning in ledgers.new_warnings(so_far, simulation, halo) {
                world.warn(format_args!("{}: {warning}", self.folder.path().display()));
            }
        }
        if self.schedule.observes_at_any_length(step) && self.tables.has_become_steady() {
            (self.is_met, self.schedule.last) = (true, step);
        }
        if step == self.schedule.last {
            self.tables.close(step);
        }
        if self.schedule.digests(step) {
            (self.digests.0).insert(step, world.digest(&simulation.block).to_string());
        }
        if self.schedule.snapshots(step) {
            let header = header_of(simulation);
            write_snapshot(
                world,
                self.folder,
                &SNAPSHOTS.name(step),
                &header,
                (&simulation.block, self.schedule.snapshot_fields),
            )?;
        }
        Ok(())
    }

    /// What the totals must be now.
    fn totals(&self, simulation: &LocalSimulation) -> Totals {
        gained(simulation).added_to(self.first_totals)
    }

    fn write_table(&mut self, step: u64) -> Result<()> {
        if step < self.tabulated {
            self.clock.table_written = Instant::now();
            return Ok(());
        }
        self.job.world.on_root(|| {
            self.tables
                .write(self.folder)
                .and_then(|()| self.digests.write(self.folder))
        })?;
        self.clock.table_written = Instant::now();
        Ok(())
    }

    /// Saves the table and the state, and only then removes all but the last two checkpoints.
    fn checkpoint(&mut self, simulation: &LocalSimulation) -> Result<Digest> {
        let (world, step, start) = (self.job.world, simulation.step, Instant::now());
        self.write_table(step)?;
        if self.saved == Some(step) {
            self.prune_checkpoints(step)?;
            return Ok(world.digest(&simulation.block));
        }
        check_conserved(world, simulation, &self.totals(simulation))?;
        let header = Header {
            tallies: simulation.tallies.clone(),
            sums: self.tables.sums(),
            ..header_of(simulation)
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
        self.clock.note_checkpoint(start);
        Ok(digest)
    }

    /// Keeps the checkpoint of `step` and the one before, as a job that was killed meant to.
    fn prune_checkpoints(&self, step: u64) -> Result<()> {
        self.job.world.on_root(|| {
            let steps = CHECKPOINTS.steps(self.folder);
            let previous = steps.into_iter().rfind(|&earlier| earlier < step);
            CHECKPOINTS.retain(self.folder, |kept| kept == step || Some(kept) == previous)
        })
    }
}

/// Warns if the rows before a checkpoint of a box with solids have another definition than ours.
fn warn_of_counted_solids(checkpoint: &Path, step: u64) {
    if checkpoint_version(checkpoint) == Some(1) {
        log::warn!(
            "{}: the release of format version 1 counted solid sites as fluid with no colour. So \
             colour_variance and both mean_k change their definition at step {step}; fit them on \
             one side of it only",
            checkpoint.with_file_name(OBSERVABLES).display()
        );
    }
}

/// What the fluid has gained from its drivers and walls since the stage began.
fn gained(simulation: &LocalSimulation) -> Exchange {
    simulation.tallies.values().copied().sum()
}
