//! `inputs.json`: where a run's input files were, and their hashes.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::record::Record;

/// Every input that the workflow names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct InputRecord {
    pub inputs: Vec<RecordedInput>,
}

impl Record for InputRecord {
    const FILE: &'static str = "inputs.json";
}

/// A file, or a folder of files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedInput {
    /// As the run's workflow has it.
    pub path: PathBuf,
    /// The way to it from the run folder.
    pub relative: PathBuf,
    /// What a job has found in it.
    pub content: String,
    /// The hash of each of its files, by the path from the folder in which it lies.
    pub files: BTreeMap<String, String>,
}

impl RecordedInput {
    /// Where it is now: where it was, or else where it would have moved together with the folder `run`.
    pub fn place(&self, run: &Path) -> PathBuf {
        let (recorded, moved) = (run.join(&self.path), run.join(&self.relative));
        match moved.exists() && !recorded.exists() {
            true => with_real_folder(&moved).unwrap_or(moved),
            false => recorded,
        }
    }
}

/// A path without `..` or links before its last part, which may decide how it is read.
fn with_real_folder(path: &Path) -> Option<PathBuf> {
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

/// The relative path from a folder to a file, if both exist.
pub fn way_between(folder: &Path, file: &Path) -> Option<PathBuf> {
    let (from, to) = (folder.canonicalize().ok()?, with_real_folder(file)?);
    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    Some(up.chain(to.components().skip(shared)).collect())
}
