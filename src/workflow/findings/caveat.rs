//! What an analysis assumes, and what it says when that does not hold.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::layout::{REPLICAS, TableLayout};
use crate::storage::Table;

/// The name of something that must hold for an analysis's numbers to mean what they say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumption(pub &'static str);

impl Assumption {
    /// The run still has every snapshot that `steps: all` selects.
    pub const ALL_SNAPSHOTS: Self = Self("all-snapshots");
    /// The dynamics do not change in the steps that are fitted.
    pub const CONSTANT_DYNAMICS: Self = Self("constant-dynamics");
    /// A mean over replicas has them all.
    pub const ALL_REPLICAS: Self = Self("all-replicas");

    /// The caveat that it does not hold: what was found, and what to do, each in whole sentences.
    pub fn fails(self, finding: impl Into<String>, remedy: impl Into<String>) -> Caveat {
        Caveat {
            analysis: String::new(),
            assumption: self.0.to_owned(),
            finding: finding.into(),
            remedy: remedy.into(),
            replicas: None,
        }
    }
}

/// An assumption of an analysis that does not hold. The manual lists them all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Caveat {
    /// The analysis's key, such as `flow`. It is empty if the caveat is of the whole stage.
    pub analysis: String,
    /// The assumption's name, such as `slow-flow`.
    pub assumption: String,
    /// What was found instead.
    pub finding: String,
    /// What to do about it.
    pub remedy: String,
    /// Among pooled results: the replicas that have it, and all of them.
    #[serde(skip)]
    pub(crate) replicas: Option<[usize; 2]>,
}

impl Caveat {
    /// The same caveat, as one of this analysis.
    pub(crate) fn of(self, analysis: &str) -> Self {
        let analysis = analysis.to_owned();
        Self { analysis, ..self }
    }

    /// Adds a replica's caveats to those of others. One that several have keeps the first's words.
    pub(crate) fn pool(pooled: &mut Vec<Self>, own: &[Self], replicas: usize) {
        for caveat in own {
            match pooled.iter_mut().find(|known| known.is_like(caveat)) {
                Some(known) => known.replicas = Some([known.count() + 1, replicas]),
                None => pooled.push(Self {
                    replicas: Some([1, replicas]),
                    ..caveat.clone()
                }),
            }
        }
    }

    /// Whether the two are of one assumption. The notes of older releases name none, so their
    /// words tell them apart.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        (&self.analysis, &self.assumption) == (&other.analysis, &other.assumption)
            && (!self.assumption.is_empty() || self.finding == other.finding)
    }

    fn count(&self) -> usize {
        self.replicas.map_or(1, |[count, _]| count)
    }

    /// A table without rows, whose first columns are some `labels` of the cases. One of `pooled`
    /// results ends with the number of replicas that have each caveat.
    pub(crate) fn table(labels: &[String], pooled: bool) -> Table {
        let own = TableLayout::CAVEATS.texts().iter().copied();
        let columns = labels.iter().map(String::as_str).chain(own);
        Table::new(columns.chain(pooled.then_some(REPLICAS)))
    }

    /// Adds its row to such a table.
    pub(crate) fn push_to(&self, table: &mut Table, labels: &[String]) {
        let own = [
            &self.analysis,
            &self.assumption,
            &self.finding,
            &self.remedy,
        ];
        let cells = labels.iter().chain(own).cloned();
        let width = table.columns.len();
        table.push(cells.chain([self.count().to_string()]).take(width));
    }
}

/// Writes the finding and the remedy, and then the names by which to look the assumption up.
impl fmt::Display for Caveat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}",
            [&*self.finding, &self.remedy].join(" ").trim_end()
        )?;
        let names = [&self.analysis, &self.assumption].map(String::as_str);
        let mut tag = Vec::from_iter(names.into_iter().filter(|name| !name.is_empty())).join(": ");
        if let Some([count, all]) = self.replicas {
            let comma = if tag.is_empty() { "" } else { ", " };
            tag += &format!("{comma}in {count} of {all} replicas");
        }
        match tag.is_empty() {
            true => Ok(()),
            false => write!(formatter, " [{tag}]"),
        }
    }
}
