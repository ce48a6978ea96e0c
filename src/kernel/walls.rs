//! Solid sites, which are not part of the paper's model.
//!
//! A solid site holds no particles. One that would enter it stays where it is with its velocity
//! reversed and its director kept, so the wall lies half-way along the link. The solid shows the
//! fields a fixed colour charge, which sets its wetting.

use rayon::prelude::*;

use super::Halo;
use super::ghosts::WithGhosts;
use super::line::Line;
use crate::lattice::{Block, Lattice, Region, Row, Shape, Site};

/// The solid sites of a block, and the links that they block.
#[derive(Clone, Debug)]
pub struct Walls {
    rows: Vec<WallRow>,
}

/// The solid sites of one row, and its fluid sites that touch a solid.
#[derive(Clone, Debug)]
pub struct WallRow {
    lattice: Lattice,
    /// Each solid site's x and colour charge.
    pub solid: Vec<(u32, i8)>,
    /// Each touching site's x, and a word with bit i set where x + c_i is solid.
    pub touching: Vec<(u32, u32)>,
}

impl Walls {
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
        let is_solid = WithGhosts::exchange(&is_solid, shape, region, halo);

        let wall_row = |row: usize| {
            let around = is_solid.around(row);
            let (mut solid, mut touching) = (Vec::new(), Vec::new());
            for x in 0..width {
                let hops = lattice.hops().iter().enumerate();
                let blocked = hops
                    .map(|(i, &hop)| u32::from(around.value(x, hop)) << i)
                    .sum();
                match charge_in(row, x) {
                    Some(charge) => solid.push((x as u32, charge)),
                    None if blocked != 0 => touching.push((x as u32, blocked)),
                    None => {}
                }
            }
            WallRow {
                lattice,
                solid,
                touching,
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
        let rows = self.rows.par_iter().zip(&block.rows);
        rows.map(|(walls, row)| walls.impulse(row))
            .reduce(|| [0; 3], super::impulses::sum)
    }

    /// The walls of the block's row with this number.
    pub fn row(&self, row: usize) -> &WallRow {
        &self.rows[row]
    }
}

impl WallRow {
    /// Twice the momentum of the particles that are about to bounce back.
    fn impulse(&self, stored: &Row) -> [i64; 3] {
        let mut taken = [0; 3];
        for &(x, mut blocked) in &self.touching {
            while blocked != 0 {
                let i = blocked.trailing_zeros() as usize;
                let mass = 2 * i64::from(stored.sites[x as usize].get(i).is_some());
                let hop = self.lattice.hops()[i];
                taken = super::impulses::sum(taken, hop.map(|c| mass * i64::from(c)));
                blocked &= blocked - 1;
            }
        }
        taken
    }

    /// Corrects a row that has propagated as if there were no walls.
    pub fn bounce_back(&self, stored: &[Site], arrived: &mut [Site]) {
        for &(x, _) in &self.solid {
            arrived[x as usize] = Site::EMPTY;
        }
        for &(x, mut blocked) in &self.touching {
            let x = x as usize;
            while blocked != 0 {
                let i = blocked.trailing_zeros() as usize;
                arrived[x] = arrived[x].with(self.lattice.opposite(i), stored[x].get(i));
                blocked &= blocked - 1;
            }
        }
    }

    /// Puts the solid sites' charges into a row of colour charges.
    pub fn paint(&self, charges: &mut [i8]) {
        for &(x, charge) in &self.solid {
            charges[x as usize] = charge;
        }
    }
}
