//! What an analysis is given. It cannot tell a run folder from memory.

use std::cell::RefCell;

use super::history::RunHistory;
use super::passes::{Passes, Still};
use super::states::{OpenState, States};
use super::steps::Steps;
use super::windows::FittedSteps;
use crate::analysis::continuum::Averages;
use crate::analysis::{FieldSource, Quantity};
use crate::error::{Error, Result};
use crate::lattice::{Shape, Vector};
use crate::workflow::findings::{Dataset, Film};

/// The most sites of a box whose snapshot a fit to the averages reads. Its fields take 40 MB, which
/// the forecast of memory can leave out.
const LARGEST_WITNESS: u64 = 1 << 22;

/// What an analysis reads, and where its pictures go.
pub struct Input<'a> {
    /// The box.
    pub shape: Shape,
    /// The steps of the states that the stage's `steps` select.
    pub steps: Vec<u64>,
    states: &'a dyn States,
    /// A lone state has none.
    history: Option<&'a dyn RunHistory>,
    /// A stage goes through its snapshots with these, which also write the pictures.
    passes: Option<&'a Passes<'a>>,
    /// The pictures that have been drawn and not written.
    frames: RefCell<Vec<Still>>,
}

impl<'a> Input<'a> {
    pub fn new(
        states: &'a dyn States,
        choice: &Steps,
        history: Option<&'a dyn RunHistory>,
        passes: Option<&'a Passes<'a>>,
    ) -> Self {
        Self {
            shape: states.shape(),
            steps: states.steps(choice),
            states,
            history,
            passes,
            frames: RefCell::default(),
        }
    }

    /// The steps of another choice of states.
    pub fn steps_of(&self, choice: &Steps) -> Vec<u64> {
        self.states.steps(choice)
    }

    /// The state at one of those steps.
    pub fn state(&self, step: u64) -> Result<OpenState<'a>> {
        self.states.at(step)
    }

    /// The first of the selected states.
    pub fn first(&self) -> Result<OpenState<'a>> {
        self.state(self.steps[0])
    }

    /// The records of the run.
    pub fn history(&self) -> Result<&'a dyn RunHistory> {
        (self.history).ok_or_else(|| Error::Input("this needs the records of a run".to_owned()))
    }

    /// The averages of some steps.
    pub fn averages(&self, steps: FittedSteps) -> Result<Averages> {
        let history = self.history()?;
        let [from, to] = steps.of(history.outline().steps());
        history.averages(from..=to)
    }

    /// The last state among the steps of some averages, which shows the shapes that those hide.
    /// There is none if the run has no such snapshot of the colour, or the box is too large to read for a check.
    pub fn witness(&self, averages: &Averages) -> Result<Option<OpenState<'a>>> {
        let [from, to] = averages.steps();
        let mut steps = self.steps_of(&Steps::All).into_iter();
        let step = steps.rfind(|step| (from + 1..=to).contains(step));
        let step = step.filter(|_| self.shape.sites() <= LARGEST_WITNESS);
        let state = step.map(|step| self.state(step)).transpose()?;
        Ok(state.filter(|state| state.has(Quantity::Colour)))
    }

    /// How far the fluid has moved as a whole between the first selected state and the last.
    pub fn displacement(&self) -> Option<Vector> {
        self.history?
            .displacement([*self.steps.first()?, *self.steps.last()?])
    }

    /// Takes a film's picture of the state that is being visited.
    pub fn keep_frame(&self, film: &Film, step: u64, png: Vec<u8>) {
        let name = film.file_name(step);
        self.frames.borrow_mut().push(Still { name, png });
    }

    /// Shows each of the selected states to `visit`, which adds its rows to the `tables` and must
    /// keep nothing else.
    pub fn tabulate<const N: usize>(
        &self,
        tables: [&mut Dataset; N],
        visit: impl Fn(&dyn FieldSource, [&mut Dataset; N]) -> Result<()>,
    ) -> Result<()> {
        self.tabulate_at(&self.steps, tables, visit)
    }

    /// The same for the states at other steps.
    pub fn tabulate_at<const N: usize>(
        &self,
        steps: &[u64],
        mut tables: [&mut Dataset; N],
        visit: impl Fn(&dyn FieldSource, [&mut Dataset; N]) -> Result<()>,
    ) -> Result<()> {
        match self.passes {
            Some(passes) => passes.visit(steps, tables, |step, tables| {
                visit(&*self.state(step)?, tables).map(|()| self.frames.take())
            }),
            None => steps.iter().try_for_each(|&step| {
                visit(
                    &*self.state(step)?,
                    tables.each_mut().map(|table| &mut **table),
                )
            }),
        }
    }

    /// The pictures that were drawn in memory.
    pub fn into_frames(self) -> Vec<Still> {
        self.frames.into_inner()
    }
}
