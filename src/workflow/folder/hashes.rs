//! `hashes.txt`: a line with the hash and the name of each file, and then one for the list itself.
//!
//! A stage has one once it has ended or stopped. A finished run has one for all that its stages' do not
//! cover. Checkpoints are not listed, since their digests are recorded.

use std::collections::BTreeMap;
use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use super::names::{CHECKPOINTS, HASHES};
use crate::error::{Error, Result};
use crate::storage::{Depth, OutputDir, hash_of_bytes, hash_of_file, stays_inside};

/// The hashes of some files, by their paths from a folder.
#[derive(Clone, Debug, Default)]
pub struct Hashes(pub BTreeMap<String, String>);

/// How a file departs from its record.
#[derive(Clone, Debug, PartialEq)]
pub enum Mismatch {
    Missing,
    Changed,
    Unreadable(String),
}

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Missing => formatter.write_str("it is missing"),
            Self::Changed => formatter.write_str("it has changed since it was recorded"),
            Self::Unreadable(cause) => formatter.write_str(cause),
        }
    }
}

impl Hashes {
    /// Those of some files in a folder, as far as they exist.
    pub fn of(folder: &Path, names: impl IntoIterator<Item = String>) -> Result<Self> {
        let hash = |name: String| match hash_of_file(&folder.join(&name), Depth::Start) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => None,
            Err(cause) => Some(Err(Error::Failed(format!(
                "cannot read {}: {cause}",
                folder.join(name).display()
            )))),
            Ok(hash) => Some(Ok((name, hash))),
        };
        names
            .into_iter()
            .filter_map(hash)
            .collect::<Result<_>>()
            .map(Self)
    }

    /// Records what the program has written in a stage's folder.
    pub fn record(folder: &OutputDir) -> Result<()> {
        let names = folder
            .names()
            .into_iter()
            .filter(|name| name != HASHES && CHECKPOINTS.step_of(name).is_none());
        Self::of(folder.path(), names)?.save(folder)
    }

    pub fn save(&self, folder: &OutputDir) -> Result<()> {
        folder.write(HASHES, self.text().as_bytes())
    }

    /// The file's content.
    pub fn text(&self) -> String {
        let lines = String::from_iter(
            self.0
                .iter()
                .map(|(name, hash)| format!("{hash}  {name}\n")),
        );
        format!(
            "{lines}{}  (the lines above)\n",
            hash_of_bytes(lines.as_bytes())
        )
    }

    /// The list in a folder.
    pub fn load(folder: &Path) -> Result<Self, Mismatch> {
        let path = folder.join(HASHES);
        let text = path
            .is_file()
            .then(|| std::fs::read(path))
            .ok_or(Mismatch::Missing)?;
        let text = text.map_err(|cause| Mismatch::Unreadable(cause.to_string()))?;
        let lines = String::from_utf8_lossy(&text);
        let pairs = lines
            .lines()
            .rev()
            .skip(1)
            .filter_map(|line| line.split_once("  "));
        let list = Self(
            pairs
                .map(|(hash, name)| (name.to_owned(), hash.to_owned()))
                .collect(),
        );
        let is_sound =
            list.text().as_bytes() == text && list.0.keys().all(|name| stays_inside(name));
        is_sound.then_some(list).ok_or(Mismatch::Changed)
    }

    /// The files in `folder` that are not as this list has them.
    pub fn mismatches(&self, folder: &Path, depth: Depth) -> Vec<(String, Mismatch)> {
        let compare = |(name, recorded): (&String, &String)| {
            let mismatch = match hash_of_file(&folder.join(name), depth) {
                Ok(hash) if hash == *recorded => return None,
                Ok(_) => Mismatch::Changed,
                Err(cause) if cause.kind() == ErrorKind::NotFound => Mismatch::Missing,
                Err(cause) => Mismatch::Unreadable(cause.to_string()),
            };
            Some((name.clone(), mismatch))
        };
        self.0.iter().filter_map(compare).collect()
    }

    /// The files of a stage that are there and have changed, as far as a quick look shows.
    pub fn changed_in(folder: &Path) -> Vec<String> {
        let found = Self::load(folder).map_or_else(
            |own| vec![(HASHES.to_owned(), own)],
            |own| own.mismatches(folder, Depth::Start),
        );
        found
            .into_iter()
            .filter(|own| own.1 == Mismatch::Changed)
            .map(|own| own.0)
            .collect()
    }
}
