//! The connected parts of a set of sites, followed across the periodic boundaries.

use std::collections::{HashMap, VecDeque};
use std::f64::consts::TAU;

use bytemuck::{Pod, Zeroable};

use super::Field;
use super::field::{nearest_hops, neighbour, site_at};
use super::tiles::Tile;
use crate::lattice::{Shape, Tensor, Vector};

/// Sites that are joined through nearest neighbours, of which each has six in 2D and in 3D.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// The number of its sites.
    pub sites: u64,
    /// The sum of the counted field over the sites.
    pub particles: i64,
    /// Whether the cluster joins its own periodic image along each side of the box.
    pub percolates: [bool; 3],
    /// A cluster that percolates is infinite, and has no centre or shape.
    pub gyration: Option<Gyration>,
    /// Its first site in the box.
    pub(super) first: [usize; 3],
}

/// The centre and the second moments of a finite cluster, with each site filling its own cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gyration {
    /// The Cartesian position of the centre, in the box.
    pub centre: Vector,
    /// The gyration tensor's eigenvalues, the greatest first: one for each dimension.
    pub moments: Vec<f64>,
}

impl Gyration {
    /// The radius of gyration.
    pub fn radius(&self) -> f64 {
        self.moments.iter().sum::<f64>().sqrt()
    }

    /// The longest principal axis over the shortest: 1 for a ball.
    pub fn aspect_ratio(&self) -> f64 {
        (self.moments[0] / self.moments[self.moments.len() - 1]).sqrt()
    }

    /// The relative shape anisotropy κ²: 0 for a ball, 1/4 for a disc in 3D, 1 for a thin rod.
    pub fn anisotropy(&self) -> f64 {
        let dimensions = self.moments.len() as f64;
        let squares: f64 = self.moments.iter().map(|moment| moment * moment).sum();
        let trace: f64 = self.moments.iter().sum();
        ((dimensions * squares / (trace * trace) - 1.0) / (dimensions - 1.0)).max(0.0)
    }
}

/// The clusters of the fluid sites that are `inside`, the largest first, with their sums of
/// `counts`.
pub fn clusters(inside: &Field<bool>, counts: &Field) -> Vec<Cluster> {
    let whole = Tile::whole(inside.shape());
    let inside = inside.map_fluid(|site| inside.at(site));
    let pieces = Search::pieces(&whole, &inside, counts, &mut Probes::new())
        .0
        .into_iter();
    largest_first(pieces.map(|piece| piece.cluster(&whole.of)).collect())
}

/// Sorts clusters that are in the order of their first sites.
pub(super) fn largest_first(mut clusters: Vec<Cluster>) -> Vec<Cluster> {
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.sites));
    clusters
}

/// The sites of a cluster that are joined within one tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Piece {
    /// Its first site in the box, from which its sums count.
    pub first: [usize; 3],
    pub sums: Sums,
    pub particles: i64,
    /// 1 for each side of the box along which it joins its own periodic image.
    pub percolates: [u64; 3],
}

impl Piece {
    pub fn cluster(&self, shape: &Shape) -> Cluster {
        Cluster {
            sites: self.sums.sites,
            particles: self.particles,
            percolates: self.percolates.map(|own| own > 0),
            gyration: (self.percolates == [0; 3]).then(|| self.sums.gyration(shape, self.first)),
            first: self.first,
        }
    }
}

/// What a site on a face of a tile belongs to.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Mark {
    /// One more than the number of its piece, or 0 if it has none.
    pub piece: u64,
    /// The periodic image of the box in which that piece has it.
    pub image: [i16; 4],
}

/// The first and the last layer of a tile along y, and then along z. An axis that is not cut has none.
pub(super) type Faces = [[Vec<Mark>; 2]; 2];

/// Some sites of a tile, by their index there, each with the [mark](Mark::piece) of its piece.
pub(super) type Probes = HashMap<usize, u64>;

/// A flood fill of the infinite periodic lattice that enters each site of a tile once, and stops
/// where the tile is cut off.
pub(super) struct Search<'a, T> {
    tile: &'a Tile,
    is_cut: [bool; 3],
    counts: &'a Field<T>,
    probes: &'a mut Probes,
    inside: &'a Field<bool>,
    unseen: Vec<bool>,
    /// The periodic image of the box in which each site was reached. Reaching it again in another
    /// image closes a loop around the box.
    images: Vec<[i16; 3]>,
    faces: Faces,
}

impl<'a, T: Copy + Send + Sync + Into<i64>> Search<'a, T> {
    /// The pieces in a tile without ghost layers, in the order of their first sites, and its faces.
    /// It marks the `probes`.
    pub fn pieces(
        tile: &'a Tile,
        inside: &'a Field<bool>,
        counts: &'a Field<T>,
        probes: &'a mut Probes,
    ) -> (Vec<Piece>, Faces) {
        let (size, sites) = (tile.shape.size(), inside.values().len());
        let is_cut = [0, 1, 2].map(|axis| size[axis] < tile.of.size()[axis]);
        let face =
            |axis: usize| vec![Mark::default(); usize::from(is_cut[axis]) * sites / size[axis]];
        let mut search = Self {
            tile,
            is_cut,
            counts,
            probes,
            inside,
            unseen: inside.values().to_vec(),
            images: vec![[0; 3]; sites],
            faces: [1, 2].map(|axis| [face(axis), face(axis)]),
        };
        let mut pieces = Vec::new();
        for index in 0..sites {
            if search.unseen[index] {
                pieces.push(search.flood(index, pieces.len()));
            }
        }
        (pieces, search.faces)
    }

    fn flood(&mut self, start: usize, number: usize) -> Piece {
        let (shape, size) = (self.tile.shape, self.tile.shape.size());
        let hops = nearest_hops(shape.lattice());
        let origin = site_at(&shape, start);
        let mut piece = Piece {
            first: self.tile.in_box(origin),
            ..Piece::zeroed()
        };

        self.unseen[start] = false;
        let mut frontier = VecDeque::from([(origin, [0; 3])]);
        while let Some((site, offset)) = frontier.pop_front() {
            piece.sums.add(shape.lattice().embed(offset.map(f64::from)));
            piece.particles += self.counts.at(site).into();
            let own = self.images[shape.index(site) as usize];
            self.mark(site, number, own);
            for &hop in &hops {
                let crossings = [0, 1, 2].map(|axis| crossing(site[axis], hop[axis], size[axis]));
                let next = neighbour(&shape, site, hop);
                let index = shape.index(next) as usize;
                if !self.inside.values()[index]
                    || (1..3).any(|axis| self.is_cut[axis] && crossings[axis] != 0)
                {
                    continue;
                }
                let image = [0, 1, 2].map(|axis| own[axis].wrapping_add(crossings[axis]));
                if std::mem::take(&mut self.unseen[index]) {
                    self.images[index] = image;
                    frontier.push_back((next, [0, 1, 2].map(|axis| offset[axis] + hop[axis])));
                }
                for (axis, percolates) in piece.percolates.iter_mut().enumerate() {
                    *percolates |= u64::from(self.images[index][axis] != image[axis]);
                }
            }
        }
        piece
    }

    /// Notes a site's piece on the faces that it lies in, and on its probe.
    fn mark(&mut self, site: [usize; 3], number: usize, [x, y, z]: [i16; 3]) {
        if let Some(mark) = self.probes.get_mut(&(self.tile.shape.index(site) as usize)) {
            *mark = number as u64 + 1;
        }
        let size = self.tile.shape.size();
        for axis in (1..3).filter(|&axis| self.is_cut[axis]) {
            for (face, layer) in self.faces[axis - 1].iter_mut().zip([0, size[axis] - 1]) {
                if site[axis] == layer {
                    face[site[3 - axis] * size[0] + site[0]] = Mark {
                        piece: number as u64 + 1,
                        image: [x, y, z, 0],
                    };
                }
            }
        }
    }
}

/// 1 if a hop of one site leaves a side of the box at its end, −1 if at its start, and else 0.
pub(super) fn crossing(coordinate: usize, hop: i32, side: usize) -> i16 {
    let moved = coordinate as i32 + hop;
    i16::from(moved >= side as i32) - i16::from(moved < 0)
}

/// Sums over a cluster's offsets from its first site.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sums {
    sites: u64,
    first: Vector,
    second: [Vector; 3],
}

impl Sums {
    fn add(&mut self, offset: Vector) {
        self.sites += 1;
        self.first = self.first + offset;
        self.second = (Tensor(self.second) + offset.outer(offset)).0;
    }

    /// Adds those of another piece, whose first site lies at this `offset`.
    pub fn merge(&mut self, other: &Self, offset: Vector) {
        let moved = other.sites as f64 * offset;
        let cross = offset.outer(other.first) + other.first.outer(offset) + moved.outer(offset);
        self.sites += other.sites;
        self.first = self.first + other.first + moved;
        self.second = (Tensor(self.second) + Tensor(other.second) + cross).0;
    }

    fn gyration(&self, shape: &Shape, origin: [usize; 3]) -> Gyration {
        let (lattice, sites) = (shape.lattice(), self.sites as f64);
        let mean = self.first / sites;
        let tensor = (1.0 / sites) * Tensor(self.second) + (-mean).outer(mean);
        // The second moment of one cell about its site: a regular hexagon's, or a cube's.
        let cell = if lattice.dimensions() == 2 {
            5.0 / 72.0
        } else {
            1.0 / 12.0
        };
        let eigenvalues = eigenvalues(tensor.0.map(|row| row.0));
        let centre = lattice.coordinates(shape.position(origin) + mean);
        Gyration {
            centre: lattice.embed([0, 1, 2].map(|d| centre[d].rem_euclid(shape.size()[d] as f64))),
            moments: eigenvalues[..lattice.dimensions()]
                .iter()
                .map(|value| value + cell)
                .collect(),
        }
    }
}

/// The eigenvalues of a symmetric matrix, the greatest first, from the trigonometric solution of
/// its characteristic cubic.
fn eigenvalues(mut matrix: [[f64; 3]; 3]) -> [f64; 3] {
    let mean = (matrix[0][0] + matrix[1][1] + matrix[2][2]) / 3.0;
    (0..3).for_each(|axis| matrix[axis][axis] -= mean);
    let [a, b, c] = matrix.map(Vector);
    let spread = ((a.dot(a) + b.dot(b) + c.dot(c)) / 6.0).sqrt();
    if spread < 1e-12 {
        return [mean; 3];
    }
    let cosine = a.dot(b.cross(c)) / (2.0 * spread * spread * spread);
    let angle = libm::acos(cosine.clamp(-1.0, 1.0));
    [0.0, -TAU, TAU].map(|turn| mean + 2.0 * spread * libm::cos((angle + turn) / 3.0))
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;

    fn clusters_of(sides: &[usize], inside: impl Fn([usize; 3]) -> bool + Sync) -> Vec<Cluster> {
        let inside = Field::from_fn(Shape::new(sides).unwrap(), inside);
        clusters(&inside, &inside.map(|_| 3))
    }

    #[test]
    fn a_brick_across_a_corner_of_the_box_is_one_cluster() {
        let brick =
            |[x, y, z]: [usize; 3]| (x + 3) % 16 < 8 && (y + 1) % 12 < 2 && (z + 1) % 10 < 4;
        let found = clusters_of(&[16, 12, 10], |site| brick(site) || site == [8, 6, 5]);
        let summary = |c: &Cluster| (c.sites, c.particles, c.percolates);
        assert!(
            found
                .iter()
                .map(summary)
                .eq([(64, 192, [false; 3]), (1, 3, [false; 3])])
        );

        // A side a has the second moment a²/12.
        let gyration = found[0].gyration.as_ref().unwrap();
        assert_abs_diff_eq!(
            gyration.moments[..],
            [64.0, 16.0, 4.0].map(|a| a / 12.0),
            epsilon = 1e-9
        );
        assert_abs_diff_eq!(gyration.centre.0[..], [0.5, 11.5, 0.5], epsilon = 1e-9);
        assert_relative_eq!(gyration.aspect_ratio(), 4.0, epsilon = 1e-9);
        assert_relative_eq!(gyration.anisotropy(), 3.0 / 7.0, epsilon = 1e-9);
    }

    #[test]
    fn balls_and_discs_have_their_radius_of_gyration() {
        for (sides, middle, share) in [(&[32; 3][..], [16; 3], 0.6), (&[40; 2], [20, 20, 0], 0.5)] {
            let shape = Shape::new(sides).unwrap();
            let distance = |site| (shape.position(site) - shape.position(middle)).norm();
            let ball = clusters_of(sides, |site| distance(site) < 12.2)
                .remove(0)
                .gyration
                .unwrap();
            assert_relative_eq!(ball.radius(), 12.2 * f64::sqrt(share), max_relative = 0.01);
            assert_abs_diff_eq!(ball.anisotropy(), 0.0, epsilon = 1e-9);
        }
    }

    #[test]
    fn percolation_is_found_on_each_axis() {
        let axes = |inside: fn([usize; 3]) -> bool| clusters_of(&[8, 8, 6], inside)[0].percolates;
        assert_eq!(axes(|[x, _, z]| x == 2 && z == 0), [false, true, false]);
        assert_eq!(axes(|[_, y, _]| y < 2), [true, false, true]);
        assert_eq!(
            axes(|[x, y, z]| z == 1 && (x + 8 - y) % 8 < 2),
            [true, true, false]
        );
        // This staircase touches all four faces, but its ends do not meet.
        assert_eq!(
            axes(|[x, y, z]| z == 1 && (x == y || x == y + 1)),
            [false; 3]
        );
    }

    #[test]
    fn only_one_diagonal_joins_sites_of_the_triangular_lattice() {
        assert_eq!(clusters_of(&[6, 6], |[x, y, _]| x == y).len(), 6);
        let line = clusters_of(&[6, 6], |[x, y, _]| (x + y) % 6 == 0);
        assert_eq!((line.len(), line[0].percolates), (1, [true, true, false]));
    }

    #[test]
    fn solids_are_in_no_cluster_and_join_none() {
        let colour = Field::among_solids(&[4, 10, 3], |[_, y, _]| (y != 0 && y != 3).then_some(5));
        let found = clusters(&colour.map(|q| q >= 0), &colour);
        let summary = |c: &Cluster| (c.sites, c.percolates);
        assert!(
            found
                .iter()
                .map(summary)
                .eq([72, 24].map(|n| (n, [true, false, true])))
        );
    }
}
