//! Values on a regular grid that covers the box, and their interpolation.

use rayon::prelude::*;

use crate::lattice::Vector;

/// Values at the nodes `origin + spacing * (i, j, k)`, with i running fastest.
pub struct Grid<T> {
    pub size: [usize; 3],
    pub origin: f64,
    pub spacing: f64,
    pub values: Vec<T>,
}

impl<T: Copy + Send + Sync> Grid<T> {
    pub fn from_fn(
        size: [usize; 3],
        origin: f64,
        spacing: f64,
        value: impl Fn([usize; 3]) -> T + Sync,
    ) -> Self {
        let mut values = vec![value([0; 3]); size.iter().product()];
        values
            .par_chunks_mut(size[0])
            .enumerate()
            .for_each(|(row, values)| {
                for (i, node) in values.iter_mut().enumerate() {
                    *node = value([i, row % size[1], row / size[1]]);
                }
            });
        Self {
            size,
            origin,
            spacing,
            values,
        }
    }

    pub fn index(&self, [i, j, k]: [usize; 3]) -> usize {
        (k * self.size[1] + j) * self.size[0] + i
    }

    pub fn at(&self, node: [usize; 3]) -> T {
        self.values[self.index(node)]
    }

    /// A point in units of nodes.
    pub fn coordinates(&self, point: Vector) -> Vector {
        (1.0 / self.spacing) * (point - Vector([self.origin; 3]))
    }

    /// The trilinear interpolation of one `component` of the values, at node `coordinates`.
    #[inline]
    pub fn interpolate(&self, coordinates: Vector, component: impl Fn(T) -> f32) -> f32 {
        let split = |axis: usize| {
            let coordinate = coordinates.0[axis] as f32;
            let node = (coordinate as i32).min(self.size[axis] as i32 - 2).max(0);
            (node as usize, coordinate - node as f32)
        };
        let ((i, x), (j, y), (k, z)) = (split(0), split(1), split(2));
        let (row, plane) = (self.size[0], self.size[0] * self.size[1]);
        let values = &self.values[self.index([i, j, k])..][..plane + row + 2];
        let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
        let line = |start: usize| mix(component(values[start]), component(values[start + 1]), x);
        mix(
            mix(line(0), line(row), y),
            mix(line(plane), line(plane + row), y),
            z,
        )
    }
}
