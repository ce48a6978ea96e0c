//! A family's classes, in the form that the fast collision reads.
//!
//! A set's state is five nibbles, each a pair of channels. The two channels of a *twin* pair have
//! one velocity, so swapping them changes no weight. States that differ only by such swaps form
//! an *orbit*, and a class is stored as one state of each orbit: a quarter of the states.

use std::sync::OnceLock;

use super::plain::PlainTable;
use crate::lattice::{Hop, Lattice, Site};
use crate::model::classes::Class;
use crate::model::collision::{Family, GROUPS, PLANES, TRIANGLE};

/// Classes are stored in whole chunks of this many orbits.
pub const CHUNK: usize = 8;

/// The chunks of the largest class: a plane's, with 2,660 orbits.
pub const LARGEST_CLASS: usize = 333;

/// An orbit is its state, and above these bits the base-2 logarithm of its number of states.
pub const STATE_BITS: usize = 20;

/// Marks the copies of an orbit that fill a class's last chunk.
pub const FILLER: u32 = 1 << 23;

/// An orbit has no higher bits.
pub const ORBIT_BITS: u64 = 24;

/// The channels whose contents index each half of the table of keys.
const HALF: usize = 5;

/// A chunk of orbits.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Chunk(pub [u32; CHUNK]);

/// Where a family's moving channels find their shares of the log weight: in rows, set after set.
pub struct Layout {
    /// Whether a set's first two pairs are twins, and so need only one row each.
    pub has_twins: bool,
    /// For each row, the number of its velocity among [`distinct_hops`].
    pub velocities: Vec<usize>,
}

impl Layout {
    /// The most rows.
    pub const ROWS: usize = 24;

    /// The row of one of a set's first eight channels.
    #[inline(always)]
    pub fn row<const TWINS: bool>(set: u8, channel: usize) -> usize {
        let set = usize::from(set).min(2);
        match (TWINS, channel) {
            (true, 0..4) => 6 * set + channel / 2,
            (true, _) => 6 * set + channel - 2,
            (false, _) => 8 * set + channel,
        }
    }
}

/// All that the fast collision needs to know of one family of sets.
pub struct FamilyTables {
    /// The number of sets.
    pub sets: usize,
    pub layout: Layout,
    /// The classes of states with a single species.
    pub plain: PlainTable,
    /// The site's channels, set after set and the rest channels last. `None` if that is their order.
    arrangement: Option<Vec<usize>>,
    /// The lowest bit of each twin pair.
    twins: u32,
    /// The parts of a class's key that come from the lower and the upper half of a state.
    keys: [[u32; 1 << (2 * HALF)]; 2],
    /// For each key, the first chunk of its class; the next entry is the chunk after its last.
    starts: Vec<u32>,
    chunks: Vec<Chunk>,
}

/// The different velocities of a lattice, and for each channel the number of its own.
pub fn distinct_hops(lattice: Lattice) -> (Vec<Hop>, Vec<u8>) {
    let mut hops = lattice.hops().to_vec();
    hops.dedup();
    let number = |hop| hops.iter().take_while(|&other| other != hop).count() as u8;
    let numbers = lattice.hops().iter().map(number).collect();
    (hops, numbers)
}

impl FamilyTables {
    /// A family's tables, built on first use.
    pub fn of(lattice: Lattice, family: &Family) -> &'static Self {
        static TABLES: [OnceLock<FamilyTables>; 3] = [const { OnceLock::new() }; 3];
        let others = [&TRIANGLE, &GROUPS, &PLANES]
            .into_iter()
            .take_while(|other| other.sets != family.sets);
        TABLES[others.count()].get_or_init(|| Self::new(lattice, family))
    }

    fn new(lattice: Lattice, family: &Family) -> Self {
        let hops = family.hops(0);
        let is_twin = |&pair: &usize| {
            hops.get(2 * pair + 1)
                .is_some_and(|&second| hops[2 * pair] == second)
        };
        let twins = (0..STATE_BITS / 4)
            .filter(is_twin)
            .map(|pair| 1 << (4 * pair))
            .sum();

        let (_, numbers) = distinct_hops(lattice);
        let moving = family.sets.iter().flat_map(|set| set.iter().take(8));
        let mut velocities: Vec<usize> = moving.clone().map(|&i| numbers[i].into()).collect();
        velocities.dedup();
        let arrangement: Vec<usize> = moving
            .chain(family.sets[0].iter().skip(8))
            .copied()
            .collect();

        let mut tables = Self {
            sets: family.sets.len(),
            layout: Layout {
                has_twins: hops[0] == hops[1],
                velocities,
            },
            plain: PlainTable::new(&hops),
            arrangement: (!arrangement.is_sorted()).then_some(arrangement),
            twins,
            keys: half_keys(&hops),
            starts: Vec::new(),
            chunks: Vec::new(),
        };
        tables.sort_orbits(hops.len());
        tables
    }

    /// Sorts the orbits into their classes, by counting.
    fn sort_orbits(&mut self, channels: usize) {
        let orbits: Vec<u32> = (0..1 << (2 * channels))
            .filter_map(|state| self.orbit(state))
            .collect();
        let keys = orbits
            .iter()
            .map(|&orbit| self.key(orbit))
            .max()
            .unwrap_or(0)
            + 1;
        let mut sizes = vec![0_usize; keys];
        orbits.iter().for_each(|&orbit| sizes[self.key(orbit)] += 1);

        self.starts = vec![0; keys + 1];
        for (key, size) in sizes.iter().enumerate() {
            assert!(*size <= LARGEST_CLASS * CHUNK);
            self.starts[key + 1] = self.starts[key] + size.div_ceil(CHUNK) as u32;
        }
        self.chunks = vec![Chunk([0; CHUNK]); self.starts[keys] as usize];
        for &orbit in &orbits {
            let end = self.starts[self.key(orbit) + 1] as usize;
            self.chunks[end - 1] = Chunk([orbit | FILLER; CHUNK]);
        }
        for &orbit in &orbits {
            let key = self.key(orbit);
            sizes[key] -= 1;
            self.chunks[self.starts[key] as usize + sizes[key] / CHUNK].0[sizes[key] % CHUNK] =
                orbit;
        }
    }

    /// The orbit that this state stands for, if the first channel of no twin pair has the lower code.
    fn orbit(&self, state: u32) -> Option<u32> {
        let mut unlike = 0;
        for bit in super::bits(self.twins.into()) {
            let (first, second) = (state >> bit & 3, state >> (bit + 2) & 3);
            if first < second {
                return None;
            }
            unlike += u32::from(first != second);
        }
        Some(state | unlike << STATE_BITS)
    }

    #[inline(always)]
    fn key(&self, state: u32) -> usize {
        let half = |number: usize| {
            self.keys[number][(state as usize >> (2 * HALF * number)) % (1 << (2 * HALF))]
        };
        half(0).wrapping_add(half(1)) as usize
    }

    /// The orbits of a state's class.
    #[inline(always)]
    pub fn class(&self, state: u32) -> &[Chunk] {
        let key = self.key(state);
        &self.chunks[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// A state of an orbit. Bits 0, 4, 8, 12 and 16 of `coins` say which twins are swapped.
    #[inline(always)]
    pub fn member(&self, orbit: u32, coins: u32) -> u32 {
        let change = (orbit ^ orbit >> 2) & ((coins & self.twins) * 3);
        (orbit ^ change ^ change << 2) % (1 << STATE_BITS)
    }

    /// Every distinct value of [`member`](Self::member)'s coins.
    pub fn falls_of_the_coins(&self) -> Vec<u32> {
        let toss = |falls: Vec<u32>, bit: usize| {
            falls
                .iter()
                .flat_map(|&fall| [fall, fall | 1_u32 << bit])
                .collect()
        };
        super::bits(self.twins.into()).fold(vec![0], toss)
    }

    /// Reorders sites' channels so that set n is the nth 16 bits, and the rest channels the fourth.
    #[inline(always)]
    pub fn arrange(&self, sites: &mut [Site]) {
        self.permute(sites, |place, channel| (channel, place));
    }

    /// The inverse of [`arrange`](Self::arrange).
    #[inline(always)]
    pub fn restore(&self, sites: &mut [Site]) {
        self.permute(sites, |place, channel| (place, channel));
    }

    #[inline(always)]
    fn permute(&self, sites: &mut [Site], route: impl Fn(usize, usize) -> (usize, usize)) {
        let Some(arrangement) = &self.arrangement else {
            return;
        };
        let (mut old, mut new) = ([Site::EMPTY; super::BATCH], [Site::EMPTY; super::BATCH]);
        old[..sites.len()].copy_from_slice(sites);
        for (place, &channel) in arrangement.iter().enumerate() {
            let (from, to) = route(place, channel);
            for (new, old) in new.iter_mut().zip(&old) {
                new.0 |= (old.0 >> (2 * from) & 3) << (2 * to);
            }
        }
        sites.copy_from_slice(&new[..sites.len()]);
    }
}

/// The state of one set of an arranged site.
#[inline(always)]
pub fn set_state(site: Site, set: usize) -> u32 {
    (site.0 >> (16 * set) & 0xffff | site.0 >> 48 << 16) as u32
}

/// An arranged site with the state of one set replaced.
#[inline(always)]
pub fn with_set_state(site: Site, set: usize, state: u32) -> Site {
    let kept = site.0 & !(0xffff << (16 * set) | 0xffff << 48);
    Site(kept | u64::from(state & 0xffff) << (16 * set) | u64::from(state >> 16) << 48)
}

/// A class's key has its masses and momentum as digits. That is linear in the particles, so it is
/// the sum, with wrapping, of the keys of a state's two halves.
fn half_keys(hops: &[Hop]) -> [[u32; 1 << (2 * HALF)]; 2] {
    let reach = [0, 1, 2].map(|axis| hops.iter().filter(|hop| hop[axis] > 0).count() as i32);
    [0, 1].map(|half| {
        std::array::from_fn(|bits| {
            let Class { masses, momentum } =
                Class::of(hops, Site((bits as u64) << (2 * HALF * half)));
            let key = masses
                .iter()
                .fold(0, |key, &mass| key * (hops.len() as i32 + 1) + mass as i32);
            let digit = |axis: usize| momentum[axis] + if half == 0 { reach[axis] } else { 0 };
            (0..3).fold(key, |key, axis| key * (2 * reach[axis] + 1) + digit(axis)) as u32
        })
    })
}
