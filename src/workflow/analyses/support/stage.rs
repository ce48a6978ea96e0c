//! A `run` stage's folder, as the states and the history that an analysis stage reads.

use super::gaps::chosen_steps;
use super::history::{Onsets, RunHistory, RunOutline};
use super::states::{OpenState, States};
use super::steps::Steps;
use crate::analysis::continuum::{RunConditions, Window};
use crate::error::Result;
use crate::kernel::Force;
use crate::lattice::Shape;
use crate::parallel::World;
use crate::storage::{OutputDir, Table, TypedTable};
use crate::workflow::findings::TableLayout;
use crate::workflow::folder::{
    ACCOUNT, OBSERVABLES, SNAPSHOTS, Schedule, StageOutcome, foreign, read_averages,
};
use crate::workflow::job::Stop;

/// What an analysis stage works from.
pub struct AnalysisInput<'a> {
    /// The box.
    pub shape: Shape,
    /// The run stage to analyse.
    pub of: &'a StageOutcome,
    /// When that stage wrote what.
    pub schedule: Schedule,
    /// Its force, if it has one and its record says so.
    pub force: Option<Force>,
    /// Since when it has had its dynamics.
    pub onsets: Onsets,
    /// Its lattice spacing in metres, if that is known.
    pub spacing: Option<f64>,
    /// Where the results go until they are whole.
    pub out: &'a OutputDir,
    /// The analysis stage's place in the run folder, for messages.
    pub place: String,
    /// All that decides the results, as text.
    pub recipe: String,
    /// When to stop early.
    pub stop: &'a Stop,
    /// The ranks that share the snapshots. Each can read the run's folder.
    pub team: &'a World,
}

impl States for AnalysisInput<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn steps(&self, choice: &Steps) -> Vec<u64> {
        let chosen = chosen_steps(choice, self.schedule);
        let present = self.of.snapshots.iter().map(|(step, _)| *step);
        (present.filter(|step| chosen.binary_search(step).is_ok())).collect()
    }

    fn at(&self, step: u64) -> Result<OpenState<'_>> {
        let snapshot = self.of.open_snapshot(step)?;
        if snapshot.shape() != self.shape {
            let path = self.of.folder.join(SNAPSHOTS.name(step));
            return Err(foreign(&path, &format!("a {} lattice", snapshot.shape())));
        }
        Ok(OpenState::Stored(snapshot.into()))
    }
}

impl RunHistory for AnalysisInput<'_> {
    fn outline(&self) -> RunOutline<'_> {
        RunOutline {
            name: &self.of.name,
            first_step: self.of.first_step,
            last_step: self.of.last_step,
            conditions: RunConditions {
                shape: self.shape,
                model: self.of.model,
                force: self.force,
                shear: self.of.shear,
            },
            onsets: self.onsets,
            bins: self.schedule.average.map(|(bins, _)| bins),
            spacing: self.spacing,
        }
    }

    fn observables(&self) -> Result<TypedTable> {
        Ok(TableLayout::OBSERVABLES.parse(&Table::read(&self.of.folder.join(OBSERVABLES))?))
    }

    fn account(&self) -> Result<Option<TypedTable>> {
        let path = self.of.folder.join(ACCOUNT);
        let table = path.exists().then(|| Table::read(&path)).transpose()?;
        Ok(table.map(|table| TableLayout::ACCOUNT.parse(&table)))
    }

    fn windows(&self) -> Result<Vec<Window>> {
        let bins = self.outline().averaged_bins()?;
        read_averages(&self.of.folder, self.shape.lattice(), bins.count())
    }
}
