//! The states that an analysis goes through: a stage's snapshots, or ones in memory.

use std::ops::Deref;

use super::steps::Steps;
use crate::analysis::{Field, FieldSource, Quantity, Sealed};
use crate::error::Result;
use crate::lattice::{Director, Shape, Species};
use crate::render::Minerals;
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
    Stored(Box<Snapshot>),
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
        });
        steps
    }

    fn at(&self, step: u64) -> Result<OpenState<'_>> {
        let index = self.states.partition_point(|state| state.step() < step);
        Ok(OpenState::Held(self.states[index]))
    }
}

/// The minerals of a state, if it has several.
pub fn minerals(state: &dyn FieldSource) -> Result<Option<Minerals>> {
    let fields = state.solid_field()?.zip(state.wall_colours()?);
    Ok(fields.and_then(|(solid, charges)| Minerals::of(&solid, &charges)))
}

impl Sealed for Snapshot {}

impl FieldSource for Snapshot {
    fn shape(&self) -> Shape {
        self.shape()
    }

    fn step(&self) -> u64 {
        self.step()
    }

    fn has_solids(&self) -> bool {
        self.has_solids()
    }

    fn field(&self, quantity: Quantity) -> Result<Field> {
        if let Some(species) = quantity.species() {
            return self.in_fluid(bytemuck::cast_vec(self.counts(species)?));
        }
        let (oil, water) = (self.counts(Species::Oil)?, self.counts(Species::Water)?);
        let colour = (oil.into_iter().zip(water)).map(|(oil, water)| oil as i8 - water as i8);
        self.in_fluid(colour.collect())
    }

    fn director_field(&self) -> Result<Field<Director>> {
        Ok(Field::new(self.shape(), self.directors()?))
    }

    fn wall_colours(&self) -> Result<Option<Field>> {
        Ok(self
            .wall_colours()?
            .map(|colours| Field::new(self.shape(), colours)))
    }

    fn solid_field(&self) -> Result<Option<Field>> {
        Ok(self.solid()?.map(|solid| Field::new(self.shape(), solid)))
    }
}
