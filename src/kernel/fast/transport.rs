//! Propagation, eqs. (9) and (10), and the sums over a site that the fields are made of.

use super::arrivals::sum_directors;
use super::lattice_of;
use crate::kernel::departures::Upstream;
use crate::kernel::ghosts::{Face, HaloPayload};
use crate::kernel::isa::{Isa, prefetch_all};
use crate::kernel::line::Line;
use crate::kernel::walls::WallRow;
use crate::lattice::{Lattice, Site, Species};
use crate::model::moments::colour_charge;
use crate::model::{DipoleSource, Model};

/// What the sites of one propagated row contribute to the fields.
#[derive(Debug, Default)]
pub struct Sources {
    /// q, eq. (3).
    pub charge: Line<i8>,
    /// The total director's scalar product with each of the lattice's axes, or, under
    /// `dipole_source: site`, S in the first line alone. Blank in a row without amphiphiles.
    pub dipole: [Line<f64>; 3],
}

impl Sources {
    /// Asks for the lines, which are soon to be needed.
    pub fn prefetch(&self) {
        prefetch_all(self.charge.padded());
        self.dipole
            .iter()
            .for_each(|line| prefetch_all(line.padded()));
    }
}

impl HaloPayload for Sources {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        self.charge.pack(face, message);
        self.dipole.pack(face, message);
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        Self {
            charge: HaloPayload::unpack(face, message),
            dipole: HaloPayload::unpack(face, message),
        }
    }
}

/// Propagates one row into `arrived`, and computes its sources.
pub fn propagate_row<const D: usize>(
    isa: Isa,
    model: &Model,
    upstream: &Upstream,
    walls: Option<&WallRow>,
    arrived: &mut Vec<Site>,
    sources: &mut Sources,
) {
    sources.prefetch();
    prefetch_all(arrived);
    let stored = &upstream.rows.at(0, 0).sites;
    arrived.resize(stored.len(), Site::EMPTY);
    isa.run(
        #[inline(always)]
        || gather_populations::<D>(upstream, arrived),
    );
    if let Some(walls) = walls {
        walls.bounce_back(stored, arrived);
    }

    let charges = sources.charge.open(stored.len());
    let has_amphiphiles = isa.run(
        #[inline(always)]
        || sum_charges(arrived, charges),
    );
    if let Some(walls) = walls {
        walls.paint(charges);
    }
    sources.charge.close();

    let lines = match model.dipole_source {
        _ if !has_amphiphiles => 0,
        DipoleSource::Site => 1,
        DipoleSource::Neighbours => D,
    };
    let (used, unused) = sources.dipole.split_at_mut(lines);
    unused.iter_mut().for_each(Line::clear);
    match lines {
        0 => {}
        1 => isa.run(
            #[inline(always)]
            || sum_directors::<D, true>(upstream, arrived, used),
        ),
        _ => isa.run(
            #[inline(always)]
            || sum_directors::<D, false>(upstream, arrived, used),
        ),
    }
    used.iter_mut().for_each(Line::close);
}

/// The bits of the channels with each velocity, indexed by dz + 1, dy + 1 and dx + 1.
const fn channel_masks(lattice: Lattice) -> [[[u64; 3]; 3]; 3] {
    let mut masks = [[[0; 3]; 3]; 3];
    let mut i = 0;
    while i < lattice.channels() {
        let [dx, dy, dz] = lattice.hops()[i];
        masks[(dz + 1) as usize][(dy + 1) as usize][(dx + 1) as usize] |= 3 << (2 * i);
        i += 1;
    }
    masks
}

/// Masks and ORs whole rows. Channels that move along x are first collected from all nine rows,
/// and shifted afterwards.
#[inline(always)]
fn gather_populations<const D: usize>(upstream: &Upstream, arrived: &mut [Site]) {
    const CHUNK: usize = 128;
    let masks = const { channel_masks(lattice_of::<D>()) };
    let with_dx = |dx: usize| {
        masks
            .as_flattened()
            .iter()
            .fold(0, |all, mask| all | mask[dx])
    };
    let (backward, staying, forward) = (with_dx(0), with_dx(1), with_dx(2));

    let width = arrived.len();
    let rows = upstream.rows.map(
        #[inline(always)]
        |row| &row.sites[..width],
    );
    let mut merged = [0_u64; CHUNK + 2];
    for (start, arrived) in (0..).step_by(CHUNK).zip(arrived.chunks_mut(CHUNK)) {
        let count = arrived.len().min(CHUNK);
        let chunk = rows.map(
            #[inline(always)]
            |row| &row[start..][..count],
        );
        for x in 0..count {
            merged[x + 1] = merge::<D>(
                #[inline(always)]
                |dy, dz| chunk.at(dy, dz)[x],
            );
        }
        let before = start.checked_sub(1).unwrap_or(width - 1);
        let after = if start + count < width {
            start + count
        } else {
            0
        };
        merged[0] = merge::<D>(
            #[inline(always)]
            |dy, dz| rows.at(dy, dz)[before],
        );
        merged[count + 1] = merge::<D>(
            #[inline(always)]
            |dy, dz| rows.at(dy, dz)[after],
        );
        for x in 0..count {
            arrived[x] =
                Site(merged[x] & forward | merged[x + 1] & staying | merged[x + 2] & backward);
        }
    }
}

/// From the nine sites at one x, the channels that move into the middle row.
#[inline(always)]
fn merge<const D: usize>(site: impl Fn(i32, i32) -> Site) -> u64 {
    let masks = const { channel_masks(lattice_of::<D>()) };
    let mut merged = 0;
    for (dz, plane) in (-1..2).zip(masks) {
        for (dy, [a, b, c]) in (-1..2).zip(plane) {
            merged |= site(-dy, -dz).0 & (a | b | c);
        }
    }
    merged
}

/// Writes each site's q, and tells whether there is any amphiphile.
#[inline(always)]
fn sum_charges(sites: &[Site], charges: &mut [i8]) -> bool {
    let mut amphiphiles = 0;
    for (charge, &site) in charges.iter_mut().zip(sites) {
        *charge = colour_charge(site) as i8;
        amphiphiles |= site.mask(Species::Surfactant);
    }
    amphiphiles != 0
}
