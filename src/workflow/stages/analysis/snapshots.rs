//! The snapshots of a `run` stage, as fields.

use std::path::PathBuf;

use crate::analysis::{Field, Quantity};
use crate::error::{Error, Result};
use crate::lattice::{Director, Species};
use crate::storage::Snapshot;
use crate::workflow::engine::StageOutcome;
use crate::workflow::spec::analysis::Steps;

/// Some snapshots of one stage, in the order of their steps. There is at least one.
pub struct Snapshots<'a>(Vec<&'a (u64, PathBuf)>);

impl<'a> Snapshots<'a> {
    pub fn of(stage: &'a StageOutcome, steps: &Steps) -> Result<Self> {
        let lacks = |what: String| {
            Error::Input(format!(
                "`{}` has {what} in {}; change the `steps` of the analysis, or the stage's \
                 `snapshot_every`",
                stage.name,
                stage.folder.display()
            ))
        };
        let all = &stage.snapshots;
        let (Some((first, _)), Some((last, _))) = (all.first(), all.last()) else {
            return Err(lacks("no snapshots".to_owned()));
        };
        let wanted = match steps {
            Steps::All => return Ok(Self(all.iter().collect())),
            Steps::Ends => vec![*first, *last],
            Steps::Last => vec![*last],
            Steps::At(steps) => steps.clone(),
        };
        match wanted
            .iter()
            .find(|&step| !all.iter().any(|(written, _)| written == step))
        {
            Some(step) => Err(lacks(format!("no snapshot of step {step}"))),
            None => Ok(Self(
                all.iter()
                    .filter(|(step, _)| wanted.contains(step))
                    .collect(),
            )),
        }
    }

    /// Opens each in turn.
    pub fn each(&self) -> impl Iterator<Item = Result<Fields>> {
        self.0
            .iter()
            .map(|(_, path)| Snapshot::open(path).map(Fields))
    }
}

/// An open snapshot.
pub struct Fields(pub Snapshot);

impl Fields {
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
