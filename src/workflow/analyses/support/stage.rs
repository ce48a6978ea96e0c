//! A `run` stage's folder, as the states and the history that an analysis stage reads.

use super::gaps::chosen_steps;
use super::history::{Course, Onsets, RunHistory, RunOutline};
use super::states::{OpenState, SharedSnapshot, States};
use super::steps::Steps;
use crate::analysis::continuum::{RunConditions, Window};
use crate::analysis::{FieldSource, Tiling};
use crate::error::Result;
use crate::lattice::Shape;
use crate::parallel::World;
use crate::storage::{OutputDir, Table, TypedTable};
use crate::workflow::findings::TableLayout;
use crate::workflow::folder::{ACCOUNT, SNAPSHOTS, Schedule, StageOutcome, foreign, read_averages};
use crate::workflow::job::Stop;

/// What an analysis stage works from.
pub struct AnalysisInput<'a> {
    /// The box.
    pub shape: Shape,
    /// The consecutive run stages to analyse, each with when it wrote what.
    pub of: &'a [(StageOutcome, Schedule)],
    /// What messages call them.
    pub name: String,
    /// Since when the last has had its dynamics.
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

impl AnalysisInput<'_> {
    /// Whether the team shares each snapshot's tiles. Otherwise each rank takes whole snapshots.
    pub fn works_together(&self) -> bool {
        !Tiling::of(self.shape).is_whole()
    }

    /// The steps of the snapshots that are on the disk, rising.
    pub fn stored_steps(&self) -> Vec<u64> {
        let all = self.of.iter().flat_map(|(stage, _)| &stage.snapshots);
        let mut steps = Vec::from_iter(all.map(|(step, _)| *step));
        steps.sort_unstable();
        steps.dedup();
        steps
    }
}

impl States for AnalysisInput<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn steps(&self, choice: &Steps) -> Vec<u64> {
        let chosen = chosen_steps(choice, &Vec::from_iter(self.of.iter().map(|own| own.1)));
        let present = self.stored_steps().into_iter();
        (present.filter(|step| chosen.binary_search(step).is_ok())).collect()
    }

    fn at(&self, step: u64) -> Result<OpenState<'_>> {
        let team = match self.works_together() {
            true => self.team.same(),
            false => World::single(),
        };
        let has_it = |stage: &&StageOutcome| {
            stage
                .snapshots
                .binary_search_by_key(&step, |own| own.0)
                .is_ok()
        };
        let stage = self
            .of
            .iter()
            .map(|own| &own.0)
            .find(has_it)
            .unwrap_or(&self.of[0].0);
        let snapshot = stage.open_snapshot(&team, step)?;
        if snapshot.shape() != self.shape {
            let path = stage.folder.join(SNAPSHOTS.name(step));
            return Err(foreign(&path, &format!("a {} lattice", snapshot.shape())));
        }
        Ok(OpenState::Stored(SharedSnapshot { snapshot, team }.into()))
    }
}

impl<'a> RunHistory for AnalysisInput<'a> {
    fn outline(&self) -> RunOutline<'_> {
        let course = |stage: &'a StageOutcome| Course {
            steps: [stage.first_step, stage.last_step],
            dynamics: [
                &stage.dynamics,
                stage.last_dynamics.as_ref().unwrap_or(&stage.dynamics),
            ],
        };
        let courses = Vec::from_iter(self.of.iter().map(|(stage, _)| course(stage)));
        let (last, schedule) = (courses[courses.len() - 1], self.of[0].1);
        RunOutline {
            name: &self.name,
            first_step: courses[0].steps[0],
            last_step: last.steps[1],
            conditions: RunConditions::of(self.shape, last.dynamics[1]),
            last_change: Course::last_change(&courses),
            onsets: self.onsets,
            bins: schedule.average.map(|(bins, _)| bins),
            spacing: self.spacing,
        }
    }

    fn stage_tables(&self, layout: TableLayout) -> Result<Vec<TypedTable>> {
        let read = |(stage, _): &(StageOutcome, _)| {
            let path = stage.folder.join(layout.file_name());
            match path.ends_with(ACCOUNT) && !path.exists() {
                true => Ok(TypedTable::default()),
                false => Ok(layout.parse(&Table::read(&path)?)),
            }
        };
        self.of.iter().map(read).collect()
    }

    fn windows(&self) -> Result<Vec<Window>> {
        let (lattice, bins) = (self.shape.lattice(), self.outline().averaged_bins()?);
        let read =
            |(stage, _): &(StageOutcome, _)| read_averages(&stage.folder, lattice, bins.count());
        Ok(self
            .of
            .iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?
            .concat())
    }
}
