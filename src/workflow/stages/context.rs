//! What a stage's check may know of the stages before it.

use super::run::Run;
use super::{Action, Stage};
use crate::error::{Checked, Problem};
use crate::initial::Quench;
use crate::kernel::Shear;
use crate::lattice::Shape;
use crate::workflow::keys::{Name, Origin};
use crate::yaml::suggestion;

/// What a stage's check may depend on.
pub struct Context<'a> {
    /// The box.
    pub shape: Shape,
    /// The stages before this one.
    pub earlier: &'a [Stage],
}

impl<'a> Context<'a> {
    pub fn find(&self, name: &Name) -> Option<&'a Stage> {
        let folded = name.folded();
        self.earlier
            .iter()
            .find(|stage| stage.name.folded() == folded)
    }

    /// The stages that have made the present state, from the last back to its quench or its file.
    pub fn history(&self) -> Vec<&'a Stage> {
        let (mut history, mut left) = (Vec::new(), self.earlier);
        while let Some((stage, before)) = left.split_last() {
            history.push(stage);
            left = match &stage.action {
                Action::Quench(_) => &[],
                Action::Restart(restart) => {
                    let is_source =
                        |own: &Stage| matches!(&restart.from, Origin::Stage(n) if *n == own.name);
                    &before[..before.iter().position(is_source).unwrap_or(0)]
                }
                _ => before,
            };
        }
        history
    }

    /// The quench that the present state comes from, unless that is a checkpoint file.
    pub fn quench(&self) -> Option<&'a Quench> {
        match &self.history().last()?.action {
            Action::Quench(quench) => Some(quench),
            _ => None,
        }
    }

    /// The last shear that a stage has given to the present state.
    pub fn shear(&self) -> Option<Shear> {
        self.history().iter().find_map(|stage| match &stage.action {
            Action::Run(run) => run.shear,
            _ => None,
        })
    }

    /// The size of a voxel of the mask that the `run` stage with this name has, in metres.
    pub fn voxel(&self, run: &Name) -> Option<f64> {
        let index = self.earlier.iter().position(|stage| stage.name == *run)?;
        let before = Self {
            earlier: &self.earlier[..index],
            ..*self
        };
        before.quench()?.mask()?.voxel
    }

    /// Checks that an earlier stage has made a state.
    pub fn check_state(&self) -> Checked<()> {
        let makes_state =
            |stage: &Stage| matches!(stage.action, Action::Quench(_) | Action::Restart(_));
        if self.earlier.iter().any(makes_state) {
            return Ok(());
        }
        Err(Problem::at(
            "",
            "there is no state yet; put a `quench` or `restart` stage before this one",
        ))
    }

    /// The earlier stage with this name, which must be of this `kind`.
    pub fn stage(&self, name: &Name, kind: &str) -> Checked<&'a Stage> {
        let cause = match self.find(name) {
            Some(stage) if stage.action.kind() == kind => return Ok(stage),
            Some(stage) => format!(
                "`{name}` is a `{}` stage, not a `{kind}` stage",
                stage.action.kind()
            ),
            None => format!("no earlier stage is named `{name}`"),
        };
        let of_kind = self
            .earlier
            .iter()
            .filter(|stage| stage.action.kind() == kind);
        let names: Vec<&str> = of_kind.map(|stage| stage.name.as_str()).collect();
        let remedy = if names.is_empty() {
            format!("put a `{kind}` stage before this one")
        } else {
            suggestion(name.as_str(), &names)
        };
        Err(Problem::at("", format!("{cause}; {remedy}")))
    }

    /// The earlier `run` stage with this name, or with no name the last one.
    pub fn run_stage(&self, name: Option<&Name>) -> Checked<(&'a Name, &'a Run)> {
        let candidates = match name {
            Some(name) => std::slice::from_ref(self.stage(name, "run")?),
            None => self.earlier,
        };
        let as_run = |stage: &'a Stage| match &stage.action {
            Action::Run(run) => Some((&stage.name, run)),
            _ => None,
        };
        let last = candidates.iter().rev().find_map(as_run);
        last.ok_or_else(|| {
            Problem::at(
                "",
                "there is nothing to analyse yet; put a `run` stage before this one",
            )
        })
    }
}
