//! An analysis stage's source, and the making of its results beside the old ones. Rank 0 does this.

use std::path::{Path, PathBuf};

use super::reconcile::source_of;
use crate::error::{Error, Result};
use crate::storage::{OutputDir, Replacement};
use crate::workflow::analyses::{Analysis, AnalysisInput, Gaps, list_files};
use crate::workflow::folder::{CaseRecord, Recipe, Schedule, StageOutcome, StageRecord};
use crate::workflow::job::Job;
use crate::workflow::keys::Origin;
use crate::workflow::plan::{Archive, Case};
use crate::workflow::stages::Action;

/// An analysis, with the `run` stage that it reads.
pub struct AnalysisTask {
    spec: Analysis,
    /// The analysis stage's place in the run folder.
    place: PathBuf,
    /// The folder that holds the `run` stage's own.
    case_folder: PathBuf,
    schedule: Schedule,
    pub source: StageRecord,
}

impl AnalysisTask {
    /// The analysis that is stage `index` of a case in `folder`, unless its source has not begun.
    pub fn of(
        case: &Case,
        index: usize,
        folder: &Path,
        record: &CaseRecord,
    ) -> Result<Option<Self>> {
        let Action::Analysis(spec) = &case.stages[index].action else {
            return Ok(None);
        };
        let place = case.folder.join(case.stages[index].name.as_str());
        if let Some(Origin::File(path)) = &spec.of {
            let archive = Archive::open(path, case.shape)?;
            return Ok(Some(Self {
                spec: (**spec).clone(),
                place,
                case_folder: archive.case_folder,
                schedule: archive.run.schedule(archive.record.first_step, case.shape),
                source: archive.record,
            }));
        }
        let source = &case.stages[source_of(case, index).expect("the plan gives it a run")];
        let Action::Run(run) = &source.action else {
            unreachable!("only a run is analysed");
        };
        Ok(record.get(source.name.as_str()).map(|source| Self {
            spec: (**spec).clone(),
            place,
            case_folder: folder.to_owned(),
            schedule: run.schedule(source.first_step, case.shape),
            source: source.clone(),
        }))
    }

    fn source_folder(&self) -> OutputDir {
        OutputDir::at(self.case_folder.join(&self.source.name))
    }

    /// The files that the source lacks, apart from those that it writes when it `resumes` at a step.
    ///
    /// # Errors
    /// If the analysis needs one, or would replace `old` results with ones from fewer snapshots.
    pub fn gaps(&self, resumes: Option<u64>, old: Option<&StageRecord>) -> Result<Gaps> {
        let folder = self.source_folder();
        let gaps = Gaps::find(
            (&self.spec.reads(), &self.spec.steps),
            &folder,
            self.schedule,
            resumes,
        );
        let (place, folder) = (self.place.display(), folder.path().display());
        if !gaps.needed.is_empty() {
            return Err(Error::Input(format!(
                "the analysis {place} needs files that {folder} no longer has: {}. Restore them, \
                 give the analysis `steps` that remain, or take it out of the workflow. To \
                 compute them again, move {folder} away. Its earlier results stay as they are",
                list_files(&gaps.needed)
            )));
        }
        if old.is_some_and(|old| gaps.thinned.len() > old.snapshots_missing.unwrap_or(0)) {
            return Err(Error::Input(format!(
                "redoing the analysis {place} would lose its results from snapshots that {folder} \
                 no longer has: {}. Restore them, or give the analysis a new name, which keeps the \
                 old results and uses the snapshots that remain",
                list_files(&gaps.thinned)
            )));
        }
        Ok(gaps)
    }

    /// Makes the results in the `replacement`, where a stop leaves them for the next job.
    pub fn perform(
        &self,
        job: &Job,
        case: &Case,
        (recipe, gaps): (&Recipe, &Gaps),
        replacement: Replacement,
    ) -> Result<Replacement> {
        let input = AnalysisInput {
            shape: case.shape,
            of: &StageOutcome::new(job.world, &self.case_folder, &self.source),
            schedule: self.schedule,
            out: replacement.draft(),
            place: self.place.display().to_string(),
            recipe: serde_json::to_string(recipe).expect("a recipe is plain data"),
            stop: job.stop,
        };
        match self.spec.perform(&input, gaps) {
            Ok(notes) => {
                for note in notes {
                    (job.world).warn(format_args!("{}: {note}", input.place));
                }
                Ok(replacement)
            }
            Err(stop @ Error::Stopped(_)) => Err(stop),
            Err(error) => replacement.discard().and(Err(error)),
        }
    }
}
