//! The sweep that hands a whole box's drives to a caller, and the one that takes a caller's.

use std::sync::{Mutex, PoisonError};

use bytemuck::Zeroable;

use super::collider::Collider;
use super::effective::{EffectiveFields, Wanted};
use super::stencil::project;
use super::sweep::{Buffers, Coverage, Propagated};
use super::vector_table::VectorLines;
use super::{BATCH, Isa, bits, lattice_of};
use crate::kernel::Periodic;
use crate::kernel::given::{GivenDrives, RowDrives};
use crate::kernel::step::Step;
use crate::lattice::{Block, Lattice, Vector};
use crate::model::{Model, Sign};

/// Writes the drives of the coming collision, and leaves the block as it is.
pub fn write_drives(buffers: &mut Buffers, block: &mut Block, step: &Step, rows: Vec<RowDrives>) {
    match block.shape.lattice() {
        Lattice::Triangular => write_drives_in::<2>(buffers, block, step, rows),
        Lattice::Pfchc => write_drives_in::<3>(buffers, block, step, rows),
    }
}

fn write_drives_in<const D: usize>(
    buffers: &mut Buffers,
    block: &mut Block,
    step: &Step,
    rooms: Vec<RowDrives>,
) {
    // With ±β = 1, the effective fields are the drives themselves.
    let model = &Model {
        beta: 1.0,
        sign: Sign::Corrected,
        ..*step.model
    };
    let (isa, step) = (buffers.isa, Step { model, ..*step });
    let rooms = Vec::from_iter(rooms.into_iter().map(Mutex::new));
    let finish = |first: usize, rows: &mut [_], propagated: &Propagated<D>| {
        let mut effective = EffectiveFields::zeroed();
        for (row, room) in (first..).zip(&rooms[first..][..rows.len()]) {
            let room = &mut room.lock().unwrap_or_else(PoisonError::into_inner);
            write_row(isa, model, propagated, row, &mut effective, room);
        }
    };
    buffers.sweep::<D>(block, &step, &Periodic, Coverage::Everywhere, finish);
}

/// Writes the drives of the row with this number.
fn write_row<const D: usize>(
    isa: Isa,
    model: &Model,
    propagated: &Propagated<D>,
    row: usize,
    effective: &mut EffectiveFields,
    room: &mut RowDrives,
) {
    let (around, vectors) = (propagated.around(row), propagated.covered_vectors(row));
    let channels = lattice_of::<D>().channels();
    let stretches =
        (room.on_colour.chunks_mut(BATCH)).zip(room.on_dipoles.chunks_mut(BATCH * channels));
    for (start, (on_colour, on_dipoles)) in (0..).step_by(BATCH).zip(stretches) {
        let places = u64::MAX >> (BATCH - on_colour.len());
        let wanted = Wanted {
            start,
            on_colour: places,
            on_dipoles: if vectors.is_none() { places } else { 0 },
        };
        around.effective(isa, model, wanted, effective);
        isa.run(
            #[inline(always)]
            || {
                let [a, b, c] = &effective.on_colour;
                for (place, vector) in on_colour.iter_mut().enumerate() {
                    *vector = from_projections::<D>([a[place], b[place], c[place]]);
                }
                for place in bits(wanted.on_dipoles) {
                    let site = &mut on_dipoles[place * channels..];
                    effective.on_dipoles.write_channels::<D>(place, site);
                }
            },
        );
    }
    if let Some(vectors) = vectors {
        vectors.write_channels(room.on_dipoles);
    }
}

/// The inverse of [`project`].
#[inline(always)]
fn from_projections<const D: usize>([a, b, c]: [f64; 3]) -> Vector {
    let [shear, spacing, _] = lattice_of::<D>().embed([0.0, 1.0, 0.0]).0;
    Vector::new(a, (b - shear * a) / spacing, c)
}

/// Takes one step under given drives, in which twins must be alike.
pub fn advance_under(buffers: &mut Buffers, block: &mut Block, step: &Step, given: GivenDrives) {
    match block.shape.lattice() {
        Lattice::Triangular => advance_under_in::<2>(buffers, block, step, given),
        Lattice::Pfchc => advance_under_in::<3>(buffers, block, step, given),
    }
}

fn advance_under_in<const D: usize>(
    buffers: &mut Buffers,
    block: &mut Block,
    step: &Step,
    given: GivenDrives,
) {
    let (isa, lattice, width) = (buffers.isa, lattice_of::<D>(), block.shape.size()[0]);
    let (collider, factor) = (
        Collider::with_isa(isa, lattice, step.model),
        step.model.exponent_factor(),
    );
    let coverage = match given.is_complete() {
        true => Coverage::Nowhere,
        false => Coverage::Needed,
    };
    buffers.sweep::<D>(
        block,
        step,
        &Periodic,
        coverage,
        |first, rows, propagated| {
            let mut lines = VectorLines::default();
            collider.collide_rows(rows, step.streams, |collisions, n| {
                let (row, mut around) = (first + n, None);
                let (first_site, arrived) = (row * width, propagated.sites(row));
                let vectors = match given.on_dipoles {
                    None => propagated.vectors(row),
                    Some(_) if arrived.1 == 0 => None,
                    Some(all) => {
                        let own =
                            &all[first_site * lattice.channels()..][..width * lattice.channels()];
                        Some(lines.fill(lattice, factor, own))
                    }
                };
                let find_fields = |wanted: Wanted, effective: &mut EffectiveFields| {
                    if given.on_colour.is_none() || wanted.on_dipoles != 0 {
                        let around = around.get_or_insert_with(|| propagated.around(row));
                        around.effective(isa, step.model, wanted, effective);
                    }
                    let Some(all) = given.on_colour else {
                        return;
                    };
                    for place in bits(wanted.on_colour) {
                        let along = project::<D>(all[first_site + wanted.start + place].0);
                        for (axis, lanes) in effective.on_colour.iter_mut().enumerate() {
                            lanes[place] = if axis < D { factor * along[axis] } else { 0.0 };
                        }
                    }
                };
                collisions.add(n, arrived, first_site as u64, vectors.as_ref(), find_fields);
            });
        },
    );
}
