//! An analysis stage's source, and the making of its results beside the old ones.

use std::path::{Path, PathBuf};

use crate::analysis::Tiling;
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::parallel::World;
use crate::storage::{OutputDir, is_shared};
use crate::workflow::analyses::{
    Analysis, AnalysisInput, Course, Gaps, Onsets, StoredStage, list_files,
};
use crate::workflow::findings::Findings;
use crate::workflow::folder::{
    CaseRecord, OBSERVABLES, Recipe, SNAPSHOTS, Schedule, StageOutcome, StageRecord,
};
use crate::workflow::job::Job;
use crate::workflow::plan::{Archive, Case};
use crate::workflow::preflight::Footprint;
use crate::workflow::stages::{Action, analysed_stages};

/// An analysis, with the `run` stages that it reads.
pub struct AnalysisTask {
    spec: Analysis,
    /// The analysis stage's place in the run folder.
    place: PathBuf,
    /// The folder that holds the `run` stages' own.
    case_folder: PathBuf,
    /// Those stages in their order, of which there is at least one.
    runs: Vec<(StageRecord, Schedule)>,
    onsets: Onsets,
    spacing: Option<f64>,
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
        if let Some(path) = spec.archive() {
            let archive = Archive::open(path, case.shape)?;
            let schedule = archive.run.recorded_schedule(&archive.record, case.shape);
            return Ok(Some(Self {
                spec: (**spec).clone(),
                place,
                case_folder: archive.case_folder,
                onsets: onsets(&archive.record, &archive.case_record),
                spacing: archive.spacing,
                runs: vec![(archive.record, schedule)],
            }));
        }
        let begun = |&index: &usize| {
            let (stage, own) = (
                &case.stages[index],
                record.get(case.stages[index].name.as_str())?,
            );
            let Action::Run(run) = &stage.action else {
                unreachable!("only a run is analysed");
            };
            Some((own.clone(), run.recorded_schedule(own, case.shape)))
        };
        let indices = analysed_stages(spec, &case.resolved, index);
        let runs: Option<Vec<_>> = indices.iter().map(begun).collect();
        Ok(runs.map(|runs| Self {
            spec: (**spec).clone(),
            place,
            case_folder: folder.to_owned(),
            onsets: onsets(&runs[runs.len() - 1].0, record),
            spacing: case.spacing(&case.resolved[indices[0]], record),
            runs,
        }))
    }

    /// The record of the last stage that it reads.
    pub fn source(&self) -> &StageRecord {
        &self.runs[self.runs.len() - 1].0
    }

    /// The same, with the steps of all, for the analysis's own record.
    pub fn span(&self) -> StageRecord {
        StageRecord {
            first_step: self.runs[0].0.first_step,
            last_dynamics: None,
            condition_met: None,
            ..self.source().clone()
        }
    }

    fn folder_of(&self, run: &StageRecord) -> OutputDir {
        OutputDir::at(self.case_folder.join(&run.name))
    }

    /// The files that the sources lack, apart from those that the last writes when it `resumes` at a
    /// step.
    ///
    /// # Errors
    /// If the analysis needs one, or would replace `old` results with ones from fewer snapshots.
    pub fn gaps(&self, resumes: Option<u64>, old: Option<&StageRecord>) -> Result<Gaps> {
        let stored = |(run, schedule): &(StageRecord, Schedule)| StoredStage {
            folder: self.folder_of(run),
            schedule: *schedule,
            is_done: run.is_done(),
        };
        let stages = Vec::from_iter(self.runs.iter().map(stored));
        let gaps = Gaps::find(&self.spec.reads(), &self.spec.steps, &stages, resumes);
        let folders = stages
            .iter()
            .map(|own| own.folder.path().display().to_string());
        let (place, folder) = (self.place.display(), Vec::from_iter(folders).join(" or "));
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

    /// The most ranks that can share the work, as far as this one can tell. All share the tiles of a
    /// large box. For a small one each takes whole snapshots, with memory from its idle neighbours.
    fn largest_team(&self, job: &Job, (shape, held): (Shape, f64)) -> usize {
        if !Tiling::of(shape).is_whole() {
            return job.world.size();
        }
        let spare = job
            .memory_per_rank
            .map_or(f64::INFINITY, |bytes| bytes / 2.0 - held);
        let ranks_each = Footprint::of_analysis(&self.spec, shape, true) / spare.max(1.0);
        let snapshots = match job.world.is_root() {
            true => (self
                .runs
                .iter()
                .map(|(run, _)| SNAPSHOTS.steps(&self.folder_of(run)).len()))
            .sum(),
            false => usize::MAX,
        };
        (job.world.size() / (ranks_each.ceil() as usize).max(1))
            .min(snapshots)
            .max(1)
    }

    /// Does the analyses, with their pictures in the `draft`, where a stop leaves them for the next
    /// job. All ranks of the group call this, with the bytes of the state that they have `held` on
    /// to. Rank 0 gets the findings, and works alone if another cannot see the run.
    pub fn perform(
        task: Option<&Self>,
        job: &Job,
        (shape, held): (Shape, f64),
        (recipe, draft): (&Recipe, &OutputDir),
    ) -> Result<Option<Findings>> {
        let world = job.world;
        let table = task.map(|task| task.folder_of(task.source()).path().join(OBSERVABLES));
        let is_seen = is_shared(world, &table.unwrap_or_default());
        let most =
            (task.filter(|_| is_seen)).map_or(1, |task| task.largest_team(job, (shape, held)));
        let work = |(team, task): (World, &Self)| {
            let open = |(run, schedule): &(StageRecord, Schedule)| {
                let mut of = StageOutcome::new(&team, &task.case_folder, run);
                of.snapshots = team.on_root(|| Ok(of.snapshots.clone()))?;
                Ok((of, *schedule))
            };
            task.spec.find(&AnalysisInput {
                shape,
                of: &task.runs.iter().map(open).collect::<Result<Vec<_>>>()?,
                name: Vec::from_iter(task.runs.iter().map(|own| own.0.name.as_str())).join(", "),
                onsets: task.onsets,
                spacing: task.spacing,
                out: draft,
                place: task.place.display().to_string(),
                recipe: serde_json::to_string(recipe).expect("a recipe is plain data"),
                stop: job.stop,
                team: &team,
            })
        };
        let team = world.spread(world.min(most));
        world.agree(team.zip(task).map(work).transpose())
    }

    /// Writes the findings into the `draft`, and warns of their caveats.
    pub fn write(&self, mut findings: Findings, gaps: &Gaps, draft: &OutputDir) -> Result<()> {
        findings.caveats.splice(..0, gaps.caveat());
        findings.write(draft)?;
        for caveat in &findings.caveats {
            log::warn!("{}: {caveat}", self.place.display());
        }
        Ok(())
    }
}

/// Since when a `run` stage of a case has had its dynamics.
fn onsets(run: &StageRecord, case: &CaseRecord) -> Onsets {
    let source = |stage: &&StageRecord| case.get(stage.recipe.source.as_deref()?);
    // The bound ends the search in a record that has been edited into a circle.
    let stages = std::iter::successors(Some(run), source).take(case.stages.len().max(1));
    Onsets::of(stages.map(Course::of_record))
}
