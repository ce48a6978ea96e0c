//! What a case's remaining work will read, checked before anything in its folder is touched.

use std::path::Path;

use super::analysis::AnalysisTask;
use crate::error::{Error, Result};
use crate::storage::OutputDir;
use crate::workflow::findings::Findings;
use crate::workflow::folder::{
    CHECKPOINT, CHECKPOINTS, CaseRecord, OBSERVABLES, StageRecord, is_run_file,
};
use crate::workflow::plan::{Case, Plan};
use crate::workflow::preflight::{input_of, missing};
use crate::workflow::stages::{Action, Earlier, Run};

/// One case, and its folder as the job has found it.
pub struct Needs<'a> {
    pub plan: &'a Plan,
    pub case: &'a Case,
    pub folder: &'a Path,
    /// The record on the disk.
    pub found: &'a CaseRecord,
}

impl Needs<'_> {
    /// Marks the stages of the amended `record` whose files are gone as unfinished, and checks that
    /// all that is unfinished can be done. Returns warnings.
    pub fn check(&self, record: &mut CaseRecord) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for (index, stage) in self.case.stages.iter().enumerate() {
            let name = stage.name.as_str();
            let was_done = record.is_done(name);
            let revised = self.revised(index, record).filter(|_| was_done);
            let is_sound = was_done && self.is_whole(index) && revised.is_none();
            if is_sound && !self.lacks_provenance(index, record) {
                continue;
            }
            let needs = match stage.action {
                Action::Analysis(_) => self.check_analysis(index, record),
                Action::Run(_) | Action::Restart(_) => self.check_state(index, record, true),
                Action::Checkpoint(_) => self.check_source(index, record),
                Action::Quench(_) => Ok(()),
            };
            // Results that the user has thinned need not be made again.
            let may_stand = was_done
                && (matches!(stage.action, Action::Checkpoint(_))
                    || Findings::file_names(self.files(index).path()).is_some());
            match needs {
                Err(_) if is_sound => {}
                Err(_) if may_stand => {
                    let place = self.files(index).path().display().to_string();
                    warnings.push(match revised {
                        Some(method) => format!(
                            "{place} was made by an older revision of `{method}`, and the files \
                             to make it again are gone. It stays as it is, and is not pooled \
                             with newer results"
                        ),
                        None => format!(
                            "{place} has lost files that cannot be made again, and stays as it is"
                        ),
                    });
                }
                Err(error) => return Err(error),
                Ok(()) => {
                    let recorded = record.stages.iter_mut().find(|own| own.name == name);
                    recorded
                        .into_iter()
                        .for_each(|own| own.finished &= !was_done);
                }
            }
        }
        Ok(warnings)
    }

    /// An analysis of this stage that has been revised since its results were made.
    fn revised(&self, index: usize, record: &CaseRecord) -> Option<String> {
        let stage = &self.case.stages[index];
        let Action::Analysis(analysis) = &stage.action else {
            return None;
        };
        let made = &record.get(stage.name.as_str())?.recipe;
        made.revised(&analysis.revisions()).map(str::to_owned)
    }

    /// Whether this is an analysis of another run that is still there, and whose record does not say
    /// how that run was made. The run may have been made again since.
    fn lacks_provenance(&self, index: usize, record: &CaseRecord) -> bool {
        let stage = &self.case.stages[index];
        matches!(stage.action, Action::Analysis(_))
            && input_of(stage).is_some_and(|(_, path)| path.exists())
            && (record.get(stage.name.as_str())).is_some_and(|own| own.recipe.archive.is_none())
    }

    fn files(&self, index: usize) -> OutputDir {
        OutputDir::at(self.folder.join(self.case.stages[index].name.as_str()))
    }

    /// Whether a finished stage has the files that later stages and the report rely on.
    fn is_whole(&self, index: usize) -> bool {
        let files = self.files(index);
        let is_there = |name: &str| files.path().join(name).exists();
        match self.case.stages[index].action {
            Action::Quench(_) | Action::Restart(_) => true,
            Action::Run(_) => is_there(OBSERVABLES),
            Action::Checkpoint(_) => is_there(CHECKPOINT),
            Action::Analysis(_) => {
                is_there(Findings::INDEX) && files.names().iter().all(|name| is_there(name))
            }
        }
    }

    fn check_source(&self, index: usize, record: &CaseRecord) -> Result<()> {
        let source = self.case.resolved[index]
            .source
            .expect("the plan gives this stage a state");
        self.check_state(source, record, false)
    }

    /// Checks that the state at the end of a stage can be had, and its tables if it `goes_on`.
    fn check_state(&self, index: usize, record: &CaseRecord, goes_on: bool) -> Result<()> {
        let stage = &self.case.stages[index];
        let Action::Run(spec) = &stage.action else {
            return self.check_origin(index, record);
        };
        let Some(own) = record.get(stage.name.as_str()) else {
            // A stage before this one has been checked in its turn.
            return if goes_on {
                self.check_source(index, record)
            } else {
                Ok(())
            };
        };
        match self.resumption(index, spec, own)? {
            None => self.check_source(index, record),
            Some(_) if !goes_on => Ok(()),
            Some(now) => Earlier {
                folder: &self.files(index),
                schedule: spec.schedule(own.first_step, self.case.shape),
                shape: self.case.shape,
                now,
            }
            .check(&spec.observers),
        }
    }

    /// Checks that the file of a quench or restart is there, or will be.
    fn check_origin(&self, index: usize, record: &CaseRecord) -> Result<()> {
        if input_of(&self.case.stages[index]).is_some_and(|(_, path)| !path.exists()) {
            return Err(missing(self.plan, self.case, index));
        }
        match self.case.resolved[index].source {
            Some(saved)
                if record.is_done(self.case.stages[saved].name.as_str())
                    && !self.is_whole(saved) =>
            {
                Err(Error::Input(format!(
                    "{} is missing, and the workflow restarts from it. Restore it, with gunzip if \
                     it was compressed",
                    self.files(saved).path().join(CHECKPOINT).display()
                )))
            }
            _ => Ok(()),
        }
    }

    /// The step of a run stage's newest checkpoint, or none if it starts from its source.
    ///
    /// # Errors
    /// If the stage has results but has lost the checkpoint that they end with.
    fn resumption(&self, index: usize, spec: &Run, own: &StageRecord) -> Result<Option<u64>> {
        let (files, schedule) = (
            self.files(index),
            spec.schedule(own.first_step, self.case.shape),
        );
        let mut steps = CHECKPOINTS.steps(&files).into_iter();
        let newest =
            steps.rfind(|step| (schedule.first..=schedule.last.min(own.step)).contains(step));
        let was_finished = self.found.get(&own.name).is_some_and(|old| old.finished);
        let is_lost = match newest {
            Some(step) => was_finished && step < own.step,
            None => was_finished || own.step > own.first_step,
        };
        if is_lost && files.listing().iter().any(|name| is_run_file(name)) {
            return Err(Error::Input(format!(
                "{} is missing, and the workflow goes on from it. Restore it, with gunzip if it \
                 was compressed. Or create an empty file of that name to have it computed again \
                 from step {}; the stage's results stay meanwhile",
                files.path().join(CHECKPOINTS.name(own.step)).display(),
                newest.unwrap_or(own.first_step)
            )));
        }
        Ok(newest)
    }

    fn check_analysis(&self, index: usize, record: &CaseRecord) -> Result<()> {
        if let Some((_, path)) = input_of(&self.case.stages[index])
            && !path.exists()
        {
            return Err(missing(self.plan, self.case, index));
        }
        let Some(task) = AnalysisTask::of(self.case, index, self.folder, record)? else {
            return Ok(());
        };
        let mut resumes = None;
        if let Some(source) = self.case.resolved[index]
            .source
            .filter(|_| !task.source().is_done())
            && let Action::Run(spec) = &self.case.stages[source].action
        {
            resumes = self.resumption(source, spec, task.source())?.or(Some(0));
        }
        let has_results = !self.files(index).listing().is_empty();
        let old = record.get(self.case.stages[index].name.as_str());
        task.gaps(resumes, old.filter(|_| has_results)).map(drop)
    }
}
