//! What a finished case and its stages have made.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::masses::Masses;
use super::names::{CHECKPOINT, CHECKPOINTS, SNAPSHOTS};
use super::stage_record::StageRecord;
use crate::error::{Error, Result};
use crate::kernel::{Dynamics, Shear};
use crate::model::Model;
use crate::parallel::World;
use crate::storage::{Header, OutputDir, Snapshot, inspect_checkpoint};

/// A finished case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseOutcome {
    /// Its folder, starting with the run folder.
    pub folder: PathBuf,
    /// Its stages, in the plan's order.
    pub stages: Vec<StageOutcome>,
}

/// A finished stage. An analysis has the steps, seed and model of the run that it analyses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageOutcome {
    /// Its name.
    pub name: String,
    /// Its folder, starting with the run folder. A quench or restart makes none.
    pub folder: PathBuf,
    /// The step at its start.
    pub first_step: u64,
    /// The step at its end.
    pub last_step: u64,
    /// The seed in force.
    pub seed: u64,
    /// Whether its `until` has ended it, if it is a run that has one.
    pub condition_met: Option<bool>,
    /// The parameters in force, at its start if they have a ramp.
    pub model: Model,
    /// The shear in force, if there is one.
    pub shear: Option<Shear>,
    /// The digest of the state at its end, unless it is an analysis.
    pub digest: Option<String>,
    /// The time spent on it, over all jobs.
    pub seconds: f64,
    /// The share of the sites that is fluid, if it is a quench or restart with solids.
    pub porosity: Option<f64>,
    /// Its snapshots that are on the disk, by rising step. Only rank 0 looks for them.
    pub snapshots: Vec<(u64, PathBuf)>,
    /// Those of its first step.
    pub(crate) dynamics: Dynamics,
    /// Those of its last step, if they have a ramp.
    pub(crate) last_dynamics: Option<Dynamics>,
    masses: OnceLock<Masses>,
}

impl StageOutcome {
    pub(crate) fn new(world: &World, case_folder: &Path, record: &StageRecord) -> Self {
        let folder = case_folder.join(&record.name);
        let steps = world
            .is_root()
            .then(|| SNAPSHOTS.steps(&OutputDir::at(&folder)));
        Self {
            name: record.name.clone(),
            first_step: record.first_step,
            last_step: record.step,
            seed: record.dynamics.seed,
            model: record.dynamics.model,
            shear: record.dynamics.drivers.shear,
            digest: record.digest.clone(),
            seconds: record.seconds,
            porosity: record.porosity,
            snapshots: steps
                .into_iter()
                .flatten()
                .map(|step| (step, folder.join(SNAPSHOTS.name(step))))
                .collect(),
            folder,
            dynamics: record.dynamics.clone(),
            last_dynamics: record.last_dynamics.clone(),
            condition_met: record.condition_met,
            masses: OnceLock::new(),
        }
    }

    /// Opens the snapshot of a step, unless the file of that name is of another step or run.
    /// Some ranks that can all read it call this together.
    pub(crate) fn open_snapshot(&self, world: &World, step: u64) -> Result<Snapshot> {
        let path = self.folder.join(SNAPSHOTS.name(step));
        let snapshot = Snapshot::open(world, &path)?;
        self.check(&path, step, snapshot.header(), snapshot.masses(world)?)?;
        Ok(snapshot)
    }

    /// The path of its newest checkpoint, once that has been read and found to be this stage's.
    ///
    /// # Errors
    /// If it has none, or the file is damaged or of another run.
    pub fn checkpoint(&self) -> Result<PathBuf> {
        let mut steps = CHECKPOINTS.steps(&OutputDir::at(&self.folder)).into_iter();
        let (step, name) = match steps.rfind(|&step| step <= self.last_step) {
            Some(step) => (step, CHECKPOINTS.name(step)),
            None => (self.last_step, CHECKPOINT.to_owned()),
        };
        let path = self.folder.join(name);
        let found = inspect_checkpoint(&path)?;
        self.check(&path, step, &found.header, found.totals.masses().map(Some))?;
        match self.digest.as_ref().filter(|_| step == self.last_step) {
            Some(digest) if *digest != found.digest.to_string() => {
                Err(foreign(&path, "another state"))
            }
            _ => Ok(path),
        }
    }

    fn check(
        &self,
        path: &Path,
        step: u64,
        header: &Header,
        masses: [Option<u64>; 3],
    ) -> Result<()> {
        let counted = self
            .masses
            .get_or_init(|| Masses::read(&self.folder))
            .at(step);
        let has_ramp = (self.last_dynamics.as_ref()).is_some_and(|last| last.model != self.model);
        let found = if header.step != step {
            format!("step {}", header.step)
        } else if header.dynamics.seed != self.seed {
            format!("a state of seed {}", header.dynamics.seed)
        } else if header.dynamics.model != self.model && !has_ramp {
            "a state of another model".to_owned()
        } else if (counted.into_iter().flatten().zip(masses))
            .any(|(counted, own)| own.is_some_and(|own| own != counted))
        {
            "other numbers of particles than the stage's table".to_owned()
        } else {
            return Ok(());
        };
        Err(foreign(path, &found))
    }
}

/// The refusal of a file that holds something else than its name and its place say.
pub fn foreign(path: &Path, found: &str) -> Error {
    Error::Input(format!(
        "{} is not the file that this run wrote under that name: it holds {found}. Restore the \
         right one, or move it away",
        path.display()
    ))
}
