//! A periodic box cut into parallel planes of sites.

use std::f64::consts::TAU;

use super::{Shape, Vector};

/// The planes on which a sum or difference of coordinates is constant: `[0, 1, 0]` gives those of
/// constant y, and `[1, 1, 0]` the diagonal ones. Their numbers go once round the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    count: usize,
    /// How many layers further one hop along each axis leads.
    strides: [usize; 3],
    wave_vector: Vector,
}

impl Layers {
    /// The layers of a mode whose components are −1, 0 or 1, not all 0. There are none if they
    /// would outnumber the sites of the longest possible side.
    pub fn new(shape: &Shape, mode: [i64; 3]) -> Option<Self> {
        let size = shape.size();
        let mut count = 1;
        for axis in (0..3).filter(|&axis| mode[axis] != 0) {
            let mut multiples = (count..=Shape::MAX_SIDE).step_by(count);
            count = multiples.find(|multiple| multiple % size[axis] == 0)?;
        }
        let stride = |axis: usize| mode[axis] * (count / size[axis]) as i64;
        Some(Self {
            count,
            strides: [0, 1, 2].map(|axis| stride(axis).rem_euclid(count as i64) as usize),
            wave_vector: shape.wave_vector(mode),
        })
    }

    /// The number of layers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The layer of a site.
    pub fn of(&self, site: [usize; 3]) -> usize {
        (0..3).map(|d| self.strides[d] * site[d]).sum::<usize>() % self.count
    }

    /// The layer of each site of a row, for as long as it is asked.
    pub fn along_row(&self, y: usize, z: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.of([0, y, z])), |layer| {
            let next = layer + self.strides[0];
            Some(next.checked_sub(self.count).unwrap_or(next))
        })
    }

    /// The Cartesian unit vector toward higher layers.
    pub fn normal(&self) -> Vector {
        self.wave_vector / self.wave_vector.norm()
    }

    /// The distance after which the layers repeat.
    pub fn period(&self) -> f64 {
        TAU / self.wave_vector.norm()
    }

    /// The distance between two layers.
    pub fn spacing(&self) -> f64 {
        self.period() / self.count as f64
    }

    /// The phase, at one layer, of the wave that fits once into the period.
    pub fn phase(&self, layer: usize) -> f64 {
        TAU * layer as f64 / self.count as f64
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_layer_is_a_plane_at_its_distance_along_the_normal() {
        let boxes: [(&[usize], _, _); 4] = [
            (&[6, 4], [0, 1, 0], 4),
            (&[6, 4], [1, -1, 0], 12),
            (&[4, 4, 3], [1, 1, 0], 4),
            (&[2, 3, 5], [-1, 1, 1], 30),
        ];
        for (sides, mode, count) in boxes {
            let shape = Shape::new(sides).unwrap();
            let layers = Layers::new(&shape, mode).unwrap();
            assert_eq!(layers.count(), count);
            let [nx, ny, nz] = shape.size();
            for (y, z) in (0..ny * nz).map(|row| (row % ny, row / ny)) {
                for (x, layer) in layers.along_row(y, z).take(nx).enumerate() {
                    let height = shape.position([x, y, z]).dot(layers.normal());
                    let periods = (height - layer as f64 * layers.spacing()) / layers.period();
                    assert_abs_diff_eq!(periods, periods.round(), epsilon = 1e-12);
                }
            }
        }
    }

    #[test]
    fn coprime_long_sides_have_too_many_diagonals() {
        let shape = Shape::new(&[1000, 1001]).unwrap();
        assert_eq!(Layers::new(&shape, [1, 1, 0]), None);
    }
}
