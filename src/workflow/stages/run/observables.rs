//! The rows of `observables.csv`, and the check that nothing conserved has moved.

use crate::analysis::{Quantity, Spectrum};
use crate::error::{Error, Result};
use crate::kernel::LocalSimulation;
use crate::lattice::Totals;
use crate::parallel::World;
use crate::storage::cell;

/// The table's header.
pub const COLUMNS: [&str; 10] = [
    "step",
    "oil",
    "water",
    "surfactant",
    "momentum_x",
    "momentum_y",
    "momentum_z",
    "colour_variance",
    "mean_k_colour",
    "mean_k_surfactant",
];

/// The row of the present step, whose `totals` are known.
pub fn observe(world: &World, simulation: &LocalSimulation, totals: &Totals) -> Vec<String> {
    let block = &simulation.block;
    let colour = Spectrum::of_block(world, block, Quantity::Colour);
    let surfactant =
        (totals.surfactant > 0).then(|| Spectrum::of_block(world, block, Quantity::Surfactant));
    let counts = [simulation.step, totals.oil, totals.water, totals.surfactant];
    let momentum = totals.cartesian_momentum(block.shape.lattice()).0.map(Some);
    let moments = [
        Some(colour.variance),
        colour.mean_k(),
        surfactant.and_then(|s| s.mean_k()),
    ];
    (counts.iter().map(u64::to_string))
        .chain(momentum.into_iter().chain(moments).map(cell))
        .collect()
}

/// Fails unless each species' mass and the momentum are exactly as they were, eqs. (11) and (12).
/// With a force or solids, the `expected` momentum follows their account.
pub fn check_conserved(
    world: &World,
    simulation: &LocalSimulation,
    expected: &Totals,
) -> Result<()> {
    let found = world.totals(&simulation.block);
    if found == *expected {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "a conserved total has changed by step {}, which means a fault in amphigas or in this \
         machine's memory. Nothing was saved from that step. Please report it.\n  was {expected:?}\n  \
         now {found:?}",
        simulation.step
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::KernelKind;
    use crate::lattice::{Block, Region, Shape, Site};
    use crate::model::Model;

    #[test]
    fn a_changed_species_or_velocity_is_caught() {
        let (world, shape) = (World::single(), Shape::new(&[3, 2]).unwrap());
        let oil_moving_right = Site(0b01);
        let block = Block::from_sites(shape, Region::whole(&shape), |_, _| oil_moving_right);
        let totals = world.totals(&block);
        let mut simulation =
            LocalSimulation::new(block, Model::PRINTED, 1, 0, KernelKind::Reference);
        check_conserved(&world, &simulation, &totals).unwrap();
        for changed in [Site(0b10), Site(0b0100)] {
            simulation.block.rows[1].sites[2] = changed;
            assert!(matches!(
                check_conserved(&world, &simulation, &totals),
                Err(Error::Failed(_))
            ));
        }
    }
}
