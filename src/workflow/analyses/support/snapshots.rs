//! The snapshots of a `run` stage, as fields.

use std::path::Path;

use super::AnalysisInput;
use super::gaps::chosen_steps;
use super::steps::Steps;
use crate::analysis::{Field, Quantity};
use crate::error::Result;
use crate::lattice::{Director, Species};
use crate::storage::Snapshot;
use crate::workflow::folder::SNAPSHOTS;

/// Some snapshots of one stage, in the order of their steps.
pub struct Snapshots<'a> {
    folder: &'a Path,
    steps: Vec<u64>,
}

impl<'a> Snapshots<'a> {
    /// Those of a choice that are on the disk. Whether that is enough is for `Gaps` to say.
    pub fn of(stage: &AnalysisInput<'a>, choice: &Steps) -> Self {
        let chosen = chosen_steps(choice, stage.schedule);
        let present = stage.of.snapshots.iter().map(|(step, _)| *step);
        Self {
            folder: &stage.of.folder,
            steps: present
                .filter(|s| chosen.binary_search(s).is_ok())
                .collect(),
        }
    }

    pub fn steps(&self) -> Vec<u64> {
        self.steps.clone()
    }

    pub fn first(&self) -> Result<SnapshotFields> {
        self.open(self.steps[0])
    }

    pub fn open(&self, step: u64) -> Result<SnapshotFields> {
        Snapshot::open(&self.folder.join(SNAPSHOTS.name(step))).map(SnapshotFields)
    }
}

/// An open snapshot.
pub struct SnapshotFields(pub Snapshot);

impl SnapshotFields {
    pub fn step(&self) -> u64 {
        self.0.step()
    }

    pub fn species(&self, species: Species) -> Result<Field> {
        self.0.in_fluid(bytemuck::cast_vec(self.0.counts(species)?))
    }

    pub fn quantity(&self, quantity: Quantity) -> Result<Field> {
        if let Some(species) = quantity.species() {
            return self.species(species);
        }
        let (oil, water) = (self.0.counts(Species::Oil)?, self.0.counts(Species::Water)?);
        let colour = oil
            .into_iter()
            .zip(water)
            .map(|(oil, water)| oil as i8 - water as i8);
        self.0.in_fluid(colour.collect())
    }

    /// 1 at each solid site and 0 at each fluid one, if the box has solids.
    pub fn solid(&self) -> Result<Option<Field>> {
        Ok(self
            .0
            .solid()?
            .map(|solid| Field::new(self.0.shape(), solid)))
    }

    /// The sum of each site's unit directors.
    pub fn directors(&self) -> Result<Field<Director>> {
        Ok(Field::new(self.0.shape(), self.0.directors()?))
    }
}
