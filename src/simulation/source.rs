//! A simulation as the source of an analysis's fields.

use super::Simulation;
use crate::analysis::{Field, FieldSource, Quantity, Sealed, Tile};
use crate::error::Result;
use crate::lattice::{Director, Medium, Row, Shape};
use crate::model::moments::total_director;

impl Simulation {
    /// The number of each of a tile's rows in the whole box.
    fn row_numbers(&self, tile: &Tile) -> impl Iterator<Item = usize> {
        tile.rows().map(|(y, z)| z * self.shape().size()[1] + y)
    }

    fn rows_in(&self, tile: &Tile) -> impl Iterator<Item = &Row> {
        self.row_numbers(tile)
            .map(|number| &self.block().rows[number])
    }

    fn media_of(&self, tile: &Tile) -> impl Iterator<Item = Medium> {
        self.row_numbers(tile)
            .flat_map(|number| self.block().media_of(number))
            .copied()
    }
}

impl Sealed for Simulation {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        let mut values = Vec::with_capacity(tile.shape.sites() as usize);
        (self.rows_in(tile))
            .for_each(|row| values.extend(row.sites.iter().map(|&site| quantity.at(site))));
        Ok(tile.field(values, self.media_of(tile).map(Medium::is_solid).collect()))
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        let sites = self.rows_in(tile).flat_map(Row::iter);
        let totals = sites.map(|(_, directors)| total_director(directors).to_f32());
        Ok(tile.field(
            totals.collect(),
            self.media_of(tile).map(Medium::is_solid).collect(),
        ))
    }

    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>> {
        Ok(self
            .has_solids()
            .then(|| Field::new(tile.shape, self.media_of(tile).collect())))
    }
}

impl FieldSource for Simulation {
    fn shape(&self) -> Shape {
        self.shape()
    }

    fn step(&self) -> u64 {
        self.step()
    }

    fn has_solids(&self) -> bool {
        self.block().media.iter().any(|medium| medium.is_solid())
    }
}
