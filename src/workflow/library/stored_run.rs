//! Any run folder, finished or not, read without writing to it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::parallel::World;
use crate::storage::{OutputDir, Table};
use crate::workflow::analyses::list_files;
use crate::workflow::engine::{RunState, Status, stored_plan};
use crate::workflow::folder::{CaseRecord, Record, SUMMARY, StageOutcome};
use crate::workflow::plan::{Case, Plan, brief};
use crate::yaml::{quote, suggestion};

/// A run folder, as it is on the disk whenever a method is called.
#[derive(Clone, Debug)]
pub struct StoredRun {
    folder: PathBuf,
}

/// One case of a run folder, as far as it has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoredCase {
    /// Its folder within the run's, such as `beta=0.5/replica-001`; empty for a lone case.
    pub name: String,
    /// Which replica it is, from 0.
    pub replica: u32,
    /// The dotted keys that `cases` and `sweep` set for it, with their values.
    pub settings: Vec<(String, serde_json::Value)>,
    /// Whether all its stages are finished.
    pub is_done: bool,
    /// The stages that have begun. An unfinished one ends at the step up to which it is saved.
    pub stages: Vec<StageOutcome>,
}

impl StoredRun {
    /// Opens the folder that a run had as `--out`.
    ///
    /// # Errors
    /// If it holds no run, or its records cannot be read.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        Status::of(&folder).map(|_| Self { folder })
    }

    /// How its latest job stands, in a word and as `amphigas status` prints it.
    ///
    /// # Errors
    /// If its records cannot be read.
    pub fn status(&self) -> Result<(RunState, String)> {
        Status::of(&self.folder).map(|status| (status.state(), status.to_string()))
    }

    /// Every case of the workflow, begun or not.
    ///
    /// # Errors
    /// If a record cannot be read.
    pub fn cases(&self) -> Result<Vec<StoredCase>> {
        let plan = stored_plan(&self.folder)?;
        plan.cases
            .iter()
            .map(|case| self.case(&plan, case))
            .collect()
    }

    fn case(&self, plan: &Plan, case: &Case) -> Result<StoredCase> {
        let folder = self.folder.join(&case.folder);
        let record = CaseRecord::load(&folder)?.unwrap_or_default();
        let names = || case.stages.iter().map(|stage| stage.name.as_str());
        let begun = names().filter_map(|name| record.get(name));
        let settings = plan.points[case.point].settings.iter().map(|setting| {
            let value = serde_json::to_value(&setting.value).expect("a setting is plain data");
            (setting.key.clone(), value)
        });
        Ok(StoredCase {
            name: case.folder.display().to_string(),
            replica: case.replica,
            settings: settings.collect(),
            is_done: names().all(|name| record.is_done(name)),
            stages: begun
                .map(|stage| StageOutcome::new(&World::single(), &folder, stage))
                .collect(),
        })
    }

    /// The names that [`table`](Self::table) takes, apart from those of single cases.
    ///
    /// # Errors
    /// If its workflow cannot be read.
    pub fn table_names(&self) -> Result<Vec<String>> {
        let (plan, mut names) = (stored_plan(&self.folder)?, BTreeSet::new());
        let mut add = |within: &Path, stage: &str| {
            let files = OutputDir::at(self.folder.join(within).join(stage)).listing();
            let tables = files.iter().filter_map(|file| file.strip_suffix(".csv"));
            names.extend(tables.map(|table| format!("{stage}/{table}")));
        };
        add(Path::new(""), SUMMARY);
        for stage in &plan.cases[0].stages {
            add(Path::new(""), &format!("{SUMMARY}/{}", stage.name));
        }
        for case in &plan.cases {
            (case.stages.iter()).for_each(|stage| add(&case.folder, stage.name.as_str()));
        }
        Ok(names.into_iter().collect())
    }

    /// A table by its path in the run folder, less `.csv`.
    ///
    /// In a run of several cases, `STAGE/NAME` gives the rows of all the cases that have the table
    /// so far, after columns for the `case`, its settings and its `replica`. A warning names the others.
    ///
    /// # Errors
    /// If there is no such table, or it cannot be read.
    pub fn table(&self, name: &str) -> Result<Table> {
        let file = format!("{}.csv", name.strip_suffix(".csv").unwrap_or(name));
        if self.folder.join(&file).is_file() {
            return Table::read(&self.folder.join(&file));
        }
        let (plan, mut parts, mut lacking) = (stored_plan(&self.folder)?, Vec::new(), Vec::new());
        for case in &plan.cases {
            let path = self.folder.join(&case.folder).join(&file);
            if path.is_file() {
                parts.push((labels(&plan, case), Table::read(&path)?));
            } else {
                lacking.push(case.folder.display().to_string());
            }
        }
        if !parts.is_empty() {
            if !lacking.is_empty() {
                log::warn!(
                    "the table {name} leaves out the cases that lack it: {}",
                    list_files(&lacking)
                );
            }
            return Ok(stacked(&parts));
        }
        let names = self.table_names()?;
        let remedy = match &names.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [] => "it has none yet, since a stage writes its tables when it saves its work".into(),
            names => suggestion(name, names),
        };
        let folder = self.folder.display();
        Err(Error::Input(format!(
            "{folder} has no table {}; {remedy}",
            quote(name)
        )))
    }
}

/// The columns and cells that tell a case's rows from the others'.
fn labels(plan: &Plan, case: &Case) -> Vec<(String, String)> {
    let settings = plan.points[case.point].settings.iter();
    std::iter::once(("case".into(), case.folder.display().to_string()))
        .chain(settings.map(|setting| (setting.key.clone(), brief(&setting.value))))
        .chain([("replica".into(), case.replica.to_string())])
        .collect()
}

/// Labelled tables, one below the other. A column that one of them lacks has empty cells there.
fn stacked(parts: &[(Vec<(String, String)>, Table)]) -> Table {
    let labels = parts
        .iter()
        .flat_map(|(labels, _)| labels.iter().map(|(column, _)| column));
    let own = parts.iter().flat_map(|(_, table)| &table.columns);
    let mut seen = BTreeSet::new();
    let columns: Vec<&String> = labels
        .chain(own)
        .filter(|&column| seen.insert(column))
        .collect();
    let mut all = Table::new(columns.iter().copied());
    for (labels, table) in parts {
        for row in &table.rows {
            let cells =
                || (table.columns.iter().zip(row)).chain(labels.iter().map(|(c, v)| (c, v)));
            let cell = |column: &&String| cells().find(|(name, _)| name == column);
            all.push(columns.iter().map(|c| cell(c).map_or("", |(_, text)| text)));
        }
    }
    all
}
