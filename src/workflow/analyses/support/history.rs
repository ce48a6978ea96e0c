//! What a run has recorded between its states: in a stage's folder, or in memory.

use std::ops::RangeInclusive;

use crate::analysis::Quantity;
use crate::analysis::continuum::{Account, Averages, Bins, RunConditions, Transfer, Window};
use crate::error::{Error, Result};
use crate::kernel::Dynamics;
use crate::lattice::Vector;
use crate::storage::TypedTable;
use crate::workflow::findings::TableLayout;
use crate::workflow::folder::{SLAB_COLUMNS, StageRecord};

/// The steps since which a run's fluid has been as it is in that run. A state from a file, or from a
/// program, has a past that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Onsets {
    /// The quench, or else the last change of the model.
    pub model: Option<u64>,
    /// The same, or else the last change of the force or the shear.
    pub drive: Option<u64>,
}

/// The dynamics of one stage, from its first step to its last.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub steps: [u64; 2],
    /// They differ if it has a ramp.
    pub dynamics: [&'a Dynamics; 2],
}

impl<'a> Course<'a> {
    pub fn of_record(stage: &'a StageRecord) -> Self {
        Self {
            steps: [stage.first_step, stage.step],
            dynamics: [
                &stage.dynamics,
                stage.last_dynamics.as_ref().unwrap_or(&stage.dynamics),
            ],
        }
    }

    /// The last step at which the dynamics of some consecutive stages change, or else their first.
    pub fn last_change(stages: &[Self]) -> u64 {
        let last = stages[stages.len() - 1].dynamics[1];
        let differs = |own: &Dynamics| own.model != last.model || own.drivers != last.drivers;
        let other = (stages.iter()).rfind(|stage| stage.dynamics.into_iter().any(differs));
        other.map_or(stages[0].steps[0], |stage| stage.steps[1])
    }
}

impl Onsets {
    /// From the course of the run, and then of each stage that it goes back to. An earlier ramp counts
    /// as a change at its last step.
    pub fn of<'a>(stages: impl IntoIterator<Item = Course<'a>>) -> Self {
        let ends = |own: Course<'a>| [1, 0].map(|end| (own.steps[end], own.dynamics[end]));
        let stages = Vec::from_iter(stages.into_iter().flat_map(ends).skip(1));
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
    /// Those at its end.
    pub conditions: RunConditions,
    /// The step from which they hold, which is the first unless it has a ramp or several stages.
    pub last_change: u64,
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

    /// One kind of table from each stage. An account is empty if the stage has none.
    fn stage_tables(&self, layout: TableLayout) -> Result<Vec<TypedTable>>;

    /// Every window of `averages.csv`.
    fn windows(&self) -> Result<Vec<Window>>;

    /// The whole windows within some steps.
    fn averages(&self, steps: RangeInclusive<u64>) -> Result<Averages> {
        let (run, from, to) = (self.outline(), *steps.start(), *steps.end());
        let (bins, windows) = (run.averaged_bins()?, self.windows()?);
        let mut account = Account::default();
        for table in self.stage_tables(TableLayout::ACCOUNT)? {
            account.append(entries(&table));
        }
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
        let tables = self.stage_tables(TableLayout::OBSERVABLES).ok()?;
        let velocity = |(table, row): (&TypedTable, usize)| {
            let number = |column: &str| table.column(column)?.number(row);
            let mass = number("oil")? + number("water")? + number("surfactant")?;
            let [x, y, z] = ["momentum_x", "momentum_y", "momentum_z"].map(number);
            Some((number("step")?, Vector::new(x?, y?, z?) / mass.max(1.0)))
        };
        let velocities = Vec::from_iter(rows(&tables).filter_map(velocity));
        let clamped = |step: f64| step.clamp(from as f64, to as f64);
        let legs = velocities.windows(2).map(|pair| {
            let [(start, before), (end, after)] = [pair[0], pair[1]];
            (clamped(end) - clamped(start)) / 2.0 * (before + after)
        });
        Some(legs.sum())
    }

    /// Each observed step at which a field has a ⟨k⟩, with that.
    fn mean_k(&self, field: Quantity) -> Result<Vec<(u64, f64)>> {
        let (tables, column) = (
            self.stage_tables(TableLayout::OBSERVABLES)?,
            format!("mean_k_{field}"),
        );
        let point = |(table, row): (&TypedTable, usize)| {
            let step = table.column("step")?.number(row)?;
            Some((step as u64, table.column(&column)?.number(row)?))
        };
        Ok(rows(&tables).filter_map(point).collect())
    }
}

/// The rows of consecutive stages. Each starts with the step that the one before ends with.
fn rows(tables: &[TypedTable]) -> impl Iterator<Item = (&TypedTable, usize)> {
    let of_stage = |(stage, table)| {
        (usize::from(stage > 0)..TypedTable::rows(table)).map(move |row| (table, row))
    };
    tables.iter().enumerate().flat_map(of_stage)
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
