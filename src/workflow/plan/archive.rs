//! A `run` stage in another run's folder, which an analysis reads and never writes.

use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use super::Plan;
use crate::error::{Checked, Error, Result};
use crate::lattice::Shape;
use crate::model::Model;
use crate::workflow::analyses::{AnalysedRun, Analysis};
use crate::workflow::folder::{CaseRecord, Record, StageRecord, WORKFLOW, check_version};
use crate::workflow::stages::{Action, Run};

/// A finished `run` stage, with what the folder above it says of it.
pub struct Archive {
    /// The folder that holds the stage's own.
    pub case_folder: PathBuf,
    pub record: StageRecord,
    /// That of all its case's stages.
    pub case_record: CaseRecord,
    pub run: Run,
    /// Its lattice spacing, in metres.
    pub spacing: Option<f64>,
    shape: Shape,
}

impl Archive {
    /// Opens the stage whose folder is `path`, and whose box must be `shape`.
    pub fn open(path: &Path, shape: Shape) -> Result<Self> {
        let refuse = |cause: &str| Error::Input(format!("{} {cause}", path.display()));
        let not_a_run = || {
            refuse(
                "is not the folder of a `run` stage; give one such as `old/evolve`, with its \
                 run's stages.json and workflow.yaml beside it",
            )
        };
        let real = path.canonicalize().map_err(|_| not_a_run())?;
        check_version(&real)?;
        let described = |path: &Path| {
            let (folder, name) = (path.parent()?, path.file_name()?.to_str()?);
            let all = CaseRecord::load(folder).ok()??;
            Some((folder.to_owned(), all.get(name)?.clone(), all))
        };
        let found = described(path).or_else(|| described(&real));
        let (case_folder, record, case_record) = found.ok_or_else(not_a_run)?;
        let plan = Plan::load(&case_folder.join(WORKFLOW), &[])?;
        let case = &plan.cases[0];
        let mut stages = case.stages.iter().zip(&case.resolved);
        let stage = stages.find(|(stage, _)| stage.name.as_str() == record.name);
        let Some((Action::Run(run), resolved)) = stage.map(|(stage, own)| (&stage.action, own))
        else {
            return Err(not_a_run());
        };
        if case.shape != shape {
            return Err(refuse(&format!(
                "holds a {} lattice, but lattice.size is {shape}; make them the same",
                case.shape
            )));
        }
        if !record.finished {
            return Err(refuse(&format!(
                "is unfinished, at step {}; resume its run first",
                record.step
            )));
        }
        Ok(Self {
            spacing: case.spacing(resolved, &case_record),
            case_folder,
            record,
            case_record,
            run: run.clone(),
            shape,
        })
    }

    /// What it holds, in words that do not depend on where it is.
    pub fn describe(&self) -> String {
        let StageRecord {
            first_step,
            step,
            digest,
            ..
        } = &self.record;
        let seed = self.record.dynamics.seed;
        let digest = digest.as_deref().unwrap_or_default();
        format!("steps {first_step} to {step} of seed {seed} with digest {digest}")
    }

    /// A hash of its stage's keys, which decide the snapshots and the tables that it has.
    pub fn keys_hash(&self) -> String {
        let keys = serde_json::json!(self.record.recipe.settings).to_string();
        format!("{:016x}", xxh3_64(keys.as_bytes()))
    }

    /// The seed and the model of its steps.
    pub fn physics(&self) -> (u64, Model) {
        (self.record.dynamics.seed, self.record.dynamics.model)
    }

    /// Checks an analysis against this stage, as others are checked against an earlier one.
    pub fn check(&self, analysis: &Analysis) -> Checked<()> {
        analysis.check_run(&self.analysed())
    }

    /// This stage, as those checks see it.
    pub fn analysed(&self) -> AnalysedRun {
        let schedule = self.run.recorded_schedule(&self.record, self.shape);
        AnalysedRun {
            may_inject: self.record.dynamics.drivers.inject.is_some(),
            ..AnalysedRun::new(&self.record.name, self.shape, vec![schedule])
        }
    }
}
