//! The volume, area and Euler characteristic of the part of a box where a field reaches a level.
//!
//! The box is cut into simplices whose corners are sites: the triangles of the triangular lattice,
//! or six tetrahedra around the diagonal of each cube. The field is linear in each, so its level
//! set is a closed surface with no ambiguous cases, and both of its sides have one topology.
//!
//! Solid sites are outside the region, but its boundary with them is no part of the area. In a cell
//! with solid corners, the surface goes on from the fluid ones, and counts with their share.

use std::array::from_fn;

use rayon::prelude::*;

use super::Field;
use super::source::{FieldSource, Threshold};
use super::tiles;
use crate::error::Result;
use crate::lattice::{Hop, Lattice, Region, Shape, Vector};

/// The measures of the region where `field >= level`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interface {
    /// The share of all sites of the box that lie in the region.
    pub volume_fraction: f64,
    /// The area of the region's boundary within the fluid, or in 2D its length, in lattice units.
    pub area: f64,
    /// The region's parts, less its tunnels, plus its cavities. In 2D, its parts less its holes.
    pub euler_characteristic: i64,
    /// The area over the volume of the whole box.
    pub area_per_volume: f64,
    /// The share of the fluid sites that lie in the region, if the box has solids.
    pub saturation: Option<f64>,
}

impl Interface {
    /// The measures of the region above a threshold.
    ///
    /// # Errors
    /// If the source cannot give the field.
    pub fn measure(source: &dyn FieldSource, threshold: Threshold) -> Result<Self> {
        let sums = tiles::sums(source, threshold.reach(source.shape()) + 1, |tile| {
            let field = source
                .field_in(threshold.field, tile)?
                .smoothed(threshold.smoothing);
            Ok(Self::sums(&field, threshold.least_inside(), &tile.inner()).into())
        })?;
        Ok(Self::of_sums(source.shape(), from_fn(|n| sums[n])))
    }

    /// The measures of a field, which is usually [smoothed](Field::smoothed) first.
    pub fn of(field: &Field<f32>, level: f64) -> Self {
        Self::of_sums(
            field.shape(),
            Self::sums(field, level, &Region::whole(&field.shape())),
        )
    }

    /// What the cells of some `rows` have: sites inside, area, Euler characteristic, and fluid sites.
    pub(super) fn sums(field: &Field<f32>, level: f64, rows: &Region) -> [f64; 4] {
        let (nx, cell) = (field.shape().size()[0], Cell::of(field.shape().lattice()));
        let measure_row = |row: usize| {
            let (mut sites, mut area, mut euler) = (0_u64, 0.0, 0);
            let ((y, z), mut fluid) = (rows.coordinates(row), 0_u64);
            for site in (0..nx).map(|x| [x, y, z]) {
                let heights = cell
                    .hops
                    .map(|hop| Some(f64::from(field.beside(site, hop)?) - level));
                let inside: u8 = (0..8)
                    .map(|corner| u8::from(heights[corner] >= Some(0.0)) << corner)
                    .sum();
                sites += u64::from(inside & 1);
                fluid += u64::from(heights[0].is_some());
                // A cell that is wholly inside adds nothing to the Euler characteristic.
                if inside != 0 && inside != u8::MAX {
                    area += cell.area_in_fluid(&heights);
                    euler += cell.euler_characteristic(inside);
                }
            }
            [sites as f64, area, euler as f64, fluid as f64]
        };
        let rows: Vec<[f64; 4]> = (0..rows.rows()).into_par_iter().map(measure_row).collect();
        from_fn(|term| rows.iter().map(|row| row[term]).sum())
    }

    fn of_sums(shape: Shape, [inside, area, euler, fluid]: [f64; 4]) -> Self {
        let sites = shape.sites() as f64;
        let (volume_fraction, porosity) = (inside / sites, fluid / sites);
        Self {
            volume_fraction,
            area,
            area_per_volume: area / (sites * shape.lattice().cell_volume()),
            saturation: (fluid < sites).then(|| volume_fraction / porosity),
            euler_characteristic: euler as i64,
        }
    }
}

/// The cell that a site spans with its lattice's axes. Bit a of a corner's number says whether the
/// corner lies one step along axis a.
struct Cell {
    hops: [Hop; 8],
    positions: [Vector; 8],
    dimensions: usize,
    /// The corners of each point, edge, triangle and tetrahedron that starts at corner 0. From
    /// each corner to the next, bits are only added.
    simplices: Vec<Vec<usize>>,
}

impl Cell {
    fn of(lattice: Lattice) -> Self {
        // In 2D the axes are 120° apart, which makes the cell's diagonal a link of the lattice.
        let hop = |corner: usize| {
            let [a, b, c] = from_fn(|axis| (corner >> axis & 1) as i32);
            if lattice == Lattice::Triangular {
                [a - b, b, 0]
            } else {
                [a, b, c]
            }
        };
        let mut simplices = vec![vec![0]];
        for corner in 1..1 << lattice.dimensions() {
            let below = simplices
                .iter()
                .filter(|chain| chain.iter().all(|c| c & corner == *c));
            let longer: Vec<_> = below.map(|chain| [chain, &[corner][..]].concat()).collect();
            simplices.extend(longer);
        }
        Self {
            hops: from_fn(hop),
            positions: from_fn(|corner| lattice.embed(hop(corner).map(f64::from))),
            dimensions: lattice.dimensions(),
            simplices,
        }
    }

    /// Points − edges + triangles − tetrahedra, of those whose corners are all set in `inside`.
    fn euler_characteristic(&self, inside: u8) -> i64 {
        (self.simplices.iter())
            .filter(|corners| corners.iter().all(|corner| inside >> corner & 1 == 1))
            .map(|corners| if corners.len() % 2 == 1 { 1 } else { -1 })
            .sum()
    }

    /// The fluid's share of the [`area`](Self::area), where solid corners have no height. Each
    /// takes the mean of the fluid corners nearest to it, of which there must be one.
    fn area_in_fluid(&self, heights: &[Option<f64>; 8]) -> f64 {
        let corners = 1 << self.dimensions;
        let fluid = || (0..corners).filter_map(|corner| Some((corner, heights[corner]?)));
        let continued = |solid: usize| {
            let distance = |corner: usize| (self.positions[corner] - self.positions[solid]).norm();
            let least = fluid()
                .map(|(corner, _)| distance(corner))
                .fold(f64::MAX, f64::min);
            let nearest = || fluid().filter(|&(corner, _)| distance(corner) < least + 1e-9);
            nearest().map(|(_, height)| height).sum::<f64>() / nearest().count() as f64
        };
        let filled = from_fn(|corner| heights[corner].unwrap_or_else(|| continued(corner)));
        self.area(&filled) * (fluid().count() as f64 / corners as f64)
    }

    /// The area of the surface on which the corners' interpolated `heights` are zero.
    fn area(&self, heights: &[f64; 8]) -> f64 {
        let cut = |a: usize, b: usize| {
            let along = heights[a] / (heights[a] - heights[b]);
            (1.0 - along) * self.positions[a] + along * self.positions[b]
        };
        let area_in = |simplex: &Vec<usize>| {
            let mut corners = [0; 4];
            let corners = &mut corners[..simplex.len()];
            corners.copy_from_slice(simplex);
            corners.sort_by_key(|&corner| heights[corner] < 0.0);
            match corners.split_at(corners.partition_point(|&corner| heights[corner] >= 0.0)) {
                (&[a], &[b, c]) | (&[b, c], &[a]) => (cut(a, b) - cut(a, c)).norm(),
                (&[a], &[b, c, d]) | (&[b, c, d], &[a]) => {
                    (cut(a, c) - cut(a, b)).cross(cut(a, d) - cut(a, b)).norm() / 2.0
                }
                (&[a, b], &[c, d]) => {
                    (cut(a, c) - cut(b, d)).cross(cut(a, d) - cut(b, c)).norm() / 2.0
                }
                _ => 0.0,
            }
        };
        self.simplices
            .iter()
            .filter(|corners| corners.len() > self.dimensions)
            .map(area_in)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use approx::assert_relative_eq;

    use super::*;
    use crate::lattice::Shape;

    /// The region where `height` of the position from the middle of the box is positive.
    fn region(sides: &[usize], height: impl Fn(Vector) -> f64 + Sync) -> Interface {
        let shape = Shape::new(sides).unwrap();
        let middle = shape.position(shape.size().map(|side| side / 2));
        Interface::of(
            &Field::from_fn(shape, |at| height(shape.position(at) - middle) as f32),
            0.0,
        )
    }

    #[test]
    fn solids_have_their_area_and_euler_characteristic() {
        let torus = |Vector([x, y, z])| 4.2 - (x.hypot(y) - 10.0).hypot(z);
        type Depth<'a> = &'a (dyn Fn(Vector) -> f64 + Sync);
        let solids: [(Depth, f64, i64); 5] = [
            (&|r| 10.3 - r.norm(), 4.0 * PI * 10.3 * 10.3, 1),
            (&|r| r.norm() - 10.3, 4.0 * PI * 10.3 * 10.3, 1),
            (
                &|r| 2.5 - (r.norm() - 10.0).abs(),
                4.0 * PI * (7.5 * 7.5 + 12.5 * 12.5),
                2,
            ),
            (&torus, TAU * 10.0 * TAU * 4.2, 0),
            (&|r| 4.5 - r.0[1].abs(), 2.0 * 32.0 * 36.0, 0),
        ];
        for (height, area, euler) in solids {
            let found = region(&[32, 34, 36], height);
            assert_relative_eq!(found.area, area, max_relative = 0.01);
            assert_eq!(found.euler_characteristic, euler);
        }
    }

    #[test]
    fn a_gyroid_has_genus_five_in_its_cubic_cell() {
        let gyroid = region(&[32; 3], |r| {
            let [x, y, z] = r.0.map(|c| TAU * (c + 0.1) / 32.0);
            x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()
        });
        // The surface has χ = −8, twice that of either labyrinth, and the area 3.092 L².
        assert_eq!(gyroid.euler_characteristic, -4);
        assert_relative_eq!(gyroid.area, 3.092 * 1024.0, max_relative = 0.005);
        assert_relative_eq!(gyroid.volume_fraction, 0.5, epsilon = 0.01);
    }

    #[test]
    fn discs_and_holes_have_their_perimeter_in_the_rhombus() {
        for (side, euler) in [(1.0, 1), (-1.0, -1)] {
            let disc = region(&[40, 44], |r| side * (12.3 - r.norm()));
            assert_relative_eq!(disc.area, TAU * 12.3, max_relative = 0.002);
            assert_eq!(disc.euler_characteristic, euler);
        }
        assert_eq!(
            region(&[40, 44], |r| 2.0 - (r.norm() - 10.0).abs()).euler_characteristic,
            0
        );
    }

    #[test]
    fn a_wall_adds_no_area_and_an_interface_reaches_half_way_into_it() {
        let slit = |sides: &[usize], colour: fn(usize) -> f32| {
            let field = Field::among_solids(sides, |[x, y, _]| (y >= 6).then(|| colour(x)));
            let found = Interface::of(&field, 0.0);
            (
                found.volume_fraction,
                found.area,
                found.euler_characteristic,
            )
        };
        let lamellae = |x| if x < 4 { 3.0 } else { -3.0 };
        for sides in [&[8, 12][..], &[8, 12, 5]] {
            assert_eq!(slit(sides, |_| -3.0), (0.0, 0.0, 0));
            assert_eq!(slit(sides, |_| 3.0), (0.5, 0.0, 0));
        }
        let (volume, area, euler) = slit(&[8, 12, 5], lamellae);
        assert_eq!((volume, euler), (0.25, 0));
        assert_relative_eq!(area, 2.0 * 6.0 * 5.0, epsilon = 1e-9);
        // In the rhombus each line leans over five links, and then meets both walls at right angles.
        let (volume, length, euler) = slit(&[8, 12], lamellae);
        assert_eq!((volume, euler), (0.25, 1));
        assert_relative_eq!(length, 2.0 * (5.0 + 0.75_f64.sqrt()), epsilon = 1e-9);
    }

    #[test]
    fn a_plane_through_a_solid_sphere_loses_the_disc_that_it_cuts() {
        let field = Field::among_solids(&[32; 3], |site| {
            let r = Vector(site.map(|n| n as f64)) - Vector::new(15.3, 16.1, 15.5);
            (r.norm() > 10.0).then_some(if site[2] < 16 { 1.0 } else { -1.0 })
        });
        let expected = 2.0 * 32.0 * 32.0 - PI * 100.0;
        assert_relative_eq!(
            Interface::of(&field, 0.0).area,
            expected,
            max_relative = 0.005
        );
    }
}
