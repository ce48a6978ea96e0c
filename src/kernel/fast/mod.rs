//! The fast kernel: the distribution of the reference kernel, by a shorter route.
//!
//! `docs/fast-kernel.md` has the mathematics. A step is three passes over the rows, each after an
//! exchange of one layer of ghost rows:
//!
//! 1. [`transport`] propagates the populations, and sums what arrives into q and σ;
//! 2. [`fields`] takes the first differences, S and E, where there are amphiphiles to need them;
//! 3. [`collider`] takes the second differences and collides [`BATCH`] sites at a time.
//!
//! All arithmetic that decides an outcome is in integers, or in correctly rounded operations in
//! a fixed order. So every instruction set draws the same trajectory.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod collider;
mod compress;
mod contest;
mod directors;
mod fields;
mod isa;
mod maths;
mod orbits;
mod plain;
mod stencil;
#[cfg(test)]
mod tests;
mod transport;
mod weights;

use std::cell::RefCell;

use rayon::prelude::*;

pub(super) use self::collider::Collider;
use self::collider::Scratch;
use self::fields::{Neighbourhood, Primary};
pub use self::isa::Isa;
use self::transport::Sources;
use super::Halo;
use super::departures::Departures;
use super::simulation::Step;
use super::surrounded::Surrounded;
use crate::lattice::{Block, Lattice, Row, Site};

/// See [`KernelKind::revision`](super::KernelKind::revision).
pub const REVISION: u32 = 1;

/// The number of consecutive sites that collide together: one for each bit of a mask.
const BATCH: usize = 64;

/// One value for each site of a batch.
type Lanes<T> = [T; BATCH];

/// About how many sites a thread takes at a time: few enough to even out the threads' loads.
const SITES_PER_TASK: usize = 4096;

thread_local! {
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::default();
}

/// The arrays that a step fills, kept so that the next one need not allocate them.
#[derive(Debug, Default)]
pub struct Buffers {
    /// The instruction set in use.
    pub isa: Isa,
    arrived: Vec<Vec<Site>>,
    sources: Vec<Sources>,
    primary: Vec<Primary>,
}

impl Buffers {
    /// Takes one step.
    pub(super) fn advance(&mut self, block: &mut Block, step: &Step, halo: &dyn Halo) {
        self.propagate(block, step, halo);
        match block.shape.lattice() {
            Lattice::Triangular => self.collide::<2>(block, step, halo),
            Lattice::Pfchc => self.collide::<3>(block, step, halo),
        }
    }

    /// The first pass. It fills the buffers, and leaves the block as it is.
    pub(super) fn propagate(&mut self, block: &Block, step: &Step, halo: &dyn Halo) {
        let (isa, rows) = (self.isa, block.rows.len());
        self.arrived.resize_with(rows, Vec::new);
        self.sources.resize_with(rows, Sources::default);

        let departures = Departures::exchange(block, halo);
        let transport = match block.shape.lattice() {
            Lattice::Triangular => transport::propagate_row::<2>,
            Lattice::Pfchc => transport::propagate_row::<3>,
        };
        let outputs = self
            .arrived
            .par_iter_mut()
            .zip(&mut self.sources)
            .enumerate();
        outputs
            .with_max_len(rows_per_task(block))
            .for_each(|(number, (arrived, sources))| {
                let walls = step.walls.map(|walls| walls.row(number));
                transport(
                    isa,
                    step.model,
                    &departures.upstream(number),
                    walls,
                    arrived,
                    sources,
                );
            });
    }

    /// The second pass. It moves the propagated sites into the block, whose directors are then
    /// stale, and calls `then` with each row, its number and the fields around it.
    fn map_rows<const D: usize, T: Send>(
        &mut self,
        block: &mut Block,
        step: &Step,
        halo: &dyn Halo,
        then: impl Fn(usize, &mut Row, &Neighbourhood<D>) -> T + Sync,
    ) -> Vec<T> {
        let (isa, task) = (self.isa, rows_per_task(block));
        let (shape, region) = (&block.shape, &block.region);
        let zeros = vec![0.0; shape.size()[0] + 2];

        let sources = Surrounded::exchange(&self.sources, shape, region, halo);
        self.primary.resize_with(block.rows.len(), Primary::default);
        let primary = self.primary.par_iter_mut().enumerate().with_max_len(task);
        primary.for_each(|(number, primary)| {
            primary.update::<D>(isa, step.model, &sources.around(number), &zeros);
        });

        let primary = Surrounded::exchange(&self.primary, shape, region, halo);
        let rows = block
            .rows
            .par_iter_mut()
            .zip(&mut self.arrived)
            .enumerate()
            .with_max_len(task);
        rows.map(|(number, (row, arrived))| {
            std::mem::swap(&mut row.sites, arrived);
            let around =
                Neighbourhood::new(&sources.around(number), &primary.around(number), &zeros);
            then(number, row, &around)
        })
        .collect()
    }

    /// The second and third passes.
    fn collide<const D: usize>(&mut self, block: &mut Block, step: &Step, halo: &dyn Halo) {
        let (isa, shape, region) = (self.isa, block.shape, block.region.clone());
        let collider = Collider::with_isa(isa, shape.lattice(), step.model);
        self.map_rows::<D, ()>(block, step, halo, |number, row, around| {
            let first_site = region.first_site(&shape, number);
            collider.collide_batches(row, step.streams, first_site, |span, dipoles, pulls| {
                around.pulls(isa, step.model, span, dipoles, pulls);
            });
        });
    }
}

fn rows_per_task(block: &Block) -> usize {
    SITES_PER_TASK.div_ceil(block.shape.size()[0])
}

/// The lattice of D dimensions.
const fn lattice_of<const D: usize>() -> Lattice {
    if D == 2 {
        Lattice::Triangular
    } else {
        Lattice::Pfchc
    }
}

/// An array of zeros on the heap. Its pages take no memory until they are written.
fn boxed<const N: usize>() -> Box<[u64; N]> {
    vec![0; N].try_into().expect("the vector has N elements")
}

/// The places of a word's set bits, lowest first.
#[inline(always)]
fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(place)
    })
}
