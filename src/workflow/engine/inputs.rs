//! The files that a workflow starts from. They are read through before any work starts, and known
//! by their content, so that moving one changes nothing and editing one is noticed.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::storage::{Header, check_lattice, inspect_checkpoint, inspect_state_file};
use crate::workflow::plan::Plan;
use crate::workflow::spec::{Action, Origin, Quench, Restart, Stage, State};

/// The file that a stage reads, with the key that names it.
pub(super) fn input_of(stage: &Stage) -> Option<(&'static str, &Path)> {
    match &stage.action {
        Action::Quench(Quench {
            state: State::File(path),
            ..
        }) => Some(("file", path)),
        Action::Restart(Restart {
            from: Origin::File(path),
            ..
        }) => Some(("from", path)),
        _ => None,
    }
}

/// Every input file of a plan that exists.
#[derive(Default)]
pub(super) struct Inputs<'a> {
    contents: HashMap<(&'static str, &'a Path, Shape), String>,
    /// The checkpoints among them.
    pub checkpoints: Vec<(&'a Path, Header)>,
}

impl<'a> Inputs<'a> {
    /// Reads and checks them. A file that is gone is no fault yet: a run may be past needing it.
    pub fn survey(plan: &'a Plan) -> Result<Self> {
        let mut inputs = Self::default();
        for case in &plan.cases {
            for (key, path) in case.stages.iter().filter_map(input_of) {
                if path.exists() && !inputs.contents.contains_key(&(key, path, case.shape)) {
                    let content = match key {
                        "from" => inputs.read_checkpoint(path, case.shape)?,
                        _ => format!(
                            "a state with digest {}",
                            inspect_state_file(path, case.shape)?
                        ),
                    };
                    inputs.contents.insert((key, path, case.shape), content);
                }
            }
        }
        Ok(inputs)
    }

    fn read_checkpoint(&mut self, path: &'a Path, shape: Shape) -> Result<String> {
        let found = inspect_checkpoint(path).map_err(|error| match error {
            Error::Failed(damage) => Error::Input(format!(
                "{damage}. Restart from another checkpoint, or give a state that you have edited \
                 to `quench: {{file: …}}`"
            )),
            other => other,
        })?;
        check_lattice(path, found.shape, shape)?;
        let Header { step, seed, .. } = found.header;
        self.checkpoints.push((path, found.header));
        Ok(format!(
            "step {step} of seed {seed} with digest {}",
            found.digest
        ))
    }

    /// What the file of a stage holds, in words.
    pub fn content(&self, stage: &'a Stage, shape: Shape) -> Option<&str> {
        let (key, path) = input_of(stage)?;
        self.contents.get(&(key, path, shape)).map(String::as_str)
    }
}
