//! Everything that one stage found, and its files.

mod alignment;
mod caveat;
mod chart;
mod critical;
mod dataset;
mod figure;
mod layout;
mod plotting;
mod pooling;
mod relation;

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use self::alignment::{Span, aligned};
pub use self::caveat::{Assumption, Caveat};
pub use self::chart::{Chart, Plotted, TraceStyle};
pub use self::dataset::{Dataset, NewRow, SavedRows};
pub use self::figure::Figure;
pub use self::layout::{REPLICAS, TableLayout};
pub use self::plotting::replica_words;
pub use self::pooling::{AGREEMENT, Ambiguity};
pub use self::relation::{Curve, Relation};
use crate::error::{Error, Result};
use crate::storage::{OutputDir, Table};

/// Tables with their plots, series of pictures, and the assumptions that failed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    pub datasets: Vec<Dataset>,
    pub films: Vec<Film>,
    pub caveats: Vec<Caveat>,
    /// In the index, the caveats as sentences. An older index has only these.
    notes: Vec<String>,
    /// The revision of each analysis that made these. One that is absent is 1.
    pub revisions: BTreeMap<String, u32>,
}

/// One view of the box at several steps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Film {
    pub name: String,
    pub caption: String,
    pub steps: Vec<u64>,
}

impl Film {
    pub fn new(name: &str, caption: String, steps: Vec<u64>) -> Self {
        Self {
            name: name.to_owned(),
            caption,
            steps,
        }
    }

    pub fn file_name(&self, step: u64) -> String {
        format!("{}-{step:08}.png", self.name)
    }
}

impl Findings {
    /// The file that lists a stage's tables, plots and pictures, so that a later job can pool and
    /// report them without repeating the analysis.
    pub const INDEX: &str = "findings.json";

    /// Adds a dataset, unless it has no rows.
    pub fn add(&mut self, dataset: Dataset) {
        if !dataset.is_empty() {
            self.datasets.push(dataset);
        }
    }

    /// Adds the caveats of some checks, if there are any.
    pub fn warn(&mut self, caveats: impl IntoIterator<Item = Caveat>) {
        self.caveats.extend(caveats);
    }

    /// The content of `caveats.csv`.
    pub fn caveats_table(&self, pooled: bool) -> Table {
        let mut table = Caveat::table(&[], pooled);
        (self.caveats.iter()).for_each(|caveat| caveat.push_to(&mut table, &[]));
        table
    }

    pub fn dataset(&self, name: &str) -> Option<&Dataset> {
        self.datasets.iter().find(|dataset| dataset.name == name)
    }

    /// Every chart that has something to show.
    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        let datasets = self.datasets.iter();
        datasets.flat_map(|dataset| {
            dataset
                .charts
                .iter()
                .filter_map(|chart| chart.figure(dataset))
        })
    }

    /// Writes each dataset as CSV, and each chart as SVG and PNG.
    pub fn write_tables_and_plots(&self, out: &OutputDir) -> Result<()> {
        for dataset in &self.datasets {
            out.write(&dataset.file_name(), &dataset.table().to_csv())?;
        }
        self.figures().try_for_each(|figure| figure.write(out))
    }

    /// Writes the tables, the plots, the caveats, and the index that [`read`](Self::read) needs.
    pub fn write(&mut self, out: &OutputDir) -> Result<()> {
        self.write_tables_and_plots(out)?;
        out.write(
            &TableLayout::CAVEATS.file_name(),
            &self.caveats_table(false).to_csv(),
        )?;
        self.notes = self.caveats.iter().map(Caveat::to_string).collect();
        out.write(
            Self::INDEX,
            &serde_json::to_vec_pretty(self).expect("findings are plain data"),
        )
    }

    /// The names that an analysis may have given to files in `folder`, if its index is there.
    pub fn file_names(folder: &Path) -> Option<Vec<String>> {
        let Self {
            datasets, films, ..
        } = Self::read_index(folder).ok()?;
        let charts = datasets.iter().flat_map(|dataset| &dataset.charts);
        let plots = charts.flat_map(|c| ["svg", "png"].map(|kind| format!("{}.{kind}", c.name)));
        let frames = (films.iter()).flat_map(|film| film.steps.iter().map(|&s| film.file_name(s)));
        let tables = datasets.iter().map(Dataset::file_name);
        Some(
            tables
                .chain(plots)
                .chain(frames)
                .chain([Self::INDEX.to_owned(), TableLayout::CAVEATS.file_name()])
                .collect(),
        )
    }

    /// The findings in an analysis stage's folder, without the rows of their tables.
    pub fn read_index(folder: &Path) -> Result<Self> {
        let path = folder.join(Self::INDEX);
        let unreadable = |cause: &dyn std::fmt::Display| {
            let path = path.display();
            Error::Failed(format!(
                "cannot read {path}: {cause}; remove its folder and run again"
            ))
        };
        let index = std::fs::read(&path).map_err(|cause| unreadable(&cause))?;
        let mut findings: Self = serde_json::from_slice(&index).map_err(|e| unreadable(&e))?;
        if findings.caveats.is_empty() {
            let unnamed = |note| Assumption("").fails(note, "");
            findings.caveats = findings.notes.iter().map(unnamed).collect();
        }
        Ok(findings)
    }

    /// The findings in an analysis stage's folder, less the lists that cannot be pooled. A table
    /// that the user has removed is left out.
    pub fn read(folder: &Path) -> Result<Self> {
        let mut findings = Self::read_index(folder)?;
        findings
            .datasets
            .retain(|set| set.poolable && folder.join(set.file_name()).exists());
        findings
            .datasets
            .iter_mut()
            .try_for_each(|dataset| dataset.read_rows(folder))?;
        Ok(findings)
    }

    /// The means over several replicas, with the first one's pictures and everyone's caveats.
    /// Each has one of the `spans` of steps, and `maker` gives the analysis that makes a table.
    pub fn pooled(
        mut replicas: Vec<Self>,
        spans: &[Span],
        maker: impl Fn(&str) -> Option<&'static str>,
    ) -> Self {
        if replicas.len() < 2 {
            return replicas.pop().unwrap_or_default();
        }
        let mut pooled = Self {
            films: replicas[0].films.clone(),
            ..Self::default()
        };
        for replica in &replicas {
            for Dataset { name, .. } in &replica.datasets {
                if pooled.dataset(name).is_none() {
                    let all = replicas.iter().zip(spans);
                    let versions = Vec::from_iter(
                        all.filter_map(|(own, &span)| Some((own.dataset(name)?, span))),
                    );
                    pooled.add(match aligned(&versions) {
                        Some(aligned) => Dataset::pooled(&Vec::from_iter(&aligned)),
                        None => Dataset::pooled(&Vec::from_iter(versions.iter().map(|own| own.0))),
                    });
                }
            }
            Caveat::pool(&mut pooled.caveats, &replica.caveats, replicas.len());
        }
        let partial = pooled
            .datasets
            .iter()
            .filter_map(|set| Some(set.missing_replicas(replicas.len())?.of(maker(&set.name)?)));
        pooled.caveats.extend(partial);
        pooled
    }
}
