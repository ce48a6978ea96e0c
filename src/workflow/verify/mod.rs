//! Checking a run folder or a bundle against its records, and against a new computation.

mod comparison;
pub mod crate_file;
mod records;
mod rerun;
mod spans;

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::engine::stored_plan;
use crate::workflow::job::{Interrupt, Stop};

/// What to compute again.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Rerun {
    /// Nothing: the files are only held to their records.
    #[default]
    Nothing,
    /// The whole run.
    Whole,
    /// The steps between the kept checkpoints of each `run` stage, in or below this folder of the run.
    Spans(PathBuf),
}

/// How to verify a run. The fields are the flags of `amphigas verify`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// What to compute again.
    pub rerun: Rerun,
    /// The relative difference up to which two numbers of a table agree.
    pub tolerance: f64,
    /// Where a bundle is unpacked and a run is repeated. By default that is the temporary folder, or the current
    /// one if there are several ranks, which must all see it.
    pub scratch: Option<PathBuf>,
    /// Whether to leave out the progress of a rerun.
    pub quiet: bool,
    /// Keep a clone of this to end a rerun from another thread.
    pub interrupt: Interrupt,
}

impl Default for VerifyOptions {
    fn default() -> Self {
        Self {
            rerun: Rerun::Nothing,
            tolerance: 1e-6,
            scratch: None,
            quiet: false,
            interrupt: Interrupt::default(),
        }
    }
}

/// A file that is not as it should be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Discrepancy {
    /// Its path from the run folder. That of an input may be absolute.
    pub file: PathBuf,
    /// What is wrong with it.
    pub finding: String,
    /// Whether it is only missing.
    pub is_missing: bool,
}

/// What a verification has found. It prints as the command's report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verification {
    /// Each file that is changed or missing, and then the first differences of a rerun.
    pub discrepancies: Vec<Discrepancy>,
    /// What was checked, and what could not be.
    pub notes: Vec<String>,
}

impl Verification {
    /// Whether nothing was found wrong.
    pub fn passed(&self) -> bool {
        self.discrepancies.is_empty()
    }

    /// Verifies a run folder or a bundle. Every rank calls this, and gets the same result.
    pub(crate) fn of(path: &Path, options: &VerifyOptions, world: &World) -> Result<Self> {
        if !(0.0..1.0).contains(&options.tolerance) {
            return Err(Error::Input(
                "tolerance: give a share from 0 to below 1, such as 1e-6".to_owned(),
            ));
        }
        let mut scratch = None;
        let (work, folder, mut found) = world.on_root(|| {
            if !path.exists() {
                return Err(Error::Input(format!(
                    "there is no {}; give a run folder or a bundle",
                    path.display()
                )));
            }
            let needs_room = !path.is_dir() || options.rerun == Rerun::Whole;
            scratch = needs_room
                .then(|| scratch_folder(path, options, world))
                .transpose()?;
            let work = scratch
                .as_ref()
                .map_or(PathBuf::new(), |own| own.path().to_owned());
            let folder = match path.is_dir() {
                true => path.to_owned(),
                false => crate_file::unpack(path, &OutputDir::create(&work.join("bundle"))?)?,
            };
            let found = Self::of_records(&folder)?;
            Ok((work, folder, found))
        })?;
        let rerun = || {
            let plan = world.agree(stored_plan(&folder))?;
            let stop = Stop::within(None, options.interrupt.clone());
            match &options.rerun {
                Rerun::Spans(within) => spans::rerun(&plan, &folder, within, &stop, world),
                _ => rerun::rerun(
                    &plan,
                    [&folder, &work.join("rerun")],
                    (options, stop),
                    world,
                ),
            }
        };
        match (options.rerun != Rerun::Nothing).then(rerun) {
            Some(Ok(mut more)) => {
                found.discrepancies.append(&mut more.discrepancies);
                found.notes.append(&mut more.notes);
            }
            Some(Err(Error::Stopped(_))) => {
                return Err(Error::Failed(
                    "the rerun was stopped; it cannot resume".to_owned(),
                ));
            }
            Some(Err(error)) if found.passed() => return Err(error),
            Some(Err(error)) => found
                .notes
                .push(format!("It could not be computed again: {error}")),
            None => {}
        }
        Ok(found)
    }

    fn fault(&mut self, file: impl Into<PathBuf>, finding: impl fmt::Display) {
        self.discrepancies.push(Discrepancy {
            file: file.into(),
            finding: finding.to_string(),
            is_missing: false,
        });
    }
}

fn scratch_folder(
    path: &Path,
    options: &VerifyOptions,
    world: &World,
) -> Result<tempfile::TempDir> {
    let usual = || {
        if world.size() > 1 {
            PathBuf::from(".")
        } else {
            std::env::temp_dir()
        }
    };
    let place = options.scratch.clone().unwrap_or_else(usual);
    let refuse = |cause: &dyn fmt::Display| {
        Error::Input(format!(
            "cannot work in {}: {cause}; give another --scratch",
            place.display()
        ))
    };
    let real = place.canonicalize().map_err(|cause| refuse(&cause))?;
    if path
        .canonicalize()
        .is_ok_and(|verified| real.starts_with(verified))
    {
        return Err(refuse(&"it lies in the folder that is verified"));
    }
    tempfile::Builder::new()
        .prefix("amphigas-verify-")
        .tempdir_in(real)
        .map_err(|cause| refuse(&cause))
}

impl fmt::Display for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for Discrepancy { file, finding, .. } in &self.discrepancies {
            writeln!(formatter, "{}: {finding}", file.display())?;
        }
        self.notes
            .iter()
            .try_for_each(|note| writeln!(formatter, "{note}"))?;
        formatter.write_str(if self.passed() {
            "Verified."
        } else {
            "NOT verified."
        })
    }
}
