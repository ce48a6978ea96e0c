//! What a run has recorded between its states: in a stage's folder, or in memory.

use std::ops::RangeInclusive;

use crate::analysis::Quantity;
use crate::analysis::continuum::{Account, Averages, Bins, RunConditions, Transfer, Window};
use crate::error::{Error, Result};
use crate::kernel::Dynamics;
use crate::lattice::Vector;
use crate::storage::TypedTable;
use crate::workflow::folder::SLAB_COLUMNS;

/// The steps since which a run's fluid has been as it is in that run. A state from a file, or from a
/// program, has a past that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Onsets {
    /// The quench, or else the last change of the model.
    pub model: Option<u64>,
    /// The same, or else the last change of the force or the shear.
    pub drive: Option<u64>,
}

impl Onsets {
    /// From the first step and the dynamics of the run, and then of each stage that it goes back to.
    pub fn of<'a>(stages: impl IntoIterator<Item = (u64, &'a Dynamics)>) -> Self {
        let stages = Vec::from_iter(stages);
        let since = |is_same: fn(&Dynamics, &Dynamics) -> bool| {
            let same = stages
                .iter()
                .take_while(|(_, own)| is_same(own, stages[0].1));
            let (index, &(step, _)) = same.enumerate().last()?;
            (index + 1 < stages.len() || step == 0).then_some(step)
        };
        Self {
            model: since(|a, b| a.model == b.model),
            drive: since(|a, b| a.model == b.model && a.drivers == b.drivers),
        }
    }
}

/// What is known of a run without reading its tables.
#[derive(Clone, Copy)]
pub struct RunOutline<'a> {
    /// What messages call it.
    pub name: &'a str,
    pub first_step: u64,
    pub last_step: u64,
    pub conditions: RunConditions,
    pub onsets: Onsets,
    /// What it averages over, if it does.
    pub bins: Option<Bins>,
    /// The lattice spacing in metres, if its rock gives one.
    pub spacing: Option<f64>,
}

impl RunOutline<'_> {
    pub fn steps(&self) -> RangeInclusive<u64> {
        self.first_step..=self.last_step
    }

    /// What it averages over, which it must.
    pub fn averaged_bins(&self) -> Result<Bins> {
        self.bins.ok_or_else(|| {
            Error::Input(format!(
                "`{}` has no averages; give it the key `average`",
                self.name
            ))
        })
    }
}

/// The records of a run.
pub trait RunHistory {
    fn outline(&self) -> RunOutline<'_>;

    /// The table of `observables.csv`.
    fn observables(&self) -> Result<TypedTable>;

    /// That of `momentum.csv`, if the run has one.
    fn account(&self) -> Result<Option<TypedTable>>;

    /// Every window of `averages.csv`.
    fn windows(&self) -> Result<Vec<Window>>;

    /// The whole windows within some steps.
    fn averages(&self, steps: RangeInclusive<u64>) -> Result<Averages> {
        let (run, from, to) = (self.outline(), *steps.start(), *steps.end());
        let (bins, windows) = (run.averaged_bins()?, self.windows()?);
        let account = self.account()?.map(|table| entries(&table));
        let account = account.unwrap_or_default();
        Averages::within(steps, run.conditions, bins, windows, &account).ok_or_else(|| {
            Error::Input(format!(
                "`{}` has no whole window of averages between steps {from} and {to}; change the \
                 analysis's `from` and `to`, or give the run more `steps`",
                run.name
            ))
        })
    }

    /// How far the centre of mass of the fluid has moved between two steps, unless the table of
    /// observables is gone.
    fn displacement(&self, [from, to]: [u64; 2]) -> Option<Vector> {
        let table = self.observables().ok()?;
        let velocity = |row| {
            let number = |column: &str| table.column(column)?.number(row);
            let mass = number("oil")? + number("water")? + number("surfactant")?;
            let [x, y, z] = ["momentum_x", "momentum_y", "momentum_z"].map(number);
            Some((number("step")?, Vector::new(x?, y?, z?) / mass.max(1.0)))
        };
        let velocities = Vec::from_iter((0..table.rows()).filter_map(velocity));
        let clamped = |step: f64| step.clamp(from as f64, to as f64);
        let legs = velocities.windows(2).map(|pair| {
            let [(start, before), (end, after)] = [pair[0], pair[1]];
            (clamped(end) - clamped(start)) / 2.0 * (before + after)
        });
        Some(legs.sum())
    }

    /// Each observed step at which a field has a ⟨k⟩, with that.
    fn mean_k(&self, field: Quantity) -> Result<Vec<(u64, f64)>> {
        let (table, column) = (self.observables()?, format!("mean_k_{field}"));
        let point = |row| {
            let step = table.column("step")?.number(row)?;
            Some((step as u64, table.column(&column)?.number(row)?))
        };
        Ok((0..table.rows()).filter_map(point).collect())
    }
}

fn entries(table: &TypedTable) -> Account {
    let entry = |row| {
        let number = |column: &str| table.column(column)?.number(row);
        let vector = |name: &str| {
            let [x, y, z] = ["x", "y", "z"].map(|axis| number(&format!("{name}_{axis}")));
            Some(Vector::new(x?, y?, z?))
        };
        let [gained, lost] = SLAB_COLUMNS.map(number);
        let sums = Transfer {
            from_force: vector("from_force")?,
            to_walls: vector("to_walls")?,
            slabs: gained.zip(lost).map(<[f64; 2]>::from),
        };
        Some((number("step")? as u64, sums))
    };
    Account((0..table.rows()).filter_map(entry).collect())
}
