//! Taking over a run folder: its lock, its kernel, and the work that it lacks. Rank 0 does this.
//!
//! [`RunFolder::survey`] makes every refusal and changes nothing. [`RunFolder::commit`] then brings
//! the records in line with the plan, and removes no result unless `--fresh` asks for that.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::JobOptions;
use super::adoption::adopt;
use super::case_survey::{CaseSurvey, check_not_lost, check_same_inputs, conflict, holds};
use super::nesting::{borrowed_links, check_not_inside, check_own};
use super::reconcile::recipes;
use super::records::{record_inputs, record_run};
use super::run_record::{CaseEntry, RunRecord};
use super::wording::Wording;
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::simulation::kernel_of;
use crate::storage::{Claim, OutputDir, Part, RunLock, inspect_checkpoint, remove_file};
use crate::version::PROGRAM;
use crate::workflow::folder::{
    CHECKPOINTS, CaseRecord, FORMAT_VERSION, HASHES, REPORT, Recipe, Record, SUMMARY, WORKFLOW,
};
use crate::workflow::plan::{Case, Naming, Plan};
use crate::workflow::preflight::{
    Inputs, check_analysed_steps, check_floods, foreseen_caveats, missing, plan_warnings,
};
use crate::workflow::stages::Stage;

/// A run folder that this job may write: all of it, or the cases of its part.
pub struct RunFolder {
    root: OutputDir,
    record: RunRecord,
    /// The record that the job has found, if it could be read.
    found: Option<RunRecord>,
    /// One for each case that this job has compared with the plan, after its index there.
    surveys: Vec<(usize, CaseSurvey)>,
    fresh: bool,
    lock: RunLock,
}

/// What every rank must know before the work starts.
#[derive(Serialize, Deserialize)]
pub struct Opening {
    pub kernel: KernelKind,
    pub kernel_revision: u32,
    pub programs: Vec<String>,
    /// The cases with work to do.
    pub pending: Vec<Pending>,
    /// Whether the folder already held everything, the report included.
    pub was_done: bool,
    pub warnings: Vec<String>,
    /// The job's lock.
    pub claim: Claim,
}

impl Opening {
    /// Whether a stage of the case with this index has yet to finish.
    pub fn lacks(&self, case: usize, stage: &Stage) -> bool {
        let found = self
            .pending
            .binary_search_by_key(&case, |pending| pending.case);
        found.is_ok_and(|index| !self.pending[index].record.is_done(stage.name.as_str()))
    }
}

/// A case with unfinished stages.
#[derive(Serialize, Deserialize)]
pub struct Pending {
    /// Its index in the plan.
    pub case: usize,
    /// A recipe for each stage.
    pub recipes: Vec<Recipe>,
    pub record: CaseRecord,
}

impl RunFolder {
    /// Whether a job in `out` has every stage to do.
    pub fn starts_anew(out: &Path, options: &JobOptions) -> bool {
        options.fresh || !out.join(RunRecord::FILE).exists()
    }

    /// Locks `out`, and finds what it lacks of the plan and whether that can be done.
    pub fn survey(
        plan: &Plan,
        inputs: &Inputs,
        out: &Path,
        (options, part): (&JobOptions, Option<Part>),
    ) -> Result<(Self, Opening)> {
        let fresh = options.fresh;
        check_not_inside(out, fresh)?;
        if Self::starts_anew(out, options) {
            check_new_run(plan, out, inputs, fresh)?;
        }
        let root = OutputDir::create(out)?;
        if root.has_journal() || !matches!(RunRecord::load(out), Ok(Some(_))) {
            for name in [RunRecord::FILE, WORKFLOW, REPORT, HASHES] {
                root.check_writable(name)?;
            }
        }
        let stop = || (options.stop).check(Duration::ZERO, "as it was before this job");
        let mut lock = RunLock::acquire(out, part, &stop)?;
        let is_same_workflow = holds(&root, WORKFLOW, &plan.to_yaml()) && !Wording::is_edited(out);
        if !is_same_workflow && !lock.outlives_company(&stop)? {
            return Err(Error::Input(format!(
                "other parts are running in {} with another workflow. Give every part the same \
                 one, or wait for them to end",
                out.display()
            )));
        }

        let found = RunRecord::load(out).or_else(|error| fresh.then_some(None).ok_or(error))?;
        let old = found.as_ref().filter(|_| !fresh);
        if !fresh {
            check_not_lost::<RunRecord>(&root)?;
        }
        let copied = || (old.is_none() && !fresh).then(|| kernel_of_copied_case(out))?;
        let kernel = options.kernel.or(plan.kernel()).or_else(copied);
        let mut record = run_record(plan, out, old, kernel, inputs)?;
        let (mut surveys, is_own) = (Vec::new(), cases_of(plan, part));
        for (index, (case, entry)) in plan.cases.iter().zip(&mut record.cases).enumerate() {
            if inputs.start_of(case).is_none() && !fresh {
                let stages = CaseRecord::load(&out.join(&case.folder))?.unwrap_or_default();
                let first = stages.get(case.stages[0].name.as_str());
                entry.seed = first.map_or(entry.seed, |first| first.dynamics.seed);
            }
            // A folder holds one workflow, so a part that brings another answers for every case.
            if is_own[index] || !is_same_workflow {
                surveys.push((index, CaseSurvey::new(plan, case, out, inputs, fresh)?));
            }
        }
        if !is_same_workflow {
            let begun = |name: &str| {
                surveys
                    .iter()
                    .any(|(_, own)| own.amendment.kept.get(name).is_some())
            };
            plan.check_lengths(begun)?;
            check_analysed_steps(plan, inputs)?;
            check_floods(plan)?;
        }
        if surveys.len() < plan.cases.len() {
            check_same_inputs(plan, out, inputs)?;
        }

        let is_pending = |(index, survey): &&(usize, CaseSurvey)| {
            is_own[*index] && survey.unfinished(&plan.cases[*index]).next().is_some()
        };
        let pending = |(case, survey): &(usize, CaseSurvey)| Pending {
            case: *case,
            recipes: survey.recipes.clone(),
            record: survey.amendment.kept.clone(),
        };
        let pending: Vec<_> = surveys.iter().filter(is_pending).map(pending).collect();
        record.finished = old.is_some_and(|old| old.finished && old.folders() == record.folders())
            && is_same_workflow
            && out.join(REPORT).exists()
            && pending.is_empty();
        if fresh {
            borrowed_links(plan, out, &all_cases(found.as_ref(), &record))?;
        } else if !record.finished {
            check_own(out, Path::new(""), [SUMMARY].into_iter())?;
            for (index, survey) in &surveys {
                let case = &plan.cases[*index];
                if survey.changes(case, out) {
                    check_own(out, &case.folder, survey.unfinished(case))?;
                }
            }
        }
        let opening = Opening {
            kernel: record.kernel,
            kernel_revision: record.kernel_revision,
            programs: record.programs.clone(),
            pending,
            was_done: record.finished,
            warnings: record.warnings.clone(),
            claim: lock.claim().clone(),
        };
        let folder = Self {
            root,
            record,
            found,
            surveys,
            fresh,
            lock,
        };
        Ok((folder, opening))
    }

    /// Writes what the survey has decided.
    pub fn commit(&self, plan: &Plan, inputs: &Inputs, world: &World) -> Result<()> {
        let (root, surveys) = (&self.root, &self.surveys);
        let thinned = surveys.iter().flat_map(|(_, survey)| &survey.warnings);
        for warning in self.record.warnings.iter().chain(thinned) {
            world.warn(warning);
        }
        if self.record.finished {
            return Ok(());
        }
        (foreseen_caveats(plan, inputs).iter()).for_each(|warning| world.warn(warning));
        warn_of_other_kernels(&self.record, inputs, world);
        let is_alone = !self.lock.has_company();
        if is_alone {
            self.commit_run(plan)?;
        }
        for (index, survey) in surveys {
            survey.commit(&plan.cases[*index], root, world)?;
        }
        // The workflow comes last, since later parts take it to mean that every case agrees with it.
        if is_alone {
            record_inputs(plan, inputs, root)?;
            root.write(WORKFLOW, plan.to_yaml().as_bytes())?;
            Wording::remember(plan, root)?;
            inputs.remember(root.path());
        }
        Ok(())
    }

    fn commit_run(&self, plan: &Plan) -> Result<()> {
        let (root, cases) = (&self.root, all_cases(self.found.as_ref(), &self.record));
        if self.found.is_some() {
            adopt(root, &cases)?;
        }
        if self.fresh {
            for link in borrowed_links(plan, root.path(), &cases)? {
                remove_file(&link)?;
            }
            // `run.json` goes first, so that a half-cleared folder is never taken for a run.
            root.remove(RunRecord::FILE)?;
            root.clear()?;
        }
        self.record.save(root)?;
        root.remove_drafts()
    }

    /// Makes the folders of cases that will run beside others, which then share no journal, and
    /// lets the next part begin.
    pub fn share<'a>(&mut self, mut cases: impl Iterator<Item = &'a Case>) -> Result<()> {
        cases.try_for_each(|case| self.root.subdir(&case.folder).map(drop))?;
        self.lock.pass_turn();
        Ok(())
    }

    /// Whether other parts were at work when this one began.
    pub fn has_company(&self) -> bool {
        self.lock.has_company()
    }

    /// Records that every stage and the report are done.
    pub fn finish(&mut self, plan: &Plan) -> Result<()> {
        self.record.finished = true;
        record_run(plan, &self.record, &self.root)?;
        self.record.save(&self.root)
    }
}

/// The folders of the cases that a job has found, and of its own.
fn all_cases(found: Option<&RunRecord>, record: &RunRecord) -> BTreeSet<PathBuf> {
    found
        .into_iter()
        .chain([record])
        .flat_map(RunRecord::folders)
        .collect()
}

/// The kernel of the stages in `out`, if that is a copy of another run's case.
fn kernel_of_copied_case(out: &Path) -> Option<KernelKind> {
    let record = CaseRecord::load(out).ok()??;
    record.stages.iter().rev().find_map(|stage| {
        let newest = out.join(&stage.name).join(CHECKPOINTS.name(stage.step));
        kernel_of(&inspect_checkpoint(&newest).ok()?.header)
    })
}

/// For each case, whether a part has it. They are dealt out in the order of their folders' names,
/// which the order of a workflow's keys does not change.
fn cases_of(plan: &Plan, part: Option<Part>) -> Vec<bool> {
    let mut folders: Vec<&Path> = plan.cases.iter().map(|case| &*case.folder).collect();
    folders.sort_unstable();
    let place = |case: &Case| folders.partition_point(|folder| *folder < case.folder.as_path());
    (plan
        .cases
        .iter()
        .map(|case| part.is_none_or(|part| part.has(place(case)))))
    .collect()
}

/// How the run in `out` names the folders of its swept values.
pub fn naming_of(out: &Path) -> Naming {
    let Ok(Some(record)) = RunRecord::load(out) else {
        return Naming::default();
    };
    if !record.sweep.is_empty() {
        return record.sweep;
    }
    let folders: Vec<&Path> = record.cases.iter().map(|case| &*case.folder).collect();
    let plan = Plan::load(&out.join(WORKFLOW), &[]).ok();
    plan.and_then(|plan| plan.naming_from(&folders))
        .unwrap_or_default()
}

/// Refuses a run from the start whose input files are missing, or would be removed.
fn check_new_run(plan: &Plan, out: &Path, inputs: &Inputs, fresh: bool) -> Result<()> {
    let copied = CaseRecord::load(out)
        .ok()
        .flatten()
        .filter(|_| !fresh)
        .unwrap_or_default();
    plan.check_lengths(|stage| copied.get(stage).is_some())?;
    check_analysed_steps(plan, inputs)?;
    check_floods(plan)?;
    for case in &plan.cases {
        recipes(case, inputs, &CaseRecord::default())
            .map_err(|index| missing(plan, case, index))?;
    }
    for path in Inputs::paths(plan) {
        if fresh && OutputDir::at(out).has_written(path) {
            return Err(Error::Input(format!(
                "--fresh would remove {}, which this workflow starts from. Copy it elsewhere first, \
                 or choose another --out",
                path.display()
            )));
        }
    }
    Ok(())
}

/// The kernel of a new run that is given none.
fn unasked_kernel(inputs: &Inputs) -> KernelKind {
    (inputs
        .checkpoints
        .first()
        .and_then(|(_, header)| kernel_of(header)))
    .unwrap_or_default()
}

/// The kernel that the workflow in `out` must name, if it would not repeat the run otherwise.
pub fn kernel_to_name(
    plan: &Plan,
    inputs: &Inputs,
    out: &Path,
    options: &JobOptions,
) -> Option<KernelKind> {
    let begun = || Some(RunRecord::load(out).ok()??.kernel).filter(|_| !options.fresh);
    let kernel = options.kernel.or(plan.kernel()).or_else(begun)?;
    let is_implied = kernel == KernelKind::default() && kernel == unasked_kernel(inputs);
    (plan.kernel().is_some() || !is_implied).then_some(kernel)
}

/// The record of the run that this job begins or continues.
fn run_record(
    plan: &Plan,
    out: &Path,
    old: Option<&RunRecord>,
    asked: Option<KernelKind>,
    inputs: &Inputs,
) -> Result<RunRecord> {
    let entry = |case: &Case| CaseEntry {
        folder: case.folder.clone(),
        seed: inputs.start_of(case).map_or(case.seed, |(seed, _)| seed),
    };
    let cases: Vec<CaseEntry> = plan.cases.iter().map(entry).collect();
    let (sweep, mut warnings) = (plan.naming().clone(), plan_warnings(plan, inputs));
    let Some(old) = old else {
        let kernel = asked.unwrap_or(unasked_kernel(inputs));
        return Ok(RunRecord {
            format_version: FORMAT_VERSION,
            version: env!("CARGO_PKG_VERSION").into(),
            programs: vec![PROGRAM.to_owned()],
            language: Some(plan.language()),
            kernel,
            kernel_revision: kernel.revision(),
            finished: false,
            cases,
            sweep,
            warnings,
        });
    };
    if let Some(asked) = asked.filter(|&asked| asked != old.kernel) {
        return Err(conflict(
            out,
            &[format!("kernel or --kernel: {} → {asked}", old.kernel)],
        ));
    }
    if !old
        .cases
        .iter()
        .any(|old| cases.iter().any(|new| new.folder == old.folder))
    {
        let change = "replicas, sweep, cases: the workflow has none of the folder's cases";
        return Err(conflict(out, &[change.into()]));
    }
    if !inputs.is_complete(plan) {
        // What was found in a file holds after the file has gone.
        let known = old.warnings.iter().filter(|old| !warnings.contains(old));
        warnings.extend(known.cloned().collect::<Vec<_>>());
    }
    let mut programs = old.programs.clone();
    programs.extend(
        programs
            .is_empty()
            .then(|| format!("amphigas {}, commit unknown", old.version)),
    );
    programs.extend(
        programs
            .last()
            .is_none_or(|last| last != PROGRAM)
            .then(|| PROGRAM.to_owned()),
    );
    Ok(RunRecord {
        format_version: FORMAT_VERSION,
        programs,
        cases,
        sweep,
        warnings,
        ..old.clone()
    })
}

fn warn_of_other_kernels(record: &RunRecord, inputs: &Inputs, world: &World) {
    let (kernel, revision) = (record.kernel, record.kernel.revision());
    let run = (
        "this run was begun".to_owned(),
        kernel.name(),
        record.kernel_revision,
    );
    let files = inputs.checkpoints.iter().map(|(path, header)| {
        (
            format!("{} was written", path.display()),
            &*header.kernel,
            header.kernel_revision,
        )
    });
    for (subject, other, other_revision) in std::iter::once(run).chain(files) {
        if (other, other_revision) != (kernel.name(), revision) {
            world.warn(format_args!(
                "{subject} with revision {other_revision} of the {other} kernel, and goes \
                 on with revision {revision} of the {kernel} kernel, which samples the same \
                 distribution but draws another trajectory"
            ));
        }
    }
}
