//! The stored state as propagation reads it: what is about to arrive at each site.

use bytemuck::{Pod, Zeroable};

use super::Halo;
use super::ghosts::{Around, Face, Ghosts, HaloPayload, OwnRows, take};
use super::line::Line;
use crate::lattice::{Block, Director, Lattice, Row, Site, Species, amphiphiles};

/// The particles that a block's neighbours send into it.
pub struct Departures {
    lattice: Lattice,
    rows: Ghosts<Row>,
    indices: Ghosts<DirectorIndex>,
}

impl Departures {
    /// Exchanges the particles that cross the block's faces.
    pub fn exchange(block: &Block, halo: &dyn Halo) -> Self {
        let rows = Ghosts::exchange(&block.rows, &block.shape, &block.region, halo);
        Self {
            lattice: block.shape.lattice(),
            indices: rows.map(DirectorIndex::of),
            rows,
        }
    }

    /// Whether there are amphiphiles among them.
    pub fn has_amphiphiles(&self) -> bool {
        self.rows.any(|row| !row.directors.is_empty())
    }

    /// The rows from which particles arrive at one of the block's own `rows`.
    #[inline(always)]
    pub fn upstream<'a>(
        &'a self,
        rows: &'a impl OwnRows<Row>,
        indices: &'a impl OwnRows<DirectorIndex>,
        row: usize,
    ) -> Upstream<'a> {
        let slots = self.rows.slots_around(row);
        Upstream {
            lattice: self.lattice,
            rows: self.rows.in_slots(rows, &slots),
            indices: self.indices.in_slots(indices, &slots),
        }
    }
}

/// Where the directors of each site of a row are. It is blank if the row has none.
#[derive(Debug, Default)]
pub struct DirectorIndex(pub Line<SiteDirectors>);

/// Where one site's directors are.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SiteDirectors {
    /// The channels that hold an amphiphile, [`folded`].
    channels: u32,
    /// The place of the first among the row's.
    first: u32,
}

impl SiteDirectors {
    /// The place among the row's of the director in channel i, if that has one.
    #[inline(always)]
    pub fn place(self, i: usize) -> Option<usize> {
        let own = 1 << (2 * i);
        let lower = folded((own - 1) & Site::LOW_BITS);
        let rank = (self.channels & lower).count_ones();
        (self.channels & folded(own) != 0).then_some((self.first + rank) as usize)
    }
}

/// A mask of channels, with the upper half folded in between the bits of the lower.
#[inline(always)]
const fn folded(mask: u64) -> u32 {
    (mask | mask >> 31) as u32
}

impl DirectorIndex {
    /// The index of a row.
    pub fn of(row: &Row) -> Self {
        let mut index = Self::default();
        index.update(row);
        index
    }

    /// Makes this the index of another row.
    #[inline(always)]
    pub fn update(&mut self, row: &Row) {
        if row.directors.is_empty() {
            return self.0.clear();
        }
        let (width, mut first) = (row.sites.len(), 0);
        for (entry, site) in self.0.open(width).iter_mut().zip(&row.sites) {
            let channels = folded(site.mask(Species::Surfactant));
            *entry = SiteDirectors { channels, first };
            first += channels.count_ones();
        }
        self.0.close(width);
    }
}

/// The stored rows at and around one row.
pub struct Upstream<'a> {
    lattice: Lattice,
    /// The rows.
    pub rows: Around<&'a Row>,
    /// Where their directors are.
    pub indices: Around<&'a DirectorIndex>,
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
    pub fn director(&self, x: usize, i: usize) -> &'a Director {
        let stored = |(x, dy, dz): (usize, i32, i32), i| {
            let entry = self.indices.at(dy, dz).0.padded().get(x + 1)?;
            Some(&self.rows.at(dy, dz).directors[entry.place(i)?])
        };
        (stored(self.behind(x, i), i).or_else(|| stored((x, 0, 0), self.lattice.opposite(i))))
            .expect("an amphiphile that arrives has left somewhere")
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
        let directors = take(amphiphiles(&sites), message);
        Self { sites, directors }
    }
}
