//! The fields of a propagated block, one sum over the neighbours after another.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::kernel::ghosts::{Around, Ghosts};
use crate::kernel::line::Line;
use crate::kernel::{Halo, Walls};
use crate::lattice::{Block, Lattice, Row, Vector};
use crate::model::fields::{
    colour_field, colour_field_gradient, dipolar_field, dipolar_field_gradient,
    scaled_scalar_director,
};
use crate::model::hamiltonian::destination_vector;
use crate::model::moments::{
    colour_charge, neighbour_scalar_director, site_scalar_director, total_director,
};
use crate::model::{DipoleField, DipoleSource, Drives, Fields, Model};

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

/// A value at each site of a block, and of the ghost rows around it.
struct Exchanged<T> {
    own: Vec<Line<T>>,
    ghosts: Ghosts<Line<T>>,
}

impl<T: Pod> Exchanged<T> {
    fn new(own: Vec<Line<T>>, block: &Block, halo: &dyn Halo) -> Self {
        let ghosts = Ghosts::exchange(&own, &block.shape, &block.region, halo);
        Self { own, ghosts }
    }

    fn around(&self, row: usize) -> Around<&Line<T>> {
        self.ghosts.around(&self.own, row)
    }
}

/// All that the drives of a block's sites follow from.
pub struct BlockFields<'a> {
    lattice: Lattice,
    model: Model,
    walls: Option<&'a Walls>,
    primary: Exchanged<Primary>,
    /// Under `dipole_field: destination`, the A_i of a channel that leads to each site.
    destinations: Option<Exchanged<Vector>>,
}

impl<'a> BlockFields<'a> {
    /// Those of a propagated block. All blocks of the box call this together.
    pub fn new(block: &Block, model: &Model, walls: Option<&'a Walls>, halo: &dyn Halo) -> Self {
        let (lattice, width) = (block.shape.lattice(), block.shape.size()[0]);
        let primary = Exchanged::new(primary_fields(block, model, walls, halo), block, halo);
        let destinations = (model.dipole_field == DipoleField::Destination).then(|| {
            let row = |number| {
                let around = primary.around(number);
                Line::from_fn(width, |x| {
                    destination_vector(model, &fields_at(lattice, model, &around, x))
                })
            };
            let own = (0..block.rows.len()).into_par_iter().map(row).collect();
            Exchanged::new(own, block, halo)
        });
        Self {
            lattice,
            model: *model,
            walls,
            primary,
            destinations,
        }
    }

    /// S and the four fields at each x of the row with this number. The tensors are zero if the model
    /// has no use for them.
    pub fn fields_in_row(&self, row: usize) -> impl Fn(usize) -> (f64, Fields) {
        let primary = self.primary.around(row);
        move |x| {
            let fields = fields_at(self.lattice, &self.model, &primary, x);
            (primary.value(x, [0; 3]).scalar_director, fields)
        }
    }

    /// The drives at each x of the row with this number.
    pub fn drives_in_row(&self, row: usize) -> impl Fn(usize) -> Drives {
        let (lattice, model) = (self.lattice, &self.model);
        let primary = self.primary.around(row);
        let destinations = self.destinations.as_ref().map(|all| all.around(row));
        let walls = self.walls.map(|walls| walls.row(row));
        move |x| {
            let at_destination = |i: usize| {
                let is_blocked = walls.is_some_and(|w| w.blocked_channels(x).any(|j| j == i));
                let hop = if is_blocked {
                    [0; 3]
                } else {
                    lattice.hops()[i]
                };
                destinations.map_or(Vector::ZERO, |vectors| vectors.value(x, hop))
            };
            let fields = fields_at(lattice, model, &primary, x);
            Drives::new(model, lattice.velocities(), &fields, at_destination)
        }
    }
}

/// S and E at every site of a propagated block.
fn primary_fields(
    block: &Block,
    model: &Model,
    walls: Option<&Walls>,
    halo: &dyn Halo,
) -> Vec<Line<Primary>> {
    let (lattice, width) = (block.shape.lattice(), block.shape.size()[0]);
    let (c, hops) = (lattice.velocities(), lattice.hops());
    let rows = || block.rows.par_iter().enumerate();

    let sources: Vec<_> = rows()
        .map(|(number, row)| sources(number, row, walls))
        .collect();
    let sources = Exchanged::new(sources, block, halo);

    let primary_row = |(number, row): (usize, &Row)| {
        let around = sources.around(number);
        let states: Vec<_> = row.iter().collect();
        Line::from_fn(width, |x| {
            let (site, directors) = states[x];
            let neighbour = |i: usize| around.value(x, hops[i]);
            let scalar_director = match model.dipole_source {
                DipoleSource::Site => site_scalar_director(c, site, directors),
                DipoleSource::Neighbours => neighbour_scalar_director(c, |i| neighbour(i).director),
            };
            Primary {
                scalar_director: scaled_scalar_director(model, scalar_director),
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

/// E, P, ℰ and 𝒫 at one site, eqs. (23)–(26). The tensors are left at zero if the model has no use
/// for them.
fn fields_at(lattice: Lattice, model: &Model, around: &Around<&Line<Primary>>, x: usize) -> Fields {
    let c = lattice.velocities();
    let neighbour = |i: usize| around.value(x, lattice.hops()[i]);
    let vectors = Fields {
        colour: around.value(x, [0; 3]).colour_field,
        dipolar: dipolar_field(c, |i| neighbour(i).scalar_director),
        ..Fields::default()
    };
    match model.dipole_field {
        DipoleField::Destination => vectors,
        DipoleField::Expanded => Fields {
            colour_gradient: colour_field_gradient(model, c, |i| neighbour(i).colour_field),
            dipolar_gradient: dipolar_field_gradient(model, c, |i| neighbour(i).scalar_director),
            ..vectors
        },
    }
}
