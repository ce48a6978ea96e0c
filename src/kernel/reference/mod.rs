//! The paper's algorithm as its section 4 describes it, calling `model` for every equation.

mod collider;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

pub(super) use self::collider::Collider;
use super::departures::{Departures, DirectorIndex};
use super::ghosts::{Around, Ghosts};
use super::line::Line;
use super::step::Step;
use super::{Halo, Walls};
use crate::lattice::{Block, Lattice, Row, Vector, amphiphiles};
use crate::model::fields::{
    colour_field, colour_field_gradient, dipolar_field, dipolar_field_gradient,
    scaled_scalar_director,
};
use crate::model::moments::{
    colour_charge, neighbour_scalar_director, site_scalar_director, total_director,
};
use crate::model::propagation::{propagate_directors, propagate_populations};
use crate::model::{DipoleSource, Fields, Model};

/// See [`KernelKind::revision`](super::KernelKind::revision).
pub const REVISION: u32 = 1;

/// What a site's own particles contribute to the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sources {
    /// q, eq. (3).
    charge: f64,
    /// σ, eq. (6).
    director: Vector,
}

/// The two fields of which all others are differences.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Primary {
    /// S, eq. (7).
    scalar_director: f64,
    /// E, eq. (23).
    colour_field: Vector,
}

/// Takes one step.
pub(super) fn advance(block: &mut Block, step: &Step, halo: &dyn Halo) {
    propagate(block, step.walls, halo);
    let primary = primary_fields(block, step, halo);
    let (shape, region) = (&block.shape, &block.region);
    let ghosts = Ghosts::exchange(&primary, shape, region, halo);

    let new_collider = || Collider::new(shape.lattice(), step.model);
    let rows = block.rows.par_iter_mut().enumerate();
    rows.for_each_init(new_collider, |collider, (number, row)| {
        let around = ghosts.around(&primary, number);
        let fields = |x| fields_at(shape.lattice(), step.model, &around, x);
        collider.collide_row(row, fields, step.streams, region.first_site(shape, number));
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
            directors.extend(propagate_directors(site, |i| upstream.director(x, i)));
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

/// The fields at every site of a propagated block, with x running fastest.
#[cfg(test)]
pub(super) fn fields(block: &Block, step: &Step, halo: &dyn Halo) -> Vec<Fields> {
    let (shape, width) = (&block.shape, block.shape.size()[0]);
    let primary = primary_fields(block, step, halo);
    let ghosts = Ghosts::exchange(&primary, shape, &block.region, halo);
    let at = |site| {
        fields_at(
            shape.lattice(),
            step.model,
            &ghosts.around(&primary, site / width),
            site % width,
        )
    };
    (0..block.rows.len() * width).map(at).collect()
}

/// S and E at every site of a propagated block.
fn primary_fields(block: &Block, step: &Step, halo: &dyn Halo) -> Vec<Line<Primary>> {
    let (lattice, width) = (block.shape.lattice(), block.shape.size()[0]);
    let (c, hops) = (lattice.velocities(), lattice.hops());
    let rows = || block.rows.par_iter().enumerate();

    let sources: Vec<_> = rows()
        .map(|(number, row)| sources(number, row, step.walls))
        .collect();
    let ghosts = Ghosts::exchange(&sources, &block.shape, &block.region, halo);

    let primary_row = |(number, row): (usize, &Row)| {
        let around = ghosts.around(&sources, number);
        let states: Vec<_> = row.iter().collect();
        Line::from_fn(width, |x| {
            let (site, directors) = states[x];
            let neighbour = |i: usize| around.value(x, hops[i]);
            let scalar_director = match step.model.dipole_source {
                DipoleSource::Site => site_scalar_director(c, site, directors),
                DipoleSource::Neighbours => neighbour_scalar_director(c, |i| neighbour(i).director),
            };
            Primary {
                scalar_director: scaled_scalar_director(step.model, scalar_director),
                colour_field: colour_field(c, |i| neighbour(i).charge),
            }
        })
    };
    rows().map(primary_row).collect()
}

/// q and σ along one propagated row.
fn sources(number: usize, row: &Row, walls: Option<&Walls>) -> Line<Sources> {
    let mut charges: Vec<i8> = row
        .sites
        .iter()
        .map(|&site| colour_charge(site) as i8)
        .collect();
    if let Some(walls) = walls {
        walls.row(number).paint(&mut charges);
    }
    let directors: Vec<_> = row
        .iter()
        .map(|(_, directors)| total_director(directors))
        .collect();
    Line::from_fn(charges.len(), |x| Sources {
        charge: charges[x].into(),
        director: directors[x],
    })
}

/// E, P, ℰ and 𝒫 at one site, eqs. (23)–(26).
fn fields_at(lattice: Lattice, model: &Model, around: &Around<&Line<Primary>>, x: usize) -> Fields {
    let c = lattice.velocities();
    let neighbour = |i: usize| around.value(x, lattice.hops()[i]);
    Fields {
        colour: around.value(x, [0; 3]).colour_field,
        dipolar: dipolar_field(c, |i| neighbour(i).scalar_director),
        colour_gradient: colour_field_gradient(model, c, |i| neighbour(i).colour_field),
        dipolar_gradient: dipolar_field_gradient(model, c, |i| neighbour(i).scalar_director),
    }
}
