//! The states that an analysis goes through: a stage's snapshots, or ones in memory.

use std::ops::Deref;

use super::steps::Steps;
use crate::analysis::{Field, FieldSource, Quantity, Sealed, Tile};
use crate::error::Result;
use crate::lattice::{Director, Medium, Shape};
use crate::parallel::World;
use crate::storage::Snapshot;

/// One box at several steps.
pub trait States {
    fn shape(&self) -> Shape;

    /// The steps of a choice that are at hand, rising. Whether that is enough is for the checks
    /// to say.
    fn steps(&self, choice: &Steps) -> Vec<u64>;

    /// The state at one of those steps.
    fn at(&self, step: u64) -> Result<OpenState<'_>>;
}

/// The source of one state's fields.
pub enum OpenState<'a> {
    Held(&'a dyn FieldSource),
    Stored(Box<SharedSnapshot>),
}

impl<'a> Deref for OpenState<'a> {
    type Target = dyn FieldSource + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Held(source) => *source,
            Self::Stored(snapshot) => snapshot.as_ref(),
        }
    }
}

/// States that a caller holds, by rising step.
pub struct Held<'a> {
    pub shape: Shape,
    pub states: Vec<&'a dyn FieldSource>,
}

impl States for Held<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn steps(&self, choice: &Steps) -> Vec<u64> {
        let mut steps = Vec::from_iter(self.states.iter().map(|state| state.step()));
        let (first, last) = (steps.first().copied(), steps.last().copied());
        steps.retain(|&step| match choice {
            Steps::All => true,
            Steps::Ends => [first, last].contains(&Some(step)),
            Steps::Last => last == Some(step),
            Steps::At(chosen) => chosen.contains(&step),
            Steps::Between(range) => range.contains(step),
        });
        steps
    }

    fn at(&self, step: u64) -> Result<OpenState<'_>> {
        let index = self.states.partition_point(|state| state.step() < step);
        Ok(OpenState::Held(self.states[index]))
    }
}

/// A snapshot that some ranks measure together.
pub struct SharedSnapshot {
    pub snapshot: Snapshot,
    pub team: World,
}

impl Sealed for SharedSnapshot {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        self.snapshot.field_in(quantity, tile)
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        self.snapshot.directors_in(tile)
    }

    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>> {
        self.snapshot.media_in(tile)
    }

    fn has(&self, quantity: Quantity) -> bool {
        self.snapshot.has(quantity)
    }

    fn team(&self) -> World {
        self.team.same()
    }
}

impl FieldSource for SharedSnapshot {
    fn shape(&self) -> Shape {
        self.snapshot.shape()
    }

    fn step(&self) -> u64 {
        self.snapshot.step()
    }

    fn has_solids(&self) -> bool {
        self.snapshot.has_solids()
    }
}
