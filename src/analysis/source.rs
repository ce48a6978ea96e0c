//! Where an analysis gets its fields.

use super::field::{Field, Quantity};
use super::smoothing::smoothing_reach;
use super::tiles::{Tile, Tiling};
use crate::error::Result;
use crate::lattice::{Director, Medium, Shape};
use crate::parallel::World;

/// The fluid at one step: a [`Simulation`](crate::Simulation) or a
/// [`StoredSnapshot`](crate::StoredSnapshot). Both give the same fields, and so the same results.
///
/// Each field is made when it is asked for, which fails only if a file has become unreadable.
/// Other crates cannot implement this trait. The analyses also take a [`Field`] of your own.
pub trait FieldSource: Sealed {
    /// The box.
    fn shape(&self) -> Shape;

    /// The number of steps since the quench.
    fn step(&self) -> u64;

    /// Whether the box has solids.
    fn has_solids(&self) -> bool;

    /// A quantity at each site. The field knows the solids.
    fn field(&self, quantity: Quantity) -> Result<Field> {
        self.field_in(quantity, &Tile::whole(self.shape()))
    }

    /// The sum of each site's unit directors.
    fn director_field(&self) -> Result<Field<Director>> {
        self.directors_in(&Tile::whole(self.shape()))
    }

    /// 1 at each solid site and 0 at each fluid one, if the box has solids.
    fn solid_field(&self) -> Result<Option<Field>> {
        let media = self.media_in(&Tile::whole(self.shape()))?;
        Ok(media.map(|media| media.map(|medium| medium.is_solid().into())))
    }

    /// Whether any solid site has a colour charge.
    fn has_coloured_walls(&self) -> Result<bool> {
        let is_coloured = |medium: &Medium| medium.colour().is_some_and(|colour| colour != 0);
        let media = self.media_in(&Tile::whole(self.shape()))?;
        Ok(media.is_some_and(|media| media.values().iter().any(is_coloured)))
    }
}

/// What the analyses ask of a source, a tile at a time. It also keeps [`FieldSource`] to this crate.
pub trait Sealed {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field>;

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>>;

    /// There are none if the box has no solids.
    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>>;

    /// Whether it has kept what a quantity is made of.
    fn has(&self, _quantity: Quantity) -> bool {
        true
    }

    /// The ranks that measure it together.
    fn team(&self) -> World {
        World::single()
    }

    fn tiling(&self, shape: Shape) -> Tiling {
        Tiling::of(shape)
    }
}

/// The sites at which a field reaches a level.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Threshold {
    /// The field.
    pub field: Quantity,
    /// The least value of a site that is inside. A colour of 0 is not oil, so it is outside.
    pub level: f64,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    pub smoothing: f64,
}

impl Threshold {
    /// The threshold of a field that is not smoothed.
    pub fn new(field: Quantity, level: f64) -> Self {
        Self {
            field,
            level,
            smoothing: 0.0,
        }
    }

    /// The same of the [smoothed](Field::smoothed) field.
    pub fn smoothed(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    /// The ghost layers that its smoothing needs in this box.
    pub(super) fn reach(&self, shape: Shape) -> usize {
        smoothing_reach(shape.lattice(), self.smoothing)
    }

    /// The level, raised by the least amount if it would count a site without colour as oil.
    pub(crate) fn least_inside(&self) -> f64 {
        match (self.field, self.level == 0.0) {
            (Quantity::Colour, true) => f64::from(f32::MIN_POSITIVE),
            _ => self.level,
        }
    }
}
