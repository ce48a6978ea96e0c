//! The core of a flood, and what a run reads off it at each observation.

use std::ops::Range;

use crate::initial::{Axis, solids_by_layer};
use crate::kernel::{Inject, Tallies};
use crate::lattice::{Block, Shape, Totals};
use crate::parallel::World;

/// The outlet is watched at least this far before the slab, beyond the reach of its mixture.
const CLEAR_OF_THE_SLAB: usize = 4;

/// The layers from the first that has rock to the last. A straight channel or an open box has no
/// rock, and its core is all but the slab.
#[derive(Clone, Debug, PartialEq)]
pub struct Core {
    pub axis: Axis,
    pub layers: Range<usize>,
    /// Its fluid sites.
    pub sites: i64,
    /// The layer in which the breakthrough is seen.
    outlet: usize,
}

impl Core {
    /// That of a box with these solid sites in each layer.
    pub fn new(inject: Inject, shape: Shape, solids: &[i64]) -> Self {
        let (side, fewest) = (solids.len(), solids.iter().copied().min().unwrap_or(0));
        let mut rock = (inject.width..side).filter(|&layer| solids[layer] > fewest);
        let layers = match rock.next() {
            Some(first) => first..rock.next_back().unwrap_or(first) + 1,
            None => inject.width..side,
        };
        let area = (shape.sites() / side as u64) as i64;
        Self {
            axis: inject.along,
            sites: solids[layers.clone()]
                .iter()
                .map(|solid| area - solid)
                .sum(),
            outlet: (layers.end - 1).min(side.saturating_sub(CLEAR_OF_THE_SLAB).max(layers.start)),
            layers,
        }
    }
}

/// Measures a flood. All its numbers come from sums of integers, so they are the same on any ranks.
#[derive(Clone, Debug)]
pub struct FloodGauge {
    inject: Inject,
    core: Core,
    /// The particles that the core holds at the fluid's mean density.
    pore_volume: f64,
}

impl FloodGauge {
    /// The columns of `injection.csv` after the step.
    pub const COLUMNS: [&str; 15] = [
        "pore_volumes",
        "passed",
        "injected_oil",
        "injected_water",
        "injected_surfactant",
        "produced_oil",
        "produced_water",
        "produced_surfactant",
        "core_oil",
        "core_water",
        "core_surfactant",
        "core_sites",
        "core_start",
        "core_layers",
        "outlet_oil_share",
    ];

    /// The gauge of the box that this rank has a `block` of. All ranks call this together.
    pub fn new(world: &World, inject: Inject, block: &Block) -> Self {
        let shape = block.shape;
        let solids = world.sum(&solids_by_layer(
            &block.media,
            (shape, &block.region),
            inject.along,
        ));
        let (core, particles) = (
            Core::new(inject, shape, &solids),
            world.totals(block).masses(),
        );
        let fluid_sites = shape.sites() as i64 - solids.iter().sum::<i64>();
        Self {
            inject,
            pore_volume: particles.iter().sum::<u64>() as f64 * core.sites as f64
                / fluid_sites as f64,
            core,
        }
    }

    /// The pore volumes that have passed since the `tallies` were cleared.
    pub fn pore_volumes(&self, tallies: &Tallies) -> f64 {
        self.inject.passed(tallies) / self.pore_volume
    }

    /// The value of each of the [`COLUMNS`](Self::COLUMNS). All ranks call this together.
    pub fn read(&self, world: &World, block: &Block, tallies: &Tallies) -> Vec<f64> {
        let [injected, produced] =
            Inject::TALLIES.map(|name| tallies.get(name).copied().unwrap_or_default().masses);
        let core = self.masses(world, block, self.core.layers.clone());
        let outlet = self.masses(world, block, self.core.outlet..self.core.outlet + 1);
        let counts = (injected.into_iter().chain(produced.map(|mass| -mass)))
            .chain(core)
            .chain([
                self.core.sites,
                self.core.layers.start as i64,
                self.core.layers.len() as i64,
            ]);
        let flow = [self.pore_volumes(tallies), self.inject.passed(tallies)];
        let oil_share = outlet[0] as f64 / outlet.iter().sum::<i64>() as f64;
        (flow.into_iter().chain(counts.map(|count| count as f64)))
            .chain([oil_share])
            .collect()
    }

    /// The oil, water and surfactant in some layers.
    fn masses(&self, world: &World, block: &Block, layers: Range<usize>) -> Vec<i64> {
        let of_row = |(number, row): (usize, &crate::lattice::Row)| {
            let (y, z) = block.region.coordinates(number);
            let sites = match self.core.axis {
                Axis::X => &row.sites[layers.clone()],
                axis if layers.contains(&[0, y, z][axis as usize]) => &row.sites,
                _ => &[][..],
            };
            Totals::of_sites(block.shape.lattice(), sites)
        };
        let own: Totals = block.rows.iter().enumerate().map(of_row).sum();
        world.sum(&own.masses().map(|mass| mass as i64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_core_is_the_rock_or_else_all_but_the_slab() {
        let shape = Shape::new(&[12, 10]).unwrap();
        let core = |solids: [i64; 12]| {
            let core = Core::new(Inject::new(Axis::X, 2, [0.0, 1.0, 0.0]), shape, &solids);
            (core.layers, core.sites, core.outlet)
        };
        assert_eq!(core([0, 0, 0, 4, 0, 5, 1, 0, 0, 0, 0, 0]), (3..7, 30, 6));
        assert_eq!(core([2; 12]), (2..12, 80, 8));
    }
}
