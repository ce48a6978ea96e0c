//! A workflow's analyses and pictures, made from one state.

use std::num::NonZeroU64;
use std::path::Path;

use tempfile::TempDir;

use super::keys::read_keys;
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::model::Model;
use crate::parallel::World;
use crate::simulation::Simulation;
use crate::storage::{OutputDir, Table};
use crate::workflow::analyses::{AnalysedRun, Analysis, AnalysisInput};
use crate::workflow::findings::Film;
use crate::workflow::folder::{SNAPSHOTS, Schedule, StageOutcome};
use crate::workflow::job::Stop;
use crate::workflow::keys::{Cadence, Interval};

/// What the analyses found in one state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// Each table, under the name that its file has in a run folder, less `.csv`.
    pub tables: Vec<(String, Table)>,
    /// What `slices` and `pictures` drew.
    pub pictures: Vec<Picture>,
    /// What a report would remark.
    pub notes: Vec<String>,
}

/// A view of the fluid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// `slice`, or the picture's name.
    pub name: String,
    /// What it shows, in words.
    pub caption: String,
    /// The bytes of a PNG file.
    pub png: Vec<u8>,
}

impl Simulation {
    /// Does the analyses that the `keys` of an `analysis` stage ask for. The fields pass through
    /// a snapshot in the system's temporary folder.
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
    /// If a key is not valid, or asks for a fit to a run's history.
    pub fn analyse(&self, keys: &serde_json::Value) -> Result<Measurement> {
        let state = (self.step(), self.seed(), self.model());
        analyse_snapshot(keys, self.shape(), state, |path| self.save_snapshot(path))
    }
}

/// Analyses one snapshot, as a `run` stage of no steps. Once the keys have passed their check,
/// `provide` puts the file at a path in a temporary folder.
pub fn analyse_snapshot(
    keys: &serde_json::Value,
    shape: Shape,
    (step, seed, model): (u64, u64, Model),
    provide: impl FnOnce(&Path) -> Result<()>,
) -> Result<Measurement> {
    let schedule = Schedule {
        first: step,
        last: step,
        observe_every: NonZeroU64::MIN,
        snapshot_every: Cadence::Ends,
        checkpoint_every: Interval::default(),
        average: None,
    };
    let mut spec: Analysis = read_keys(keys)?;
    spec.check_one_state()?;
    spec.check_keys(shape)?;
    spec.check_run(&AnalysedRun {
        name: "state",
        shape,
        schedule,
        has_known_start: true,
    })?;

    let (stage, out) = (temporary_folder()?, temporary_folder()?);
    let snapshot = stage.path().join(SNAPSHOTS.name(step));
    provide(&snapshot)?;
    let findings = spec.find(&AnalysisInput {
        shape,
        of: &StageOutcome {
            name: "state".into(),
            folder: stage.path().to_owned(),
            first_step: step,
            last_step: step,
            seed,
            model,
            shear: None,
            digest: None,
            seconds: 0.0,
            porosity: None,
            snapshots: vec![(step, snapshot)],
        },
        schedule,
        out: &OutputDir::at(out.path()),
        place: String::new(),
        recipe: String::new(),
        stop: &Stop::default(),
        team: &World::single(),
    })?;
    let picture = |film: Film| {
        let png = std::fs::read(out.path().join(film.file_name(step)))
            .map_err(|cause| Error::Failed(format!("cannot read a picture back: {cause}")))?;
        let Film { name, caption, .. } = film;
        Ok(Picture { name, caption, png })
    };
    Ok(Measurement {
        tables: (findings
            .datasets
            .iter()
            .map(|set| (set.name.clone(), set.table())))
        .collect(),
        pictures: findings
            .films
            .into_iter()
            .map(picture)
            .collect::<Result<_>>()?,
        notes: findings.notes,
    })
}

fn temporary_folder() -> Result<TempDir> {
    tempfile::tempdir().map_err(|cause| {
        Error::Failed(format!(
            "cannot make a temporary folder: {cause}; set TMPDIR to a folder that can be written"
        ))
    })
}
