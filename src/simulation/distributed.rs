//! Starting, saving and resuming a box that any number of ranks share.
//!
//! [`Simulation`](super::Simulation) is the case of one process, and the workflow engine is the
//! other client.

use crate::error::{Checked, Result};
use crate::initial::{
    Quench, Solids, State, bring_to_rest, count_solids, empty_solids, fill_moving, place_solids,
    solids_by_layer,
};
use crate::kernel::{DriverSet, KernelKind, LocalSimulation, Tallies};
use crate::lattice::{Block, Medium, Region, Shape};
use crate::parallel::{Decomposition, World};
use crate::storage::{Header, read_mask, read_state_file};

/// This rank's part of a checked starting state.
pub fn start_block(world: &World, shape: Shape, quench: &Quench, seed: u64) -> Result<Block> {
    let mut block = match &quench.state {
        State::File(path) => read_state_file(world, path, shape)?,
        State::Pattern(pattern) => {
            let region = Decomposition::new(shape, world.size())?.region(world.rank());
            fill_moving(pattern, &quench.motion, shape, region, seed)
        }
    };
    if let Some(solids) = &quench.solids {
        let own = std::mem::take(&mut block.media);
        block.media = solid_media(world, solids, seed, (shape, &block.region), own)?;
        empty_solids(&mut block);
    }
    if quench.at_rest {
        bring_to_rest(&mut block, seed, 0, |own| world.sum(own));
    }
    Ok(block)
}

/// The lattice spacing in metres of a starting state, if its mask or its file gives one.
pub fn start_spacing(world: &World, quench: &Quench) -> Result<Option<f64>> {
    match &quench.state {
        State::File(path) => world.on_root(|| Ok(Header::spacing_of_state(path))),
        State::Pattern(_) => Ok(quench.mask().and_then(|mask| mask.spacing())),
    }
}

/// The `media` of this rank's region with the `solids` added. A mask takes their place.
pub fn solid_media(
    world: &World,
    solids: &Solids,
    seed: u64,
    (shape, region): (Shape, &Region),
    media: Vec<Medium>,
) -> Result<Vec<Medium>> {
    let masked = solids
        .mask
        .as_ref()
        .map(|mask| read_mask(world, mask, shape, solids.colour));
    place_solids(solids, seed, (shape, region), masked.unwrap_or(Ok(media))?)
}

/// Checks some drivers against a state, each under its key.
pub fn check_drivers(world: &World, drivers: &DriverSet, block: &Block) -> Checked<()> {
    if drivers.is_empty() {
        return Ok(());
    }
    let (shape, totals) = (block.shape, world.totals(block));
    let fluid_sites = shape.sites() as i64 - world.sum(&[count_solids(&block.media) as i64])[0];
    let channels = fluid_sites.max(1) as f64 * shape.lattice().channels() as f64;
    let density = (totals.oil + totals.water + totals.surfactant) as f64 / channels;
    drivers.check(shape, Some(density))?;
    let Some(inject) = drivers.inject.filter(|inject| inject.width > 0) else {
        return Ok(());
    };
    let solids = solids_by_layer(&block.media, (shape, &block.region), inject.along);
    (inject.check_slab(shape, &world.sum(&solids))).map_err(|problem| problem.within("inject"))
}

/// The warning about a shear under `collision: groups`.
pub const SHEAR_WITHOUT_VISCOSITY: &str = "`collision: groups` has no viscosity, so the shear's \
    momentum stays in its slabs; use `collision: groups-and-planes`";

/// The attributes of a file that holds this simulation now, without its tallies.
pub fn header_of(simulation: &LocalSimulation) -> Header {
    Header {
        step: simulation.step,
        dynamics: simulation.dynamics.clone(),
        driver_states: simulation.driver_states.clone(),
        tallies: Tallies::new(),
        sums: Vec::new(),
        spacing: simulation.spacing,
        kernel: simulation.kernel.name().into(),
        kernel_revision: simulation.kernel.revision(),
        version: env!("CARGO_PKG_VERSION").into(),
    }
}

/// The simulation that goes on from a checkpoint.
pub fn revive((header, block): (Header, Block), kernel: KernelKind) -> LocalSimulation {
    let (model, seed) = (header.dynamics.model, header.dynamics.seed);
    let mut simulation = LocalSimulation::new(block, model, seed, header.step, kernel);
    simulation.dynamics = header.dynamics;
    simulation.driver_states = header.driver_states;
    simulation.tallies = header.tallies;
    simulation.spacing = header.spacing;
    simulation
}

/// The kernel that wrote a checkpoint, if this program has it.
pub fn kernel_of(header: &Header) -> Option<KernelKind> {
    (KernelKind::ALL.into_iter()).find(|kernel| kernel.name() == header.kernel)
}
