//! A step as two files, with its model from keys or from the files.

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Judgement;
use crate::error::{Error, Problem, Result};
use crate::lattice::{Lattice, Shape};
use crate::model::{Model, ModelChange};
use crate::parallel::World;
use crate::simulation::Simulation;
use crate::storage::{StateFacts, read_state_file};
use crate::workflow::library::read_keys;
use crate::yaml::{Entry, Node, NodeValue, Source, parse_flags};

/// What a user may say of a step.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct StepKeys {
    /// The parameters that take the place of the files' own.
    #[serde(default)]
    model: ModelChange,
    /// The box, which is needed only if it is a 3D one of one plane.
    lattice: Option<LatticeKeys>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LatticeKeys {
    /// The sites along each side, x first.
    size: Vec<usize>,
}

impl Judgement {
    /// Judges the step between two HDF5 files with `/populations` and `/directors`, and with
    /// `/solid` and `/wall_colour` if there are solids.
    ///
    /// The model is the attribute `model` of `after`, or else of `before`. The `keys`, such as
    /// `{"model": {"beta": 0.01}}`, take the place of its values. A file of one plane is a 2D box,
    /// unless `{"lattice": {"size": […]}}` says otherwise.
    ///
    /// # Errors
    /// If a file is not a state, the two do not belong together, a driver has acted in the step, a
    /// key is not valid, or nothing gives a model.
    pub fn of_files(
        before: impl AsRef<Path>,
        after: impl AsRef<Path>,
        keys: &Value,
    ) -> Result<Self> {
        let (paths, keys) = (
            [before.as_ref(), after.as_ref()],
            read_keys::<StepKeys>(keys)?,
        );
        let [first, second] = [StateFacts::read(paths[0])?, StateFacts::read(paths[1])?];
        let shape = match keys.lattice {
            Some(LatticeKeys { size }) => {
                Shape::new(&size).map_err(|error| Problem::at("lattice.size", error.to_string()))?
            }
            None if first.shape.size() != second.shape.size() => {
                return Err(Error::Input(format!(
                    "{} is a {} box, and {} is {}; give two states of one box",
                    paths[0].display(),
                    first.shape,
                    paths[1].display(),
                    second.shape
                )));
            }
            None if first.shape.lattice() == Lattice::Pfchc => first.shape,
            None => second.shape,
        };
        if let Some(driver) = second.drivers.first() {
            return Err(Error::Input(format!(
                "{} has the attribute `{driver}`, and a driver changes a state after its collision; \
                 judge a step without one",
                paths[1].display()
            )));
        }
        let stated = [(paths[1], &second), (paths[0], &first)].into_iter();
        let mut stated = stated.filter_map(|(path, facts)| Some((path, facts.model.as_ref()?)));
        let lattice = shape.lattice();
        let base = match stated.next() {
            Some((path, text)) => parse_model(text, lattice).map_err(|cause| {
                Error::Input(format!(
                    "{}: the attribute `model`: {cause}",
                    path.display()
                ))
            })?,
            None if keys.model.is_empty() => {
                return Err(Error::Input(format!(
                    "neither {} nor {} has an attribute `model`; give the model's keys, such as \
                     --set model.reading=calibrated --set model.beta=0.01",
                    paths[0].display(),
                    paths[1].display()
                )));
            }
            None => Model::canonical(lattice),
        };
        let model = keys.model.apply(&base, lattice);

        Simulation::check_memory(shape)?;
        let read = |path| read_state_file(&World::single(), path, shape);
        let mut judgement = Self::of_blocks(read(paths[0])?, &read(paths[1])?, &model)?;
        judgement.notes.extend(
            model
                .warnings(lattice)
                .iter()
                .map(|warning| format!("{warning}.")),
        );
        if let Some((from, to)) = first.step.zip(second.step)
            && !judgement.passed
            && from.checked_add(1) != Some(to)
        {
            (judgement.notes).push(format!("The files say that they are of the steps {from} and {to}, which are not consecutive."));
        }
        Ok(judgement)
    }

    /// The same with the keys as `--set` gives them.
    pub(crate) fn with_flags(before: &Path, after: &Path, flags: &[String]) -> Result<Self> {
        let source = Source::given("judge", &json!({}), flags);
        let mut tree = Node::given(&json!({}));
        for flag in parse_flags(&source).map_err(|fault| source.error(fault))? {
            let path = Vec::from_iter(flag.key.split('.').map(str::to_owned));
            // As in a workflow, a `model` section changes only the parameters that it names.
            let inner = |entry: &Entry| {
                (
                    [&path[..], std::slice::from_ref(&entry.key)].concat(),
                    entry.value.clone(),
                )
            };
            let mut values = Vec::from_iter(flag.value.entries().iter().map(inner));
            if values.is_empty() {
                values.push((path, flag.value));
            }
            for (path, value) in values {
                tree.set(&path, value)
                    .map_err(|fault| source.error(fault))?;
            }
        }
        Self::of_files(before, after, &as_keys(&tree))
    }
}

/// The keys that a program would give for a tree.
fn as_keys(node: &Node) -> Value {
    match &node.content {
        NodeValue::Scalar(text) => json!(text),
        NodeValue::List(items) => items.iter().map(as_keys).collect(),
        NodeValue::Section(entries) => entries
            .iter()
            .map(|entry| (entry.key.clone(), as_keys(&entry.value)))
            .collect(),
        // An empty value is refused, where a null would be left out.
        _ => json!(""),
    }
}

/// A checkpoint's model, or any keys of a `model` section.
fn parse_model(text: &str, lattice: Lattice) -> Result<Model> {
    if let Ok(whole) = serde_json::from_str(text) {
        return Ok(whole);
    }
    let keys = serde_json::from_str(text)
        .map_err(|cause| Error::Input(format!("{cause}; store the model's keys as JSON")))?;
    Ok(read_keys::<ModelChange>(&keys)?.apply(&Model::canonical(lattice), lattice))
}
