//! The paths in a run folder's `workflow.yaml`, once the folder or its inputs have moved.
//!
//! That file names its inputs by absolute path, so that the folder may move alone. The run also records
//! the way from its folder to each input, so that the whole project may move too.

use std::path::{Path, PathBuf};

use super::spelling::yaml_text;
use super::sweep::map_paths;
use crate::workflow::folder::{InputRecord, Record, WORKFLOW};

/// A spelled workflow's text, with each of its paths changed.
pub fn with_paths(text: &str, change: impl Fn(&Path) -> PathBuf) -> Option<String> {
    Some(yaml_text(&map_paths(
        &serde_yaml::from_str(text).ok()?,
        &mut |path| change(path),
    )))
}

/// The text of a run's or a case's workflow, if one of its inputs has moved together with it.
pub fn with_moved_inputs(workflow: &Path) -> Option<String> {
    let real = workflow
        .canonicalize()
        .ok()
        .filter(|real| real.ends_with(WORKFLOW))?;
    let run = real
        .ancestors()
        .skip(1)
        .find(|folder| folder.join("run.json").exists())?;
    let inputs = InputRecord::load(run).ok()??.inputs;
    let places = inputs.iter().map(|input| (&input.path, input.place(run)));
    let moved = Vec::from_iter(places.filter(|(path, place)| path.is_absolute() && *path != place));
    let text = std::fs::read_to_string(workflow)
        .ok()
        .filter(|_| !moved.is_empty())?;
    let new_place = |path: &Path| {
        moved
            .iter()
            .find(|(old, _)| *old == path)
            .map(|(_, new)| new.clone())
    };
    with_paths(&text, |path| new_place(path).unwrap_or(path.to_owned()))
}
