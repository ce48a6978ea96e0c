//! What is known of a `run` stage before it begins, from which some caveats can be foreseen.

use super::history::RunOutline;
use crate::analysis::continuum::predicted_viscosity;
use crate::initial::{Quench, Solids};
use crate::lattice::Vector;
use crate::workflow::folder::Schedule;

/// A `run` stage that goes back to a quench of the same workflow.
pub struct PlannedRun<'a> {
    pub outline: RunOutline<'a>,
    pub schedule: Schedule,
    pub quench: &'a Quench,
}

impl PlannedRun<'_> {
    pub fn solids(&self) -> Option<&Solids> {
        self.quench.solids.as_ref()
    }

    /// The reduced density of a single liquid that fills the box, and its viscosity for a flow in
    /// one direction that varies `across` it. No other fluid's is known beforehand.
    pub fn simple_fluid(&self, across: Vector, flow: Vector) -> Option<(f64, f64)> {
        let (density, conditions) = (self.quench.single_liquid()?, self.outline.conditions);
        Some((
            density,
            predicted_viscosity(conditions.rule(), density, across, flow)?,
        ))
    }
}
