//! One value for each site of a periodic box.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lattice::{Block, Hop, Lattice, Region, Shape, Site, Species};

/// What a field counts at each site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quantity {
    /// The colour charge q: oil particles less water particles.
    #[default]
    Colour,
    /// The number of oil particles.
    Oil,
    /// The number of water particles.
    Water,
    /// The number of amphiphiles.
    Surfactant,
}

impl Quantity {
    /// The species that is counted, unless this is the colour.
    pub(crate) fn species(self) -> Option<Species> {
        match self {
            Self::Colour => None,
            Self::Oil => Some(Species::Oil),
            Self::Water => Some(Species::Water),
            Self::Surfactant => Some(Species::Surfactant),
        }
    }

    /// The value at one site.
    #[inline]
    pub(crate) fn at(self, site: Site) -> i8 {
        match self.species() {
            Some(species) => site.count(species) as i8,
            None => site.count(Species::Oil) as i8 - site.count(Species::Water) as i8,
        }
    }

    /// The value at each site of a block.
    pub(super) fn of_block(self, block: &Block) -> Vec<i8> {
        let width = block.shape.size()[0];
        let mut values = vec![0; width * block.rows.len()];
        values
            .par_chunks_mut(width)
            .zip(&block.rows)
            .for_each(|(values, row)| {
                values
                    .iter_mut()
                    .zip(&row.sites)
                    .for_each(|(value, site)| *value = self.at(*site));
            });
        values
    }
}

impl From<Species> for Quantity {
    fn from(species: Species) -> Self {
        match species {
            Species::Oil => Self::Oil,
            Species::Water => Self::Water,
            Species::Surfactant => Self::Surfactant,
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Colour => "colour",
            Self::Oil => "oil",
            Self::Water => "water",
            Self::Surfactant => "surfactant",
        })
    }
}

/// Values on all sites of a box, with x running fastest. Counts of particles are `i8`.
///
/// A field knows the box's solid sites, and hands them on to the fields that are made from it.
/// They belong to no phase, so every analysis leaves them out.
#[derive(Clone, Debug, PartialEq)]
pub struct Field<T = i8> {
    shape: Shape,
    values: Vec<T>,
    /// Whether each site is solid, or nothing if none is.
    solid: Arc<[bool]>,
}

impl<T: Copy + Send + Sync> Field<T> {
    /// The field with these values, in a box without solids.
    ///
    /// # Panics
    /// Unless there is one value for each site.
    pub fn new(shape: Shape, values: Vec<T>) -> Self {
        assert_eq!(
            values.len() as u64,
            shape.sites(),
            "one value for each site"
        );
        Self {
            shape,
            values,
            solid: Arc::default(),
        }
    }

    /// The same values in a box where the sites marked in `solid` are solid.
    ///
    /// # Panics
    /// Unless there is a mark for each site, or none at all.
    pub fn with_solids(mut self, solid: Arc<[bool]>) -> Self {
        assert!(solid.is_empty() || solid.len() == self.values.len());
        self.solid = if solid.contains(&true) {
            solid
        } else {
            Arc::default()
        };
        self
    }

    /// The same, and it has solids if it has marks, even if none of them is set.
    pub(super) fn with_marks(self, solid: Arc<[bool]>) -> Self {
        Self { solid, ..self }
    }

    /// Other values on the same fluid and solid sites.
    pub(super) fn with_values<U>(&self, values: Vec<U>) -> Field<U> {
        assert_eq!(values.len(), self.values.len());
        Field {
            shape: self.shape,
            values,
            solid: self.solid.clone(),
        }
    }

    /// The field whose value at the site (x, y, z) is `value([x, y, z])`.
    pub fn from_fn(shape: Shape, value: impl Fn([usize; 3]) -> T + Sync) -> Self {
        let indices = (0..shape.sites() as usize).into_par_iter();
        Self::new(
            shape,
            indices.map(|index| value(site_at(&shape, index))).collect(),
        )
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The value at every site, solid ones included, as one contiguous array.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Whether each site is solid, or nothing if none is.
    pub(super) fn solid(&self) -> &[bool] {
        &self.solid
    }

    /// Whether any site is solid.
    pub fn has_solids(&self) -> bool {
        !self.solid.is_empty()
    }

    /// Whether the site (x, y, z) is solid.
    pub fn is_solid(&self, site: [usize; 3]) -> bool {
        self.has_solids() && self.solid[self.shape.index(site) as usize]
    }

    /// The number of sites that are not solid.
    pub fn fluid_sites(&self) -> u64 {
        self.shape.sites() - self.solid.iter().filter(|&&solid| solid).count() as u64
    }

    /// Each fluid site's coordinates with its value.
    pub fn sites(&self) -> impl Iterator<Item = ([usize; 3], T)> {
        self.values
            .iter()
            .enumerate()
            .map(|(index, &value)| (site_at(&self.shape, index), value))
            .filter(|&(site, _)| !self.is_solid(site))
    }

    /// The field that has `change` of each value.
    pub fn map<U: Copy + Send + Sync>(&self, change: impl Fn(T) -> U + Sync) -> Field<U> {
        self.with_values(self.values.par_iter().map(|&value| change(value)).collect())
    }

    /// The field that has `value` of the coordinates at each fluid site, and zero or false at each
    /// solid one.
    pub fn map_fluid<U: Default + Send>(&self, value: impl Fn([usize; 3]) -> U + Sync) -> Field<U> {
        let sites = (0..self.values.len())
            .into_par_iter()
            .map(|index| site_at(&self.shape, index));
        let at = |site| {
            if self.is_solid(site) {
                U::default()
            } else {
                value(site)
            }
        };
        self.with_values(sites.map(at).collect())
    }

    /// The value at the site (x, y, z).
    pub fn at(&self, site: [usize; 3]) -> T {
        self.values[self.shape.index(site) as usize]
    }

    /// The value one `hop` away from a site, across the periodic boundaries. A solid has none.
    pub fn beside(&self, site: [usize; 3], hop: Hop) -> Option<T> {
        let other = neighbour(&self.shape, site, hop);
        (!self.is_solid(other)).then(|| self.at(other))
    }
}

impl Field {
    /// # Panics
    /// Unless the block is the whole box.
    pub(crate) fn of_block(block: &Block, quantity: Quantity) -> Self {
        assert_eq!(block.region, Region::whole(&block.shape));
        Self::new(block.shape, quantity.of_block(block)).with_solids(solid_sites(block).collect())
    }
}

#[cfg(test)]
impl<T: Copy + Default + Send + Sync> Field<T> {
    /// The field of a box with these sides, which is solid wherever `value` gives none.
    pub fn among_solids(sides: &[usize], value: impl Fn([usize; 3]) -> Option<T> + Sync) -> Self {
        let given = Field::from_fn(Shape::new(sides).unwrap(), value);
        let solid = given.values.iter().map(Option::is_none).collect();
        given.map(Option::unwrap_or_default).with_solids(solid)
    }
}

/// The hops to a site's nearest neighbours, one of each opposite pair.
pub(super) fn axes(lattice: Lattice) -> [Hop; 3] {
    match lattice {
        Lattice::Triangular => [[1, 0, 0], [0, 1, 0], [-1, 1, 0]],
        Lattice::Pfchc => [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    }
}

/// The hops to all six of a site's nearest neighbours.
pub(super) fn nearest_hops(lattice: Lattice) -> Vec<Hop> {
    axes(lattice).map(both_ways).concat()
}

/// A hop and its opposite.
pub(super) fn both_ways(axis: Hop) -> [Hop; 2] {
    [axis, axis.map(|component| -component)]
}

/// Whether each site of a block is solid, or nothing if the box has no solids.
pub(super) fn solid_sites(block: &Block) -> impl Iterator<Item = bool> {
    block.media.iter().map(|medium| medium.is_solid())
}

/// The coordinates of the site with this index.
pub(super) fn site_at(shape: &Shape, index: usize) -> [usize; 3] {
    let [nx, ny, _] = shape.size();
    [index % nx, index / nx % ny, index / (nx * ny)]
}

/// The site one `hop` away, across the periodic boundaries.
pub(super) fn neighbour(shape: &Shape, site: [usize; 3], hop: Hop) -> [usize; 3] {
    std::array::from_fn(|axis| {
        let (moved, side) = (site[axis] as i32 + hop[axis], shape.size()[axis] as i32);
        if (0..side).contains(&moved) {
            moved as usize
        } else {
            moved.rem_euclid(side) as usize
        }
    })
}
