//! The stored state as propagation reads it: what is about to arrive at each site.

use rayon::prelude::*;

use super::ghosts::{Around, Face, HaloPayload, WithGhosts, take};
use super::isa::prefetch_all;
use super::{Halo, Isa};
use crate::lattice::{Block, Director, Lattice, Row, Site, Species};

/// A block's rows, and the particles that its neighbours send into it.
pub struct Departures<'a> {
    lattice: Lattice,
    rows: WithGhosts<'a, Row>,
    /// For each slot, where each site's directors start. Empty if no row has any.
    starts: Vec<Vec<u32>>,
}

impl<'a> Departures<'a> {
    /// Exchanges the particles that cross the block's faces.
    pub fn exchange(block: &'a Block, halo: &dyn Halo) -> Self {
        let rows = WithGhosts::exchange(&block.rows, &block.shape, &block.region, halo);
        let (isa, slots) = (Isa::default(), 0..rows.slots());
        let mut starts = Vec::new();
        if slots
            .clone()
            .any(|slot| !rows.get(slot).directors.is_empty())
        {
            let starts_of = |slot: usize| {
                prefetch_all(&rows.get((slot + 2).min(rows.slots() - 1)).sites);
                isa.run(
                    #[inline(always)]
                    || director_starts(rows.get(slot)),
                )
            };
            starts = slots.into_par_iter().map(starts_of).collect();
        }
        Self {
            lattice: block.shape.lattice(),
            rows,
            starts,
        }
    }

    /// The rows from which particles arrive at an own row.
    #[inline]
    pub fn upstream(&self, row: usize) -> Upstream<'_> {
        let slots = self.rows.slots_around(row);
        Upstream {
            lattice: self.lattice,
            rows: slots.map(|slot| self.rows.get(slot)),
            upcoming: [-1, 0, 1].map(|dz| {
                &self
                    .rows
                    .get((slots.at(1, dz) + 1).min(self.rows.slots() - 1))
                    .directors[..]
            }),
            starts: slots.map(|slot| self.starts.get(slot).map_or(&[][..], Vec::as_slice)),
        }
    }
}

#[inline(always)]
fn director_starts(row: &Row) -> Vec<u32> {
    if row.directors.is_empty() {
        return Vec::new();
    }
    let (mut starts, mut next) = (vec![0; row.sites.len()], 0);
    for (count, site) in starts.iter_mut().zip(&row.sites) {
        *count = site.count(Species::Surfactant);
    }
    for start in &mut starts {
        (*start, next) = (next, next + *start);
    }
    starts
}

/// The stored rows at and around one row.
pub struct Upstream<'a> {
    lattice: Lattice,
    /// The rows.
    pub rows: Around<&'a Row>,
    /// The directors that the next row is likely to be the first to read, for prefetching.
    pub upcoming: [&'a [Director]; 3],
    /// Where each of their sites' directors start.
    pub starts: Around<&'a [u32]>,
}

impl<'a> Upstream<'a> {
    /// The site at x − c_i.
    pub fn site(&self, x: usize, i: usize) -> Site {
        let (x, dy, dz) = self.behind(x, i);
        self.rows.at(dy, dz).sites[x]
    }

    /// The director of the amphiphile that arrives at x in channel i.
    ///
    /// It comes from x − c_i. If none left there, that site is solid and the amphiphile is one
    /// that left x itself and bounced back.
    pub fn director(&self, x: usize, i: usize) -> Director {
        *match self.site(x, i).get(i) {
            Some(_) => self.stored_director(self.behind(x, i), i),
            None => self.bounced_director(x, i),
        }
    }

    /// The director of the amphiphile that left x against channel i.
    #[inline(always)]
    pub fn bounced_director(&self, x: usize, i: usize) -> &'a Director {
        self.stored_director((x, 0, 0), self.lattice.opposite(i))
    }

    #[inline(always)]
    fn stored_director(&self, (x, dy, dz): (usize, i32, i32), i: usize) -> &'a Director {
        let row = self.rows.at(dy, dz);
        &row.directors[self.starts.at(dy, dz)[x] as usize + row.sites[x].director_rank(i)]
    }

    /// The x, dy and dz of x − c_i.
    fn behind(&self, x: usize, i: usize) -> (usize, i32, i32) {
        let [dx, dy, dz] = self.lattice.hops()[i];
        let last = self.rows.at(0, 0).sites.len() - 1;
        let x = match dx {
            1 if x == 0 => last,
            -1 if x == last => 0,
            _ => x.wrapping_add_signed(-dx as isize),
        };
        (x, -dy, -dz)
    }
}

/// A row travels as the crossing channels alone, in two bytes a site, and their directors.
impl HaloPayload for Row {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        let mut packed = vec![0_u16; face.width];
        for (place, &i) in face.crossing.iter().enumerate() {
            for (bits, site) in packed.iter_mut().zip(&self.sites) {
                *bits |= ((site.0 >> (2 * i) & 3) as u16) << (2 * place);
            }
        }
        message.extend_from_slice(bytemuck::cast_slice(&packed));

        if !self.directors.is_empty() {
            let crossing: u64 = face.crossing.iter().map(|i| 3 << (2 * i)).sum();
            for (site, directors) in self.iter() {
                for i in Site(site.0 & crossing).channels_of(Species::Surfactant) {
                    message
                        .extend_from_slice(bytemuck::bytes_of(&directors[site.director_rank(i)]));
                }
            }
        }
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        let packed: Vec<u16> = take(face.width, message);
        let mut sites = vec![Site::EMPTY; face.width];
        for (place, &i) in face.crossing.iter().enumerate() {
            for (site, &bits) in sites.iter_mut().zip(&packed) {
                site.0 |= u64::from(bits >> (2 * place) & 3) << (2 * i);
            }
        }
        let amphiphiles: u32 = sites
            .iter()
            .map(|site| site.count(Species::Surfactant))
            .sum();
        let directors = take(amphiphiles as usize, message);
        Self { sites, directors }
    }
}
