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

    /// The steps of the files that the program has written and that are still there, rising.
    pub fn steps(self, folder: &OutputDir) -> Vec<u64> {
        let step = |name: &String| {
            name.strip_prefix(self.prefix)?
                .strip_suffix(self.suffix)?
                .parse()
                .ok()
        };
        let mut steps: Vec<u64> = folder.names().iter().filter_map(step).collect();
        steps.retain(|&step| folder.path().join(self.name(step)).exists());
        steps.sort_unstable();
        steps
    }

    /// Removes the files whose steps are not to be kept.
    pub fn retain(self, folder: &OutputDir, keep: impl Fn(u64) -> bool) -> Result<()> {
        let mut unwanted = self.steps(folder).into_iter().filter(|&step| !keep(step));
        unwanted.try_for_each(|step| folder.remove(&self.name(step)))
    }
}
