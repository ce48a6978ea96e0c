//! What a finished run has made, for analyses, reports and the engine's callers.

use std::path::{Path, PathBuf};

use super::folder::Opening;
use super::record::{CaseRecord, Record, StageRecord};
use super::{Job, Stop};
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::lattice::Shape;
use crate::model::Model;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::plan::Plan;
use crate::workflow::stages::run::{SNAPSHOTS, Schedule};

/// A finished run.
#[derive(Clone, Debug)]
pub struct RunOutcome {
    /// The run folder.
    pub folder: PathBuf,
    /// The plan, with its cases named and ordered as the folder has them.
    pub plan: Plan,
    /// What the user must know of settings and files that do not act as they seem to.
    pub warnings: Vec<String>,
    /// The kernel of every step.
    pub kernel: KernelKind,
    /// That kernel's revision when the run began.
    pub kernel_revision: u32,
    /// The ranks of the job that finished it.
    pub ranks: usize,
    /// The threads of each.
    pub threads: usize,
    /// The time spent on all stages, over all jobs.
    pub seconds: f64,
    /// Whether this job found nothing left to do.
    pub was_done: bool,
    /// The cases, in the plan's order.
    pub cases: Vec<CaseOutcome>,
}

/// A finished case.
#[derive(Clone, Debug)]
pub struct CaseOutcome {
    /// Its folder, starting with the run folder.
    pub folder: PathBuf,
    /// Its stages, in the plan's order.
    pub stages: Vec<StageOutcome>,
}

/// A finished stage. An analysis has the steps, seed and model of the run that it analyses.
#[derive(Clone, Debug)]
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
    /// The parameters in force.
    pub model: Model,
    /// The digest of the state at its end, unless it is an analysis.
    pub digest: Option<String>,
    /// The time spent on it, over all jobs.
    pub seconds: f64,
    /// The share of the sites that is fluid, if it is a quench or restart with solids.
    pub porosity: Option<f64>,
    /// Its snapshots that are on the disk, by rising step. Only rank 0 looks for them.
    pub snapshots: Vec<(u64, PathBuf)>,
}

/// What an analysis stage works from.
pub struct AnalysisInput<'a> {
    /// The box.
    pub shape: Shape,
    /// The run stage to analyse.
    pub of: &'a StageOutcome,
    /// When that stage wrote what.
    pub schedule: Schedule<'a>,
    /// Where the results go until they are whole.
    pub out: &'a OutputDir,
    /// The analysis stage's place in the run folder, for messages.
    pub place: String,
    /// All that decides the results, as text.
    pub recipe: String,
    /// When to stop early.
    pub stop: &'a Stop,
}

impl RunOutcome {
    /// Reads the outcome from the records of a run whose stages are all done.
    pub(super) fn gather(
        job: &Job,
        plan: &Plan,
        root: &OutputDir,
        opening: &Opening,
    ) -> Result<Self> {
        let mut cases = Vec::new();
        for case in &plan.cases {
            let folder = root.path().join(&case.folder);
            let record = job
                .world
                .on_root(|| CaseRecord::load(&folder))?
                .unwrap_or_default();
            let stages = (case.stages.iter())
                .map(|stage| {
                    Some(StageOutcome::new(
                        job.world,
                        &folder,
                        record.get(stage.name.as_str())?,
                    ))
                })
                .collect::<Option<_>>()
                .ok_or_else(|| {
                    Error::Failed(format!(
                        "{} was changed during the run; give the same command again",
                        folder.join(CaseRecord::FILE).display()
                    ))
                })?;
            cases.push(CaseOutcome { folder, stages });
        }
        Ok(Self {
            folder: root.path().to_owned(),
            plan: plan.clone(),
            warnings: opening.warnings.clone(),
            kernel: opening.kernel,
            kernel_revision: opening.kernel_revision,
            ranks: job.world.size(),
            threads: rayon::current_num_threads(),
            seconds: cases
                .iter()
                .flat_map(|case| &case.stages)
                .map(|stage| stage.seconds)
                .sum(),
            was_done: opening.was_done,
            cases,
        })
    }
}

impl StageOutcome {
    pub(super) fn new(world: &World, case_folder: &Path, record: &StageRecord) -> Self {
        let folder = case_folder.join(&record.name);
        let steps = world
            .is_root()
            .then(|| SNAPSHOTS.steps(&OutputDir::at(&folder)));
        Self {
            name: record.name.clone(),
            first_step: record.first_step,
            last_step: record.step,
            seed: record.seed,
            model: record.model,
            digest: record.digest.clone(),
            seconds: record.seconds,
            porosity: record.porosity,
            snapshots: steps
                .into_iter()
                .flatten()
                .map(|step| (step, folder.join(SNAPSHOTS.name(step))))
                .collect(),
            folder,
        }
    }
}
