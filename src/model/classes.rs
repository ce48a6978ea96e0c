//! Equivalence classes, eqs. (13) and (14), and the lookup tables of the paper's section 4.

use std::collections::BTreeMap;

use super::moments::{masses, momentum};
use crate::lattice::{Hop, Site};

/// What a collision conserves, and so the name of an equivalence class E(ρ, p).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class {
    /// The masses of oil, water and surfactant.
    pub masses: [u32; 3],
    /// The momentum on the lattice's axes.
    pub momentum: Hop,
}

impl Class {
    /// The class of a state whose channels have these velocities.
    pub fn of(hops: &[Hop], state: Site) -> Self {
        Self {
            masses: masses(state),
            momentum: momentum(hops, state),
        }
    }
}

/// The paper's three tables for a set of b channels, each with 4^b entries.
#[derive(Debug)]
pub struct ClassTables {
    /// Every state, sorted by class.
    sorted: Vec<u32>,
    /// For each state, where its class starts in `sorted`.
    start: Vec<u32>,
    /// For each state, the size of its class.
    size: Vec<u32>,
}

impl ClassTables {
    /// Sorts all states of the channels with these velocities into their classes.
    pub fn new(hops: &[Hop]) -> Self {
        let states = 1_u32 << (2 * hops.len());
        let mut classes: BTreeMap<Class, Vec<u32>> = BTreeMap::new();
        for state in 0..states {
            classes
                .entry(Class::of(hops, Site(state.into())))
                .or_default()
                .push(state);
        }

        let mut tables = Self {
            sorted: Vec::with_capacity(states as usize),
            start: vec![0; states as usize],
            size: vec![0; states as usize],
        };
        for members in classes.into_values() {
            for &state in &members {
                tables.start[state as usize] = tables.sorted.len() as u32;
                tables.size[state as usize] = members.len() as u32;
            }
            tables.sorted.extend(members);
        }
        tables
    }

    /// The allowed outcomes of a collision, eq. (14): all states of this state's class.
    pub fn outcomes(&self, state: Site) -> &[u32] {
        let start = self.start[state.0 as usize] as usize;
        &self.sorted[start..][..self.size[state.0 as usize] as usize]
    }
}
