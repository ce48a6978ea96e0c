//! A workflow's analyses and pictures, made in memory.

use std::collections::HashMap;

use super::keys::read_keys;
use crate::analysis::FieldSource;
use crate::error::Result;
use crate::simulation::Simulation;
use crate::storage::{Table, TypedTable};
use crate::workflow::analyses::{Analysis, Held, RunHistory};
use crate::workflow::findings::{Caveat, Findings, TableLayout};

/// What the analyses found in one state, or in a [`Recording`](crate::Recording).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The text of each table, under the name that its file has in a run folder, less `.csv`.
    pub tables: Vec<(String, Table)>,
    /// The same tables, with their types.
    pub typed_tables: Vec<(String, TypedTable)>,
    /// What `slices`, `pictures` and `orientation` drew.
    pub pictures: Vec<Picture>,
    /// Each assumption of an analysis that does not hold.
    pub caveats: Vec<Caveat>,
    /// The same as sentences.
    pub notes: Vec<String>,
}

/// A view of the fluid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// `slice`, or the picture's name.
    pub name: String,
    /// The step that it shows.
    pub step: u64,
    /// What it shows, in words.
    pub caption: String,
    /// The bytes of a PNG file.
    pub png: Vec<u8>,
}

impl Measurement {
    /// The caveats as the table `caveats.csv` of a run folder.
    pub fn caveats_table(&self) -> TypedTable {
        let mut findings = Findings::default();
        findings.warn(self.caveats.iter().cloned());
        TableLayout::CAVEATS.parse(&findings.caveats_table(false))
    }

    /// Does the analyses that some `keys` ask of one state.
    pub(super) fn of_state(state: &dyn FieldSource, keys: &serde_json::Value) -> Result<Self> {
        let mut analysis: Analysis = read_keys(keys)?;
        analysis.check_one_state(state.step())?;
        analysis.check_keys(state.shape())?;
        let held = Held {
            shape: state.shape(),
            states: vec![state],
        };
        Self::of(&analysis, &held, None)
    }

    /// Does analyses that have passed their checks.
    pub(super) fn of(
        analysis: &Analysis,
        states: &Held,
        history: Option<&dyn RunHistory>,
    ) -> Result<Self> {
        let (findings, frames) = analysis.find_in_memory(states, history)?;
        let mut frames: HashMap<_, _> = frames.into_iter().map(|f| (f.name, f.png)).collect();
        let mut pictures = Vec::new();
        for film in &findings.films {
            pictures.extend(film.steps.iter().filter_map(|&step| {
                Some(Picture {
                    name: film.name.clone(),
                    step,
                    caption: film.caption.clone(),
                    png: frames.remove(&film.file_name(step))?,
                })
            }));
        }
        let datasets = || findings.datasets.iter();
        Ok(Self {
            tables: (datasets().map(|set| (set.name.clone(), set.table().text()))).collect(),
            typed_tables: (datasets().map(|set| (set.name.clone(), set.table().clone()))).collect(),
            pictures,
            notes: findings.caveats.iter().map(Caveat::to_string).collect(),
            caveats: findings.caveats,
        })
    }
}

impl Simulation {
    /// Does the analyses that the `keys` of an `analysis` stage ask for, without any file.
    ///
    /// ```
    /// # use amphigas::{Mixture, Shape, Simulation};
    /// let fluid = Simulation::quench(Shape::new(&[8, 8, 8])?, Mixture::new(0.2, 0.2, 0.0)?, 1);
    /// let found = fluid.analyse(&serde_json::json!({"interface": {}, "slices": {"axis": "x"}}))?;
    /// assert_eq!(found.tables[0].0, "interface");
    /// assert!(found.pictures[0].png.starts_with(b"\x89PNG"));
    /// # Ok::<(), amphigas::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a key is not valid, or asks for a fit to a run's history. For those,
    /// [`record`](Self::record) the steps.
    pub fn analyse(&self, keys: &serde_json::Value) -> Result<Measurement> {
        Measurement::of_state(self, keys)
    }
}
