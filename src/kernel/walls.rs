//! Solid sites, which are not part of the paper's model.
//!
//! A solid site holds no particles. One that would enter it stays where it is with its velocity
//! reversed and its director kept, so the wall lies half-way along the link. The solid shows the
//! fields a fixed colour charge, which sets its wetting.

use std::ops::Range;

use rayon::prelude::*;

use super::ghosts::Ghosts;
use super::line::Line;
use super::{Halo, Isa};
use crate::lattice::{Block, Headings, Lattice, Region, Shape, Site, Species};

/// The solid sites of a block, and the links that they block.
#[derive(Clone, Debug)]
pub struct Walls {
    rows: Vec<WallRow>,
}

/// The solid sites of one row, and its fluid sites that touch a solid.
#[derive(Clone, Debug)]
pub struct WallRow {
    lattice: Lattice,
    /// Each run of solid sites with one colour charge.
    solid: Box<[(Range<u32>, i8)]>,
    /// Each touching site's x.
    touching: Box<[u32]>,
    /// For each of those, both bits of every channel i for which x + c_i is solid.
    blocked: Box<[u64]>,
}

impl Walls {
    /// The name of the tally of the momentum that the fluid gains from them.
    pub const TALLY: &str = "walls";

    /// Finds the blocked links. `charge` tells of each site of the region, by its global
    /// coordinates, whether it is solid and with what colour charge.
    pub fn new(
        shape: &Shape,
        region: &Region,
        halo: &dyn Halo,
        charge: impl Fn([usize; 3]) -> Option<i8> + Sync,
    ) -> Self {
        let (lattice, width) = (shape.lattice(), shape.size()[0]);
        let charge_in = |row: usize, x: usize| {
            let (y, z) = region.coordinates(row);
            charge([x, y, z])
        };
        let is_solid: Vec<Line<u8>> = (0..region.rows())
            .into_par_iter()
            .map(|row| Line::from_fn(width, |x| charge_in(row, x).is_some().into()))
            .collect();
        let ghosts = Ghosts::exchange(&is_solid, shape, region, halo);

        let wall_row = |row: usize| {
            let around = ghosts.around(&is_solid, row);
            let (mut solid, mut touching, mut blocked) =
                (Vec::<(Range<u32>, i8)>::new(), Vec::new(), Vec::new());
            for x in 0..width as u32 {
                match (charge_in(row, x as usize), solid.last_mut()) {
                    (Some(charge), Some((run, own))) if (run.end, *own) == (x, charge) => {
                        run.end += 1
                    }
                    (Some(charge), _) => solid.push((x..x + 1, charge)),
                    (None, _) => {
                        let hops = lattice.hops().iter().enumerate();
                        let links = hops.map(|(i, &hop)| {
                            (3 * u64::from(around.value(x as usize, hop))) << (2 * i)
                        });
                        if let links @ 1.. = links.sum() {
                            touching.push(x);
                            blocked.push(links);
                        }
                    }
                }
            }
            WallRow {
                lattice,
                solid: solid.into(),
                touching: touching.into(),
                blocked: blocked.into(),
            }
        };
        Self {
            rows: (0..region.rows()).into_par_iter().map(wall_row).collect(),
        }
    }

    /// The walls of a block's media, if it has any.
    pub fn of(block: &Block, halo: &dyn Halo) -> Option<Self> {
        let charge = |[x, y, z]: [usize; 3]| block.media_of(block.region.row_at(y, z)?)[x].colour();
        (!block.media.is_empty()).then(|| Self::new(&block.shape, &block.region, halo, charge))
    }

    /// The momentum that the walls take when this block propagates, on the lattice's axes.
    pub fn impulse(&self, block: &Block) -> [i64; 3] {
        let (isa, rows) = (Isa::default(), self.rows.par_iter().zip(&block.rows));
        rows.map(|(walls, row)| {
            isa.run(
                #[inline(always)]
                || walls.impulse(&row.sites),
            )
        })
        .reduce(|| [0; 3], |a, b| [0, 1, 2].map(|axis| a[axis] + b[axis]))
    }

    /// The walls of the block's row with this number.
    pub fn row(&self, row: usize) -> &WallRow {
        &self.rows[row]
    }
}

impl WallRow {
    /// Twice the momentum of the particles that are about to bounce back.
    #[inline(always)]
    fn impulse(&self, stored: &[Site]) -> [i64; 3] {
        let links = self.touching.iter().zip(&self.blocked);
        let bouncing = links.map(|(&x, blocked)| Site(stored[x as usize].0 & blocked));
        Headings::of(self.lattice)
            .total_momentum(bouncing)
            .map(|p| 2 * p)
    }

    /// The channels i of the fluid site at x for which x + c_i is solid.
    #[inline(always)]
    pub fn blocked_channels(&self, x: usize) -> impl Iterator<Item = usize> + use<> {
        let links = (self.touching.binary_search(&(x as u32))).map_or(0, |n| self.blocked[n]);
        // A blocked channel has both bits set, as one with an amphiphile does.
        Site(links).channels_of(Species::Surfactant)
    }

    /// Corrects a row that has propagated as if there were no walls. Nothing has come from a solid
    /// site, so the channels that the particles bounce into are empty.
    #[inline(always)]
    pub fn bounce_back(&self, stored: &[Site], arrived: &mut [Site]) {
        for (run, _) in &self.solid {
            arrived[run.start as usize..run.end as usize].fill(Site::EMPTY);
        }
        for (&x, blocked) in self.touching.iter().zip(&self.blocked) {
            arrived[x as usize].0 |= Site(stored[x as usize].0 & blocked)
                .reversed(self.lattice)
                .0;
        }
    }

    /// Puts the solid sites' charges into a row whose solid sites are empty.
    #[inline(always)]
    pub fn paint(&self, charges: &mut [i8]) {
        for (run, charge) in self.solid.iter().filter(|(_, charge)| *charge != 0) {
            charges[run.start as usize..run.end as usize].fill(*charge);
        }
    }
}
