//! How long the simulations that remain will take.

use std::path::Path;
use std::time::Instant;

use crate::error::Result;
use crate::initial::{Pattern, State, expected_amphiphiles, fill};
use crate::kernel::{KernelKind, LocalSimulation, Periodic};
use crate::lattice::{Region, Shape};
use crate::model::{Mixture, Model};
use crate::workflow::engine::steps_left;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::Action;

/// The reduced densities of surfactant at which a step is timed: none, a trace, and much.
const DENSITIES: [f64; 3] = [0.0, 0.01, 0.2];

/// The seconds that the whole job takes for one site update, at each of the `DENSITIES`.
pub struct StepRate([f64; 3]);

impl StepRate {
    /// Times a few steps of a small box on this rank, and supposes that `ranks` share the work.
    pub fn measure(kernel: KernelKind, ranks: usize) -> Result<Self> {
        const STEPS: u32 = 10;
        // A fluid that has just been mixed takes several times as long as one with domains.
        const WARM_UP: u32 = 100;
        let shape = Shape::new(&[64, 12, 12])?;
        let mut seconds = [0.0; 3];
        for (seconds, surfactant) in seconds.iter_mut().zip(DENSITIES) {
            let fluid = (0.5 - surfactant) / 2.0;
            let mixture = Pattern::Mixture(Mixture::new(fluid, fluid, surfactant)?);
            let block = fill(&mixture, shape, Region::whole(&shape), 0);
            let mut simulation = LocalSimulation::new(
                block,
                Model::canonical(shape.lattice()),
                0,
                0,
                KernelKind::Fast,
            );
            (0..WARM_UP).for_each(|_| simulation.advance(&Periodic));
            simulation.kernel = kernel;
            // The first step builds the tables.
            simulation.advance(&Periodic);
            let start = Instant::now();
            (0..STEPS).for_each(|_| simulation.advance(&Periodic));
            let updates = f64::from(STEPS) * shape.sites() as f64;
            *seconds = start.elapsed().as_secs_f64() / updates / ranks as f64;
        }
        Ok(Self(seconds))
    }

    /// The seconds for the steps of `plan` that its run folder lacks; all of them if it has none.
    pub fn seconds(&self, plan: &Plan, folder: Option<&Path>) -> f64 {
        let seconds = |case: &Case| {
            let updates = steps_left(case, folder) as f64 * case.shape.sites() as f64;
            updates * self.of_update(surfactant_density(case))
        };
        plan.cases.iter().map(seconds).sum()
    }

    fn of_update(&self, surfactant: f64) -> f64 {
        let ([binary, dilute, dense], [_, low, high]) = (self.0, DENSITIES);
        if surfactant == 0.0 {
            return binary;
        }
        dilute + (dense - dilute) * ((surfactant - low) / (high - low)).clamp(0.0, 1.0)
    }
}

fn surfactant_density(case: &Case) -> f64 {
    let Some(Action::Quench(quench)) = case.stages.first().map(|stage| &stage.action) else {
        return 0.0;
    };
    let State::Pattern(pattern) = &quench.state else {
        return 0.0;
    };
    let channels = case.shape.sites() as f64 * case.shape.lattice().channels() as f64;
    expected_amphiphiles(pattern, case.shape) / channels
}
