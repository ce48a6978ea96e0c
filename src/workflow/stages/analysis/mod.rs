//! The `analysis` stage: snapshots in; tables, plots and pictures out.
//!
//! To add an analysis, give it a key in `spec::analysis`, a file here that implements [`Analyse`],
//! and a line in [`run`]. It describes its tables and plots as [`Findings`]. Writing them, the
//! means over replicas, the comparison across a sweep and the report all follow from that.
//!
//! The stage runs on one rank, which reads whole fields, one snapshot at a time.

mod adsorption;
mod clusters;
mod continuum;
mod gaps;
mod interface;
mod passes;
mod persistence;
mod picture;
mod profile;
mod slices;
mod snapshots;
mod structure_factor;

use crate::error::Result;
use crate::workflow::engine::AnalysisInput;
use crate::workflow::results::{Dataset, Findings};
use crate::workflow::spec::Analysis;
pub use gaps::{Gaps, list_files};
use passes::Passes;
pub use passes::time_for_a_snapshot;
pub use slices::preview;
use snapshots::{SnapshotFields, Snapshots};

/// One kind of analysis, as its checked keys.
trait Analyse {
    /// Adds what it finds in the snapshots. Pictures go straight into the output folder.
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()>;
}

/// What an analysis reads and where it writes.
struct Input<'a> {
    /// The snapshots that the stage's `steps` select.
    snapshots: Snapshots<'a>,
    /// The box, the `run` stage with its model and its folder, and the output folder.
    stage: &'a AnalysisInput<'a>,
    passes: Passes<'a>,
}

impl Input<'_> {
    /// Shows each of the snapshots to `visit`, which adds its rows to the `tables`.
    fn tabulate<const N: usize>(
        &self,
        tables: [&mut Dataset; N],
        visit: impl Fn(&SnapshotFields, [&mut Dataset; N]) -> Result<()>,
    ) -> Result<()> {
        self.passes.visit(&self.snapshots, tables, visit)
    }
}

/// Does every analysis that `spec` names, and returns the notes that the user must see.
pub fn run(spec: &Analysis, stage: &AnalysisInput, gaps: &Gaps) -> Result<Vec<String>> {
    let input = Input {
        snapshots: Snapshots::of(stage, &spec.steps),
        stage,
        passes: Passes::resume(stage)?,
    };
    let mut findings = Findings::default();
    findings.notes.extend(gaps.note());
    spec.pictures.analyse(&input, &mut findings)?;
    spec.slices.analyse(&input, &mut findings)?;
    spec.structure_factor.analyse(&input, &mut findings)?;
    spec.clusters.analyse(&input, &mut findings)?;
    spec.interface.analyse(&input, &mut findings)?;
    spec.adsorption.analyse(&input, &mut findings)?;
    spec.profile.analyse(&input, &mut findings)?;
    spec.persistence.analyse(&input, &mut findings)?;
    spec.viscosity.analyse(&input, &mut findings)?;
    spec.sound.analyse(&input, &mut findings)?;
    spec.surface_tension.analyse(&input, &mut findings)?;
    spec.laplace.analyse(&input, &mut findings)?;
    spec.growth.analyse(&input, &mut findings)?;
    spec.flow.analyse(&input, &mut findings)?;
    spec.contact_angle.analyse(&input, &mut findings)?;
    findings.write(stage.out)?;
    input.passes.finish();
    Ok(findings.notes)
}

impl<T: Analyse> Analyse for Option<T> {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        self.iter()
            .try_for_each(|spec| spec.analyse(input, findings))
    }
}

impl<T: Analyse> Analyse for Vec<T> {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        self.iter()
            .try_for_each(|spec| spec.analyse(input, findings))
    }
}

/// The words of a caption that state a smoothing.
fn smoothing_words(width: f64) -> String {
    if width == 0.0 {
        "not smoothed".to_owned()
    } else {
        format!("smoothed by a Gaussian of standard deviation {width}")
    }
}

/// The `level` of a spec, which its check has filled in.
fn checked(level: Option<f64>) -> f64 {
    level.expect("the check fills in every level")
}
