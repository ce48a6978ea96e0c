//! The collision of a site that holds only oil or only water.
//!
//! There J = ±p for every outcome, so all have the same weight whatever the fields. Only the
//! occupied channels matter, and those fit a table of a few kilobytes.

use std::collections::BTreeMap;

use super::pcg_lanes::choose;
use super::round::Round;
use super::{BATCH, bits};
use crate::lattice::{Hop, Site, Species};
use crate::model::classes::Class;

/// The number of ways to occupy a set's channels.
const OCCUPANCIES: usize = 1 << 10;

/// The classes of one set's occupancies.
pub struct PlainTable {
    /// For each [`occupancy`], where its class starts in `members`, and its size.
    classes: [[u16; 2]; OCCUPANCIES],
    /// The states that hold only oil, class after class.
    members: [u32; OCCUPANCIES],
}

/// A state's occupied channels, with the upper five folded in between the lower five.
#[inline(always)]
fn occupancy(state: u32) -> u32 {
    let occupied = (state | state >> 1) & 0x55555;
    (occupied | occupied >> 9) % OCCUPANCIES as u32
}

/// A state of oil, with water in its place if that is what `original` holds.
#[inline(always)]
fn coloured_like(oil: u32, original: u32) -> u32 {
    oil << u32::from(original & 0xaaaaa != 0)
}

impl PlainTable {
    pub fn new(hops: &[Hop]) -> Self {
        let mut sorted: BTreeMap<Class, Vec<u32>> = BTreeMap::new();
        for occupied in 0..1_u32 << hops.len() {
            let state = (0..hops.len()).map(|i| (occupied >> i & 1 == 1).then_some(Species::Oil));
            let state = Site::from_iter(state);
            let class = sorted.entry(Class::of(hops, state)).or_default();
            class.push(state.0 as u32);
        }
        let mut table = Self {
            classes: [[0; 2]; OCCUPANCIES],
            members: [0; OCCUPANCIES],
        };
        let mut start = 0;
        for members in sorted.into_values() {
            table.members[start..][..members.len()].copy_from_slice(&members);
            for &member in &members {
                table.classes[occupancy(member) as usize] = [start as u16, members.len() as u16];
            }
            start += members.len();
        }
        table
    }

    /// Replaces the round's states at the places in the mask `plain` by their outcomes.
    #[inline(always)]
    pub fn collide(&self, round: &mut Round, plain: u64) {
        let mut occupancies = [0; BATCH];
        for (folded, &state) in occupancies.iter_mut().zip(&round.states) {
            *folded = occupancy(state);
        }
        for place in bits(plain) {
            let [start, size] = self.classes[occupancies[place] as usize % OCCUPANCIES];
            let member = u64::from(start) + choose(&mut round.remainders[place], size.into());
            let oil = self.members[member as usize % OCCUPANCIES];
            round.states[place] = coloured_like(oil, round.states[place]);
        }
    }

    /// The equally likely outcomes of a state.
    pub fn outcomes(&self, state: u32) -> impl ExactSizeIterator<Item = u32> {
        let [start, size] = self.classes[occupancy(state) as usize].map(usize::from);
        let members = self.members[start..][..size].iter();
        members.map(move |&oil| coloured_like(oil, state))
    }
}
