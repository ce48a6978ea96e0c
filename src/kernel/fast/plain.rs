//! The collision of a site that holds only oil or only water.
//!
//! There J = ±p for every outcome, so all have the same weight whatever the fields. Only the
//! occupied channels matter, and those fit a table of a few kilobytes.

use std::collections::BTreeMap;

use crate::lattice::{Hop, Site, Species};
use crate::model::classes::Class;
use crate::model::collision::ORDERS;

/// Occupancies are indexed by a set's [`fold`]ed bits, with those of the rest channels above.
const INDICES: usize = 1 << 11;

/// The classes of one set's occupancies.
pub struct PlainTable {
    /// For each occupancy, where its class starts in `members`, and its size.
    classes: [[u16; 2]; INDICES],
    members: [u16; INDICES],
}

/// Packs the even bits of each 16 into the lower 8.
#[inline(always)]
fn fold(occupied: u64) -> u64 {
    (occupied | occupied >> 7) & 0x00ff_00ff_00ff_00ff
}

/// The inverse of [`fold`].
#[inline(always)]
fn unfold(folded: u64) -> u64 {
    (folded | folded << 7) & 0x5555_5555_5555_5555
}

/// A uniform choice among `count`, which leaves the unused randomness in `draw`.
#[inline(always)]
pub fn choose(draw: &mut u64, count: u64) -> u64 {
    let product = u128::from(*draw) * u128::from(count);
    *draw = product as u64;
    (product >> 64) as u64
}

impl PlainTable {
    pub fn new(hops: &[Hop]) -> Self {
        let mut sorted: BTreeMap<Class, Vec<u16>> = BTreeMap::new();
        for occupancy in 0..1_u32 << hops.len() {
            let state = (0..hops.len()).map(|i| (occupancy >> i & 1 == 1).then_some(Species::Oil));
            let state = Site::from_iter(state);
            let folded = fold(state.0);
            sorted
                .entry(Class::of(hops, state))
                .or_default()
                .push((folded & 0xff | folded >> 8) as u16);
        }
        let mut table = Self {
            classes: [[0; 2]; INDICES],
            members: [0; INDICES],
        };
        let mut start = 0;
        for members in sorted.into_values() {
            table.members[start..][..members.len()].copy_from_slice(&members);
            for &member in &members {
                table.classes[usize::from(member)] = [start as u16, members.len() as u16];
            }
            start += members.len();
        }
        table
    }

    /// Collides all sets of an arranged site. One draw serves for the order and the outcomes,
    /// which have fewer than 2¹⁶ combinations.
    #[inline(always)]
    pub fn collide<const SETS: usize>(&self, site: Site, mut draw: u64) -> Site {
        let order = if SETS == 1 {
            ORDERS[0]
        } else {
            ORDERS[choose(&mut draw, 6) as usize]
        };
        let mut occupancy = Occupancy::of(site);
        for &set in &order[..SETS] {
            self.replace(&mut occupancy, set, |size| choose(&mut draw, size));
        }
        occupancy.filled_like(site)
    }

    /// The equally likely outcomes of one set's collision.
    pub fn outcomes(&self, site: Site, set: usize) -> Vec<Site> {
        let mut outcomes = Vec::new();
        let mut class_size = 1;
        while outcomes.len() < class_size {
            let mut occupancy = Occupancy::of(site);
            self.replace(&mut occupancy, set, |size| {
                class_size = size as usize;
                outcomes.len() as u64
            });
            outcomes.push(occupancy.filled_like(site));
        }
        outcomes
    }

    /// Replaces one set's occupancy by the member of its class that `pick` gives for its size.
    #[inline(always)]
    fn replace(&self, occupancy: &mut Occupancy, set: usize, pick: impl FnOnce(u64) -> u64) {
        let old = occupancy.moving >> (16 * set) & 0xff;
        let [start, size] = self.classes[(old | occupancy.resting) as usize % INDICES];
        let new =
            u64::from(self.members[(usize::from(start) + pick(size.into()) as usize) % INDICES]);
        occupancy.moving ^= (old ^ new & 0xff) << (16 * set);
        occupancy.resting = new & 0xff00;
    }
}

/// A site's occupied channels, folded, with the rest channels where an index has them.
struct Occupancy {
    moving: u64,
    resting: u64,
}

impl Occupancy {
    #[inline(always)]
    fn of(site: Site) -> Self {
        let folded = fold(site.occupied());
        Self {
            moving: folded % (1 << 48),
            resting: folded >> 48 << 8,
        }
    }

    /// The site that has these channels filled with the one species of `original`.
    #[inline(always)]
    fn filled_like(&self, original: Site) -> Site {
        let is_water = original.0 & 0xaaaa_aaaa_aaaa_aaaa != 0;
        Site(unfold(self.moving | self.resting << 40) << u32::from(is_water))
    }
}
