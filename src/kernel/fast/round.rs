//! The collision of one set at every site of a batch. A family's sets take a round each.

use bytemuck::Zeroable;

use super::orbits::{FamilyTables, set_state, with_set_state};
use super::pcg_lanes::{PcgLanes, high_product};
use super::{BATCH, Lanes};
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
/// A site's first word draws the order of its sets. At a plain site the rest of that word serves
/// for all outcomes, which have fewer than 2¹⁶ combinations. A mixed site draws a word each round.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Round {
    /// The number of each site's order.
    orders: Lanes<u64>,
    /// What is left of each plain site's word.
    pub remainders: Lanes<u64>,
    /// Each mixed site's word.
    pub draws: Lanes<u64>,
    /// The state of the set that collides.
    pub states: Lanes<u32>,
    /// Its number.
    pub sets: Lanes<u8>,
}

impl Round {
    /// Draws each site's order for a family with this many sets.
    #[inline(always)]
    pub fn draw_orders(&mut self, generators: &mut PcgLanes, sets: usize, plain: u64) {
        if sets == 1 {
            self.orders = [0; BATCH];
            return generators.next_words(plain, &mut self.remainders);
        }
        generators.next_words(u64::MAX, &mut self.remainders);
        for (order, word) in self.orders.iter_mut().zip(&mut self.remainders) {
            const COUNT: u64 = ORDERS.len() as u64;
            (*order, *word) = (high_product(*word, COUNT), word.wrapping_mul(COUNT));
        }
    }

    /// Begins the round with this number at arranged sites.
    #[inline(always)]
    pub fn begin(&mut self, number: usize, sites: &[Site]) {
        let sets = SETS_BY_ORDER[number];
        for (place, &site) in (0..BATCH).zip(sites) {
            let set = (sets >> (2 * self.orders[place]) & 3) as usize;
            (self.sets[place], self.states[place]) = (set as u8, set_state(site, set));
        }
    }

    /// Ends it. Plain sites take their new `states`, and mixed ones a state of their drawn orbit.
    #[inline(always)]
    pub fn end(
        &self,
        tables: &FamilyTables,
        chosen_orbits: &Lanes<u32>,
        mixed: u64,
        sites: &mut [Site],
    ) {
        for (place, site) in (0..BATCH).zip(sites) {
            let member = tables.member(chosen_orbits[place], self.draws[place] as u32);
            let is_mixed = mixed >> place & 1 == 1;
            let state = if is_mixed { member } else { self.states[place] };
            *site = with_set_state(*site, self.sets[place].into(), state);
        }
    }
}
