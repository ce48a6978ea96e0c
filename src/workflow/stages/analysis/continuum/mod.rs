//! The analyses that go beyond the paper. All but `growth` read a run's `averages.csv`.

mod flow;
mod growth;
mod tension;
mod waves;
mod wetting;

use super::Input;
use crate::analysis::continuum::{Means, Window};
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::workflow::results::NewRow;
use crate::workflow::spec::analysis::Span;
use crate::workflow::stages::run::averages;

/// What is left out at the start of a run, unless `from` is given.
#[derive(Clone, Copy)]
enum Settling {
    /// In which the quench's state takes up the stresses of its wave.
    FirstWindow,
    /// In which a steady state forms.
    FirstFifth,
}

/// Consecutive, equally long windows of time. There is at least one.
struct Windows(Vec<Window>);

impl Windows {
    fn read(input: &Input, span: Span, settling: Settling) -> Result<Self> {
        let (run, lattice) = (input.stage.of, input.stage.shape.lattice());
        let mut windows = averages::read(&run.folder, lattice, span.bins.count())?;
        let longest = windows.iter().map(|window| window.steps).max().unwrap_or(0);
        let from = span.from.unwrap_or(match settling {
            Settling::FirstWindow => run.first_step + 1,
            Settling::FirstFifth => run.first_step + (run.last_step - run.first_step) / 5,
        });
        let to = span.to.unwrap_or(run.last_step);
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

    fn windows(&self) -> Vec<&Window> {
        self.0.iter().collect()
    }

    /// The step after which the first window starts, and the last step.
    fn steps(&self) -> [u64; 2] {
        [
            self.0[0].step - self.0[0].steps,
            self.0[self.0.len() - 1].step,
        ]
    }

    fn has_solids(&self, shape: Shape) -> bool {
        Means::over(&self.0[0].bins).sites < shape.sites() as f64 - 0.5
    }

    /// Ends a row of results with the steps that they come from.
    fn state_steps(&self, row: NewRow) {
        let [from, to] = self.steps();
        row.with("from", from as f64).with("to", to as f64);
    }
}

/// Why `collision: groups` has no viscosity, and the remedy.
const NO_VISCOSITY: &str = "With `collision: groups` each group of channels keeps its own momentum, \
    so there is no viscosity. Use `collision: groups-and-planes`.";
