//! An analysis stage's source, and the making of its results beside the old ones.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::parallel::World;
use crate::storage::{OutputDir, is_shared};
use crate::workflow::analyses::{Analysis, AnalysisInput, Gaps, Onsets, list_files};
use crate::workflow::findings::Findings;
use crate::workflow::folder::{
    CaseRecord, OBSERVABLES, Recipe, SNAPSHOTS, Schedule, StageOutcome, StageRecord,
};
use crate::workflow::job::Job;
use crate::workflow::keys::Origin;
use crate::workflow::plan::{Archive, Case};
use crate::workflow::preflight::Footprint;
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
        if let Some(Origin::File(path)) = &spec.of {
            let archive = Archive::open(path, case.shape)?;
            return Ok(Some(Self {
                spec: (**spec).clone(),
                spacing: archive.spacing,
                place,
                case_folder: archive.case_folder,
                schedule: archive.run.recorded_schedule(&archive.record, case.shape),
                onsets: onsets(&archive.record, &archive.case_record),
                source: archive.record,
            }));
        }
        let run_index = case.resolved[index].source;
        let run_index = run_index.expect("the plan gives it a run");
        let source = &case.stages[run_index];
        let Action::Run(run) = &source.action else {
            unreachable!("only a run is analysed");
        };
        Ok(record.get(source.name.as_str()).map(|source| Self {
            spec: (**spec).clone(),
            place,
            case_folder: folder.to_owned(),
            schedule: run.recorded_schedule(source, case.shape),
            source: source.clone(),
            onsets: onsets(source, record),
            spacing: case.spacing(&case.resolved[run_index], record),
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
            &self.spec.reads(),
            &self.spec.steps,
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

    /// The most ranks that can share the snapshots, as far as this one can tell. Each needs the
    /// memory for whole fields, which it takes from the shares of its idle neighbours.
    fn largest_team(&self, job: &Job, (shape, held): (Shape, f64)) -> usize {
        let spare = job
            .memory_per_rank
            .map_or(f64::INFINITY, |bytes| bytes / 2.0 - held);
        let ranks_each = Footprint::of_analysis(&self.spec, shape, true) / spare.max(1.0);
        let snapshots = match job.world.is_root() {
            true => SNAPSHOTS.steps(&self.source_folder()).len(),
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
        let table = task.map(|task| task.source_folder().path().join(OBSERVABLES));
        let is_seen = is_shared(world, &table.unwrap_or_default());
        let most =
            (task.filter(|_| is_seen)).map_or(1, |task| task.largest_team(job, (shape, held)));
        let work = |(team, task): (World, &Self)| {
            let mut of = StageOutcome::new(&team, &task.case_folder, &task.source);
            of.snapshots = team.on_root(|| Ok(of.snapshots.clone()))?;
            task.spec.find(&AnalysisInput {
                shape,
                of: &of,
                schedule: task.schedule,
                force: task.source.dynamics.drivers.force,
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
    Onsets::of(stages.map(|stage| (stage.first_step, &stage.dynamics)))
}
