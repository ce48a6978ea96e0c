//! Taking over a run folder: its lock, its kernel, and the work that it lacks. Rank 0 does this.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::reconcile::{Amendment, recipes};
use super::record::{CaseEntry, CaseRecord, FORMAT_VERSION, Recipe, Record, RunRecord};
use super::{REPORT, RunOptions};
use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::storage::{FolderLock, OutputDir};
use crate::workflow::plan::{Case, Plan};
use crate::workflow::preflight::{Inputs, input_of, missing};
use crate::workflow::spec::{Action, Stage};
use crate::workflow::stages::{checkpoint, run};

/// The file name of the workflow with everything spelled out.
pub const WORKFLOW: &str = "workflow.yaml";

/// A run folder that this job alone may write.
pub(super) struct RunFolder {
    root: OutputDir,
    record: RunRecord,
    _lock: FolderLock,
}

/// What every rank must know before the work starts.
#[derive(Serialize, Deserialize)]
pub(super) struct Opening {
    pub kernel: KernelKind,
    pub kernel_revision: u32,
    /// The cases with work to do.
    pub pending: Vec<Pending>,
    /// Whether the folder already held everything, the report included.
    pub was_done: bool,
}

impl Opening {
    /// Whether a stage of the case with this index has yet to finish.
    pub fn lacks(&self, case: usize, stage: &Stage) -> bool {
        let found = self
            .pending
            .binary_search_by_key(&case, |pending| pending.case);
        let record = |index: usize| self.pending[index].record.get(stage.name.as_str());
        found.is_ok_and(|index| !record(index).is_some_and(|record| record.finished))
    }
}

/// A case with unfinished stages.
#[derive(Serialize, Deserialize)]
pub(super) struct Pending {
    /// Its index in the plan.
    pub case: usize,
    /// A recipe for each stage.
    pub recipes: Vec<Recipe>,
    pub record: CaseRecord,
}

impl RunFolder {
    /// Whether a job in `out` has every stage to do.
    pub fn starts_anew(out: &Path, options: &RunOptions) -> bool {
        options.fresh || !out.join(RunRecord::FILE).exists()
    }

    /// Locks `out` and brings its records in line with the plan. A refusal changes no result.
    pub fn open(
        plan: &Plan,
        inputs: &Inputs,
        out: &Path,
        options: &RunOptions,
        world: &World,
    ) -> Result<(Self, Opening)> {
        if Self::starts_anew(out, options) {
            check_new_run(plan, out, inputs, options.fresh)?;
        }
        let root = OutputDir::create(out)?;
        for name in [RunRecord::FILE, WORKFLOW, REPORT] {
            root.check_writable(name)?;
        }
        let lock = FolderLock::acquire(out)?;
        if !lock.is_enforced() {
            world
                .note("warning: this file system has no locks; start no second job in this folder");
        }
        if options.fresh {
            // `run.json` goes first, so that a half-cleared folder is never taken for a run.
            root.remove(RunRecord::FILE)?;
            root.clear()?;
        }

        let old = RunRecord::load(out)?;
        check_not_lost::<RunRecord>(&root)?;
        let mut record = run_record(plan, out, old.as_ref(), options.kernel, inputs)?;
        let mut amendments = Vec::new();
        for case in &plan.cases {
            amendments.push(amend(plan, case, out, inputs)?);
        }

        let workflow = plan.to_yaml();
        let unfinished = |(recipes, amendment): &(Vec<Recipe>, Amendment)| {
            amendment
                .kept
                .stages
                .iter()
                .filter(|stage| stage.finished)
                .count()
                < recipes.len()
        };
        let was_done = old.is_some_and(|old| old.finished)
            && holds(&root, WORKFLOW, &workflow)
            && out.join(REPORT).exists()
            && !amendments
                .iter()
                .any(|case| unfinished(case) || !case.1.stale.is_empty());
        record.finished = was_done;
        let mut pending = Vec::new();
        if !was_done {
            warn_of_other_kernels(&record, inputs, world);
            record.save(&root)?;
            root.remove_drafts()?;
            root.write(WORKFLOW, workflow.as_bytes())?;
            for (index, entry) in amendments.into_iter().enumerate() {
                apply(&entry.1, &plan.cases[index], &root, world)?;
                if unfinished(&entry) {
                    pending.push(Pending {
                        case: index,
                        recipes: entry.0,
                        record: entry.1.kept,
                    });
                }
            }
        }
        let RunRecord {
            kernel,
            kernel_revision,
            ..
        } = record;
        Ok((
            Self {
                root,
                record,
                _lock: lock,
            },
            Opening {
                kernel,
                kernel_revision,
                pending,
                was_done,
            },
        ))
    }

    /// Records that every stage and the report are done.
    pub fn finish(&mut self) -> Result<()> {
        self.record.finished = true;
        self.record.save(&self.root)
    }
}

/// Refuses a run from the start whose input files are missing, or would be removed.
fn check_new_run(plan: &Plan, out: &Path, inputs: &Inputs, fresh: bool) -> Result<()> {
    for case in &plan.cases {
        recipes(case, inputs, &CaseRecord::default())
            .map_err(|index| missing(plan, case, index))?;
        for (_, path) in case.stages.iter().filter_map(input_of) {
            if fresh && OutputDir::at(out).has_written(path) {
                return Err(Error::Input(format!(
                    "--fresh would remove {}, which this workflow starts from. Copy it elsewhere \
                     first, or choose another --out",
                    path.display()
                )));
            }
        }
    }
    Ok(())
}

/// Refuses a folder that has lost its record but not its stages' folders, whose work would
/// otherwise be repeated over them.
fn check_not_lost<R: Record>(folder: &OutputDir) -> Result<()> {
    if folder.path().join(R::FILE).exists() {
        return Ok(());
    }
    let names = folder.names();
    if names.contains(R::FILE) && names.iter().any(|name| folder.path().join(name).is_dir()) {
        return Err(Error::Input(format!(
            "{} holds results but no {}, which says how they were made. Restore it, start again \
             with --fresh, or choose another --out",
            folder.path().display(),
            R::FILE
        )));
    }
    Ok(())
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
        seed: case.seed,
    };
    let cases: Vec<CaseEntry> = plan.cases.iter().map(entry).collect();
    let Some(old) = old else {
        let inherited = inputs.checkpoints.first().and_then(|(_, header)| {
            KernelKind::ALL
                .into_iter()
                .find(|kernel| kernel.name() == header.kernel)
        });
        let kernel = asked.or(inherited).unwrap_or_default();
        return Ok(RunRecord {
            format_version: FORMAT_VERSION,
            version: env!("CARGO_PKG_VERSION").into(),
            kernel,
            kernel_revision: kernel.revision(),
            finished: false,
            cases,
        });
    };
    if let Some(asked) = asked.filter(|&asked| asked != old.kernel) {
        return Err(conflict(
            out,
            &[format!("--kernel: {} → {asked}", old.kernel)],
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
    Ok(RunRecord {
        format_version: FORMAT_VERSION,
        cases,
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
            world.note(format_args!(
                "warning: {subject} with revision {other_revision} of the {other} kernel, and goes \
                 on with revision {revision} of the {kernel} kernel, which samples the same \
                 distribution but draws another trajectory"
            ));
        }
    }
}

/// What must change in one case's folder, or the refusal to change it.
fn amend(
    plan: &Plan,
    case: &Case,
    out: &Path,
    inputs: &Inputs,
) -> Result<(Vec<Recipe>, Amendment)> {
    let folder = out.join(&case.folder);
    check_not_lost::<CaseRecord>(&OutputDir::at(&folder))?;
    let record = CaseRecord::load(&folder)?.unwrap_or_default();
    let recipes = recipes(case, inputs, &record).map_err(|index| missing(plan, case, index))?;
    let mut amendment = Amendment::new(case, &recipes, &record);
    if !amendment.conflicts.is_empty() {
        return Err(conflict(
            &folder,
            &[amendment.extensions, amendment.conflicts].concat(),
        ));
    }
    for stage in &case.stages {
        let files = OutputDir::at(folder.join(stage.name.as_str()));
        let is_there = |name: &str| files.path().join(name).exists();
        let is_whole = match stage.action {
            Action::Quench(_) | Action::Restart(_) => true,
            Action::Run(_) => is_there(run::OBSERVABLES),
            Action::Checkpoint(_) => is_there(checkpoint::FILE),
            Action::Analysis(_) => is_there("") && files.names().iter().all(|name| is_there(name)),
        };
        let mut recorded = amendment.kept.stages.iter_mut();
        if let Some(record) = recorded.find(|record| record.name == stage.name.as_str()) {
            record.finished &= is_whole;
        }
    }
    Ok((recipes, amendment))
}

fn conflict(folder: &Path, changes: &[String]) -> Error {
    Error::Input(format!(
        "{} holds work that was done differently:\n  {}\nUndo the change to resume, choose another \
         --out to keep both runs, or give --fresh to discard the earlier one",
        folder.components().as_path().display(),
        changes.join("\n  ")
    ))
}

/// Removes a case's stale results, and then their records.
fn apply(amendment: &Amendment, case: &Case, root: &OutputDir, world: &World) -> Result<()> {
    let folder = OutputDir::at(root.path().join(&case.folder));
    if !amendment.stale.is_empty() || !amendment.extensions.is_empty() {
        for name in &amendment.stale {
            folder.remove(name)?;
        }
        amendment.kept.save(&folder)?;
    }
    if case.replica == 0 {
        amendment
            .extensions
            .iter()
            .for_each(|change| world.note(change));
    }
    let workflow = case.to_yaml();
    if folder.path().exists()
        && case.folder != Path::new("")
        && !holds(&folder, WORKFLOW, &workflow)
    {
        folder.write(WORKFLOW, workflow.as_bytes())?;
    }
    Ok(())
}

fn holds(folder: &OutputDir, name: &str, text: &str) -> bool {
    fs::read(folder.path().join(name)).is_ok_and(|bytes| bytes == text.as_bytes())
}
