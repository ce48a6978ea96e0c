//! The collision of one set at every site of a batch. A family's sets take a round each.

use bytemuck::Zeroable;

use super::orbits::{FamilyTables, set_state, with_set_state};
use super::words::{Generators, choose};
use super::{Isa, Lanes};
use crate::lattice::Site;
use crate::model::collision::ORDERS;

/// For each round, its set in each of the six orders, at two bits each.
const SETS_BY_ORDER: [u64; 3] = {
    let (mut sets, mut n) = ([0; 3], 0);
    while n < 3 * ORDERS.len() {
        let (order, round) = (n / 3, n % 3);
        sets[round] |= (ORDERS[order][round] as u64) << (2 * order);
        n += 1;
    }
    sets
};

/// What collides in a round, and the random words that decide it.
///
/// A site's first word draws the order of its sets, and it draws another in each round.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Round {
    /// The number of each site's order.
    orders: Lanes<u64>,
    /// Each site's word.
    pub draws: Lanes<u64>,
    /// The state of the set that collides.
    pub states: Lanes<u32>,
    /// Its number.
    pub sets: Lanes<u8>,
}

impl Round {
    /// Picks each site's order for a family with this many sets. A lone set needs no word.
    #[inline(always)]
    pub fn draw_orders(&mut self, isa: Isa, generators: &mut Generators, sets: usize) {
        if sets == 1 {
            return self.orders.fill(0);
        }
        generators.next_words(isa, &mut self.draws);
        for (order, &word) in self.orders.iter_mut().zip(&self.draws) {
            *order = choose(&mut { word }, ORDERS.len() as u64);
        }
    }

    /// Begins the round with this number at arranged sites.
    #[inline(always)]
    pub fn begin(&mut self, number: usize, sites: &Lanes<Site>) {
        for (place, &site) in sites.iter().enumerate() {
            let set = (SETS_BY_ORDER[number] >> (2 * self.orders[place]) & 3) as usize;
            (self.sets[place], self.states[place]) = (set as u8, set_state(site, set));
        }
    }

    /// Ends it. Each site takes a state of its drawn orbit.
    #[inline(always)]
    pub fn end(&self, tables: &FamilyTables, chosen_orbits: &Lanes<u32>, sites: &mut Lanes<Site>) {
        for (place, site) in sites.iter_mut().enumerate() {
            let state = tables.member(chosen_orbits[place], self.draws[place] as u32);
            *site = with_set_state(*site, self.sets[place].into(), state);
        }
    }
}
