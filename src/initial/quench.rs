//! A whole starting state: where it comes from, how it moves, and its solids.

use std::path::PathBuf;

use serde::Serialize;

use super::mask::{Mask, ReaderRevision};
use super::motion::Motion;
use super::pattern::Pattern;
use super::solids::Solids;
use crate::error::{Checked, Problem};
use crate::lattice::{Shape, Species, Vector};
use crate::model::Mixture;

/// A starting state, as the `quench` stage of a workflow describes it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quench {
    /// The state at step 0.
    #[serde(flatten)]
    pub state: State,
    /// How a pattern moves.
    #[serde(flatten)]
    pub motion: Motion,
    /// The solids that are put into the state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solids: Option<Solids>,
    /// Whether the total momentum is made exactly zero, once the solids are in place.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub at_rest: bool,
}

/// Where a state comes from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    /// An HDF5 file with `/populations` and `/directors`.
    File(PathBuf),
    /// Random draws.
    #[serde(untagged)]
    Pattern(Pattern),
}

impl Quench {
    /// A pattern with no flow, in a box without solids.
    pub fn new(pattern: Pattern) -> Self {
        Self::of(State::Pattern(pattern))
    }

    /// The state in an HDF5 file.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::of(State::File(path.into()))
    }

    fn of(state: State) -> Self {
        Self {
            state,
            motion: Motion::default(),
            solids: None,
            at_rest: false,
        }
    }

    /// The mask among its solids.
    pub(crate) fn mask(&self) -> Option<&Mask> {
        self.solids.as_ref()?.mask.as_ref()
    }

    /// The same, with its mask left to some revision of the readers.
    pub(crate) fn read_by(&self, revision: ReaderRevision) -> Self {
        let mut quench = self.clone();
        if let Some(mask) = quench
            .solids
            .as_mut()
            .and_then(|solids| solids.mask.as_mut())
        {
            mask.revision = revision;
        }
        quench
    }

    /// Its mixture, if it fills the box evenly.
    pub(crate) fn mixture(&self) -> Option<Mixture> {
        match self.state {
            State::Pattern(Pattern::Mixture(mixture)) => Some(mixture),
            _ => None,
        }
    }

    /// The reduced density of its oil or water, if that alone fills the box evenly.
    pub(crate) fn single_liquid(&self) -> Option<f64> {
        let mixture = self.mixture()?;
        let liquids = [Species::Oil, Species::Water].map(|species| mixture.density(species));
        liquids
            .contains(&mixture.total())
            .then_some(mixture.total())
    }

    /// Checks every part against the box and the others, and fills in the defaults.
    pub(crate) fn check(mut self, shape: Shape) -> Checked<Self> {
        if let State::Pattern(pattern) = &mut self.state {
            pattern.check(shape)?;
        }
        if self.at_rest && (self.motion.flow).is_some_and(|flow| flow.vector() != Vector::ZERO) {
            let message = "a fluid with a uniform `flow` is not at rest; remove one of the two";
            return Err(Problem::at("at_rest", message));
        }
        let has_mask = self.mask().is_some();
        match (&self.state, self.motion.key()) {
            (State::Pattern(pattern), _) => self.motion.check(shape, pattern.densest())?,
            (State::File(_), Some(key)) => {
                let message =
                    format!("a state from a `file` has its own velocities; remove `{key}`");
                return Err(Problem::at(key, message));
            }
            (State::File(_), None) if has_mask => {
                let message =
                    "a state from a `file` brings its own mask; store this one there, as /solid";
                return Err(Problem::at("solids.mask", message));
            }
            (State::File(_), None) => {}
        }
        if let Some(solids) = &mut self.solids {
            solids.check(shape).map_err(|p| p.within("solids"))?;
        }
        Ok(self)
    }
}
