//! The collision of a *plain* site, which holds only oil or only water.
//!
//! There J = ±p for every outcome, so all have the same weight whatever the fields. Only the
//! occupied channels matter, and those fit a table of a few kilobytes. A family's outcomes have
//! fewer than 2¹⁶ combinations, so one random word draws its order and all of them.

use std::collections::BTreeMap;

use bytemuck::{Zeroable, cast_slice_mut, zeroed_box};

use super::words::choose;
use super::{Lanes, bits};
use crate::lattice::{Hop, Site, Species};
use crate::model::classes::Class;
use crate::model::collision::ORDERS;

/// One entry for every `u16`, so that no index needs a check. Only the first few are ever read.
type Table<T> = [T; 1 << 16];

/// The classes of one set's occupancies.
#[derive(Zeroable)]
pub struct PlainTable {
    /// For each occupancy, where its class starts in `members`, and its size. The index has the
    /// moving channels [`folded`] in its low byte, and the two at rest above.
    classes: Table<[u16; 2]>,
    /// The states that hold only oil, class after class: the moving channels, and those at rest
    /// as in an index.
    members: Table<[u16; 2]>,
    /// As many orbits, each once for each of its states, in the order of the exact sampler.
    orbits: [u32; 1 << 10],
}

/// Whether a site, or the state of a set, holds no more than one colour.
#[inline(always)]
pub fn is_plain(site: Site) -> bool {
    (site.0 & Site::LOW_BITS == 0) | (site.0 & !Site::LOW_BITS == 0)
}

/// The occupied channels in each 16 bits, with the upper four folded in between the lower four.
#[inline(always)]
fn folded(site: Site) -> u64 {
    (site.occupied() | site.occupied() >> 7) & 0x00ff_00ff_00ff_00ff
}

/// The index of a set's state.
#[inline(always)]
fn index_of(state: u32) -> usize {
    let folded = folded(Site(state.into()));
    usize::from((folded & 0xff | folded >> 16 << 8) as u16)
}

/// By how many bits oil is shifted to become what a plain site holds.
#[inline(always)]
fn colour_shift(site: Site) -> u32 {
    u32::from(site.0 & !Site::LOW_BITS != 0)
}

impl PlainTable {
    /// `representative` gives the state that stands for a state's orbit.
    pub fn new(hops: &[Hop], representative: impl Fn(u32) -> u32) -> Box<Self> {
        let mut sorted: BTreeMap<Class, Vec<u32>> = BTreeMap::new();
        for occupied in 0..1_u32 << hops.len() {
            let state = (0..hops.len()).map(|i| (occupied >> i & 1 == 1).then_some(Species::Oil));
            let state = Site::from_iter(state);
            let class = sorted.entry(Class::of(hops, state)).or_default();
            class.push(state.0 as u32);
        }
        let (mut table, mut start) = (zeroed_box::<Self>(), 0);
        for members in sorted.into_values() {
            for (place, &member) in (start..).zip(&members) {
                table.members[place] = [member as u16, (member >> 16 << 8) as u16];
                table.orbits[place] = representative(member);
                table.classes[index_of(member)] = [start as u16, members.len() as u16];
            }
            table.orbits[start..][..members.len()].sort_by(|a, b| b.cmp(a));
            start += members.len();
        }
        table
    }

    /// The equally likely outcomes of a state.
    pub fn outcomes(&self, state: u32) -> impl ExactSizeIterator<Item = u32> {
        let [start, size] = self.classes[index_of(state)].map(usize::from);
        let members = self.members[start..][..size].iter();
        let oil = members.map(|&[moving, at_rest]| u32::from(moving) | u32::from(at_rest) << 8);
        oil.map(move |oil| oil << colour_shift(Site(state.into())))
    }

    /// The orbit that the exact sampler picks by a word for a plain set of a mixed site.
    #[inline(always)]
    pub fn orbit(&self, state: u32, mut word: u64) -> u32 {
        let [start, size] = self.classes[index_of(state)];
        let number = usize::from(start) + choose(&mut word, size.into()) as usize;
        self.orbits[number % self.orbits.len()] << colour_shift(Site(state.into()))
    }

    /// Collides a family's sets at the places in the mask `plain` of some arranged sites, each by
    /// its word. The other sites are lost. `room` is overwritten.
    #[inline(always)]
    pub fn collide(
        &self,
        sets: usize,
        sites: &mut [Site],
        (words, room): (&Lanes<u64>, &mut Lanes<u64>),
        plain: u64,
    ) {
        for (quarters, &site) in room.iter_mut().zip(&*sites) {
            *quarters = folded(site) & !(0xff << 48) | folded(site) >> 48 << 56;
        }
        let quarters: &mut Lanes<[u16; 4]> = cast_slice_mut(room).try_into().expect("sizes agree");
        if sets == 1 {
            for place in bits(plain) {
                self.collide_sets(&mut quarters[place], &[0], words[place]);
            }
        } else {
            for place in bits(plain) {
                let mut word = words[place];
                let order = &ORDERS[choose(&mut word, ORDERS.len() as u64) as usize];
                self.collide_sets(&mut quarters[place], order, word);
            }
        }
        for (site, &oil) in sites.iter_mut().zip(&*room) {
            site.0 = (oil & !(0xffff << 48) | oil >> 56 << 48) << colour_shift(*site);
        }
    }

    /// Collides a site's sets in some order. Its `quarters` have the parts of an index, and get
    /// those of a member.
    #[inline(always)]
    fn collide_sets(&self, quarters: &mut [u16; 4], order: &[usize], mut word: u64) {
        const {
            assert!(
                cfg!(target_endian = "little"),
                "a site's first quarter is its lowest"
            )
        };
        let mut at_rest = quarters[3];
        for &set in order {
            let class = &self.classes[usize::from(quarters[set % 4] | at_rest)];
            let member = class[0].wrapping_add(choose(&mut word, class[1].into()) as u16);
            [quarters[set % 4], at_rest] = self.members[usize::from(member)];
        }
        quarters[3] = at_rest;
    }
}
