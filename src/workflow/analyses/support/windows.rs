//! The windows of time in a run's `averages.csv`, which the continuum analyses fit.

use super::Input;
use super::steps::AnalysedRun;
use crate::analysis::continuum::{Bins, Means, Window};
use crate::error::{Checked, Error, Problem, Result};
use crate::lattice::{Layers, Shape, Species};
use crate::workflow::findings::{Chart, Findings, NewRow};
use crate::workflow::folder::read_averages;

/// The averages that an analysis needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Averaging {
    Planes,
    /// Planes, in windows short enough to follow a sound wave.
    Oscillation,
    Shells,
    /// The planes of a shear, which a sheared stage averages over by default.
    Shear,
}

impl AnalysedRun<'_> {
    /// Checks that the stage averages as an analysis needs it to.
    pub fn check_averages(&self, needs: Averaging) -> Checked<()> {
        let name = self.name;
        let message = match (self.schedule.average, needs) {
            (Some((Bins::Planes(layers), every)), Averaging::Oscillation) => {
                let speed = self.shape.lattice().sound_speed_squared().sqrt();
                let quarter = (layers.period() / speed / 4.0).max(1.0) as u64;
                if every <= quarter {
                    return Ok(());
                }
                format!(
                    "windows of {every} steps are longer than a quarter of the sound wave's \
                     period; give `{name}` an `average` with `every: {quarter}` or less"
                )
            }
            (Some((Bins::Planes(_), _)), Averaging::Planes | Averaging::Shear)
            | (
                Some((
                    Bins::Shells {
                        around: Species::Oil | Species::Water,
                        ..
                    },
                    _,
                )),
                Averaging::Shells,
            ) => return Ok(()),
            (_, Averaging::Shells) => format!(
                "this needs averages about a droplet; give `{name}` the key `average: {{around: oil}}`, or `water`"
            ),
            (_, Averaging::Shear) => format!(
                "this needs a sheared stage that averages over planes; give `{name}` a `shear`, or `average: {{along: y}}` if its checkpoint has one"
            ),
            _ => format!(
                "this needs averages over planes; give `{name}` the key `average: {{along: y}}`, or another direction"
            ),
        };
        Err(Problem::at("", message))
    }
}

impl Input<'_> {
    fn bins(&self) -> Bins {
        self.stage
            .schedule
            .average
            .expect("the check has asked for averages")
            .0
    }

    /// The averaged planes, for an analysis whose check asks for planes.
    pub fn layers(&self) -> Layers {
        match self.bins() {
            Bins::Planes(layers) => layers,
            Bins::Shells { .. } => unreachable!("the check has refused shells"),
        }
    }
}

/// What is left out at the start of a run, unless `from` is given.
#[derive(Clone, Copy)]
pub enum Settling {
    /// In which the quench's state takes up the stresses of its wave.
    FirstWindow,
    /// In which a steady state forms.
    Fifth,
    /// In which momentum diffuses across the whole box.
    Half,
}

/// Consecutive, equally long windows of time. There is at least one.
pub struct Windows(pub Vec<Window>);

impl Windows {
    pub fn read(
        input: &Input,
        (from, to): (Option<u64>, Option<u64>),
        settling: Settling,
    ) -> Result<Self> {
        let (run, lattice) = (input.stage.of, input.stage.shape.lattice());
        let mut windows = read_averages(&run.folder, lattice, input.bins().count())?;
        let longest = windows.iter().map(|window| window.steps).max().unwrap_or(0);
        let from = from.unwrap_or(match settling {
            Settling::FirstWindow => run.first_step + 1,
            Settling::Fifth => run.first_step + (run.last_step - run.first_step) / 5,
            Settling::Half => run.first_step + (run.last_step - run.first_step) / 2,
        });
        let to = to.unwrap_or(run.last_step);
        windows.retain(|w| {
            w.steps == longest && w.step.saturating_sub(longest) >= from && w.step <= to
        });
        if windows.is_empty() {
            return Err(Error::Input(format!(
                "`{}` has no whole window of averages between steps {from} and {to}; change the \
                 analysis's `from` and `to`, or give the run more `steps`",
                run.name
            )));
        }
        Ok(Self(windows))
    }

    pub fn windows(&self) -> Vec<&Window> {
        self.0.iter().collect()
    }

    /// The step after which the first window starts, and the last step.
    pub fn steps(&self) -> [u64; 2] {
        [
            self.0[0].step - self.0[0].steps,
            self.0[self.0.len() - 1].step,
        ]
    }

    pub fn has_solids(&self, shape: Shape) -> bool {
        Means::over(&self.0[0].bins).sites < shape.sites() as f64 - 0.5
    }

    /// Adds to a row of results the steps that they come from.
    pub fn state_steps<'a>(&self, row: NewRow<'a>) -> NewRow<'a> {
        let [from, to] = self.steps();
        row.with("from", from as f64).with("to", to as f64)
    }
}

/// Why `collision: groups` has no viscosity, and the remedy.
pub const NO_VISCOSITY: &str = "With `collision: groups` each group of channels keeps its own momentum, \
    so there is no viscosity. Use `collision: groups-and-planes`.";

/// A fit is given only if its error is at most this share of its value.
pub const NOISIEST: f64 = 0.25;

/// Warns of solids in the box of a wave.
pub fn note_solids(input: &Input, record: &Windows, findings: &mut Findings) {
    if record.has_solids(input.stage.shape) {
        findings.notes.push(
            "The box has solids, which damp and reflect the wave, so the fit is not that of the \
             fluid. Use a box without them."
                .to_owned(),
        );
    }
}

/// Adds a bin's densities to a row.
pub fn with_composition<'a>(row: NewRow<'a>, means: &Means) -> NewRow<'a> {
    let [oil, water, surfactant] = means.densities;
    row.with("oil", oil)
        .with("water", water)
        .with("surfactant", surfactant)
}

/// The chart of those columns.
pub fn composition_chart(name: &str, x: (&str, &str)) -> Chart {
    Chart::new(name, x, "particles per site").species_lines("")
}
