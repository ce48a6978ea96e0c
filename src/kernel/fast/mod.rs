//! The fast kernel: the distribution of the reference kernel, by a shorter route.
//!
//! `docs/fast-kernel.md` has the mathematics. A step is three passes over the rows, each after an
//! exchange of one layer of ghost rows:
//!
//! 1. [`transport`] propagates the populations, and sums what arrives into q and σ;
//! 2. [`fields`] takes the first differences, S and E, where there are amphiphiles to need them;
//! 3. [`collider`] takes the second differences and collides [`BATCH`] sites at a time.
//!
//! The [`exact_sampler`] defines each outcome, in integers and in correctly rounded operations in a
//! fixed order. So every instruction set draws the same trajectory. The
//! [`single_precision_sampler`] nearly always finds that outcome at a fraction of the cost.

mod arrivals;
mod auxiliary;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod candidates;
mod codes;
mod collider;
mod directors;
mod estimates;
mod exact_sampler;
mod fields;
mod maths;
mod orbits;
mod pairs;
mod pcg_lanes;
mod plain;
mod round;
mod single_precision_sampler;
mod stencil;
#[cfg(test)]
mod tests;
mod transport;
mod vector_loops;

use std::cell::RefCell;

use rayon::prelude::*;

pub(super) use self::collider::Collider;
use self::collider::Scratch;
use self::fields::{Neighbourhood, Primary};
use self::transport::Sources;
use super::Halo;
use super::departures::Departures;
use super::ghosts::WithGhosts;
use super::isa::{Isa, prefetch_all, top_bits};
use super::step::Step;
use crate::lattice::{Block, Lattice, Row, Site};

/// See [`KernelKind::revision`](super::KernelKind::revision).
pub const REVISION: u32 = 1;

/// The number of consecutive sites that collide together: one for each bit of a mask.
const BATCH: usize = 64;

/// One value for each site of a batch.
type Lanes<T> = [T; BATCH];

/// Loops run over whole vectors of this many values. The extra ones are stale, and decide nothing.
const VECTOR: usize = 16;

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
    fn for_each_row<const D: usize>(
        &mut self,
        block: &mut Block,
        step: &Step,
        halo: &dyn Halo,
        then: impl Fn(usize, &mut Row, &Neighbourhood<D>) + Sync,
    ) {
        let (isa, task) = (self.isa, rows_per_task(block));
        let (shape, region) = (&block.shape, &block.region);
        let zeros = vec![0.0; shape.size()[0] + 2];

        let sources = WithGhosts::exchange(&self.sources, shape, region, halo);
        self.primary.resize_with(block.rows.len(), Primary::default);
        let primary = self.primary.par_iter_mut().enumerate().with_max_len(task);
        primary.for_each(|(number, primary)| {
            sources.upcoming(number).prefetch();
            primary.update::<D>(isa, step.model, &sources.around(number), &zeros);
        });

        let primary = WithGhosts::exchange(&self.primary, shape, region, halo);
        let tasks = block
            .rows
            .par_chunks_mut(task)
            .zip(self.arrived.par_chunks_mut(task));
        tasks
            .enumerate()
            .with_max_len(1)
            .for_each(|(number, (rows, arrived))| {
                for (n, row) in rows.iter_mut().enumerate() {
                    let number = number * task + n;
                    primary.upcoming(number).prefetch();
                    arrived
                        .get(n + 1)
                        .into_iter()
                        .for_each(|next| prefetch_all(next));
                    std::mem::swap(&mut row.sites, &mut arrived[n]);
                    let around = Neighbourhood {
                        sources: &sources,
                        row: number,
                        primary: primary.around(number),
                        zeros: &zeros,
                    };
                    then(number, row, &around);
                }
            });
    }

    /// The second and third passes.
    fn collide<const D: usize>(&mut self, block: &mut Block, step: &Step, halo: &dyn Halo) {
        let (isa, shape, region) = (self.isa, block.shape, block.region.clone());
        let collider = Collider::with_isa(isa, shape.lattice(), step.model);
        self.for_each_row::<D>(block, step, halo, |number, row, around| {
            let first_site = region.first_site(&shape, number);
            collider.collide_batches(row, step.streams, first_site, |span, dipoles, effective| {
                around.effective(isa, step.model, span, dipoles, effective);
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

/// A number of a batch's sites in whole vectors, in a form that shows the compiler its bounds.
#[inline(always)]
fn whole_vectors(count: usize) -> usize {
    count.div_ceil(VECTOR).min(BATCH / VECTOR) * VECTOR
}

/// A word with a bit set for each place that passes a test.
#[inline(always)]
fn mask(test: impl Fn(usize) -> bool) -> u64 {
    let mut passed = [[0_u8; 16]; BATCH / 16];
    for (place, passed) in passed.as_flattened_mut().iter_mut().enumerate() {
        *passed = if test(place) { u8::MAX } else { 0 };
    }
    let [a, b, c, d] = passed;
    top_bits(a) | top_bits(b) << 16 | top_bits(c) << 32 | top_bits(d) << 48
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
