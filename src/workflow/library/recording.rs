//! A `run` stage in memory: its observables, momentum account, averages and snapshots.

use std::ops::RangeInclusive;

use serde_json::Value;

use super::keys::read_keys;
use super::measurement::Measurement;
use crate::analysis::continuum::{Averages, ChannelCounts, RunConditions, Window};
use crate::analysis::{FieldSource, Observation, Quantity};
use crate::error::{Error, Problem, Result};
use crate::kernel::{Dynamics, Periodic};
use crate::lattice::{Shape, Totals};
use crate::parallel::World;
use crate::simulation::Simulation;
use crate::storage::{Table, TypedTable};
use crate::workflow::analyses::{
    AnalysedRun, Analysis, Course, Held, Onsets, RunHistory, RunOutline,
};
use crate::workflow::findings::{Dataset, TableLayout};
use crate::workflow::folder::{Schedule, average_columns, push_window};
use crate::workflow::keys::{Cadence, Interval};
use crate::workflow::preflight::{Memory, bytes};
use crate::workflow::stages::{Ledgers, Run, Steadiness};

/// What messages call a recording, where they would name a stage.
const NAME: &str = "record";

/// The memory of one observation in both tables, rounded up.
const OBSERVATION_BYTES: f64 = 500.0;

/// Some steps of a [`Simulation`], with all that a `run` stage would write of them. It touches no
/// file, and its analyses give the numbers of a workflow.
///
/// ```
/// use amphigas::Simulation;
/// use serde_json::json;
///
/// let mut water = Simulation::from_keys(&json!({
///     "lattice": {"size": [64, 32]},
///     "quench": {"water": 0.3, "wave": {"along": "y", "flow": {"x": 0.2}}},
/// }))?;
/// let recording = water.record(&json!({"steps": 100, "average": {"along": "y", "every": 5}}))?;
/// let found = recording.analyse(&json!({"viscosity": {}}))?;
/// assert_eq!(found.typed_tables[1].0, "viscosity");
/// # Ok::<(), amphigas::Error>(())
/// ```
pub struct Recording {
    run: Run,
    schedule: Schedule,
    /// The dynamics at its first step, and at the one that has been reached.
    dynamics: [Dynamics; 2],
    shape: Shape,
    onsets: Onsets,
    spacing: Option<f64>,
    /// The step that has been reached.
    step: u64,
    observables: Dataset,
    ledgers: Ledgers,
    /// Their tables.
    counted: Vec<Dataset>,
    steadiness: Option<Steadiness>,
    is_met: bool,
    /// The window of averages that is open.
    counts: Option<ChannelCounts>,
    windows: Vec<Window>,
    snapshots: Vec<Simulation>,
}

impl Simulation {
    /// Takes the steps that the `keys` of a `run` stage ask for, and records them in memory.
    ///
    /// # Errors
    /// As for [`Recording::begin`].
    pub fn record(&mut self, keys: &Value) -> Result<Recording> {
        let mut recording = Recording::begin(self, keys)?;
        recording.advance(self, recording.steps_left())?;
        Ok(recording)
    }
}

impl Recording {
    /// Gives `fluid` the `model` and the drivers among the `keys` of a `run` stage, and
    /// records its present state. Its tallies start again from 0. [`advance`](Self::advance) then
    /// takes the steps, a few at a time.
    ///
    /// # Errors
    /// If a key is not valid, or there is too little memory for the snapshots. Then nothing changes.
    pub fn begin(fluid: &mut Simulation, keys: &Value) -> Result<Self> {
        let (mut run, shape, first) = (read_keys::<Run>(keys)?, fluid.shape(), fluid.step());
        if run.checkpoint_every != Interval::default() {
            let message = "a recording in memory writes no checkpoint; remove this key";
            return Err(Problem::at("checkpoint_every", message).into());
        }
        run.check_keys(shape, None)?;
        if let Some(average) = &run.average {
            (average.check_length(shape, run.steps))
                .map_err(|problem| problem.within("average"))?;
        }
        check_memory(fluid, run.schedule(first, shape))?;
        let (world, before) = (World::single(), fluid.dynamics().clone());
        run.check_start(&world, fluid.block(), &before)?;
        fluid.change(&run.change_at(0))?;
        if let Some(shear) = run.all_drivers(&before, shape.lattice()).drivers.shear {
            run.average_across(shear, shape);
        }

        fluid.clear_tallies();
        let (schedule, dynamics) = (run.schedule(first, shape), fluid.dynamics().clone());
        let course = |dynamics| Course {
            steps: [first; 2],
            dynamics: [dynamics; 2],
        };
        let mut recording = Self {
            schedule,
            onsets: Onsets::of([course(&dynamics), course(&before)]),
            dynamics: [dynamics.clone(), dynamics],
            shape,
            spacing: fluid.spacing(),
            step: first,
            observables: Dataset::new(TableLayout::OBSERVABLES),
            ledgers: Ledgers::new(&world, &run, fluid.local()),
            counted: Vec::new(),
            steadiness: run.until.and_then(Steadiness::of),
            is_met: false,
            counts: (schedule.average).map(|(bins, _)| ChannelCounts::new(shape.lattice(), bins)),
            windows: Vec::new(),
            snapshots: Vec::new(),
            run,
        };
        recording.note(fluid);
        Ok(recording)
    }

    /// Whether its `until` has ended it, if it has one.
    pub fn condition_met(&self) -> Option<bool> {
        self.run.until.map(|_| self.is_met)
    }

    /// The steps that remain to be taken; with `until`, the most.
    pub fn steps_left(&self) -> u64 {
        self.schedule.last - self.step
    }

    /// Takes this many of the steps that are left, or all of them if they are fewer.
    ///
    /// # Errors
    /// If `fluid` is not where the recording has left it.
    pub fn advance(&mut self, fluid: &mut Simulation, steps: u64) -> Result<()> {
        let (shape, latest) = (self.shape, &self.dynamics[1]);
        let names = |dynamics: &Dynamics| {
            let acting = dynamics.acting(shape).into_iter();
            (
                Vec::from_iter(acting.flat_map(|own| own.driver.tallies())),
                dynamics.drivers.shear,
                dynamics.drivers.inject,
            )
        };
        if (fluid.shape(), fluid.step()) != (shape, self.step)
            || names(fluid.dynamics()) != names(latest)
        {
            return Err(Error::Input(format!(
                "the recording is of a {shape} box at step {}; give it the simulation that it \
                 began with, and neither step nor change that in between",
                self.step
            )));
        }
        let end = self.step.saturating_add(steps);
        while self.step < end.min(self.schedule.last) {
            if !self.run.ramps.is_empty() {
                let taken = self.step + 1 - self.schedule.first;
                self.dynamics[1] = self
                    .run
                    .dynamics_at(taken, fluid.dynamics(), shape.lattice());
                fluid.local().dynamics = self.dynamics[1].clone();
            }
            fluid.advance(1);
            self.step = fluid.step();
            if let Some(counts) = &mut self.counts {
                counts.count(&World::single(), fluid.block());
            }
            self.note(fluid);
        }
        Ok(())
    }

    /// Ends the recording at the present step if its `until` is met, and takes the observation, the
    /// window of averages and the snapshot if they are due.
    fn note(&mut self, fluid: &mut Simulation) {
        let step = self.step;
        if self.ledgers.has_injected(fluid.local()) {
            (self.is_met, self.schedule.last) = (true, step);
        }
        if self.schedule.observes(step) {
            self.observe(fluid);
        }
        if let Some(steadiness) = &mut self.steadiness
            && self.schedule.observes_at_any_length(step)
            && steadiness.add(
                self.observables
                    .last(&steadiness.column)
                    .map(|own| own.value),
            )
        {
            (self.is_met, self.schedule.last) = (true, step);
        }
        if let Some((counts, (_, every))) = self.counts.as_mut().zip(self.schedule.average)
            && (step.is_multiple_of(every) || step == self.schedule.last)
        {
            self.windows.extend(counts.window(&World::single(), step));
            counts.clear();
        }
        if self.schedule.snapshots(step) {
            self.snapshots.push(fluid.clone());
        }
        if let Some(until) = self
            .run
            .until
            .filter(|_| self.steps_left() == 0 && !self.is_met)
        {
            log::warn!("{}", until.unmet_words());
        }
    }

    fn observe(&mut self, fluid: &mut Simulation) {
        let (world, step, local) = (World::single(), [self.step as f64], &*fluid.local());
        let seen = Observation::of_block(&world, &local.block, &Totals::of(&local.block));
        let [oil, water, surfactant] = seen.masses.map(|mass| mass as f64);
        let row = (self.observables.row(&step).with("oil", oil))
            .with("water", water)
            .with("surfactant", surfactant);
        let [x, y, z] = seen.momentum.0;
        (row.with("momentum_x", x).with("momentum_y", y))
            .with("momentum_z", z)
            .with("colour_variance", seen.colour_variance)
            .with("mean_k_colour", seen.mean_k_colour)
            .with("mean_k_surfactant", seen.mean_k_surfactant);

        for (index, (layout, entries)) in self.ledgers.rows(&world, local).into_iter().enumerate() {
            if index == self.counted.len() {
                self.counted.push(Dataset::new(layout));
            }
            (entries.iter()).fold(self.counted[index].row(&step), |row, (name, sum)| {
                row.with(name, *sum)
            });
        }
        let so_far = (&self.run, self.step - self.schedule.first);
        let warnings = self.ledgers.new_warnings(so_far, local, &Periodic);
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
    }

    /// A copy of the simulation at each step that has a snapshot so far.
    pub fn snapshots(&self) -> &[Simulation] {
        &self.snapshots
    }

    /// The tables so far, each under the name that its file has in a run folder, less `.csv`:
    /// `observables`, and `momentum`, `injection` and `averages` if the run has those.
    pub fn tables(&self) -> Vec<(String, TypedTable)> {
        let averages = self.counts.as_ref().map(|_| {
            let lattice = self.shape.lattice();
            let mut table = Table::new(average_columns(lattice));
            (self.windows.iter()).for_each(|w| push_window(&mut table, lattice, w.clone()));
            (
                TableLayout::AVERAGES.name.to_owned(),
                TableLayout::AVERAGES.parse(&table),
            )
        });
        let datasets = std::iter::once(&self.observables).chain(&self.counted);
        (datasets.map(|set| (set.name.clone(), set.table().clone())))
            .chain(averages)
            .collect()
    }

    /// The whole windows within some steps, for the [continuum analyses](crate::analysis::continuum).
    ///
    /// # Errors
    /// If the recording has steps left or no `average`, or there is no such window.
    pub fn averages(&self, steps: RangeInclusive<u64>) -> Result<Averages> {
        self.check_finished()?;
        RunHistory::averages(self, steps)
    }

    /// Each observed step at which the colour or the surfactant has a ⟨k⟩, with that, for
    /// [`Growth`](crate::analysis::continuum::Growth).
    ///
    /// # Errors
    /// For any other field, which is not observed.
    pub fn mean_k(&self, field: Quantity) -> Result<Vec<(u64, f64)>> {
        if !matches!(field, Quantity::Colour | Quantity::Surfactant) {
            return Err(Error::Input(format!(
                "⟨k⟩ of the {field} is not observed; ask for the colour or the surfactant"
            )));
        }
        RunHistory::mean_k(self, field)
    }

    /// Checks the `keys` of an `analysis` stage against what is being recorded, at any step.
    ///
    /// # Errors
    /// If a key is not valid, or needs averages or snapshots that are not recorded.
    pub fn check(&self, keys: &Value) -> Result<()> {
        self.analysis(keys).map(drop)
    }

    /// Does the analyses that the `keys` of an `analysis` stage ask for.
    ///
    /// # Errors
    /// As for [`check`](Self::check), or if the recording has steps left.
    pub fn analyse(&self, keys: &Value) -> Result<Measurement> {
        let analysis = self.analysis(keys)?;
        self.check_finished()?;
        let held = Held {
            shape: self.shape,
            states: Vec::from_iter(self.snapshots.iter().map(|state| state as &dyn FieldSource)),
        };
        Measurement::of(&analysis, &held, Some(self))
    }

    fn analysis(&self, keys: &Value) -> Result<Analysis> {
        let (mut analysis, shape) = (read_keys::<Analysis>(keys)?, self.shape);
        if analysis.of.is_some() {
            return Err(Problem::at("of", "a recording analyses itself; remove this key").into());
        }
        analysis.check_keys(shape)?;
        let run = AnalysedRun {
            may_inject: self.dynamics[0].drivers.inject.is_some(),
            ..AnalysedRun::new(NAME, shape, vec![self.schedule])
        };
        analysis.check_run(&run)?;
        analysis.check_windows(&run)?;
        Ok(analysis)
    }

    fn check_finished(&self) -> Result<()> {
        match self.steps_left() {
            0 => Ok(()),
            left => Err(Error::Input(format!(
                "the recording has {left} steps left; take them with `advance` first"
            ))),
        }
    }
}

impl RunHistory for Recording {
    fn outline(&self) -> RunOutline<'_> {
        let course = Course {
            steps: [self.schedule.first, self.schedule.last],
            dynamics: self.dynamics.each_ref(),
        };
        RunOutline {
            name: NAME,
            first_step: self.schedule.first,
            last_step: self.schedule.last,
            conditions: RunConditions::of(self.shape, &self.dynamics[1]),
            last_change: Course::last_change(&[course]),
            onsets: self.onsets,
            bins: self.schedule.average.map(|(bins, _)| bins),
            spacing: self.spacing,
        }
    }

    fn stage_tables(&self, layout: TableLayout) -> Result<Vec<TypedTable>> {
        let mut all = std::iter::once(&self.observables).chain(&self.counted);
        let found = all.find(|set| set.name == layout.name);
        Ok(vec![
            found.map(|set| set.table().clone()).unwrap_or_default(),
        ])
    }

    fn windows(&self) -> Result<Vec<Window>> {
        Ok(self.windows.clone())
    }
}

/// Refuses a schedule whose snapshots and observations this process cannot hold.
fn check_memory(fluid: &Simulation, schedule: Schedule) -> Result<()> {
    let count = |cadence: Cadence| cadence.count(schedule.first, schedule.last) as f64;
    let state = 9.0 * fluid.shape().sites() as f64 + 12.0 * fluid.masses()[2] as f64;
    let snapshots = count(schedule.snapshot_every) * (state + 2e3);
    let observations = count(Cadence::Steps(schedule.observe_every)) * OBSERVATION_BYTES;
    let (need, world) = (snapshots + observations, World::single());
    let Some(at_hand) = Memory::of(&world)?
        .per_rank()
        .filter(|&at_hand| need > at_hand)
    else {
        return Ok(());
    };
    let key = match snapshots > observations {
        true => "snapshot_every",
        false => "observe_every",
    };
    let message = format!(
        "the recording needs about {} of memory, but there is {}; record less often, or into a \
         run folder",
        bytes(need),
        bytes(at_hand)
    );
    Err(Problem::at(key, message).into())
}
