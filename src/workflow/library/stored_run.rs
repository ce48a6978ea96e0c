//! Any run folder, finished or not, read without writing to it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::labels::CaseLabels;
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::storage::{Kind, OutputDir, Role, Table, TypedTable};
use crate::workflow::analyses::{Analysis, list_files};
use crate::workflow::engine::{RunState, Status, is_done, stored_plan};
use crate::workflow::findings::{Relation, TableLayout};
use crate::workflow::folder::{CaseRecord, DIGESTS, Record, SUMMARY, StageOutcome};
use crate::workflow::plan::{Case, Plan};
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
    /// The folder of its point, which its replicas share: `beta=0.5`. Tables have this as `point`.
    pub point: String,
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
        Status::check(&folder).map(|()| Self { folder })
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
        let names = case.stages.iter().map(|stage| stage.name.as_str());
        let begun = names.filter_map(|name| record.get(name));
        let settings = plan.points[case.point].settings.iter().map(|setting| {
            let value = serde_json::to_value(&setting.value).expect("a setting is plain data");
            (setting.key.clone(), value)
        });
        Ok(StoredCase {
            name: case.folder.display().to_string(),
            point: plan.points[case.point].folder.display().to_string(),
            replica: case.replica,
            settings: settings.collect(),
            is_done: is_done(case, &record),
            stages: begun
                .map(|stage| StageOutcome::new(&World::single(), &folder, stage))
                .collect(),
        })
    }

    /// The names that [`table`](Self::table) takes, apart from those of single cases and of the digests.
    ///
    /// # Errors
    /// If its workflow cannot be read.
    pub fn table_names(&self) -> Result<Vec<String>> {
        let (plan, mut names) = (stored_plan(&self.folder)?, BTreeSet::new());
        let mut add = |within: &Path, stage: &str| {
            let files = OutputDir::at(self.folder.join(within).join(stage)).listing();
            let results = files.iter().filter(|file| *file != DIGESTS);
            let tables = results.filter_map(|file| file.strip_suffix(".csv"));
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
    /// so far, after columns for the `case`, its settings and its `replica`. A warning names the
    /// others. Such a table, and one of the summary that compares points, ends with the columns
    /// `point` and `case_name` and one for each value within a setting. `point` joins the two.
    ///
    /// # Errors
    /// If there is no such table, or it cannot be read.
    pub fn table(&self, name: &str) -> Result<Table> {
        self.read(name).map(|(table, _)| table)
    }

    /// The same table, with the types of its columns.
    ///
    /// # Errors
    /// As for [`table`](Self::table).
    pub fn typed_table(&self, name: &str) -> Result<TypedTable> {
        let (table, plan) = self.read(name)?;
        let file = name.rsplit('/').next().unwrap_or(name);
        let file = file.strip_suffix(".csv").unwrap_or(file);
        let layout = (TableLayout::OF_A_RUN
            .into_iter()
            .chain([TableLayout::CAVEATS, TableLayout::DIGESTS])
            .find(|layout| layout.name == file))
        .or(Analysis::maker_of(file).map(|(_, layout)| layout))
        .unwrap_or(Relation::LAYOUT);
        let labels = plan.as_ref().map(CaseLabels::of);
        Ok(TypedTable::parse(&table, |column| {
            let label = labels.as_ref().and_then(|labels| labels.describe(column));
            label.unwrap_or_else(|| match column {
                Relation::CURVE => (Role::Axis, Kind::Text),
                _ => layout.describe(&table, column),
            })
        }))
    }

    /// A table, with the run's plan if the table may have labels.
    fn read(&self, name: &str) -> Result<(Table, Option<Plan>)> {
        let file = format!("{}.csv", name.strip_suffix(".csv").unwrap_or(name));
        if self.folder.join(&file).is_file() {
            let table = Table::read(&self.folder.join(&file))?;
            if !Path::new(&file).starts_with(SUMMARY) {
                return Ok((table, None));
            }
            let plan = stored_plan(&self.folder)?;
            return Ok((CaseLabels::of(&plan).of_summary(table), Some(plan)));
        }
        let (plan, mut parts, mut lacking) = (stored_plan(&self.folder)?, Vec::new(), Vec::new());
        for case in &plan.cases {
            let path = self.folder.join(&case.folder).join(&file);
            if path.is_file() {
                parts.push((case, Table::read(&path)?));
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
            return Ok((CaseLabels::of(&plan).stacked(&parts), Some(plan)));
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
