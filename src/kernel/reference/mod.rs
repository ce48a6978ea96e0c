//! The paper's algorithm as its section 4 describes it, calling `model` for every equation.

mod collider;
mod fields;

use rayon::prelude::*;

pub(super) use self::collider::Collider;
pub use self::fields::BlockFields;
use super::departures::{Departures, DirectorIndex};
use super::step::Step;
use super::{GivenDrives, Halo, Walls};
use crate::lattice::{Block, Row, amphiphiles};
use crate::model::propagation::{propagate_directors, propagate_populations};

/// See [`KernelKind::revision`](super::KernelKind::revision).
pub const REVISION: u32 = 1;

/// Takes one step, with any `given` drives in place of the model's own.
pub(super) fn advance(block: &mut Block, step: &Step, halo: &dyn Halo, given: GivenDrives) {
    propagate(block, step.walls, halo);
    let fields = BlockFields::new(block, step.model, step.walls, halo);
    let (shape, region) = (&block.shape, &block.region);

    let new_collider = || Collider::new(shape.lattice(), step.model);
    let rows = block.rows.par_iter_mut().enumerate();
    rows.for_each_init(new_collider, |collider, (number, row)| {
        let (own, first) = (fields.drives_in_row(number), number * row.sites.len());
        let drives = |x| given.at(shape.lattice(), first + x, || own(x));
        collider.collide_row(row, drives, step.streams, region.first_site(shape, number));
    });
}

/// Moves every particle and director along its velocity, eqs. (9) and (10).
pub(super) fn propagate(block: &mut Block, walls: Option<&Walls>, halo: &dyn Halo) {
    let channels = block.shape.lattice().channels();
    let departures = Departures::exchange(block, halo);
    let indices: Vec<_> = block.rows.par_iter().map(DirectorIndex::of).collect();
    let propagate_row = |(number, stored): (usize, &Row)| {
        let upstream = departures.upstream(&block.rows, &indices, number);
        let mut sites: Vec<_> = (0..stored.sites.len())
            .map(|x| propagate_populations(channels, |i| upstream.site(x, i)))
            .collect();
        if let Some(walls) = walls {
            walls.row(number).bounce_back(&stored.sites, &mut sites);
        }
        let mut directors = Vec::with_capacity(amphiphiles(&sites));
        for (x, &site) in sites.iter().enumerate() {
            directors.extend(propagate_directors(site, |i| *upstream.director(x, i)));
        }
        Row { sites, directors }
    };
    block.rows = block
        .rows
        .par_iter()
        .enumerate()
        .map(propagate_row)
        .collect();
}
