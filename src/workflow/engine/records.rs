//! The hashes of a run's inputs, and of the files that belong to no stage.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::run_record::RunRecord;
use crate::error::Result;
use crate::storage::{OutputDir, files_of_mask, hash_of_bytes};
use crate::workflow::folder::{
    CHECKPOINTS, CaseRecord, HASHES, Hashes, InputRecord, REPORT, Record, RecordedInput, SUMMARY,
    WORKFLOW, way_between,
};
use crate::workflow::plan::Plan;
use crate::workflow::preflight::{Inputs, input_of};
use crate::workflow::stages::{Action, Stage};

/// Each input of a plan, with a stage that reads it.
pub fn input_stages(plan: &Plan) -> BTreeMap<&Path, &Stage> {
    let stages = plan.cases.iter().flat_map(|case| &case.stages);
    stages
        .filter_map(|stage| Some((input_of(stage)?.1, stage)))
        .collect()
}

/// The files of a stage's input at `path`, by their paths from the folder in which that lies.
pub fn input_files(stage: &Stage, path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match &stage.action {
        Action::Quench(quench) if let Some(mask) = quench.mask() => files_of_mask(mask),
        Action::Analysis(_) => {
            let own = OutputDir::at(path).listing().into_iter();
            let own = own.filter(|file| {
                !file.starts_with('.')
                    && CHECKPOINTS.step_of(file).is_none()
                    && path.join(file).is_file()
            });
            own.map(|file| format!("{name}/{file}"))
                .chain([CaseRecord::FILE, WORKFLOW].map(str::to_owned))
                .collect()
        }
        _ => vec![name.into_owned()],
    }
}

/// Brings `inputs.json` in line with a plan. A file keeps its hash while it holds the same, or once it is gone.
pub fn record_inputs(plan: &Plan, inputs: &Inputs, root: &OutputDir) -> Result<()> {
    let old = InputRecord::load(root.path())
        .ok()
        .flatten()
        .unwrap_or_default();
    let mut new = InputRecord::default();
    for (path, stage) in input_stages(plan) {
        let known = old
            .inputs
            .iter()
            .find(|own| root.path().join(&own.path) == path);
        let (Some(content), Some(relative)) =
            (inputs.content(stage), way_between(root.path(), path))
        else {
            new.inputs.extend(known.cloned());
            continue;
        };
        let files = match known.filter(|own| own.content == content) {
            Some(known) => known.files.clone(),
            None => Hashes::of(&path.with_file_name(""), input_files(stage, path))?.0,
        };
        new.inputs.push(RecordedInput {
            path: path.to_owned(),
            relative,
            content: content.to_owned(),
            files,
        });
    }
    if new == old { Ok(()) } else { new.save(root) }
}

/// The files of a run that no stage's list covers, by their paths from its folder. Some may not exist.
pub fn own_files(plan: &Plan, root: &Path) -> Vec<String> {
    let mut files =
        Vec::from([RunRecord::FILE, InputRecord::FILE, WORKFLOW, REPORT].map(PathBuf::from));
    for case in &plan.cases {
        files.extend([CaseRecord::FILE, WORKFLOW].map(|name| case.folder.join(name)));
        files.extend(
            case.stages
                .iter()
                .map(|stage| case.folder.join(stage.name.as_str()).join(HASHES)),
        );
    }
    files.extend(written_below(root, Path::new(SUMMARY)));
    files
        .iter()
        .map(|file| file.to_string_lossy().into_owned())
        .collect()
}

/// The files that the program has written in or below a folder of a run. In a copy without its journals, that is
/// taken to be all that are not hidden.
pub fn written_below(root: &Path, folder: &Path) -> Vec<PathBuf> {
    let files = OutputDir::at(root.join(folder));
    let mut names = files.listing();
    let ours = files.has_journal().then(|| files.names());
    names.retain(|name| {
        !name.starts_with('.') && ours.as_ref().is_none_or(|ours| ours.contains(name))
    });
    let expand = |path: PathBuf| {
        if root.join(&path).is_dir() {
            written_below(root, &path)
        } else {
            vec![path]
        }
    };
    names
        .iter()
        .map(|name| folder.join(name))
        .flat_map(expand)
        .collect()
}

/// Writes the run's own list, in which `run.json` is the `finished` record that is about to be saved.
pub fn record_run(plan: &Plan, finished: &RunRecord, root: &OutputDir) -> Result<()> {
    let mut list = Hashes::of(root.path(), own_files(plan, root.path()))?;
    list.0.insert(
        RunRecord::FILE.to_owned(),
        hash_of_bytes(finished.text().as_bytes()),
    );
    list.save(root)
}

/// A warning for each result in a run folder that has been edited.
pub fn edits(plan: &Plan, root: &Path) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for case in &plan.cases {
        let record = CaseRecord::load(&root.join(&case.folder))?.unwrap_or_default();
        for stage in case
            .stages
            .iter()
            .filter_map(|stage| record.get(stage.name.as_str()))
        {
            let folder = case.folder.join(&stage.name);
            for name in Hashes::changed_in(&root.join(&folder))
                .iter()
                .chain(&stage.edited)
            {
                warnings.push(format!(
                    "{} has been changed since it was written, so what is made from it cannot be trusted; restore it, or \
                     repeat the run",
                    folder.join(name).display()
                ));
            }
        }
    }
    Ok(warnings)
}
