//! The keys of the `run` stage.

use std::num::NonZeroU64;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::ramps::{Ramps, Settings, numbers_can_be_ramps};
use super::until::Until;
use crate::analysis::continuum::Bins;
use crate::error::{Checked, Problem};
use crate::initial::Direction;
use crate::kernel::{DriverSet, Dynamics, DynamicsChange, OwnDriver, OwnObserver, Shear};
use crate::lattice::{Block, Lattice, Shape, Species};
use crate::model::ModelChange;
use crate::parallel::World;
use crate::simulation::check_drivers;
use crate::storage::{FieldSet, SnapshotField};
use crate::workflow::folder::{Schedule, StageRecord};
use crate::workflow::keys::{Cadence, Interval, drivers_can_be_off};
use crate::workflow::stages::StageKeys;
use crate::workflow::stages::context::{Context, quench_of};

/// The most rows of `averages.csv`.
const MAX_AVERAGES: u64 = 250_000;

/// Advances the state, and records it on the way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, remote = "Self")]
#[schemars(rename = "Run", transform = numbers_can_be_ramps, transform = drivers_can_be_off)]
pub struct Run {
    /// How many time steps to take; with `until`, the most.
    #[schemars(range(max = 1_000_000_000_000_u64))]
    pub steps: u64,
    /// The steps between rows of `observables.csv`. The first and last steps always have one.
    #[serde(default = "twenty")]
    pub observe_every: NonZeroU64,
    /// The steps between snapshots, besides those at the first and last steps; `ends` for those
    /// two alone; or `never`.
    #[serde(default)]
    pub snapshot_every: Cadence,
    /// The fields that snapshots have, if not all. Those of the solids are always kept.
    #[schemars(length(min = 1))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snapshot_fields: Option<Vec<SnapshotField>>,
    /// The steps, or the elapsed time such as `30m`, between the checkpoints that a stopped run
    /// resumes from.
    #[serde(default)]
    pub checkpoint_every: Interval,
    /// Parameters that change at the start of this stage, and hold from here on.
    #[serde(default, skip_serializing_if = "ModelChange::is_empty")]
    pub model: ModelChange,
    /// The drivers that start, change or end here.
    #[serde(flatten)]
    pub drivers: DriverSet,
    /// Averages of the densities, fluxes and pressure over every step. A sheared stage has them
    /// by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average: Option<Average>,
    /// A condition that ends the stage early, such as `{pore_volumes: 2}` or
    /// `{steady: mean_k_colour}`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Until>,
    /// The keys of the model and the drivers that change over the steps. Those have their first values.
    #[serde(skip)]
    pub ramps: Ramps,
    /// The drivers that a Rust program adds at the start of this stage.
    #[serde(skip)]
    pub own_drivers: Vec<OwnDriver>,
    /// The observers whose sums it adds to this stage's `observables.csv`.
    #[serde(skip)]
    pub observers: Vec<OwnObserver>,
}

// `remote = "Self"` makes the derived code two functions of `Run`, which these go through.
impl<'de> Deserialize<'de> for Run {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut keys = serde_json::Value::deserialize(deserializer)?;
        let ramps = Ramps::take_from(&mut keys);
        let run = Self::deserialize(keys).map_err(de::Error::custom)?;
        Ok(Self { ramps, ..run })
    }
}

impl Serialize for Run {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let keys = Self::serialize(self, serde_json::value::Serializer);
        let mut keys = keys.map_err(ser::Error::custom)?;
        self.ramps.put_into(&mut keys);
        keys.serialize(serializer)
    }
}

fn twenty() -> NonZeroU64 {
    const { NonZeroU64::new(20).unwrap() }
}

impl Run {
    /// Averages over the planes of a shear, unless it has an average of its own.
    pub fn average_across(&mut self, shear: Shear, shape: Shape) {
        (self.average).get_or_insert_with(|| Average::across(shear, shape, self.steps));
    }

    /// What it changes, once it has taken so many steps.
    pub fn change_at(&self, steps: u64) -> DynamicsChange {
        let given = Settings {
            model: self.model.clone(),
            drivers: self.drivers.clone(),
        };
        let share = match steps < self.steps {
            true => steps as f64 / self.steps as f64,
            false => 1.0,
        };
        let Settings { model, drivers } = self.ramps.applied(given, share);
        DynamicsChange {
            seed: None,
            model,
            drivers,
            own_drivers: self.own_drivers.clone(),
        }
    }

    /// The dynamics once the stage has taken so many steps, given those of any earlier step of it
    /// or those that it starts from.
    pub fn dynamics_at(&self, steps: u64, earlier: &Dynamics, lattice: Lattice) -> Dynamics {
        earlier.changed(&self.change_at(steps), lattice)
    }

    /// Those at its start, and after all its steps.
    pub fn ends(&self, earlier: &Dynamics, lattice: Lattice) -> [Dynamics; 2] {
        [0, self.steps].map(|steps| self.dynamics_at(steps, earlier, lattice))
    }

    /// Dynamics with every driver that acts at any of its steps. A ramp may start or end at zero.
    pub fn all_drivers(&self, earlier: &Dynamics, lattice: Lattice) -> Dynamics {
        let [first, last] = self.ends(earlier, lattice);
        Dynamics {
            drivers: last.drivers.or(&first.drivers),
            ..last
        }
    }

    /// Checks the keys against a box whose channels have this reduced density, if it is known.
    pub fn check_keys(&mut self, shape: Shape, density: Option<f64>) -> Checked<()> {
        for change in [0, self.steps / 2, self.steps].map(|steps| self.change_at(steps)) {
            change.drivers.check(shape, density)?;
            change.model.check(shape.lattice())?;
        }
        if let Some(average) = &mut self.average {
            average.check(shape).map_err(|p| p.within("average"))?;
        }
        self.snapshot_fields = self
            .snapshot_fields
            .is_some()
            .then(|| self.fields().each().collect());
        let observations = self.steps / self.observe_every + 1;
        (self.until.iter_mut()).try_for_each(|until| {
            until
                .check(shape, observations)
                .map_err(|p| p.within("until"))
        })
    }

    /// Checks it against the state that it starts from, and that state's dynamics. All ranks call
    /// this together.
    pub fn check_start(&self, world: &World, block: &Block, earlier: &Dynamics) -> Checked<()> {
        for steps in [0, self.steps] {
            check_drivers(world, &self.change_at(steps).drivers, block)?;
        }
        let species = self
            .until
            .map(|_| world.totals(block).masses().map(|mass| mass > 0));
        self.check_reach(block.shape, earlier, species)
    }

    fn check_reach(
        &self,
        shape: Shape,
        earlier: &Dynamics,
        species: Option<[bool; 3]>,
    ) -> Checked<()> {
        let ends = self.ends(earlier, shape.lattice());
        (self.until.iter())
            .try_for_each(|until| until.check_reach(shape, &ends, species))
            .map_err(|problem| problem.within("until"))
    }

    /// The fields of its snapshots.
    pub fn fields(&self) -> FieldSet {
        (self.snapshot_fields.as_ref()).map_or(FieldSet::ALL, |own| own.iter().copied().collect())
    }

    /// What a stage that has begun writes when. Once it is finished, its record has its last step.
    pub fn recorded_schedule(&self, record: &StageRecord, shape: Shape) -> Schedule {
        let planned = self.schedule(record.first_step, shape);
        Schedule {
            last: if record.finished {
                record.step
            } else {
                planned.last
            },
            ..planned
        }
    }

    /// What this stage writes when, if it starts at the step `first` and takes all its steps.
    pub fn schedule(&self, first: u64, shape: Shape) -> Schedule {
        Schedule {
            first,
            last: first.saturating_add(self.steps),
            observe_every: self.observe_every,
            snapshot_every: self.snapshot_every,
            snapshot_fields: self.fields(),
            checkpoint_every: self.checkpoint_every,
            average: self
                .average
                .as_ref()
                .map(|keys| (keys.bins(shape), keys.every.get())),
        }
    }
}

impl StageKeys for Run {
    type Filled = Self;

    fn check(mut self, cx: &Context) -> Checked<Self> {
        cx.check_state()?;
        let before = &cx.resolved[cx.resolved.len() - 1];
        let mixture = quench_of(cx.earlier, before).and_then(|quench| quench.mixture());
        self.check_keys(cx.shape, mixture.map(|mixture| mixture.total()))?;
        let earlier = &before.last_dynamics;
        if let Some(shear) = self.drivers.shear.or(earlier.drivers.shear) {
            self.average_across(shear, cx.shape);
        }
        // A checkpoint file has its own dynamics, and an injection may have brought any species.
        if before.last_step.is_bounded() {
            let has_injected =
                (cx.resolved.iter()).any(|own| own.dynamics.drivers.inject.is_some());
            let species = (mixture.filter(|_| !has_injected))
                .map(|mixture| Species::ALL.map(|species| mixture.density(species) > 0.0));
            self.check_reach(cx.shape, earlier, species)?;
        }
        Ok(self)
    }
}

/// Averages of the densities, fluxes and pressure tensor over every step, in `averages.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Average {
    /// Average over each plane across this direction; by default y.
    pub along: Option<Direction>,
    /// Average instead over shells that follow the centre of mass of this species.
    pub around: Option<Species>,
    /// The steps in one window of time.
    #[serde(default = "hundred")]
    pub every: NonZeroU64,
}

fn hundred() -> NonZeroU64 {
    const { NonZeroU64::new(100).unwrap() }
}

impl Average {
    /// Over the planes of a shear, in windows that are long enough for the table to fit.
    fn across(shear: Shear, shape: Shape, steps: u64) -> Self {
        let most = (MAX_AVERAGES / shape.size()[shear.along as usize] as u64).max(1);
        let mut every = hundred();
        while steps.div_ceil(every.get()) > most {
            every = every.saturating_mul(const { NonZeroU64::new(10).unwrap() });
        }
        Self {
            along: Some(shear.along.into()),
            around: None,
            every,
        }
    }

    /// The sets of sites that are averaged, once the check has passed.
    pub fn bins(&self, shape: Shape) -> Bins {
        self.checked_bins(shape).expect("the plan has checked them")
    }

    fn checked_bins(&self, shape: Shape) -> Checked<Bins> {
        match (self.around, &self.along) {
            (Some(species), None) => Ok(Bins::shells(&shape, species)),
            (None, along) => (along.clone().unwrap_or_default().layers(shape)).map(Bins::Planes),
            (Some(_), Some(_)) => Err(Problem::at(
                "around",
                "`along` and `around` are both given; keep planes or shells",
            )),
        }
    }

    pub fn check(&mut self, shape: Shape) -> Checked<()> {
        self.checked_bins(shape)?;
        if self.around.is_none() {
            self.along.get_or_insert_default();
        }
        Ok(())
    }

    /// Refuses a table that would be too long after so many steps. A stage that has begun cannot
    /// change its windows, so this is not asked of one that is made longer.
    pub fn check_length(&self, shape: Shape, steps: u64) -> Checked<()> {
        let bins = self.bins(shape).count() as u64;
        let rows = steps.div_ceil(self.every.get()).saturating_mul(bins);
        if rows <= MAX_AVERAGES.max(bins) {
            return Ok(());
        }
        let least = steps.div_ceil((MAX_AVERAGES / bins).max(1));
        let message = format!(
            "the table would have {rows} rows, and the limit is {MAX_AVERAGES}; make `every` at \
             least {least}"
        );
        Err(Problem::at("every", message))
    }
}
