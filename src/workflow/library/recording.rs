//! A `run` stage in memory: its observables, momentum account, averages and snapshots.

use std::ops::RangeInclusive;

use serde_json::Value;

use super::keys::read_keys;
use super::measurement::Measurement;
use crate::analysis::continuum::{Averages, ChannelCounts, RunConditions, Window};
use crate::analysis::{FieldSource, Observation, Quantity};
use crate::error::{Error, Problem, Result};
use crate::kernel::DynamicsChange;
use crate::lattice::{Block, Totals};
use crate::parallel::World;
use crate::simulation::Simulation;
use crate::storage::{Table, TypedTable};
use crate::workflow::analyses::{AnalysedRun, Analysis, Held, Onsets, RunHistory, RunOutline};
use crate::workflow::findings::{Dataset, TableLayout};
use crate::workflow::folder::{Schedule, average_columns, push_window};
use crate::workflow::keys::{Cadence, Interval};
use crate::workflow::preflight::{Memory, bytes};
use crate::workflow::stages::Run;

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
    schedule: Schedule,
    conditions: RunConditions,
    onsets: Onsets,
    spacing: Option<f64>,
    /// The step that has been reached.
    step: u64,
    observables: Dataset,
    /// It has rows if there is a force, a shear or a solid.
    account: Dataset,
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
    /// Gives `fluid` the `model`, `force` and `shear` among the `keys` of a `run` stage, and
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
        if let Some(average) = &mut run.average {
            (average
                .check(shape)
                .and_then(|()| average.check_length(shape, run.steps)))
            .map_err(|problem| problem.within("average"))?;
        }
        check_memory(fluid, run.schedule(first, shape))?;
        let before = fluid.dynamics().clone();
        fluid.change(&DynamicsChange {
            model: run.model.clone(),
            drivers: run.drivers.clone(),
            ..DynamicsChange::default()
        })?;
        if let Some(shear) = fluid.shear() {
            run.average_across(shear, shape);
        }

        fluid.clear_tallies();
        let schedule = run.schedule(first, shape);
        let mut recording = Self {
            schedule,
            conditions: RunConditions::of(shape, fluid.dynamics()),
            onsets: Onsets::of([(first, fluid.dynamics()), (first, &before)]),
            spacing: fluid.spacing(),
            step: first,
            observables: Dataset::new(TableLayout::OBSERVABLES),
            account: Dataset::new(TableLayout::ACCOUNT),
            counts: (schedule.average).map(|(bins, _)| ChannelCounts::new(shape.lattice(), bins)),
            windows: Vec::new(),
            snapshots: Vec::new(),
        };
        recording.note(fluid);
        Ok(recording)
    }

    /// The steps that remain to be taken.
    pub fn steps_left(&self) -> u64 {
        self.schedule.last - self.step
    }

    /// Takes this many of the steps that are left, or all of them if they are fewer.
    ///
    /// # Errors
    /// If `fluid` is not where the recording has left it.
    pub fn advance(&mut self, fluid: &mut Simulation, steps: u64) -> Result<()> {
        let RunConditions { shape, shear, .. } = self.conditions;
        let columns = self.account.table().columns.iter().skip(1);
        let has_same_drive = fluid.shear() == shear
            && (columns.map(|column| column.name.clone()))
                .eq(fluid.account().into_iter().map(|sum| sum.0));
        if (fluid.shape(), fluid.step()) != (shape, self.step) || !has_same_drive {
            return Err(Error::Input(format!(
                "the recording is of a {shape} box at step {}; give it the simulation that it \
                 began with, and neither step nor change that in between",
                self.step
            )));
        }
        for _ in 0..steps.min(self.steps_left()) {
            fluid.advance(1);
            self.step = fluid.step();
            self.average(fluid.block());
            self.note(fluid);
        }
        Ok(())
    }

    /// Adds the step that has been taken to the open window, and closes that if it is due.
    fn average(&mut self, block: &Block) {
        let Some((counts, (_, every))) = self.counts.as_mut().zip(self.schedule.average) else {
            return;
        };
        let world = World::single();
        counts.count(&world, block);
        if self.step.is_multiple_of(every) || self.step == self.schedule.last {
            self.windows.extend(counts.window(&world, self.step));
            counts.clear();
        }
    }

    /// Takes the observation and the snapshot of the present step, if they are due.
    fn note(&mut self, fluid: &Simulation) {
        if self.schedule.snapshots(self.step) {
            self.snapshots.push(fluid.clone());
        }
        if !self.schedule.observes(self.step) {
            return;
        }
        let step = [self.step as f64];
        let block = fluid.block();
        let seen = Observation::of_block(&World::single(), block, &Totals::of(block));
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

        let sums = fluid.account();
        if !sums.is_empty() {
            (sums.iter()).fold(self.account.row(&step), |row, (name, sum)| {
                row.with(name, *sum)
            });
        }
    }

    /// A copy of the simulation at each step that has a snapshot so far.
    pub fn snapshots(&self) -> &[Simulation] {
        &self.snapshots
    }

    /// The tables so far, each under the name that its file has in a run folder, less `.csv`:
    /// `observables`, and `momentum` and `averages` if the run has those.
    pub fn tables(&self) -> Vec<(String, TypedTable)> {
        let averages = self.counts.as_ref().map(|_| {
            let lattice = self.conditions.shape.lattice();
            let mut table = Table::new(average_columns(lattice));
            (self.windows.iter()).for_each(|w| push_window(&mut table, lattice, w.clone()));
            (
                TableLayout::AVERAGES.name.to_owned(),
                TableLayout::AVERAGES.parse(&table),
            )
        });
        let datasets = [&self.observables, &self.account]
            .into_iter()
            .filter(|set| !set.is_empty());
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
            shape: self.conditions.shape,
            states: Vec::from_iter(self.snapshots.iter().map(|state| state as &dyn FieldSource)),
        };
        Measurement::of(&analysis, &held, Some(self))
    }

    fn analysis(&self, keys: &Value) -> Result<Analysis> {
        let (mut analysis, shape) = (read_keys::<Analysis>(keys)?, self.conditions.shape);
        if analysis.of.is_some() {
            return Err(Problem::at("of", "a recording analyses itself; remove this key").into());
        }
        analysis.check_keys(shape)?;
        let run = AnalysedRun {
            name: NAME,
            shape,
            schedule: self.schedule,
            has_known_start: true,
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
        RunOutline {
            name: NAME,
            first_step: self.schedule.first,
            last_step: self.schedule.last,
            conditions: self.conditions,
            onsets: self.onsets,
            bins: self.schedule.average.map(|(bins, _)| bins),
            spacing: self.spacing,
        }
    }

    fn observables(&self) -> Result<TypedTable> {
        Ok(self.observables.table().clone())
    }

    fn account(&self) -> Result<Option<TypedTable>> {
        Ok(Some(self.account.table().clone()))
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
