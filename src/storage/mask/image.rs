//! What every format of image gives.

use std::ops::Range;

use super::remarks::Remarks;
use crate::lattice::Shape;
use crate::storage::input::{Verified, tuple};

/// Labels in the order in which a file stores them. Reading forward is cheap, and going back may
/// start again from the file's beginning.
pub trait Labels {
    /// Some whole rows of one plane.
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>>;

    /// A doubt that the rows so far have raised.
    fn doubt(&self) -> Option<String> {
        None
    }
}

/// An open image, none of whose labels has been read.
pub struct Image {
    /// Its sides along x, y and z, each from 1 to [`Shape::MAX_SIDE`].
    pub size: [usize; 3],
    /// The axis along which its rows run, and those that its rows and its planes follow.
    pub order: [usize; 3],
    pub labels: Box<dyn Labels>,
    /// A colour for each voxel.
    pub colours: Option<Box<dyn Labels>>,
    /// The memory that it takes while it is read.
    pub cache_bytes: u64,
    /// Whether its voxels are known to be the sites of a lattice.
    pub is_of_a_lattice: bool,
    pub remarks: Remarks,
}

impl Image {
    /// One in which x runs fastest and z slowest.
    pub fn new(size: [usize; 3], labels: impl Labels + 'static) -> Self {
        Self {
            size,
            order: [0, 1, 2],
            labels: Box::new(labels),
            colours: None,
            cache_bytes: 0,
            is_of_a_lattice: false,
            remarks: Remarks::default(),
        }
    }

    /// The same with further remarks.
    pub fn remarking(mut self, remarks: Remarks) -> Self {
        self.remarks.notes.extend(remarks.notes);
        self.remarks.doubts.extend(remarks.doubts);
        self
    }
}

/// The axes of an array that stand for x, y and z. Axes of length 1 are left out, from the ends
/// inward, until it has no more than the box.
pub fn axes_of(array: &[usize], shape: Shape) -> Verified<Vec<usize>> {
    let mut axes = Vec::from_iter(0..array.len());
    while axes.len() > shape.sides().len() {
        let mut places = [0, axes.len() - 1].into_iter().chain(1..axes.len());
        let Some(place) = places.find(|&place| array[axes[place]] == 1) else {
            break;
        };
        axes.remove(place);
    }
    if !(2..=3).contains(&axes.len()) {
        return Err(format!(
            "has shape {}, which is no image's; store it with the shape (nz, ny, nx)",
            tuple(array)
        ));
    }
    axes.reverse();
    Ok(axes)
}

/// The sides of an image along x, y and z, from two or three of them.
pub fn size_of_sides(sides: &[usize]) -> Verified<[usize; 3]> {
    let size = Shape::new(sides).map(|shape| shape.size());
    size.map_err(|error| format!("declares the size {sides:?}, but {error}"))
}

/// The number of voxels.
pub fn voxels(size: [usize; 3]) -> u64 {
    size.iter().map(|&side| side as u64).product()
}
