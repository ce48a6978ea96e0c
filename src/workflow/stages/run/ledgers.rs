//! What a stage counts as it goes, beside its observables, and whether that is enough to end it.
//! A run folder and a recording in memory share this.

use std::collections::BTreeSet;

use super::keys::Run;
use crate::analysis::FloodGauge;
use crate::kernel::{Dynamics, Halo, LocalSimulation};
use crate::parallel::World;
use crate::workflow::findings::TableLayout;

/// The tables of a stage that follow from its drivers, with a row at each observation.
pub struct Ledgers {
    /// With every driver of the stage, so that all rows of its account have the same columns.
    accounted: Dynamics,
    gauge: Option<FloodGauge>,
    /// The pore volumes that end the stage.
    target: Option<f64>,
    /// What has been warned of, by driver.
    warned: BTreeSet<[&'static str; 2]>,
}

/// A row's columns after the step, with their values.
pub type Entries = Vec<(String, f64)>;

impl Ledgers {
    /// Those of a `run` that has reached this state. All ranks call this together.
    pub fn new(world: &World, run: &Run, simulation: &LocalSimulation) -> Self {
        let block = &simulation.block;
        let accounted = run.all_drivers(&simulation.dynamics, block.shape.lattice());
        Self {
            gauge: (accounted.drivers.inject).map(|inject| FloodGauge::new(world, inject, block)),
            accounted,
            target: run.until.and_then(|until| until.pore_volumes),
            warned: BTreeSet::new(),
        }
    }

    /// The present row of each table that the stage has. All ranks call this together.
    pub fn rows(&self, world: &World, simulation: &LocalSimulation) -> Vec<(TableLayout, Entries)> {
        let LocalSimulation { block, tallies, .. } = simulation;
        let account = (self.accounted).account(block.shape, !block.media.is_empty(), tallies);
        let values = self
            .gauge
            .iter()
            .flat_map(|gauge| gauge.read(world, block, tallies));
        let flood = FloodGauge::COLUMNS
            .map(String::from)
            .into_iter()
            .zip(values)
            .collect();
        let mut rows = vec![
            (TableLayout::ACCOUNT, account),
            (TableLayout::INJECTION, flood),
        ];
        rows.retain(|(_, entries)| !entries.is_empty());
        rows
    }

    /// Whether the stage has injected the pore volumes that end it.
    pub fn has_injected(&self, simulation: &LocalSimulation) -> bool {
        (self.gauge.as_ref().zip(self.target))
            .is_some_and(|(gauge, target)| gauge.pore_volumes(&simulation.tallies) >= target)
    }

    /// A warning, once each, for the drivers that have left their range in the first `steps` of the
    /// `run`. All ranks call this together.
    pub fn new_warnings(
        &mut self,
        (run, steps): (&Run, u64),
        simulation: &LocalSimulation,
        halo: &dyn Halo,
    ) -> Vec<String> {
        // What is due from a ramp is due from its mean, which it has had half-way.
        let lattice = simulation.block.shape.lattice();
        let mean = run.dynamics_at(steps.div_ceil(2), &simulation.dynamics, lattice);
        let all = simulation
            .driver_warnings(&mean.drivers, steps, halo)
            .into_iter();
        let new = all.filter(|(key, _)| self.warned.insert(*key));
        new.map(|(_, warning)| warning).collect()
    }
}
