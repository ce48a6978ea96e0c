//! What a stage's check may know of the stages before it.

use super::run::Run;
use super::{Action, Stage};
use crate::error::{Checked, Problem};
use crate::lattice::Shape;
use crate::workflow::keys::Name;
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
