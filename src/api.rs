//! The library's front door: a whole box in one process.

use crate::analysis::{Field, Quantity, Spectrum};
use crate::error::{Error, Result};
use crate::kernel::{self, KernelKind, Periodic};
use crate::lattice::{Director, Region, Shape, Site, Totals};
use crate::model::{Mixture, Model};

/// A lattice gas in a periodic box, stepped on the threads of the current rayon pool.
///
/// With the same seed, model and kernel it follows the very trajectory of `amphigas run`.
#[derive(Debug)]
pub struct Simulation(kernel::LocalSimulation);

impl Simulation {
    /// A random mixture at step 0, with the default model of its lattice and the fast kernel.
    pub fn quench(shape: Shape, mixture: Mixture, seed: u64) -> Self {
        let block = kernel::quench(shape, Region::whole(&shape), seed, |_| (mixture, None));
        let model = Model::canonical(shape.lattice());
        Self(kernel::LocalSimulation::new(
            block,
            model,
            seed,
            0,
            KernelKind::default(),
        ))
    }

    /// The parameters of the coming steps.
    pub fn model(&self) -> Model {
        self.0.model
    }

    /// Changes the parameters from the next step on.
    ///
    /// # Errors
    /// If a value is out of range. The message names it, and the model stays as it was.
    pub fn set_model(&mut self, model: Model) -> Result<()> {
        if let Some((key, remedy)) = model.fault(self.shape().lattice()) {
            return Err(Error::Input(format!("{key}: {remedy}")));
        }
        self.0.model = model;
        Ok(())
    }

    /// Changes the kernel from the next step on.
    pub fn set_kernel(&mut self, kernel: KernelKind) {
        self.0.kernel = kernel;
    }

    /// Takes this many steps.
    pub fn advance(&mut self, steps: u64) {
        (0..steps).for_each(|_| self.0.advance(&Periodic));
    }

    /// The number of steps since the quench.
    pub fn step(&self) -> u64 {
        self.0.step
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.0.block.shape
    }

    /// Every site, x fastest, with a director for each of its amphiphiles in channel order.
    pub fn sites(&self) -> impl Iterator<Item = (Site, &[Director])> {
        self.0.block.rows.iter().flat_map(|row| row.iter())
    }

    /// The numbers of oil, water and surfactant particles, which never change.
    pub fn masses(&self) -> [u64; 3] {
        let totals = Totals::of(&self.0.block);
        [totals.oil, totals.water, totals.surfactant]
    }

    /// The spherically averaged structure factor of a quantity, eq. (41).
    pub fn spectrum(&self, quantity: Quantity) -> Spectrum {
        Spectrum::of(&Field::of_block(&self.0.block, quantity))
    }
}
