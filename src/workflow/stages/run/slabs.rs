//! The warnings about a shear that a run gives as it goes.

use crate::kernel::{LocalSimulation, Shear};
use crate::lattice::{Block, Totals};
use crate::parallel::World;

/// Slabs that deliver less than this share of the stress have run short of particles to turn.
const LEAST_DELIVERED: f64 = 0.9;

/// A warning needs this many standard errors of evidence, as it is looked for again and again.
const SURE: f64 = 4.0;

/// What is wrong with a shear whose slabs have `given` this momentum in so many `steps`.
pub fn shear_warning(
    world: &World,
    simulation: &LocalSimulation,
    (given, steps): ([i64; 2], u64),
) -> Option<String> {
    let (shear, shape) = (simulation.shear?, simulation.block.shape);
    let sound = shape.lattice().sound_speed_squared().sqrt();
    let sums = world.sum(slab_sums(shear, &simulation.block).as_flattened());
    for slab in sums.chunks(2) {
        let (mass, momentum) = (slab[0] as f64, slab[1] as f64);
        let mach = momentum.abs() / mass / sound;
        if mach > Shear::FASTEST + SURE / mass.sqrt() {
            return Some(format!(
                "the sheared flow has reached {mach:.2} of the speed of sound, so it is no longer \
                 that of an incompressible fluid; lower `stress`, or make the box shorter along {}",
                shear.along.name()
            ));
        }
    }
    let due = shear.stress.abs() * shear.area(shape) * steps as f64;
    let turns = given[0].abs().min(given[1].abs()) as f64 / 2.0;
    (turns < LEAST_DELIVERED * due - SURE * due.sqrt()).then(|| {
        format!(
            "the shear's slabs have run short of particles to turn, and deliver only {:.0}% of \
             the stress; lower `stress`",
            100.0 * turns / due
        )
    })
}

/// The mass of a block's part of each slab, and its momentum along the flow.
fn slab_sums(shear: Shear, block: &Block) -> [[i64; 2]; 2] {
    shear.slabs(block.shape).map(|slab| {
        let parts = block.rows.iter().enumerate().filter_map(|(number, row)| {
            let (y, z) = block.region.coordinates(number);
            match shear.along as usize {
                0 => Some(&row.sites[slab..=slab]),
                axis => ([y, z][axis - 1] == slab).then_some(&row.sites[..]),
            }
        });
        let totals: Totals =
            (parts.map(|sites| Totals::of_sites(block.shape.lattice(), sites))).sum();
        let mass = totals.oil + totals.water + totals.surfactant;
        let momentum = totals.cartesian_momentum(block.shape.lattice());
        [mass as i64, momentum.0[shear.flow as usize] as i64]
    })
}
