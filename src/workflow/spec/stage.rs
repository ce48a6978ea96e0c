//! A named stage, and what its check may know of the stages before it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quench::QuenchSpec;
use super::{Analysis, Checked, Checkpoint, Name, Problem, Quench, Restart, Run, only_one};
use crate::lattice::Shape;
use crate::yaml::suggestion;

/// A stage: a name, and one of `quench`, `run`, `checkpoint`, `restart` and `analysis`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StageSpec {
    /// The stage's name, which is also its folder.
    name: Name,
    /// Makes a new state, at step 0.
    quench: Option<QuenchSpec>,
    /// Advances the state, and records it on the way.
    run: Option<Run>,
    /// Saves the whole state as `checkpoint.h5`.
    checkpoint: Option<Checkpoint>,
    /// Continues from a checkpoint.
    restart: Option<Restart>,
    /// Measures and draws the snapshots of a `run` stage.
    analysis: Option<Analysis>,
}

/// A checked stage, with every default filled in.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stage {
    /// Its name, unique in the workflow.
    pub name: Name,
    /// What it does.
    #[serde(flatten)]
    pub action: Action,
}

/// The kinds of stage.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Quench(Quench),
    Run(Run),
    Checkpoint(Checkpoint),
    Restart(Restart),
    Analysis(Box<Analysis>),
}

impl Action {
    /// The key that asks for this kind of stage.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Quench(_) => "quench",
            Self::Run(_) => "run",
            Self::Checkpoint(_) => "checkpoint",
            Self::Restart(_) => "restart",
            Self::Analysis(_) => "analysis",
        }
    }
}

impl StageSpec {
    pub(super) fn check(self, cx: &Context) -> Checked<Stage> {
        let name = self.name;
        name.check_free()
            .map_err(|message| Problem::at("name", message))?;
        if let Some(twin) = cx.find(&name) {
            let message = format!(
                "an earlier stage is already named `{}`; give each stage its own name",
                twin.name
            );
            return Err(Problem::at("name", message));
        }
        let quench = self.quench.map(|quench| quench.check(cx.shape)).transpose();
        let mut action = only_one(
            "what the stage does",
            "a stage does one thing, so start another with `- name:`",
            [
                (
                    "quench",
                    quench
                        .map_err(|problem| problem.within("quench"))?
                        .map(Action::Quench),
                ),
                ("run", self.run.map(Action::Run)),
                ("checkpoint", self.checkpoint.map(Action::Checkpoint)),
                ("restart", self.restart.map(Action::Restart)),
                (
                    "analysis",
                    self.analysis.map(Box::new).map(Action::Analysis),
                ),
            ],
        )?;
        match &mut action {
            Action::Quench(_) => Ok(()),
            Action::Run(run) => run.check(cx),
            Action::Checkpoint(_) => cx.check_state(),
            Action::Restart(restart) => restart.check(cx),
            Action::Analysis(analysis) => analysis.check(cx),
        }
        .map_err(|problem| problem.within(action.kind()))?;
        Ok(Stage { name, action })
    }
}

/// What a stage's check may depend on.
pub struct Context<'a> {
    /// The box.
    pub shape: Shape,
    /// The stages before this one.
    pub earlier: &'a [Stage],
}

impl<'a> Context<'a> {
    fn find(&self, name: &Name) -> Option<&'a Stage> {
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
