//! The fast kernel: the distribution of the reference kernel, by a shorter route.
//!
//! `docs/fast-kernel.md` has the mathematics. A step is one [`sweep`] through the block, in which
//! these [`passes`] follow each other:
//!
//! 1. each row's stored directors are indexed, if there are any;
//! 2. [`transport`] propagates the populations, and sums what arrives into q and σ;
//! 3. [`fields`] takes the first differences, S and E, where there are amphiphiles to need them;
//! 4. under `dipole_field: destination`, [`destinations`] combines E and P for the amphiphiles;
//! 5. [`collisions`] gathers the [`plain`] sites into a [`plain_batch`], and the others into a
//!    [`batch`] with their fields.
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
mod batch;
mod candidates;
mod codes;
mod collider;
mod collisions;
mod colour_field;
mod destinations;
mod directors;
mod effective;
mod estimates;
mod exact_sampler;
mod expansion;
mod fields;
mod gathered;
mod halves;
mod inspection;
mod kinds;
mod maths;
mod orbits;
mod packing;
mod pairs;
mod passes;
mod plain;
mod plain_batch;
mod round;
mod scoring;
mod single_precision_sampler;
mod spares;
mod stencil;
mod sweep;
#[cfg(test)]
mod tests;
mod transport;
mod vector_loops;
mod vector_table;
mod words;

pub(super) use self::collider::Collider;
pub(super) use self::halves::{advance_under, write_drives};
use self::sweep::Coverage;
pub use self::sweep::{Buffers, buffer_bytes};
use super::Halo;
use super::isa::{Isa, top_bits};
use super::step::Step;
use crate::lattice::{Block, Lattice};

/// See [`KernelKind::revision`](super::KernelKind::revision).
pub const REVISION: u32 = 1;

/// The number of mixed sites that collide together: one for each bit of a mask.
const BATCH: usize = 64;

/// One value for each site of a batch.
type Lanes<T> = [T; BATCH];

/// Loops run over whole vectors of this many values. The extra ones are stale, and decide nothing.
const VECTOR: usize = 16;

/// Takes one step.
pub(super) fn advance(buffers: &mut Buffers, block: &mut Block, step: &Step, halo: &dyn Halo) {
    match block.shape.lattice() {
        Lattice::Triangular => advance_in::<2>(buffers, block, step, halo),
        Lattice::Pfchc => advance_in::<3>(buffers, block, step, halo),
    }
}

fn advance_in<const D: usize>(
    buffers: &mut Buffers,
    block: &mut Block,
    step: &Step,
    halo: &dyn Halo,
) {
    let (isa, shape, region) = (buffers.isa, block.shape, block.region.clone());
    let collider = Collider::with_isa(isa, shape.lattice(), step.model);
    buffers.sweep::<D>(
        block,
        step,
        halo,
        Coverage::Needed,
        |first, rows, propagated| {
            collider.collide_rows(rows, step.streams, |collisions, n| {
                let row = first + n;
                collisions.add(
                    n,
                    propagated.sites(row),
                    region.first_site(&shape, row),
                    propagated.vectors(row).as_ref(),
                    |wanted, effective| propagated.effective(step.model, row, wanted, effective),
                );
            });
        },
    );
}

/// All of a step but the collision, which leaves the block as it is.
pub(super) fn propagate(buffers: &mut Buffers, block: &mut Block, step: &Step, halo: &dyn Halo) {
    match block.shape.lattice() {
        Lattice::Triangular => {
            buffers.sweep::<2>(block, step, halo, Coverage::Needed, |_, _, _| {})
        }
        Lattice::Pfchc => buffers.sweep::<3>(block, step, halo, Coverage::Needed, |_, _, _| {}),
    }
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

/// The closure itself. Only one that is an argument can be marked for inlining.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}
