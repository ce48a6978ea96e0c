//! The files that a workflow starts from. They are read through before any work starts, and known
//! by their content, so that moving one changes nothing and editing one is noticed.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::lattice::{Shape, Totals};
use crate::model::Model;
use crate::storage::{Header, check_lattice, inspect_checkpoint, inspect_mask, inspect_state_file};
use crate::workflow::plan::{Case, Plan, differences, spell};
use crate::workflow::spec::{Action, Origin, Problem, Quench, Restart, Stage, State};

const MASK: &str = "solids.mask";

/// The file that a stage reads, with the key that names it.
pub fn input_of(stage: &Stage) -> Option<(&'static str, &Path)> {
    match &stage.action {
        Action::Quench(Quench {
            state: State::File(path),
            ..
        }) => Some(("file", path)),
        Action::Quench(Quench {
            solids: Some(solids),
            ..
        }) => Some((MASK, solids.mask.as_ref()?)),
        Action::Restart(Restart {
            from: Origin::File(path),
            ..
        }) => Some(("from", path)),
        _ => None,
    }
}

/// The error for the stage `index` of `case`, whose file does not exist.
pub fn missing(plan: &Plan, case: &Case, index: usize) -> Error {
    let (_, path) = input_of(&case.stages[index]).expect("only an input file can be missing");
    let message = format!(
        "there is no file {}; a relative path starts at the workflow's folder",
        path.display()
    );
    on_its_line(plan, case, index, message)
}

/// The error that shows `message` on the line that names the file of the stage `index`.
fn on_its_line(plan: &Plan, case: &Case, index: usize, message: String) -> Error {
    let stage = &case.stages[index];
    let key = input_of(stage).map_or("", |(key, _)| key);
    plan.error(
        case,
        Problem::at(
            &format!("stages.{index}.{}.{key}", stage.action.kind()),
            message,
        ),
    )
}

/// Each stage that reads a file: its case, its index there, and the file.
pub(super) fn readers(plan: &Plan) -> impl Iterator<Item = (&Case, usize, &Path)> {
    plan.cases.iter().flat_map(|case| {
        let stages = case.stages.iter().enumerate();
        stages.filter_map(move |(index, stage)| Some((case, index, input_of(stage)?.1)))
    })
}

/// What one file holds.
#[derive(Serialize, Deserialize)]
struct Content {
    words: String,
    amphiphiles: u64,
}

/// Every input file of a plan that exists.
#[derive(Default, Serialize, Deserialize)]
pub struct Inputs {
    /// By the key that names the file, and then its path.
    contents: BTreeMap<String, BTreeMap<PathBuf, Content>>,
    /// The checkpoints among them, in the plan's order.
    pub checkpoints: Vec<(PathBuf, Header)>,
}

impl Inputs {
    /// Reads and checks them. A file that is gone is no fault yet: a run may be past needing it.
    pub fn survey(plan: &Plan) -> Result<Self> {
        let mut inputs = Self::default();
        let mut seen = HashSet::new();
        for (case, index, path) in readers(plan) {
            let stage = &case.stages[index];
            if path.exists() && seen.insert((input_of(stage), case.shape)) {
                let read = inputs.read(stage, case.shape);
                read.map_err(|error| on_its_line(plan, case, index, error.to_string()))?;
            }
        }
        Ok(inputs)
    }

    fn read(&mut self, stage: &Stage, shape: Shape) -> Result<()> {
        let Some((key, path)) = input_of(stage) else {
            return Ok(());
        };
        let (words, totals) = if key == MASK {
            (
                format!("a mask with digest {}", inspect_mask(path, shape)?),
                Totals::default(),
            )
        } else if let Action::Quench(_) = stage.action {
            let (totals, digest) = inspect_state_file(path, shape)?;
            (format!("a state with digest {digest}"), totals)
        } else {
            let found = inspect_checkpoint(path).map_err(|error| match error {
                Error::Failed(damage) => Error::Input(format!(
                    "{damage}. Restart from another checkpoint, or give a state that you have \
                     edited to `quench: {{file: …}}`"
                )),
                other => other,
            })?;
            check_lattice(path, found.shape, shape)?;
            let Header { step, seed, .. } = found.header;
            self.checkpoints.push((path.to_owned(), found.header));
            (
                format!("step {step} of seed {seed} with digest {}", found.digest),
                found.totals,
            )
        };
        let content = Content {
            words,
            amphiphiles: totals.surfactant,
        };
        self.contents
            .entry(key.to_owned())
            .or_default()
            .insert(path.to_owned(), content);
        Ok(())
    }

    fn of(&self, stage: &Stage) -> Option<&Content> {
        let (key, path) = input_of(stage)?;
        self.contents.get(key)?.get(path)
    }

    /// What the file of a stage holds, in words.
    pub fn content(&self, stage: &Stage) -> Option<&str> {
        self.of(stage).map(|content| content.words.as_str())
    }

    /// The amphiphiles in the file of a stage; none if it was not read.
    pub(super) fn amphiphiles(&self, stage: &Stage) -> f64 {
        self.of(stage)
            .map_or(0.0, |content| content.amphiphiles as f64)
    }

    /// The header of a checkpoint, if it was read.
    pub(super) fn header(&self, path: &Path) -> Option<&Header> {
        self.checkpoints
            .iter()
            .find_map(|(known, header)| (known == path).then_some(header))
    }

    /// What the user may have expected to take effect, and will not.
    pub fn warning(&self, plan: &Plan) -> Option<String> {
        plan.cases.iter().find_map(|case| self.unused_model(case))
    }

    /// Without a quench, the checkpoint's model holds, and not the one at the top of the workflow.
    fn unused_model(&self, case: &Case) -> Option<String> {
        if case
            .stages
            .iter()
            .any(|stage| matches!(stage.action, Action::Quench(_)))
        {
            return None;
        }
        let first = case.stages.first()?;
        let (Action::Restart(restart), Some((_, path))) = (&first.action, input_of(first)) else {
            return None;
        };
        let (asked, in_force) = (
            spell(&case.model),
            spell(
                &restart
                    .model
                    .apply(&self.header(path)?.model, case.shape.lattice()),
            ),
        );
        let default = spell(&Model::canonical(case.shape.lattice()));
        let lost = differences(&asked, &in_force)
            .into_iter()
            .find(|d| asked[&d.key] != default[&d.key])?;
        Some(format!(
            "`model.{key}` has no effect, because the stage `{name}` continues with its \
             checkpoint's model; to change that, set `stages.{name}.restart.model.{key}`",
            key = lost.key,
            name = first.name
        ))
    }
}
