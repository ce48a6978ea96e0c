//! Any A_i, given for each velocity on its own.

use bytemuck::Zeroable;

use super::auxiliary::{Dipoles, Scaled, SiteVectors, magnitude};
use super::maths::larger;
use super::orbits::{VELOCITIES, distinct_hops, velocity_of};
use super::{BATCH, Lanes, VECTOR, bits, whole_vectors};
use crate::kernel::isa::Isa;
use crate::kernel::line::GROUP;
use crate::kernel::walls::WallRow;
use crate::lattice::{Lattice, Vector};

/// `±β A_i` along one row.
#[derive(Clone, Copy)]
pub struct VectorRow<'a> {
    pub lattice: Lattice,
    /// By Cartesian component and velocity. Each has a group of values to spare after the row's.
    pub lines: [[&'a [f64]; VELOCITIES]; 3],
    /// The links along which an amphiphile has the vector of one at rest instead.
    pub walls: Option<&'a WallRow>,
}

impl VectorRow<'_> {
    /// Writes the vector of each channel of each of the row's sites.
    #[inline(always)]
    pub fn write_channels(&self, vectors: &mut [Vector]) {
        let (channels, [xs, ys, zs]) = (self.lattice.channels(), &self.lines);
        for i in 0..channels {
            let velocity = usize::from(velocity_of(self.lattice, i));
            let line = xs[velocity].iter().zip(ys[velocity]).zip(zs[velocity]);
            for (site, ((&x, &y), &z)) in vectors.chunks_exact_mut(channels).zip(line) {
                site[i] = Vector::new(x, y, z);
            }
        }
        if let Some(walls) = self.walls {
            for (x, site) in vectors.chunks_exact_mut(channels).enumerate() {
                (walls.blocked_channels(x)).for_each(|i| site[i] = site[channels - 1]);
            }
        }
    }
}

/// The values behind a [`VectorRow`] whose A_i are given channel by channel.
#[derive(Default)]
pub struct VectorLines([[Vec<f64>; VELOCITIES]; 3]);

impl VectorLines {
    /// Takes up `factor` times the `vectors` of each site's channels. Of two twins it reads the first.
    #[inline(always)]
    pub fn fill(&mut self, lattice: Lattice, factor: f64, vectors: &[Vector]) -> VectorRow<'_> {
        let (channels, hops) = (lattice.channels(), lattice.hops());
        let z_factor = if lattice.dimensions() == 3 {
            factor
        } else {
            0.0
        };
        for i in (0..channels).filter(|&i| i == 0 || hops[i] != hops[i - 1]) {
            let velocity = usize::from(velocity_of(lattice, i));
            let [xs, ys, zs] = self.0.each_mut().map(|lines| {
                lines[velocity].resize(vectors.len() / channels + GROUP, 0.0);
                &mut lines[velocity][..]
            });
            let line = xs.iter_mut().zip(ys).zip(zs);
            for (site, ((x, y), z)) in vectors.chunks_exact(channels).zip(line) {
                let Vector([a, b, c]) = site[i];
                (*x, *y, *z) = (factor * a, factor * b, z_factor * c);
            }
        }
        VectorRow {
            lattice,
            lines: (self.0.each_ref()).map(|lines| lines.each_ref().map(Vec::as_slice)),
            walls: None,
        }
    }
}

/// `±β A_i` at the sites of a batch, by Cartesian component and velocity. A group of lanes is to
/// spare, so that sites are copied a group at a time.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct VectorTable(pub [[[f64; BATCH + GROUP]; VELOCITIES]; 3]);

impl VectorTable {
    /// The sum of the sizes of a vector's components, which is at least its length.
    #[inline(always)]
    fn size(&self, velocity: usize, x: usize) -> f64 {
        let [xs, ys, zs] = &self.0;
        xs[velocity][x].abs() + ys[velocity][x].abs() + zs[velocity][x].abs()
    }
}

impl Dipoles for VectorTable {
    /// A row, and the x at which the stretch starts.
    type Source<'a> = (&'a VectorRow<'a>, usize);

    #[inline(always)]
    fn gather(&mut self, _: Isa, &(row, start): &Self::Source<'_>, places: u64, first: usize) {
        let (velocities, mut left, mut lane) = (distinct_hops(row.lattice).len(), places, first);
        while left != 0 {
            // The lanes after a short run of sites get values that the next run overwrites.
            let place = left.trailing_zeros() as usize;
            let run = GROUP.min((left >> place).trailing_ones() as usize);
            for (table, lines) in self.0.iter_mut().zip(&row.lines) {
                for (to, from) in table[..velocities].iter_mut().zip(lines) {
                    to[lane..][..GROUP].copy_from_slice(&from[start + place..][..GROUP]);
                }
            }
            (left, lane) = (left ^ ((1 << run) - 1) << place, lane + run);
        }
        let Some(walls) = row.walls else {
            return;
        };
        for (lane, place) in (first..).zip(bits(places)) {
            for channel in walls.blocked_channels(start + place) {
                let velocity = usize::from(velocity_of(row.lattice, channel));
                for table in &mut self.0 {
                    table[velocity][lane] = table[velocities - 1][lane];
                }
            }
        }
    }

    #[inline(always)]
    fn bound(&self, lattice: Lattice, count: usize, bounds: &mut Lanes<f64>) {
        let velocities = distinct_hops(lattice).len().min(VELOCITIES);
        for vector in 0..whole_vectors(count) / VECTOR {
            let mut largest = [0.0; VECTOR];
            for velocity in 0..velocities {
                for (lane, largest) in largest.iter_mut().enumerate() {
                    *largest = larger(*largest, self.size(velocity, vector * VECTOR + lane));
                }
            }
            for (lane, largest) in largest.into_iter().enumerate() {
                bounds[vector * VECTOR + lane] = 1.0 + largest;
            }
        }
    }

    fn scale(
        &self,
        isa: Isa,
        lattice: Lattice,
        factors: &Lanes<f64>,
        count: usize,
        to: &mut Scaled,
    ) {
        let velocities = distinct_hops(lattice).len();
        isa.run(
            #[inline(always)]
            || {
                for (scaled, table) in to.iter_mut().zip(&self.0) {
                    for (to, from) in scaled[..velocities].iter_mut().zip(table) {
                        for x in 0..whole_vectors(count) {
                            to[x] = (factors[x] * from[x]) as f32;
                        }
                    }
                }
            },
        );
    }

    fn at(&self, lattice: Lattice, place: usize) -> SiteVectors {
        let sizes = (0..distinct_hops(lattice).len()).map(|velocity| self.size(velocity, place));
        let vector = |velocity: usize| self.0.each_ref().map(|table| table[velocity][place]);
        SiteVectors {
            by_velocity: std::array::from_fn(vector),
            magnitude: magnitude(1.0 + sizes.fold(0.0, larger)),
        }
    }
}
