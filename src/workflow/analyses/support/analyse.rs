//! What every analysis is.

use super::history::RunOutline;
use super::input::Input;
use super::planned::PlannedRun;
use super::reads::Reads;
use super::steps::AnalysedRun;
use super::windows::FittedSteps;
use crate::error::{Checked, Result};
use crate::lattice::Shape;
use crate::workflow::findings::{Caveat, Findings};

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

    /// The steps whose averages it fits, if it is such a fit.
    fn fitted_steps(&self) -> Option<FittedSteps> {
        None
    }

    /// The step from which it needs the dynamics to stay as they are, if it does.
    fn constant_from(&self, run: &RunOutline) -> Option<u64> {
        Some(self.fitted_steps()?.of(run.steps())[0])
    }

    /// The assumptions that will fail, as far as the plan of the `run` stage shows.
    fn foresee(&self, _run: &PlannedRun) -> Vec<Caveat> {
        Vec::new()
    }

    /// What it reads, so that a missing file or a lack of memory is found before any work.
    fn reads(&self) -> Reads;

    /// Adds what it finds, with a caveat for each of its `ASSUMPTIONS` that fails. All ranks of the team call this, and find the same.
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()>;
}

impl<T: Analyse> Analyse for Option<T> {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        self.iter_mut().try_for_each(|keys| keys.check(shape))
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        self.iter().try_for_each(|keys| keys.check_run(run))
    }

    fn fitted_steps(&self) -> Option<FittedSteps> {
        self.as_ref()?.fitted_steps()
    }

    fn constant_from(&self, run: &RunOutline) -> Option<u64> {
        self.as_ref()?.constant_from(run)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        self.iter().flat_map(|keys| keys.foresee(run)).collect()
    }

    fn reads(&self) -> Reads {
        self.as_ref().map(T::reads).unwrap_or_default()
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        self.iter()
            .try_for_each(|keys| keys.analyse(input, findings))
    }
}
