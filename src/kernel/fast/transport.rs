//! Propagation, eqs. (9) and (10), and the sums over a site that the fields are made of.

use std::cell::Cell;

use super::arrivals::sum_directors;
use super::lattice_of;
use crate::kernel::departures::Upstream;
use crate::kernel::ghosts::{Face, HaloPayload};
use crate::kernel::isa::Isa;
use crate::kernel::line::Line;
use crate::kernel::walls::WallRow;
use crate::lattice::{self, Director, Lattice, Site, Species};
use crate::model::DipoleSource;

thread_local! {
    /// Room for the channels that move into a row, before they have moved along it.
    static MERGED: Cell<Line<u64>> = Cell::default();
}

/// A propagated row, with what its sites contribute to the fields.
#[derive(Debug, Default)]
pub struct Arrived {
    /// The populations. A ghost row comes without them.
    pub sites: Vec<Site>,
    /// The number of their amphiphiles.
    pub amphiphiles: usize,
    /// q, eq. (3).
    pub charge: Line<i8>,
    /// The total director's scalar product with each of the lattice's axes, or, under
    /// `dipole_source: site`, S in the first line alone. Blank in a row without amphiphiles.
    pub dipole: [Line<f64>; 3],
}

impl HaloPayload for Arrived {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        self.charge.pack(face, message);
        self.dipole.pack(face, message);
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        Self {
            sites: Vec::new(),
            amphiphiles: 0,
            charge: HaloPayload::unpack(face, message),
            dipole: HaloPayload::unpack(face, message),
        }
    }
}

/// Propagates one row, and meanwhile asks for the directors that are `coming`. Without a
/// `source`, no director is summed.
pub fn propagate_row<'a, const D: usize>(
    isa: Isa,
    source: Option<DipoleSource>,
    (upstream, coming): (&Upstream, impl Fn() -> [&'a [Director]; 3]),
    walls: Option<&WallRow>,
    Arrived {
        sites,
        amphiphiles,
        charge,
        dipole,
    }: &mut Arrived,
) {
    let stored = &upstream.rows.at(0, 0).sites;
    let width = stored.len();
    sites.resize(width, Site::EMPTY);
    let mut merged = MERGED.take();
    *amphiphiles = isa.run(
        #[inline(always)]
        || {
            gather_populations::<D>(upstream, &mut merged, sites);
            if let Some(walls) = walls {
                walls.bounce_back(stored, sites);
            }
            let charges = charge.open(width);
            let has_amphiphiles = sum_charges(sites, charges);
            if let Some(walls) = walls {
                walls.paint(charges);
            }
            charge.close(width);
            if has_amphiphiles {
                lattice::amphiphiles(sites)
            } else {
                0
            }
        },
    );
    MERGED.set(merged);

    let lines = match source.filter(|_| *amphiphiles > 0) {
        None => 0,
        Some(DipoleSource::Site) => 1,
        Some(DipoleSource::Neighbours) => D,
    };
    let (used, unused) = dipole.split_at_mut(lines);
    unused.iter_mut().for_each(Line::clear);
    match lines {
        0 => {}
        1 => isa.run(
            #[inline(always)]
            || sum_directors::<D, true>(upstream, coming(), sites, used),
        ),
        _ => isa.run(
            #[inline(always)]
            || sum_directors::<D, false>(upstream, coming(), sites, used),
        ),
    }
    used.iter_mut().for_each(|line| line.close(width));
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
#[expect(
    clippy::needless_range_loop,
    reason = "the index also reads the nine rows"
)]
fn gather_populations<const D: usize>(
    upstream: &Upstream,
    merged: &mut Line<u64>,
    arrived: &mut [Site],
) {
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
    let inner = &mut merged.open(width)[..width];
    for x in 0..width {
        inner[x] = merge::<D>(
            #[inline(always)]
            |dy, dz| rows.at(dy, dz)[x],
        );
    }
    merged.close(width);
    let merged = merged.padded();
    let sides = merged.iter().zip(&merged[1..]).zip(&merged[2..]);
    for (site, ((before, own), after)) in arrived.iter_mut().zip(sides) {
        *site = Site(before & forward | own & staying | after & backward);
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
        // Eq. (3) in one count: oil sets the low bit of its channel, and water the high one.
        *charge = (site.0 ^ !Site::LOW_BITS).count_ones() as i8 - 32;
        amphiphiles |= site.mask(Species::Surfactant);
    }
    amphiphiles != 0
}
