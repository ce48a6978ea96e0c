//! The colour field E of eq. (23), which is all that a fluid without amphiphiles needs.

use super::effective::{EffectiveFields, Wanted};
use super::stencil::{Group, Stencil, each_axis, groups_with, project_axial, store, store_vectors};
use super::transport::Arrived;
use super::{BATCH, Lanes};
use crate::kernel::ghosts::Around;
use crate::kernel::line::GROUP;
use crate::model::Model;

/// E has 16 bits, so a vector holds four groups of it.
const WIDE: usize = 4 * GROUP;

/// The padded lines of q in some rows. One check of bounds serves for all.
#[inline(always)]
pub fn charges<'a>(rows: &Around<&'a Arrived>) -> Around<&'a [i8]> {
    let length = rows.at(0, 0).charge.padded().len();
    rows.map(
        #[inline(always)]
        |row| &row.charge.padded()[..length],
    )
}

/// E on the lattice's axes, at N sites from x on. It is at most 12 × 2 × 26 in size.
#[inline(always)]
pub fn colour_field<const D: usize, const N: usize>(
    charges: &Around<&[i8]>,
    x: usize,
) -> [Group<i16, N>; 3] {
    let q = Stencil::new(charges, x);
    each_axis(
        #[inline(always)]
        |axis| q.first_moment::<D, i16>(axis),
    )
}

/// Fills three lines of whole groups with that, from the site at `start` on.
#[inline(always)]
pub fn write_colour_field<const D: usize>(
    charges: &Around<&[i8]>,
    start: usize,
    [ex, ey, ez]: [&mut [i16]; 3],
) {
    let wide = ex.len() / WIDE * WIDE;
    for x in (0..wide).step_by(WIDE) {
        let [a, b, c] = colour_field::<D, WIDE>(charges, start + x);
        store(ex, x, a);
        store(ey, x, b);
        store(ez, x, c);
    }
    for x in (wide..ex.len()).step_by(GROUP) {
        let [a, b, c] = colour_field::<D, GROUP>(charges, start + x);
        store(ex, x, a);
        store(ey, x, b);
        store(ez, x, c);
    }
}

/// Computes `on_colour` at some sites of the middle row, where P is zero.
#[inline(always)]
pub fn without_dipoles<const D: usize>(
    model: &Model,
    rows: &Around<&Arrived>,
    wanted: Wanted,
    effective: &mut EffectiveFields,
) {
    let (beta, alpha, charges) = (model.exponent_factor(), model.alpha, charges(rows));
    let length = BATCH.min(charges.at(0, 0).len() - 2 - wanted.start);
    let mut field: [Lanes<i16>; 3] = [[0; BATCH]; 3];
    let [ex, ey, ez] = &mut field;
    let lines = [&mut ex[..length], &mut ey[..length], &mut ez[..length]];
    write_colour_field::<D>(&charges, wanted.start, lines);
    for place in groups_with(wanted.on_colour) {
        let e = project_axial::<D>(each_axis(
            #[inline(always)]
            |a| Group::at(&field[a], place),
        ));
        let on_colour = each_axis(
            #[inline(always)]
            |a| beta * (alpha * e[a]),
        );
        store_vectors(&mut effective.on_colour, place, on_colour);
    }
}
