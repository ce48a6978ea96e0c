//! Recognising the program's files in a copy of a run folder that has lost its hidden journals.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::run_record::RunRecord;
use crate::error::Result;
use crate::storage::OutputDir;
use crate::workflow::findings::Findings;
use crate::workflow::folder::{
    CHECKPOINT, CaseRecord, HASHES, InputRecord, OBSERVABLES, REPORT, Record, SUMMARY, WORKFLOW,
    is_run_file,
};
use crate::workflow::job::Heartbeat;

/// Gives a journal to each folder of a run that has none. `cases` are the cases' folders in it.
pub fn adopt(root: &OutputDir, cases: &BTreeSet<PathBuf>) -> Result<()> {
    let mut tables = BTreeSet::from([OBSERVABLES.to_owned(), "sweep.csv".to_owned()]);
    let summary = root.path().join(SUMMARY);
    let needs_tables = summary.is_dir() && !OutputDir::at(&summary).has_journal();
    let top = [
        RunRecord::FILE,
        Heartbeat::FILE,
        WORKFLOW,
        REPORT,
        SUMMARY,
        HASHES,
        InputRecord::FILE,
    ];
    for case in cases {
        let folder = OutputDir::at(root.path().join(case));
        let Ok(Some(record)) = CaseRecord::load(folder.path()) else {
            continue;
        };
        for stage in &record.stages {
            let files = OutputDir::at(folder.path().join(&stage.name));
            match stage.recipe.kind.as_str() {
                "run" => files.adopt(is_run_file)?,
                "checkpoint" => files.adopt(|name| name == CHECKPOINT)?,
                "analysis" if needs_tables || !files.has_journal() => {
                    let names = Findings::file_names(files.path()).unwrap_or_default();
                    let names = BTreeSet::from_iter(names);
                    files.adopt(|name| names.contains(name) || name == HASHES)?;
                    tables.extend(names.into_iter().filter(|name| name.ends_with(".csv")));
                }
                _ => {}
            }
        }
        folder.adopt(|name| {
            CaseRecord::is_file(name)
                || [WORKFLOW, Heartbeat::FILE].contains(&name)
                || record.get(name).is_some()
                || (case.as_os_str().is_empty() && top.contains(&name))
        })?;
    }
    let on_the_way: BTreeSet<&Path> = cases.iter().flat_map(|case| case.ancestors()).collect();
    for &place in on_the_way.iter().rev() {
        OutputDir::at(root.path().join(place)).adopt(|name| {
            on_the_way.contains(&*place.join(name))
                || (place.as_os_str().is_empty() && top.contains(&name))
        })?;
    }
    if needs_tables {
        adopt_summary(&summary, &tables)?;
    }
    Ok(())
}

/// A summary has the stages' `tables`, and plots that are each an SVG, a PNG and perhaps a table.
fn adopt_summary(folder: &Path, tables: &BTreeSet<String>) -> Result<()> {
    let files = OutputDir::at(folder);
    let listing = files.listing();
    let is_folder = |name: &str| {
        folder
            .join(name)
            .symlink_metadata()
            .is_ok_and(|m| m.is_dir())
    };
    for name in listing.iter().filter(|name| is_folder(name)) {
        adopt_summary(&folder.join(name), tables)?;
    }
    let is_plot = |stem| {
        ["svg", "png"]
            .map(|kind| format!("{stem}.{kind}"))
            .iter()
            .all(|name| listing.contains(name))
    };
    files.adopt(|name| match name.rsplit_once('.') {
        _ if is_folder(name) => OutputDir::at(folder.join(name)).has_journal(),
        Some((stem, "svg" | "png" | "csv")) => tables.contains(name) || is_plot(stem.to_owned()),
        _ => false,
    })
}
