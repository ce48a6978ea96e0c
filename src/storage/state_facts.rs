//! What a state's file says of itself. A checkpoint says all of it, and another program's file may
//! say nothing but its box.

use std::path::Path;

use hdf5::File;
use hdf5::types::{FixedAscii, FixedUnicode, VarLenAscii};

use super::h5;
use super::input::{Verified, refusal, tuple};
use super::state_file::{open_dataset, open_file};
use crate::error::Result;
use crate::kernel::DriverSet;
use crate::lattice::Shape;

/// The longest text of fixed length that is read as a model.
const LONGEST_TEXT: usize = 4096;

/// The facts of a file with `/populations`.
#[derive(Debug)]
pub struct StateFacts {
    /// Its box. One plane is a 2D box, unless the attribute `size` has three sides.
    pub shape: Shape,
    /// The attribute `step`.
    pub step: Option<u64>,
    /// The attribute `model`.
    pub model: Option<String>,
    /// The attributes that stand for a driver.
    pub drivers: Vec<&'static str>,
}

impl StateFacts {
    /// Reads them.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), if the file has no such state.
    pub fn read(path: &Path) -> Result<Self> {
        (open_file(path).and_then(|file| Self::of(&file))).map_err(|fault| refusal(path, &fault))
    }

    fn of(file: &File) -> Verified<Self> {
        let grid = open_dataset(file, "populations")?.0.shape();
        let has_three_sides = file.attr("size").is_ok_and(|size| size.size() == 3);
        let sides = match grid[..] {
            [1, ny, nx] if !has_three_sides => vec![nx, ny],
            _ => grid.iter().rev().copied().collect(),
        };
        let shape = Shape::new(&sides).map_err(|_| {
            let found = tuple(&grid);
            format!(
                "/populations has shape {found}; give it the shape (nz, ny, nx), or (ny, nx) in 2D"
            )
        })?;
        let drivers = DriverSet::KEYS.iter().copied().chain(["own_drivers"]);
        Ok(Self {
            shape,
            step: h5::get(file, "step").ok(),
            model: (file.attr("model").is_ok().then(|| model_text(file))).transpose()?,
            drivers: drivers.filter(|name| file.attr(name).is_ok()).collect(),
        })
    }
}

/// The attribute `model`, in any of HDF5's four kinds of text.
fn model_text(file: &File) -> Verified<String> {
    (h5::get_text(file, "model"))
        .or_else(|_| h5::get::<VarLenAscii>(file, "model").map(String::from))
        .or_else(|_| h5::get::<FixedAscii<LONGEST_TEXT>>(file, "model").map(String::from))
        .or_else(|_| h5::get::<FixedUnicode<LONGEST_TEXT>>(file, "model").map(String::from))
        .map_err(|_| "the attribute `model` is not text; store its keys as JSON".to_owned())
}
