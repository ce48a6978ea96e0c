//! What the analyses of a run's averages share: their check and their columns.

use std::ops::RangeInclusive;

use super::steps::AnalysedRun;
use crate::analysis::continuum::{Averages, Bins, Settling, Sound};
use crate::error::{Checked, Problem};
use crate::lattice::Species;
use crate::workflow::findings::{Chart, NewRow, Plotted};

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

/// The keys `from` and `to` of a fit, and what it leaves out by default.
#[derive(Clone, Copy)]
pub struct FittedSteps {
    from: Option<u64>,
    to: Option<u64>,
    settling: Settling,
}

impl FittedSteps {
    pub fn new(from: Option<u64>, to: Option<u64>, settling: Settling) -> Self {
        Self { from, to, settling }
    }

    /// The first and the last, in a run of these steps.
    pub fn of(self, run: RangeInclusive<u64>) -> [u64; 2] {
        let to = self.to.unwrap_or(*run.end());
        [self.from.unwrap_or(self.settling.end(run)), to]
    }
}

impl AnalysedRun {
    /// Checks that a fit will find a whole window of averages, if the stage's start is known.
    pub fn check_window(&self, steps: FittedSteps) -> Checked<()> {
        let (name, first, last) = (&self.name, self.schedule.first, self.schedule.last);
        let [from, to] = steps.of(first..=last);
        match self.schedule.average.filter(|_| self.has_known_start) {
            Some((_, every)) if !self.schedule.has_whole_window(from..=to) => {
                let message = format!(
                    "`{name}` takes the steps {first} to {last} in windows of {every}, so it has no \
                     whole window of averages between steps {from} and {to}; change the analysis's \
                     `from` and `to`, or give the run more `steps` or a shorter `average.every`"
                );
                Err(Problem::at("", message))
            }
            _ => Ok(()),
        }
    }

    /// Checks that the stage averages as an analysis needs it to.
    pub fn check_averages(&self, needs: Averaging) -> Checked<()> {
        let name = &self.name;
        let message = match (self.schedule.average, needs) {
            (Some((Bins::Planes(layers), every)), Averaging::Oscillation) => {
                let quarter = Sound::longest_window(self.shape.lattice(), &layers);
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
        let each = if self.stages.len() > 1 {
            ", the same in each stage"
        } else {
            ""
        };
        Err(Problem::at("", message + each))
    }
}

/// Adds to a row of results the steps that they come from.
pub fn with_steps<'a>(row: NewRow<'a>, averages: &Averages) -> NewRow<'a> {
    let [from, to] = averages.steps();
    row.with("from", from as f64).with("to", to as f64)
}

/// Adds a bin's densities to a row.
pub fn with_composition(row: NewRow<'_>, densities: [f64; 3]) -> NewRow<'_> {
    let [oil, water, surfactant] = densities;
    row.with("oil", oil)
        .with("water", water)
        .with("surfactant", surfactant)
}

/// The chart of those columns.
pub fn composition_chart(name: &str, x: Plotted) -> Chart {
    Chart::new(name, x, "particles per site").species_lines("")
}
