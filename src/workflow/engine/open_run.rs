//! One run folder in the hands of a job: from its survey to its report.

use std::path::{Path, PathBuf};

use super::JobOptions;
use super::folder::{Opening, RunFolder, kernel_to_name, naming_of};
use super::records::edits;
use super::run_record::RunRecord;
use super::wording::Wording;
use crate::error::{Error, Result};
use crate::parallel::{Groups, World};
use crate::storage::{Fence, OutputDir, Part, fingerprint};
use crate::workflow::folder::{CaseOutcome, CaseRecord, Record, StageOutcome, WORKFLOW};
use crate::workflow::job::Heartbeat;
use crate::workflow::plan::Plan;
use crate::workflow::preflight::{Inputs, Memory};
use crate::workflow::report::{RunOutcome, summarise, write_report};
use crate::workflow::stages::Action;

/// A plan, with what its folder lacks of it.
pub struct OpenRun<'a> {
    pub plan: Plan,
    pub inputs: Inputs,
    pub opening: Opening,
    pub root: OutputDir,
    pub options: &'a JobOptions,
    pub part: Option<Part>,
    /// Rank 0 holds the folder, and with it the lock, until the job ends.
    folder: Option<RunFolder>,
    /// Each other rank that sees the lock heeds it too.
    _fence: Option<Fence>,
}

impl<'a> OpenRun<'a> {
    /// Compares a plan with the folder `out`, and changes nothing in it. A new run that not even
    /// the `widest` group can hold is refused before a large file is read or the folder is made.
    pub fn survey(
        (plan, out, options): (&Plan, &Path, &'a JobOptions),
        part: Option<Part>,
        (memory, widest): (&Memory, Groups),
        world: &World,
    ) -> Result<Self> {
        let language =
            world.on_root(|| Ok((!options.fresh).then(|| RunRecord::language_of(out))))?;
        let plan = plan.in_language(language.unwrap_or(plan.language()))?;
        let naming = world.on_root(|| Ok((!options.fresh).then(|| naming_of(out))))?;
        let mut plan = plan.named_as(&naming.unwrap_or_default())?;
        let windows = world.on_root(|| Ok((!options.fresh).then(|| plan.windows_in(out))))?;
        plan = plan.with_windows(windows.unwrap_or_default())?;
        if !options.fresh
            && let Some(begun) = world.on_root(|| Ok(Wording::begun_otherwise(&plan, out)))?
        {
            world.warn(format_args!(
                "this version of amphigas reads {} differently than the one that began the run in \
                 {}. The run goes on as it began, as its {WORKFLOW} says; to use the keys as they \
                 read now, choose another --out",
                plan.name(),
                out.display()
            ));
            plan = plan.read_as(&begun)?;
        }
        let is_new = world.on_root(|| Ok(RunFolder::starts_anew(out, options)))?;
        let kernel = options.kernel.or(plan.kernel()).unwrap_or_default();
        let check_new =
            |inputs: &Inputs| memory.check((&plan, inputs, kernel), &|_, _| is_new, widest);
        check_new(&Inputs::default())?;
        let inputs = world.on_root(|| Inputs::survey(&plan, (!is_new).then_some(out)))?;
        check_new(&inputs)?;
        if let Some(kernel) = world.on_root(|| Ok(kernel_to_name(&plan, &inputs, out, options)))? {
            plan.name_kernel(kernel);
        }

        let mut folder = None;
        let opening = world.on_root(|| {
            let (opened, opening) = RunFolder::survey(&plan, &inputs, out, (options, part))?;
            folder = Some(opened);
            Ok(opening)
        })?;
        let claim = Some(&opening.claim).filter(|claim| !world.is_root() && claim.stands());
        Ok(Self {
            _fence: claim.cloned().map(Fence::raise),
            plan,
            inputs,
            opening,
            root: OutputDir::at(out),
            options,
            part,
            folder,
        })
    }

    /// Refuses `groups` that cannot hold what remains to be done.
    pub fn check_memory(&self, memory: &Memory, groups: Groups) -> Result<()> {
        let remains = |case, stage: &_| self.opening.lacks(case, stage);
        memory.check(
            (&self.plan, &self.inputs, self.opening.kernel),
            &remains,
            groups,
        )
    }

    /// Brings the folder's records in line with the plan, ready for the `groups`.
    pub fn commit(&mut self, groups: Groups, world: &World) -> Result<()> {
        world.on_root(|| {
            let folder = self.folder.as_mut().expect("rank 0 holds the folder");
            folder.commit(&self.plan, &self.inputs, world)?;
            if self.part.is_some() && !self.opening.was_done && !folder.has_company() {
                let next = "its cases are run in parts. The command without --part finishes what \
                            they leave, and writes the summary and the report";
                Heartbeat::close(&self.root, Some(&Error::Stopped(next.into())));
            }
            let is_shared = groups.count > 1 || self.part.is_some();
            let pending = self.opening.pending.iter().filter(|_| is_shared);
            folder.share(pending.map(|pending| &self.plan.cases[pending.case]))
        })
    }

    /// Writes the summary and the report of a run whose stages are all done.
    pub fn conclude(&mut self, world: &World) -> Result<RunOutcome> {
        let (mut outcome, stop) = (self.outcome(world)?, &self.options.stop);
        let edits = world.on_root(|| edits(&self.plan, self.root.path()))?;
        edits.iter().for_each(|warning| world.warn(warning));
        outcome.warnings.extend(edits);
        if !outcome.was_done {
            world.on_root(|| {
                summarise(&outcome, &self.root, stop)?;
                write_report(&outcome, &self.root, stop)?;
                self.folder
                    .as_mut()
                    .map_or(Ok(()), |folder| folder.finish(&self.plan))
            })?;
        }
        Ok(outcome)
    }

    fn outcome(&self, world: &World) -> Result<RunOutcome> {
        let Self {
            plan,
            root,
            opening,
            ..
        } = self;
        let mut cases = Vec::new();
        for case in &plan.cases {
            let folder = root.path().join(&case.folder);
            let record = world
                .on_root(|| CaseRecord::load(&folder))?
                .unwrap_or_default();
            let stages = (case.stages.iter().zip(&*self.inputs.resolve(case)))
                .map(|(stage, resolved)| {
                    let mut own = record.get(stage.name.as_str())?.clone();
                    // An older record lacks the force.
                    if matches!(stage.action, Action::Run(_)) && resolved.first_step.is_exact() {
                        own.dynamics.drivers.force = resolved.dynamics.drivers.force;
                    }
                    Some(StageOutcome::new(world, &folder, &own))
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
        Ok(RunOutcome {
            folder: root.path().to_owned(),
            plan: plan.clone(),
            warnings: opening.warnings.clone(),
            programs: opening.programs.clone(),
            kernel: opening.kernel,
            kernel_revision: opening.kernel_revision,
            ranks: world.size(),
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

/// Refuses ranks that were given different workflows, input files or folders.
pub fn check_one_job(plan: &Plan, out: &Path, world: &World) -> Result<()> {
    if world.size() == 1 {
        return Ok(());
    }
    world.check_same("their workflows", Some(&plan.to_yaml()))?;
    let folder: PathBuf = std::path::absolute(out)
        .unwrap_or_default()
        .iter()
        .collect();
    world.check_same("their folders", Some(&folder.to_string_lossy()))?;
    // Only rank 0 reads the files, so another need not see them.
    for path in Inputs::paths(plan) {
        let what = format!("the content of {}", path.display());
        world.check_same(&what, fingerprint(path).as_deref())?;
    }
    Ok(())
}
