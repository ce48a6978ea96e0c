//! What every analysis is, and what it is given.

mod account;
mod gaps;
mod keys;
mod passes;
mod snapshots;
mod steps;
mod windows;

pub use self::account::Account;
pub use self::gaps::{Gaps, list_files};
pub use self::keys::{
    MAX_SMOOTHING, check_coordinate, check_level, check_order, checked_level, one, smoothing_words,
};
pub use self::passes::{Passes, time_for_a_snapshot};
pub use self::snapshots::{SnapshotFields, Snapshots};
pub use self::steps::{AnalysedRun, Steps};
pub use self::windows::{
    Averaging, NO_VISCOSITY, NOISIEST, Settling, Windows, composition_chart, note_solids,
    with_composition,
};
use crate::error::{Checked, Result};
use crate::lattice::Shape;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::findings::{Dataset, Film, Findings};
use crate::workflow::folder::{Schedule, StageOutcome};
use crate::workflow::job::Stop;

/// One kind of analysis: its keys, their checks, and its work.
pub trait Analyse {
    /// Checks the keys against the box, and fills in the defaults that depend on it.
    fn check(&mut self, _shape: Shape) -> Checked<()> {
        Ok(())
    }

    /// Checks that the `run` stage writes what is needed, beyond having snapshots.
    fn check_run(&self, _run: &AnalysedRun) -> Checked<()> {
        Ok(())
    }

    /// What it reads, so that a missing file or a lack of memory is found before any work.
    fn reads(&self) -> Reads {
        Reads::snapshots(10.0)
    }

    /// Adds what it finds. All ranks of the team call this, and find the same.
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()>;
}

impl<T: Analyse> Analyse for Option<T> {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        self.iter_mut().try_for_each(|keys| keys.check(shape))
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        self.iter().try_for_each(|keys| keys.check_run(run))
    }

    fn reads(&self) -> Reads {
        self.as_ref().map(T::reads).unwrap_or_default()
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        self.iter()
            .try_for_each(|keys| keys.analyse(input, findings))
    }
}

/// What some analyses read.
#[derive(Debug, Default)]
pub struct Reads {
    /// Whether they read the snapshots that the stage's `steps` select.
    pub uses_steps: bool,
    /// Their own choices of snapshots.
    pub own_steps: Vec<Steps>,
    /// The tables of the `run` stage.
    pub tables: Vec<&'static str>,
    /// The most memory that their fields take together.
    pub bytes_per_site: f64,
}

impl Reads {
    /// The stage's snapshots, with fields of this size.
    pub fn snapshots(bytes_per_site: f64) -> Self {
        Self {
            uses_steps: true,
            bytes_per_site,
            ..Self::default()
        }
    }

    pub fn table(name: &'static str) -> Self {
        Self {
            tables: vec![name],
            ..Self::default()
        }
    }

    /// These and others, one after the other.
    pub fn and(self, other: Self) -> Self {
        Self {
            uses_steps: self.uses_steps || other.uses_steps,
            own_steps: [self.own_steps, other.own_steps].concat(),
            tables: [self.tables, other.tables].concat(),
            bytes_per_site: self.bytes_per_site.max(other.bytes_per_site),
        }
    }

    /// Each choice of snapshots, given the stage's.
    pub fn choices<'a>(&'a self, stage: &'a Steps) -> impl Iterator<Item = &'a Steps> {
        self.own_steps
            .iter()
            .chain(self.uses_steps.then_some(stage))
    }
}

/// What an analysis stage works from.
pub struct AnalysisInput<'a> {
    /// The box.
    pub shape: Shape,
    /// The run stage to analyse.
    pub of: &'a StageOutcome,
    /// When that stage wrote what.
    pub schedule: Schedule,
    /// Where the results go until they are whole.
    pub out: &'a OutputDir,
    /// The analysis stage's place in the run folder, for messages.
    pub place: String,
    /// All that decides the results, as text.
    pub recipe: String,
    /// When to stop early.
    pub stop: &'a Stop,
    /// The ranks that share the snapshots. Each can read the run's folder.
    pub team: &'a World,
}

/// What an analysis reads and where it writes.
pub struct Input<'a> {
    /// The snapshots that the stage's `steps` select.
    pub snapshots: Snapshots<'a>,
    /// The box, the `run` stage with its model and its folder, and the output folder.
    pub stage: &'a AnalysisInput<'a>,
    pub passes: Passes<'a>,
}

impl Input<'_> {
    /// Takes a film's picture of the snapshot that is being visited.
    pub fn keep_frame(&self, film: &Film, step: u64, png: Vec<u8>) {
        self.passes.keep_frame(film.file_name(step), png);
    }

    /// Shows each of the snapshots to `visit`, which adds its rows to the `tables`.
    pub fn tabulate<const N: usize>(
        &self,
        tables: [&mut Dataset; N],
        visit: impl Fn(&SnapshotFields, [&mut Dataset; N]) -> Result<()>,
    ) -> Result<()> {
        self.passes.visit(&self.snapshots, tables, visit)
    }
}
