//! The library's front door: a whole box in one process.

mod arrays;
mod distributed;
mod dynamics;
mod half_step;
mod slabs;
mod source;

pub(crate) use distributed::{
    SHEAR_WITHOUT_VISCOSITY, check_drivers, header_of, kernel_of, revive, solid_media, start_block,
    start_spacing,
};
pub use half_step::{DriveArrays, FieldArrays, HalfStep};
pub(crate) use slabs::{buried_slab, buried_slab_words};
use std::path::Path;

use crate::analysis::continuum::{Bins, ChannelCounts, Window};
use crate::analysis::{Quantity, Spectrum};
use crate::error::{Error, Result};
use crate::initial::{Pattern, Quench, fill};
use crate::kernel::{Driver, DynamicsChange, KernelKind, LocalSimulation, OwnDriver, Periodic};
use crate::lattice::{Block, Digest, Director, Region, Shape, Site, Totals};
use crate::model::{Mixture, Model};
use crate::parallel::World;
use crate::storage::{
    FieldSet, Header, OutputDir, checkpoint_shape, read_checkpoint, write_checkpoint,
    write_snapshot,
};

/// A lattice gas in a periodic box, stepped on the threads of the current rayon pool.
///
/// With the same seed, model and kernel it follows the very trajectory of `amphigas run`.
#[derive(Debug)]
pub struct Simulation(LocalSimulation);

impl Simulation {
    /// A random mixture at step 0, with the default model of its lattice and the fast kernel.
    pub fn quench(shape: Shape, mixture: Mixture, seed: u64) -> Self {
        let block = fill(
            &Pattern::Mixture(mixture),
            shape,
            Region::whole(&shape),
            seed,
        );
        Self::of_block(block, seed)
    }

    /// Any [starting state](crate::initial), with the default model and the fast kernel.
    ///
    /// # Errors
    /// If the state does not fit the box, or its file cannot serve. The message names the field.
    pub fn start(shape: Shape, quench: &Quench, seed: u64) -> Result<Self> {
        let quench = quench.clone().check(shape)?;
        let world = World::single();
        let mut fluid = Self::of_block(start_block(&world, shape, &quench, seed)?, seed);
        fluid.0.spacing = start_spacing(&world, &quench)?;
        Ok(fluid)
    }

    fn of_block(block: Block, seed: u64) -> Self {
        let model = Model::canonical(block.shape.lattice());
        Self(LocalSimulation::new(
            block,
            model,
            seed,
            0,
            KernelKind::default(),
        ))
    }

    /// Goes on from a checkpoint, with its step, seed, model, drivers and kernel.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or is of a newer format; or if a program's own driver
    /// has acted on it, which needs [`load_with`](Self::load_with).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, [])
    }

    /// The same with drivers of your own. Each goes on with the state that the checkpoint has under
    /// its name.
    ///
    /// # Errors
    /// As for [`load`](Self::load), if a driver of the checkpoint is not among them.
    pub fn load_with(
        path: impl AsRef<Path>,
        drivers: impl IntoIterator<Item = Box<dyn Driver>>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let read = read_checkpoint(&World::single(), path, checkpoint_shape(path)?)?;
        let kernel = kernel_of(&read.0).unwrap_or_default();
        let mut simulation = Self(revive(read, kernel));
        let own_drivers = drivers.into_iter().map(|code| OwnDriver::new(code.into()));
        let change = DynamicsChange {
            own_drivers: own_drivers.collect(),
            ..DynamicsChange::default()
        };
        (simulation.change(&change))
            .map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))?;
        Ok(simulation)
    }

    /// The whole box.
    pub(crate) fn block(&self) -> &Block {
        &self.0.block
    }

    /// Its attributes, with its tallies.
    fn header(&self) -> Header {
        Header {
            tallies: self.0.tallies.clone(),
            ..header_of(&self.0)
        }
    }

    /// Writes a checkpoint, which a `restart` stage takes on any number of ranks. A file of that
    /// name is replaced only once the new one is whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (folder, name) = OutputDir::holding(path.as_ref())?;
        write_checkpoint(
            &World::single(),
            &folder,
            name,
            &self.header(),
            &self.0.block,
        )
        .map(drop)
    }

    /// Writes a snapshot of the fields, for ParaView, which wants the name to end in `.vtkhdf`.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_snapshot(&self, path: impl AsRef<Path>) -> Result<()> {
        let (folder, name) = OutputDir::holding(path.as_ref())?;
        write_snapshot(
            &World::single(),
            &folder,
            name,
            &header_of(&self.0),
            (&self.0.block, FieldSet::ALL),
        )
    }

    /// Takes this many steps, and returns the means of the densities, fluxes and pressure over
    /// them in each bin, for the [continuum analyses](crate::analysis::continuum).
    ///
    /// # Errors
    /// If there is no step to take, or the bins were made for another box.
    pub fn average(&mut self, bins: Bins, steps: u64) -> Result<Window> {
        let (world, shape) = (World::single(), self.shape());
        if !bins.fit(&shape) {
            return Err(Error::Input(format!(
                "these bins are not those of a {shape} box"
            )));
        }
        let mut counts = ChannelCounts::new(shape.lattice(), bins);
        for _ in 0..steps {
            self.advance(1);
            counts.count(&world, &self.0.block);
        }
        let window = counts.window(&world, self.step());
        window.ok_or_else(|| Error::Input("an average needs at least one step".to_owned()))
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

    /// The lattice spacing in metres: the `voxel` of the mask that made the solids, over its `refine`.
    /// Checkpoints keep it, and `flow` takes its physical units from it.
    pub fn spacing(&self) -> Option<f64> {
        self.0.spacing
    }

    /// Every site, x fastest, with a director for each of its amphiphiles in channel order.
    pub fn sites(&self) -> impl Iterator<Item = (Site, &[Director])> {
        self.0.block.rows.iter().flat_map(|row| row.iter())
    }

    /// The numbers of oil, water and surfactant particles. Only an injection, or a driver of your own,
    /// changes them.
    pub fn masses(&self) -> [u64; 3] {
        Totals::of(&self.0.block).masses()
    }

    /// A hash of the sites, their directors and the solids, as `amphigas inspect` prints it.
    pub fn digest(&self) -> String {
        Digest::of(&self.0.block).to_string()
    }

    /// The spherically averaged structure factor of a quantity, eq. (41).
    pub fn spectrum(&self, quantity: Quantity) -> Spectrum {
        Spectrum::of(&self.field(quantity))
    }
}

impl Clone for Simulation {
    fn clone(&self) -> Self {
        Self(revive((self.header(), self.0.block.clone()), self.0.kernel))
    }
}
