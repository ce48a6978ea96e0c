//! Holding a run folder's files to their hashes, and its checkpoints to their digests.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::crate_file::{METADATA, stated_sizes};
use super::{Discrepancy, Verification};
use crate::error::{Error, Result};
use crate::storage::{Depth, OutputDir, hash_of_file, inspect_checkpoint};
use crate::workflow::engine::RunRecord;
use crate::workflow::folder::{
    CHECKPOINT, CHECKPOINTS, CaseRecord, Digests, HASHES, Hashes, InputRecord, Mismatch, Record,
    SNAPSHOTS, StageRecord, is_large_file,
};

/// A verification under way.
struct Audit<'a> {
    root: &'a Path,
    found: Verification,
    /// Of a bundle: every file that was packed, with its size.
    packed: Option<BTreeMap<String, u64>>,
    /// The files that were held to a hash, and those that have been named.
    hashed: HashSet<PathBuf>,
    named: HashSet<PathBuf>,
    /// The counts of the checkpoints, and of the files that a bundle leaves out.
    checkpoints: usize,
    left_out: usize,
    /// The stages that have no hashes.
    unlisted: Vec<PathBuf>,
}

impl Verification {
    /// Checks the files of a run folder, and computes nothing again.
    pub(crate) fn of_records(root: &Path) -> Result<Self> {
        let (run, list) = (RunRecord::load(root), Hashes::load(root));
        let is_of_a_run = |list: &Hashes| list.0.contains_key(RunRecord::FILE);
        if matches!(run, Ok(None)) && !list.as_ref().is_ok_and(is_of_a_run) {
            return Err(Error::Input(format!(
                "{} holds no run; give the folder that a run had as --out, or a bundle",
                root.display()
            )));
        }
        let metadata = Some(root.join(METADATA)).filter(|path| path.is_file());
        let packed = metadata.and_then(|path| stated_sizes(&std::fs::read(path).ok()?).ok());
        let mut audit = Audit {
            root,
            found: Self::default(),
            packed,
            hashed: HashSet::new(),
            named: HashSet::new(),
            checkpoints: 0,
            left_out: 0,
            unlisted: Vec::new(),
        };
        let known = run.as_ref().ok().and_then(Option::as_ref);
        match (list, known) {
            (_, Some(run)) if !run.finished => {
                audit.note("The run is unfinished, so its workflow and records have no hashes yet.")
            }
            (Err(Mismatch::Missing), Some(run)) if run.programs.is_empty() => {
                audit.note("An older release has made the run, so its workflow, inputs, records, summary and report have no hashes.");
            }
            (Err(mismatch), _) => audit.mismatch(HASHES.into(), &mismatch),
            (Ok(list), _) => audit.check_list(&list, Path::new("")),
        }
        match run {
            Ok(Some(run)) => audit.check_run(&run),
            Err(error) if audit.found.passed() => return Err(error),
            _ => audit.note("Without a sound run.json, the stages cannot be checked."),
        }
        Ok(audit.conclude())
    }
}

impl Audit<'_> {
    fn note(&mut self, note: impl Into<String>) {
        self.found.notes.push(note.into());
    }

    /// A file is named once, by its first fault.
    fn mismatch(&mut self, file: PathBuf, mismatch: &Mismatch) {
        let (name, is_missing) = (file.to_string_lossy(), *mismatch == Mismatch::Missing);
        if is_missing
            && is_large_file(&name)
            && self
                .packed
                .as_ref()
                .is_some_and(|list| !list.contains_key(&*name))
        {
            self.left_out += 1;
        } else if self.named.insert(file.clone()) {
            self.found.discrepancies.push(Discrepancy {
                finding: mismatch.to_string(),
                file,
                is_missing,
            });
        }
    }

    fn check_list(&mut self, list: &Hashes, folder: &Path) {
        let files = list.0.keys().map(|name| folder.join(name));
        self.hashed
            .extend(files.filter(|file| self.root.join(file).exists()));
        for (name, mismatch) in list.mismatches(&self.root.join(folder), Depth::Whole) {
            self.mismatch(folder.join(name), &mismatch);
        }
    }

    fn check_run(&mut self, run: &RunRecord) {
        let older = format!("amphigas {}, commit unknown", run.version);
        self.found.notes.insert(
            0,
            format!(
                "Made by {}.",
                if run.programs.is_empty() {
                    older
                } else {
                    run.programs.join(", then ")
                }
            ),
        );
        for input in InputRecord::load(self.root)
            .ok()
            .flatten()
            .unwrap_or_default()
            .inputs
        {
            let place = input.place(self.root).with_file_name("");
            let folder = if input.path.is_absolute() {
                place
            } else {
                input.path.with_file_name("")
            };
            self.check_list(&Hashes(input.files), &folder);
        }
        for case in &run.cases {
            match CaseRecord::load(&self.root.join(&case.folder)) {
                Ok(Some(record)) => record
                    .stages
                    .iter()
                    .for_each(|stage| self.check_stage(&case.folder.join(&stage.name), stage)),
                Ok(None) if !run.finished || !run.programs.is_empty() => {}
                Ok(None) => self.mismatch(case.folder.join(CaseRecord::FILE), &Mismatch::Missing),
                Err(_) => self.mismatch(
                    case.folder.join(CaseRecord::FILE),
                    &Mismatch::Unreadable("it cannot be read".to_owned()),
                ),
            }
        }
    }

    fn check_stage(&mut self, folder: &Path, stage: &StageRecord) {
        let (kind, files) = (
            stage.recipe.kind.as_str(),
            OutputDir::at(self.root.join(folder)),
        );
        for name in &stage.edited {
            self.found.fault(
                folder.join(name),
                "it had been changed when a job went on from it",
            );
        }
        match Hashes::load(files.path()) {
            _ if !["run", "analysis"].contains(&kind) => {}
            Ok(list) => self.check_list(&list, folder),
            Err(Mismatch::Missing) => {
                self.unlisted
                    .extend(files.path().exists().then(|| folder.to_owned()));
                for name in SNAPSHOTS
                    .steps(&files)
                    .into_iter()
                    .map(|step| SNAPSHOTS.name(step))
                {
                    if let Err(cause) = hash_of_file(&files.path().join(&name), Depth::Whole) {
                        self.found.fault(folder.join(name), cause);
                    }
                }
            }
            Err(mismatch) => self.mismatch(folder.join(HASHES), &mismatch),
        }
        let mut steps = CHECKPOINTS.steps(&files);
        steps.retain(|&step| step < stage.step);
        let mut kept = Vec::from_iter(steps.into_iter().map(|step| (step, CHECKPOINTS.name(step))));
        kept.extend(match kind {
            "run" if stage.digest.is_some() => Some((stage.step, CHECKPOINTS.name(stage.step))),
            "checkpoint" if stage.finished => Some((stage.step, CHECKPOINT.to_owned())),
            _ => None,
        });
        let digests = Digests::of_stage(files.path(), stage);
        for (step, name) in kept {
            let path = files.path().join(&name);
            let mismatch = match path.exists().then(|| inspect_checkpoint(&path)) {
                None => Mismatch::Missing,
                Some(Err(_)) => Mismatch::Unreadable(
                    "it is damaged, or has changed since it was written".to_owned(),
                ),
                Some(Ok(found))
                    if digests
                        .0
                        .get(&step)
                        .is_some_and(|own| *own != found.digest.to_string()) =>
                {
                    Mismatch::Unreadable(
                        "it holds another state than the run has recorded".to_owned(),
                    )
                }
                Some(Ok(_)) => {
                    self.checkpoints += 1;
                    continue;
                }
            };
            self.mismatch(folder.join(name), &mismatch);
        }
    }

    fn conclude(mut self) -> Verification {
        self.note(format!(
            "Files held to their hashes: {}. Checkpoints held to their digests: {}.",
            self.hashed.len(),
            self.checkpoints
        ));
        if self.left_out > 0 {
            self.note(format!(
                "Snapshots and checkpoints that the bundle leaves out: {}.",
                self.left_out
            ));
        }
        if let Some(first) = self.unlisted.first() {
            self.note(format!(
                "Stages without hashes: {}, such as {}. An older release has made them, or they are under way. Their snapshots were \
                 held to their own checksums, and only --rerun can check their tables.",
                self.unlisted.len(),
                first.display()
            ));
        }
        self.found
    }
}
