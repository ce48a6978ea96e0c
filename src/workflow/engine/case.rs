//! Does the unfinished stages of one case, in order.
//!
//! A state is made only when a stage needs it, by asking the stage that it comes from. So resuming
//! reads one checkpoint, and a damaged one leads back to older ones, as far as the quench.

use std::path::Path;
use std::time::{Duration, Instant};

use super::analysis::AnalysisTask;
use super::folder::Pending;
use super::nesting::check_own;
use crate::analysis::porosity;
use crate::error::{Error, Result};
use crate::initial::count_solids;
use crate::kernel::{DynamicsChange, LocalSimulation};
use crate::lattice::Digest;
use crate::storage::{OutputDir, Replacement};
use crate::workflow::folder::{
    CHECKPOINT, CaseRecord, HASHES, Hashes, Recipe, StageRecord, WORKFLOW, foreign,
};
use crate::workflow::job::{Heartbeat, Job};
use crate::workflow::plan::Case;
use crate::workflow::preflight::Inputs;
use crate::workflow::stages::{Action, Run, RunStage, save_checkpoint, start_state};

/// Brings a case to its end, unless the job is stopped.
pub fn run_case(
    job: &Job,
    root: &OutputDir,
    case: &Case,
    pending: &Pending,
    inputs: &Inputs,
) -> Result<()> {
    let mut runner = Runner {
        job,
        case,
        inputs,
        root,
        recipes: &pending.recipes,
        record: pending.record.clone(),
        folder: OutputDir::at(root.path().join(&case.folder)),
        state: None,
        changes: 0,
    };
    job.world.on_root(|| {
        let folder = root.subdir(&case.folder)?;
        folder.remove_drafts()?;
        if case.folder != Path::new("") {
            Heartbeat::close(&folder, None);
            if !folder.path().join(WORKFLOW).exists() {
                folder.write(WORKFLOW, case.to_yaml().as_bytes())?;
            }
        }
        Ok(())
    })?;
    let performed = runner.perform_all();
    if let Ok(()) | Err(Error::Stopped(_)) = performed {
        job.world.on_root(|| CaseRecord::fold(&runner.folder))?;
    }
    performed
}

struct Runner<'a> {
    job: &'a Job<'a>,
    case: &'a Case,
    inputs: &'a Inputs,
    root: &'a OutputDir,
    recipes: &'a [Recipe],
    /// The same on every rank, but for the times.
    record: CaseRecord,
    folder: OutputDir,
    /// The one state in memory, with the stage that made it.
    state: Option<(usize, LocalSimulation)>,
    /// How often the record has been saved.
    changes: usize,
}

impl Runner<'_> {
    fn perform_all(&mut self) -> Result<()> {
        let (job, case) = (self.job, self.case);
        for (index, stage) in case.stages.iter().enumerate() {
            if self.record.is_done(stage.name.as_str()) {
                continue;
            }
            // A run decides for itself, since it has a state to save.
            if !matches!(stage.action, Action::Run(_))
                && let Some(reason) = job.stop.reason(job.world, Duration::ZERO)
            {
                let place = case.folder.join(stage.name.as_str());
                return Err(reason.error(format_args!("up to stage {}", place.display())));
            }
            self.perform(index)?;
        }
        Ok(())
    }

    fn name(&self, index: usize) -> &str {
        self.case.stages[index].name.as_str()
    }

    fn recorded(&self, index: usize) -> Option<&StageRecord> {
        self.record.get(self.name(index))
    }

    /// A stage's folder, made ready for writing.
    fn stage_folder(&self, index: usize) -> Result<OutputDir> {
        let name = self.name(index);
        self.job.world.on_root(|| {
            check_own(self.root.path(), &self.case.folder, [name].into_iter())?;
            self.folder.subdir(name)?.remove_drafts()
        })?;
        Ok(OutputDir::at(self.folder.path().join(name)))
    }

    /// Does a stage, or what is left of it.
    fn perform(&mut self, index: usize) -> Result<()> {
        let (job, case) = (self.job, self.case);
        match &case.stages[index].action {
            Action::Quench(spec) => {
                let spec = spec.read_by(self.inputs.revision(&case.stages[index]));
                self.originate(index, |_| {
                    start_state(job, &spec, case.shape, case.seed, case.model)
                })
            }
            Action::Restart(spec) => {
                self.originate(index, |folder| spec.load(job, folder, case.shape))
            }
            Action::Run(spec) => self.advance(index, spec),
            Action::Checkpoint(_) => self.checkpoint(index),
            Action::Analysis(_) => self.analyse(index),
        }
    }

    /// Takes the state that a stage starts from, with the stage that made it.
    fn take_input(&mut self, index: usize) -> Result<(usize, LocalSimulation)> {
        let source = self.case.resolved[index]
            .source
            .expect("the plan gives this stage a state");
        if self
            .state
            .as_ref()
            .is_none_or(|(maker, _)| *maker != source)
        {
            self.perform(source)?;
        }
        Ok(self.state.take().expect("a source leaves its state"))
    }

    /// A stage that makes a state without needing one.
    fn originate(
        &mut self,
        index: usize,
        make: impl FnOnce(&Path) -> Result<LocalSimulation>,
    ) -> Result<()> {
        self.state = None;
        let start = Instant::now();
        let simulation = make(self.folder.path())?;
        let world = self.job.world;
        let (inputs, case) = (self.inputs, self.case);
        world.on_root(|| inputs.check_unchanged(&case.stages[index], case.shape))?;
        self.check_same_checkpoint(index, &simulation)?;
        if self.record.is_done(self.name(index)) {
            self.check_same_quench(index, &simulation)?;
        } else {
            let solids = count_solids(&simulation.block.media);
            let record = StageRecord {
                porosity: porosity(world.sum(&[solids as i64])[0] as u64, self.case.shape),
                spacing: simulation.spacing,
                ..self.entry(index, &simulation)
            };
            self.finish(record, Some(world.digest(&simulation.block)), start)?;
        }
        self.state = Some((index, simulation));
        Ok(())
    }

    /// Refuses the state of a restart from a `checkpoint` stage, if that stage has saved another.
    fn check_same_checkpoint(&self, index: usize, simulation: &LocalSimulation) -> Result<()> {
        let saved = self.case.resolved[index]
            .source
            .and_then(|stage| self.recorded(stage));
        let digest = || self.job.world.digest(&simulation.block).to_string();
        match saved.filter(|saved| saved.digest.as_ref().is_some_and(|own| *own != digest())) {
            Some(saved) => {
                let path = self.folder.path().join(&saved.name).join(CHECKPOINT);
                Err(foreign(&path, "another state"))
            }
            None => Ok(()),
        }
    }

    /// Refuses a quench that has been made again, and is not the state that the run began with.
    fn check_same_quench(&self, index: usize, simulation: &LocalSimulation) -> Result<()> {
        let is_quench = matches!(self.case.stages[index].action, Action::Quench(_));
        let recorded = self.recorded(index).and_then(|own| own.digest.as_ref());
        let digest = || self.job.world.digest(&simulation.block).to_string();
        if is_quench && recorded.is_some_and(|recorded| *recorded != digest()) {
            return Err(Error::Input(format!(
                "the run has no checkpoint to go on from, and its quench {} now gives another \
                 state than it began with. Restore a checkpoint, start again with --fresh, or \
                 choose another --out",
                self.folder.path().join(self.name(index)).display()
            )));
        }
        Ok(())
    }

    fn checkpoint(&mut self, index: usize) -> Result<()> {
        let (maker, simulation) = self.take_input(index)?;
        let start = Instant::now();
        let digest = save_checkpoint(self.job, &self.stage_folder(index)?, &simulation)?;
        self.job.stop.note_advance();
        self.finish(self.entry(index, &simulation), Some(digest), start)?;
        self.state = Some((maker, simulation));
        Ok(())
    }

    fn analyse(&mut self, index: usize) -> Result<()> {
        // Fields are as large as the state, so make room unless a later stage goes on from it.
        let maker = self.state.as_ref().map(|(maker, _)| *maker);
        let goes_on = |later: usize| {
            !matches!(self.case.stages[later].action, Action::Analysis(_))
                && self.case.resolved[later].source == maker
        };
        if !(index..self.case.stages.len()).any(goes_on) {
            self.state = None;
        }

        let start = Instant::now();
        let (job, case, name) = (self.job, self.case, self.name(index).to_owned());
        job.progress.begin_stage(&name);
        let task = AnalysisTask::of(case, index, self.folder.path(), &self.record)
            .map(|task| task.expect("the plan puts a run before its analysis"));
        let mut begun = None;
        let (source, missing, draft) = job.world.on_root(|| {
            let task = task.as_ref().map_err(Clone::clone)?;
            let (gaps, replacement) = (task.gaps(None, None)?, self.folder.replacement(&name)?);
            let draft = replacement.draft().path().to_owned();
            let shared = (task.span(), gaps.thinned.len(), draft);
            begun = Some((task, gaps, replacement));
            Ok(shared)
        })?;
        let held = (self.state.as_ref()).map_or(0, |(_, simulation)| simulation.block.bytes());
        let (draft, size) = (OutputDir::at(draft), (case.shape, held as f64));
        let found = AnalysisTask::perform(
            task.as_ref().ok(),
            job,
            size,
            (&self.recipes[index], &draft),
        );
        let mut replacement = None;
        job.world.on_root(|| {
            let (task, gaps, own) = begun.expect("rank 0 has begun the results");
            let unchanged = || self.inputs.check_unchanged(&case.stages[index], case.shape);
            let found = found.and_then(|found| unchanged().map(|()| found));
            let written =
                found.and_then(|found| task.write(found.unwrap_or_default(), &gaps, &draft));
            match written.and_then(|()| Hashes::record(&draft)) {
                Ok(()) => replacement = Some(own),
                Err(stop @ Error::Stopped(_)) => return Err(stop),
                Err(error) => return own.discard().and(Err(error)),
            }
            Ok(())
        })?;
        job.stop.note_advance();
        let record = StageRecord {
            name,
            recipe: self.recipes[index].clone(),
            finished: false,
            digest: None,
            other_checkpoints: Vec::new(),
            edited: Vec::new(),
            snapshots_missing: (missing > 0).then_some(missing),
            ..source
        };
        // While the files change places, the folder has neither the old results nor the new.
        self.save(record.clone())?;
        (job.world).on_root(|| replacement.map_or(Ok(()), Replacement::publish))?;
        self.finish(record, None, start)
    }

    /// A `run` stage: goes on from its newest sound checkpoint, or else from its source.
    fn advance(&mut self, index: usize, spec: &Run) -> Result<()> {
        let folder = OutputDir::at(self.folder.path().join(self.name(index)));
        let (lattice, place) = (
            self.case.shape.lattice(),
            format!("stages.{}.run", self.name(index)),
        );
        let mut resumed = None;
        if let Some(record) = self.recorded(index).cloned() {
            self.state = None;
            let schedule = spec.recorded_schedule(&record, self.case.shape);
            let mut stage = RunStage::new(self.job, spec, &folder, self.case.shape, schedule);
            resumed = stage.resume(&record)?.map(|state| (stage, state));
        }
        let (mut stage, mut simulation) = match resumed {
            Some(resumed) => resumed,
            None => {
                let (_, mut simulation) = self.take_input(index)?;
                (spec.check_start(self.job.world, &simulation.block, &simulation.dynamics))
                    .map_err(|problem| problem.within(&place))?;
                simulation.dynamics = spec.dynamics_at(0, &simulation.dynamics, lattice);
                simulation.tallies.clear();
                let schedule = spec.schedule(simulation.step, self.case.shape);
                (
                    RunStage::new(self.job, spec, &folder, self.case.shape, schedule),
                    simulation,
                )
            }
        };

        simulation.spacing = self.case.spacing(&self.case.resolved[index], &self.record);
        // A checkpoint has only the names of a program's own drivers, and the plan has their code.
        let code = DynamicsChange {
            own_drivers: self.case.resolved[index].dynamics.own_drivers.clone(),
            ..DynamicsChange::default()
        };
        simulation.dynamics = simulation.dynamics.changed(&code, lattice);
        (simulation.dynamics.check_own_drivers(self.case.shape)).map_err(|p| p.within(&place))?;

        let mut record = self
            .recorded(index)
            .cloned()
            .unwrap_or(self.entry(index, &simulation));
        if !(record.finished && stage.is_over(&simulation)) {
            self.stage_folder(index)?;
            for name in self
                .job
                .world
                .on_root(|| Ok(Hashes::changed_in(folder.path())))?
            {
                let file = folder.path().join(&name);
                (self.job.world).warn(format_args!(
                    "{} has changed since it was written, and the run goes on from it",
                    file.display()
                ));
                record
                    .edited
                    .extend((!record.edited.contains(&name)).then_some(name));
            }
            record
                .other_checkpoints
                .retain(|own| own.0 < simulation.step);
            record = StageRecord {
                finished: false,
                step: simulation.step,
                digest: record
                    .digest
                    .clone()
                    .filter(|_| record.step == simulation.step),
                ..record
            };
            self.save(record.clone())?;
            // The files are about to change, and a kill must not leave them looking edited.
            self.job
                .world
                .on_root(|| match folder.names().contains(HASHES) {
                    true => folder.remove(HASHES),
                    false => folder.check_writable(HASHES),
                })?;
            self.job.progress.begin_stage(self.name(index));
            let mut clock = Instant::now();
            stage.begin(&simulation, record.checkpoint_seconds)?;
            while !record.finished {
                let (digest, stop) = stage.advance_to_checkpoint(&mut simulation)?;
                record.finished = stage.is_over(&simulation) && stop.is_none();
                record.checkpoint_seconds = stage.checkpoint_seconds().filter(|_| !record.finished);
                if record.step < simulation.step && !stage.has_digest(record.step) {
                    (record.other_checkpoints)
                        .extend(record.digest.take().map(|own| (record.step, own)));
                }
                if record.finished || stop.is_some() {
                    self.job.world.on_root(|| Hashes::record(&folder))?;
                }
                record.step = simulation.step;
                record.last_dynamics =
                    (!spec.ramps.is_empty()).then(|| simulation.dynamics.clone());
                record.condition_met = stage.is_met().filter(|_| record.finished);
                record.digest = Some(digest.to_string());
                record.seconds += std::mem::replace(&mut clock, Instant::now())
                    .elapsed()
                    .as_secs_f64();
                self.save(record.clone())?;
                if let Some(reason) = stop {
                    let place = self.case.folder.join(self.name(index));
                    return Err(reason.error(format_args!(
                        "at step {} of {}",
                        record.step,
                        place.display()
                    )));
                }
            }
            self.job.progress.end_stage(&record);
            if let Some(until) = spec.until.filter(|_| record.condition_met == Some(false)) {
                let place = folder.path().display();
                (self.job.world).warn(format_args!("{place}: {}", until.unmet_words()));
            }
        }
        self.state = Some((index, simulation));
        Ok(())
    }

    /// The record of a stage that begins with this state.
    fn entry(&self, index: usize, simulation: &LocalSimulation) -> StageRecord {
        StageRecord {
            name: self.name(index).into(),
            recipe: self.recipes[index].clone(),
            finished: false,
            first_step: simulation.step,
            step: simulation.step,
            dynamics: simulation.dynamics.clone(),
            last_dynamics: None,
            condition_met: None,
            digest: None,
            other_checkpoints: Vec::new(),
            edited: Vec::new(),
            seconds: 0.0,
            outdated: false,
            porosity: None,
            spacing: None,
            checkpoint_seconds: None,
            snapshots_missing: None,
        }
    }

    /// Records a stage that is done in one go.
    fn finish(
        &mut self,
        record: StageRecord,
        digest: Option<Digest>,
        start: Instant,
    ) -> Result<()> {
        let (digest, seconds) = (digest.map(|d| d.to_string()), start.elapsed().as_secs_f64());
        let record = StageRecord {
            finished: true,
            digest,
            seconds,
            ..record
        };
        self.job.progress.end_stage(&record);
        self.save(record)
    }

    fn save(&mut self, record: StageRecord) -> Result<()> {
        let name = record.name.clone();
        self.record.put(record);
        self.changes += 1;
        (self.job.world).on_root(|| self.record.save_stage(&self.folder, &name, self.changes))
    }
}
