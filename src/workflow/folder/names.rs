//! The names of the files in a run folder.

use crate::error::Result;
use crate::storage::OutputDir;

/// The workflow with everything spelled out.
pub const WORKFLOW: &str = "workflow.yaml";
/// The report of a run.
pub const REPORT: &str = "report.html";
/// The hashes of the files of a stage, or of the run as a whole.
pub const HASHES: &str = "hashes.txt";
/// The folder of the means over replicas and the comparisons across a sweep.
pub const SUMMARY: &str = "summary";
/// The file of a `checkpoint` stage.
pub const CHECKPOINT: &str = "checkpoint.h5";
/// The table of a `run` stage.
pub const OBSERVABLES: &str = "observables.csv";
/// Its table of the momentum from the force and to the walls.
pub const ACCOUNT: &str = "momentum.csv";
/// That table's columns for the momentum which a shear's slabs have gained and lost.
pub const SLAB_COLUMNS: [&str; 2] = ["to_first_slab", "from_second_slab"];
/// Its table of a flood.
pub const INJECTION: &str = "injection.csv";
/// Its table of averages.
pub const AVERAGES: &str = "averages.csv";
/// Its table of the state's digests.
pub const DIGESTS: &str = "digests.csv";
/// The file that presents its snapshots as a time series.
pub const SERIES: &str = "snapshots.hdf";

/// Whether a run stage gives this name to a file.
pub fn is_run_file(name: &str) -> bool {
    [
        OBSERVABLES,
        ACCOUNT,
        INJECTION,
        AVERAGES,
        DIGESTS,
        SERIES,
        HASHES,
    ]
    .contains(&name)
        || SNAPSHOTS
            .step_of(name)
            .or(CHECKPOINTS.step_of(name))
            .is_some()
}

/// Whether a file holds a state or its fields, and so grows with the box. Users may delete those.
pub fn is_large_file(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    [CHECKPOINT, SERIES].contains(&name)
        || SNAPSHOTS
            .step_of(name)
            .or(CHECKPOINTS.step_of(name))
            .is_some()
}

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
