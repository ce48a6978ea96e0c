//! The files of a run stage that are named after a step.

use crate::error::Result;
use crate::storage::OutputDir;

/// A family of files such as `step-00000100.vtkhdf`.
#[derive(Clone, Copy)]
pub struct Numbered {
    prefix: &'static str,
    suffix: &'static str,
}

/// The snapshots.
pub const SNAPSHOTS: Numbered = Numbered {
    prefix: "step-",
    suffix: ".vtkhdf",
};

/// The periodic checkpoints.
pub const CHECKPOINTS: Numbered = Numbered {
    prefix: "checkpoint-",
    suffix: ".h5",
};

impl Numbered {
    /// The name of the file of one step.
    pub fn name(self, step: u64) -> String {
        format!("{}{step:08}{}", self.prefix, self.suffix)
    }

    /// The step of a file of this family.
    pub fn step_of(self, name: &str) -> Option<u64> {
        let digits = name.strip_prefix(self.prefix)?.strip_suffix(self.suffix)?;
        digits.parse().ok().filter(|&step| self.name(step) == name)
    }

    /// The steps of the files that are in a folder, rising.
    pub fn steps(self, folder: &OutputDir) -> Vec<u64> {
        let names = folder.listing().into_iter();
        let mut steps: Vec<u64> = names.filter_map(|name| self.step_of(&name)).collect();
        // A link may have outlived its file.
        steps.retain(|&step| folder.path().join(self.name(step)).exists());
        steps.sort_unstable();
        steps
    }

    /// Removes the files that the program has written and whose steps are not to be kept.
    pub fn retain(self, folder: &OutputDir, keep: impl Fn(u64) -> bool) -> Result<()> {
        let ours = folder.names();
        let unwanted = self.steps(folder).into_iter().filter(|&step| !keep(step));
        (unwanted.map(|step| self.name(step)))
            .filter(|name| ours.contains(name))
            .try_for_each(|name| folder.remove(&name))
    }
}
