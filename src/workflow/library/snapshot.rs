//! A snapshot of a run folder, for a program to read.

use std::path::{Path, PathBuf};

use super::measurement::Measurement;
use crate::analysis::{Field, FieldSource, Quantity, Sealed, Tile};
use crate::error::{Error, Result};
use crate::lattice::{Director, Medium, Shape};
use crate::parallel::World;
use crate::storage::Snapshot;
use crate::workflow::folder::{CaseRecord, Record, StageOutcome};

/// A verified snapshot, whose fields are read when they are asked for. They are those that the
/// [`Simulation`](crate::Simulation) had.
///
/// Each method fails if the file has become unreadable, or lacks the field.
pub struct StoredSnapshot(Snapshot);

impl StoredSnapshot {
    /// Opens a file, after checking that it is as it was written.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self> {
        Ok(Self(Snapshot::open(&World::single(), &path.into())?))
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.0.shape()
    }

    /// The step at which it was taken.
    pub fn step(&self) -> u64 {
        self.0.step()
    }

    /// The names of the fields that its stage's `snapshot_fields` has kept.
    pub fn field_names(&self) -> Vec<&'static str> {
        self.0.fields().each().map(|field| field.name()).collect()
    }

    /// A quantity at each site.
    pub fn field(&self, quantity: Quantity) -> Result<Field> {
        FieldSource::field(&self.0, quantity)
    }

    /// The sum of each site's unit directors.
    pub fn director_field(&self) -> Result<Field<Director>> {
        self.0.director_field()
    }

    /// The Cartesian momentum of each site.
    pub fn momentum_field(&self) -> Result<Field<[f32; 3]>> {
        Ok(Field::new(self.shape(), self.0.momentum()?))
    }

    /// As [`Simulation::analyse`](crate::Simulation::analyse).
    pub fn analyse(&self, keys: &serde_json::Value) -> Result<Measurement> {
        Measurement::of_state(self, keys)
    }
}

impl StageOutcome {
    /// The stage whose folder this is, as the record beside it has it now.
    ///
    /// # Errors
    /// If no such stage has begun.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let case = folder.parent().unwrap_or(folder);
        let record = CaseRecord::load(case)?.unwrap_or_default();
        let stage = (folder
            .file_name()
            .and_then(|name| record.get(name.to_str()?)))
        .ok_or_else(|| Error::Input(format!("no stage has begun in {}", folder.display())))?;
        Ok(Self::new(&World::single(), case, stage))
    }

    /// Opens its snapshot of a step.
    ///
    /// # Errors
    /// If the file is missing or damaged, or holds another step or run than its name says.
    pub fn snapshot(&self, step: u64) -> Result<StoredSnapshot> {
        self.open_snapshot(&World::single(), step)
            .map(StoredSnapshot)
    }
}

impl Sealed for StoredSnapshot {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        self.0.field_in(quantity, tile)
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        self.0.directors_in(tile)
    }

    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>> {
        self.0.media_in(tile)
    }
}

impl FieldSource for StoredSnapshot {
    fn shape(&self) -> Shape {
        self.shape()
    }

    fn step(&self) -> u64 {
        self.step()
    }

    fn has_solids(&self) -> bool {
        self.0.has_solids()
    }
}
