//! The periodic box: its size, its site indices and its geometry.

use std::f64::consts::TAU;
use std::fmt;

use super::{Lattice, Vector};
use crate::error::{Error, Result};

/// A periodic box of sites on a lattice: a cuboid in 3D, a rhombus in 2D.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    lattice: Lattice,
    size: [usize; 3],
}

impl Shape {
    /// The longest side. It keeps site indices, and counts within a row, far from overflow.
    pub const MAX_SIDE: usize = 1 << 18;

    /// The box with these sides: two for the triangular lattice, three for the PFCHC lattice.
    ///
    /// # Errors
    /// If there are not two or three sides, or one is zero or above [`Self::MAX_SIDE`].
    pub fn new(sides: &[usize]) -> Result<Self> {
        let (lattice, size) = match *sides {
            [nx, ny] => (Lattice::Triangular, [nx, ny, 1]),
            [nx, ny, nz] => (Lattice::Pfchc, [nx, ny, nz]),
            _ => {
                return Err(Error::Input(format!(
                    "a size has two sides (2D) or three (3D), not {}; write it as [64, 64] or [32, 32, 32]",
                    sides.len()
                )));
            }
        };
        match size
            .iter()
            .find(|side| !(1..=Self::MAX_SIDE).contains(side))
        {
            Some(side) => Err(Error::Input(format!(
                "a side of {side} sites is not possible; give each side 1 to {} sites",
                Self::MAX_SIDE
            ))),
            None => Ok(Self { lattice, size }),
        }
    }

    /// The lattice.
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// The sides nx, ny and nz, with nz = 1 in 2D.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The sides as [`new`](Self::new) takes them: two or three.
    pub fn sides(&self) -> &[usize] {
        &self.size[..self.lattice.dimensions()]
    }

    /// The number of sites.
    pub fn sites(&self) -> u64 {
        self.size.iter().map(|&side| side as u64).product()
    }

    /// The least distance between two opposite faces of the box.
    pub(crate) fn least_width(&self) -> f64 {
        let shortest = self.sides().iter().copied().fold(usize::MAX, usize::min);
        shortest as f64 * self.lattice.cell_volume()
    }

    /// A site's global index, with x running fastest.
    pub(crate) fn index(&self, [x, y, z]: [usize; 3]) -> u64 {
        let [nx, ny, _] = self.size.map(|side| side as u64);
        (z as u64 * ny + y as u64) * nx + x as u64
    }

    /// The coordinates of the site with this global index.
    pub(crate) fn site(&self, index: usize) -> [usize; 3] {
        let [nx, ny, _] = self.size;
        [index % nx, index / nx % ny, index / (nx * ny)]
    }

    /// Those coordinates as a message gives them.
    pub(crate) fn site_words(&self, index: usize) -> String {
        let [x, y, z] = self.site(index);
        format!("x = {x}, y = {y}, z = {z}")
    }

    /// A site's Cartesian position.
    pub(crate) fn position(&self, site: [usize; 3]) -> Vector {
        self.lattice.embed(site.map(|coordinate| coordinate as f64))
    }

    /// The wave vector whose phase grows by `2π * mode[d]` along the box's side d.
    pub(crate) fn wave_vector(&self, mode: [i64; 3]) -> Vector {
        let [a, b, c] = [0, 1, 2].map(|d| TAU * mode[d] as f64 / self.size[d] as f64);
        let [shear, spacing, _] = self.lattice.embed([0.0, 1.0, 0.0]).0;
        Vector::new(a, (b - shear * a) / spacing, c)
    }
}

/// Writes the sides as `32×32×32` or `64×64`.
impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides: Vec<String> = self.sides().iter().map(usize::to_string).collect();
        formatter.pad(&sides.join("×"))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_wave_fits_the_rhombus() {
        let shape = Shape::new(&[5, 7]).unwrap();
        let k = shape.wave_vector([2, -3, 0]);
        assert_abs_diff_eq!(k.dot(shape.position([5, 0, 0])), 2.0 * TAU, epsilon = 1e-13);
        assert_abs_diff_eq!(
            k.dot(shape.position([0, 7, 0])),
            -3.0 * TAU,
            epsilon = 1e-13
        );
    }

    #[test]
    fn indices_pass_two_to_the_32() {
        let shape = Shape::new(&[2048, 2048, 2048]).unwrap();
        assert_eq!(shape.index([2047; 3]), (1 << 33) - 1);
    }

    #[test]
    fn impossible_sizes_are_refused() {
        for sides in [&[][..], &[4], &[4, 0], &[1, 2, 3, 4], &[usize::MAX, 2]] {
            assert!(Shape::new(sides).is_err(), "{sides:?}");
        }
    }
}
