//! The collision of a *plain* site, which holds only oil or only water.
//!
//! There J = ±p for every outcome, so all have the same weight whatever the fields. Only the
//! occupied channels matter, and those fit a table of a few kilobytes. A family's outcomes have
//! fewer than 2¹⁶ combinations, so one random word draws its order and all of them.

use std::collections::BTreeMap;

use bytemuck::{Zeroable, cast_ref, zeroed_box};

use super::round::Round;
use super::words::choose;
use super::{BATCH, Isa, bits};
use crate::lattice::{Hop, Site, Species};
use crate::model::classes::Class;
use crate::model::collision::ORDERS;

/// The number of plain sites that collide together. With fewer, the processor waits between the
/// look-ups and the arithmetic.
pub const PLAIN_BATCH: usize = 128;

/// One value for each of them.
type Lanes<T> = [T; PLAIN_BATCH];

/// One entry for every `u16`, so that no index needs a check. Only the first few are ever read.
type Table<T> = [T; 1 << 16];

/// The classes of one set's occupancies.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct PlainTable {
    /// For each occupancy, where its class starts in `members`, and above that its size.
    classes: Table<u16>,
    /// The occupancies, class after class.
    members: Table<u16>,
    /// As many orbits, each once for each of its states, in the order of the exact sampler.
    orbits: [u32; 1 << 10],
}

/// Whether a site, or the state of a set, holds no more than one colour.
#[inline(always)]
pub fn is_plain(site: Site) -> bool {
    (site.0 & Site::LOW_BITS == 0) | (site.0 & !Site::LOW_BITS == 0)
}

/// For each round and set, a mask of the orders in which that set then collides.
const ORDERS_BY_ROUND_AND_SET: [[u16; 3]; 3] = {
    let (mut orders, mut n) = ([[0; 3]; 3], 0);
    while n < 3 * ORDERS.len() {
        let (order, round) = (n / 3, n % 3);
        orders[round][ORDERS[order][round]] |= 1 << order;
        n += 1;
    }
    orders
};

/// The bits of a class's entry that say where it starts.
const START_BITS: u32 = 10;

#[inline(always)]
fn start_and_size(class: u16) -> [u16; 2] {
    [class % (1 << START_BITS), class >> START_BITS]
}

/// Which of eight channels are occupied, with the upper four folded in between the lower four.
#[inline(always)]
fn folded(channels: u16) -> u16 {
    let occupied = (channels | channels >> 1) & 0x5555;
    (occupied | occupied >> 7) & 0xff
}

/// The eight channels, with oil in the occupied ones.
#[inline(always)]
fn unfolded(occupancy: u16) -> u16 {
    occupancy & 0x55 | (occupancy & 0xaa) << 7
}

/// The *occupancy* of a set: its moving channels [`folded`] in the low byte, and those at rest above.
/// It is less than 1024.
#[inline(always)]
fn occupancy_of(state: u32) -> u16 {
    folded(state as u16) | folded_rest((state >> 16) as u16) << 8
}

/// Which of the two channels at rest are occupied.
#[inline(always)]
fn folded_rest(channels: u16) -> u16 {
    (folded(channels) | folded(channels) >> 1) & 3
}

/// Those two channels, with oil in the occupied ones.
#[inline(always)]
fn unfolded_rest(occupancy: u16) -> u16 {
    (occupancy | occupancy << 1) & 0b101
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
                table.members[place] = occupancy_of(member);
                table.orbits[place] = representative(member);
                let class = u16::try_from(members.len() << START_BITS | start);
                table.classes[usize::from(occupancy_of(member))] = class.expect("a class is small");
            }
            table.orbits[start..][..members.len()].sort_by(|a, b| b.cmp(a));
            start += members.len();
        }
        table
    }

    /// The equally likely outcomes of a state.
    pub fn outcomes(&self, state: u32) -> impl ExactSizeIterator<Item = u32> {
        let class = self.classes[usize::from(occupancy_of(state))];
        let [start, size] = start_and_size(class).map(usize::from);
        let members = self.members[start..][..size].iter();
        let oil = members.map(|&member| {
            u32::from(unfolded(member)) | u32::from(unfolded_rest(member >> 8)) << 16
        });
        oil.map(move |oil| oil << colour_shift(Site(state.into())))
    }

    /// Writes the orbits that the exact sampler picks in a round, at the places of mixed sites whose
    /// set is plain.
    #[inline(always)]
    pub fn draw_orbits(&self, round: &Round, places: u64, orbits: &mut [u32; BATCH]) {
        let mut occupancies = [[0; 2]; BATCH];
        for (own, &state) in occupancies.iter_mut().zip(&round.states) {
            *own = [occupancy_of(state), colour_shift(Site(state.into())) as u16];
        }
        for place in bits(places) {
            let ([occupancy, shift], mut word) = (occupancies[place], round.draws[place]);
            let [start, size] = start_and_size(self.classes[usize::from(occupancy)]);
            let number = usize::from(start) + choose(&mut word, size.into()) as usize;
            orbits[place] = self.orbits[number % self.orbits.len()] << shift;
        }
    }

    /// Collides a family's sets at a batch of arranged sites, each by its word. `room` is overwritten.
    ///
    /// A site's look-ups depend on each other. So all sites take each one in turn, and the arithmetic
    /// between them runs on whole vectors.
    #[inline(always)]
    pub fn collide(
        &self,
        isa: Isa,
        sets: usize,
        sites: &mut Lanes<Site>,
        words: &Lanes<u64>,
        room: &mut Room,
    ) {
        let Room {
            occupancies,
            draws,
            orders,
            indices,
            found,
        } = room;
        split(cast_ref(sites), occupancies);
        let [moving @ .., at_rest] = occupancies;
        change(moving.as_flattened_mut(), folded);
        change(at_rest, folded_rest);
        split(words, draws);
        for (x, order) in orders.iter_mut().enumerate() {
            let number = match sets {
                1 => 0,
                _ => choose_by_quarters(draws, x, ORDERS.len() as u16),
            };
            *order = (0..ORDERS.len() as u16).fold(0, |bit, n| bit | all_if(number == n) & 1 << n);
        }
        for orders_by_set in &ORDERS_BY_ROUND_AND_SET[..sets] {
            // All ones at the sites where a set has its turn.
            let turn = |set: usize, x: usize| all_if(orders[x] & orders_by_set[set] != 0);
            for x in 0..PLAIN_BATCH {
                indices[x] = (0..3).fold(at_rest[x] << 8, |index, set| {
                    index | moving[set][x] & turn(set, x)
                });
            }
            look_up(isa, &self.classes, indices, found);
            for x in 0..PLAIN_BATCH {
                let [start, size] = start_and_size(found[x]);
                indices[x] = start + choose_by_quarters(draws, x, size);
            }
            look_up(isa, &self.members, indices, found);
            for x in 0..PLAIN_BATCH {
                for (set, moving) in moving.iter_mut().enumerate() {
                    moving[x] ^= (moving[x] ^ found[x]) & turn(set, x) & 0xff;
                }
                at_rest[x] = found[x] >> 8;
            }
        }
        change(moving.as_flattened_mut(), unfolded);
        change(at_rest, unfolded_rest);
        for (x, site) in (0..PLAIN_BATCH).zip(sites) {
            let oil = (0..4).fold(0, |oil, n| oil | u64::from(occupancies[n][x]) << (16 * n));
            site.0 = oil << colour_shift(*site);
        }
    }
}

/// The working arrays for the plain sites of a batch.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Room {
    /// Each set's moving channels, and then those at rest, [`folded`].
    occupancies: Quarters,
    /// What is left of each site's word.
    draws: Quarters,
    /// A bit at the number of each site's order.
    orders: Lanes<u16>,
    indices: Lanes<u16>,
    found: Lanes<u16>,
}

/// A word for each site, as its four 16-bit quarters, the lowest first.
type Quarters = [Lanes<u16>; 4];

/// All ones or all zeros, to mask with. A branch would not become vector code.
#[inline(always)]
fn all_if(condition: bool) -> u16 {
    u16::from(condition).wrapping_neg()
}

#[inline(always)]
fn change(quarters: &mut [u16], to: impl Fn(u16) -> u16) {
    quarters
        .iter_mut()
        .for_each(|quarter| *quarter = to(*quarter));
}

#[inline(always)]
fn split(words: &Lanes<u64>, quarters: &mut Quarters) {
    const {
        assert!(
            cfg!(target_endian = "little"),
            "a word's first quarter is its lowest"
        )
    };
    let words: &Lanes<[u16; 4]> = cast_ref(words);
    for (x, word) in words.iter().enumerate() {
        for n in 0..4 {
            quarters[n][x] = word[n];
        }
    }
}

/// [`choose`] by the word at x, as a long multiplication of its quarters.
#[inline(always)]
fn choose_by_quarters(draws: &mut Quarters, x: usize, count: u16) -> u16 {
    let mut carry = 0;
    for quarter in draws {
        let high = ((u32::from(quarter[x]) * u32::from(count)) >> 16) as u16;
        let low = quarter[x].wrapping_mul(count);
        quarter[x] = low.wrapping_add(carry);
        // A carry is below 2¹⁵, so the sum has wrapped only if it has lost the top bit.
        carry = high + ((low & !quarter[x]) >> 15);
    }
    carry
}

#[inline(always)]
fn look_up(isa: Isa, table: &Table<u16>, indices: &Lanes<u16>, found: &mut Lanes<u16>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.look_up(table, indices, found);
    }
    let _ = isa;
    for (found, indices) in found
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .zip(indices.as_chunks::<8>().0)
    {
        for (found, &index) in found.iter_mut().zip(indices) {
            // Keeps the loop scalar: vector gathers take three times as long on many processors.
            std::hint::black_box(());
            *found = table[usize::from(index)];
        }
    }
}
