//! The right to work in a run folder: for one job, or for the parts of a job array together.
//!
//! A whole job holds the folder's lock, and each part holds a lock of its own. Either kind takes
//! its own first and then looks for the other, so they never both go on. Parts begin one at a time.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::OutputDir;
use super::lock::{FolderLock, LOCK_FILE, busy};
use crate::error::{Error, Result};

/// Held by the part that is comparing its plan with the folder.
const TURN_FILE: &str = ".amphigas-lock-turn";
/// The start of the name of a part's lock, which ends in `K-of-N`.
const PART_FILE: &str = ".amphigas-lock-part-";
/// How long a part waits for its turn, behind thousands that may have started with it.
const LONGEST_WAIT: Duration = Duration::from_mins(30);

/// The Kth of N shares of a run's cases, with K from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    number: usize,
    of: usize,
}

impl Part {
    /// Whether it has the case that comes at this place, from 0. The cases are dealt out in turn.
    pub fn has(self, place: usize) -> bool {
        place % self.of == self.number - 1
    }

    /// `K-of-N`, as it stands in the names of files.
    pub(super) fn in_file_names(self) -> String {
        format!("{}-of-{}", self.number, self.of)
    }

    fn lock_name(self) -> String {
        format!("{PART_FILE}{}", self.in_file_names())
    }
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (number, of) = text.split_once('/')?;
            Some(Self {
                number: number.trim().parse().ok()?,
                of: of.trim().parse().ok()?,
            })
        };
        (parse().filter(|part| (1..=part.of).contains(&part.number)))
            .ok_or("give K/N with K from 1 to N, such as 3/8; under Slurm, number the array from 1")
    }
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.of)
    }
}

/// The right to write a whole run folder, or the cases of one part, until this is dropped.
pub struct RunLock {
    own: FolderLock,
    turn: Option<FolderLock>,
    has_company: bool,
}

impl RunLock {
    /// Locks `folder`, or fails because a job is there that this one cannot work beside.
    pub fn acquire(folder: &Path, part: Option<Part>) -> Result<Self> {
        let turn = part.map(|_| wait_for_turn(folder)).transpose()?;
        let own = FolderLock::acquire(folder, &part.map_or(LOCK_FILE.into(), Part::lock_name))?;
        let others: Vec<Part> = running_parts(folder)
            .filter(|&other| Some(other) != part)
            .collect();
        let mut rivals: Vec<String> = (others.iter())
            .filter(|other| part.is_none_or(|part| part.of != other.of))
            .map(|other| other.lock_name())
            .collect();
        rivals.extend(
            part.map(|_| LOCK_FILE.into())
                .filter(|name: &String| FolderLock::is_held(folder, name)),
        );
        // Taking a rival's lock waits out one that has just been killed.
        (rivals.iter()).try_for_each(|name| FolderLock::acquire(folder, name).map(drop))?;
        let has_company = others
            .iter()
            .any(|other| part.is_some_and(|part| part.of == other.of));
        Ok(Self {
            own,
            turn,
            has_company,
        })
    }

    /// Whether other parts are at work, so that only this one's own cases may be changed.
    pub fn has_company(&self) -> bool {
        self.has_company
    }

    /// Lets the next part begin.
    pub fn pass_turn(&mut self) {
        self.turn = None;
    }

    /// False on a file system that has no locks.
    pub fn is_enforced(&self) -> bool {
        self.own.is_enforced()
    }

    /// Whether any job is at work in `folder` now.
    pub fn is_held(folder: &Path) -> bool {
        FolderLock::is_held(folder, LOCK_FILE) || running_parts(folder).next().is_some()
    }
}

fn running_parts(folder: &Path) -> impl Iterator<Item = Part> {
    let names = OutputDir::at(folder).listing().into_iter();
    let parts = names.filter_map(|name| {
        name.strip_prefix(PART_FILE)?
            .replace("-of-", "/")
            .parse()
            .ok()
    });
    parts.filter(move |part: &Part| FolderLock::is_held(folder, &part.lock_name()))
}

fn wait_for_turn(folder: &Path) -> Result<FolderLock> {
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT {
        match FolderLock::acquire(folder, TURN_FILE) {
            Err(Error::Input(_)) => {}
            taken => return taken,
        }
    }
    Err(busy(folder))
}
