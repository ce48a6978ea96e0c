//! Which channels of a site collide together, and in what order (the paper's section 4).
//!
//! A table of all 2⁵² states of a 3D site cannot be stored, so its channels collide in sets of
//! ten, one set after another. Every set holds both rest channels.

use std::sync::OnceLock;

use rand::{Rng, RngExt};

use super::Collision;
use super::classes::ClassTables;
use crate::lattice::{Hop, Lattice, Site};

/// Sets of channels that the lattice's rotations carry into each other, channel by channel. They
/// therefore have the same classes, and share their tables.
#[derive(Debug)]
pub struct Family {
    lattice: Lattice,
    /// The channels of each set.
    pub sets: &'static [&'static [usize]],
    tables: OnceLock<ClassTables>,
}

/// The single set of the triangular lattice.
pub static TRIANGLE: Family = Family::new(Lattice::Triangular, &[&[0, 1, 2, 3, 4, 5, 6]]);

/// The paper's groups 1, 2 and 3.
pub static GROUPS: Family = Family::new(
    Lattice::Pfchc,
    &[
        &[0, 1, 2, 3, 4, 5, 6, 7, 24, 25],
        &[8, 9, 10, 11, 12, 13, 14, 15, 24, 25],
        &[16, 17, 18, 19, 20, 21, 22, 23, 24, 25],
    ],
);

/// The coordinate planes yz, zx and xy. Each takes channels from all three groups, and so passes
/// momentum between them.
pub static PLANES: Family = Family::new(
    Lattice::Pfchc,
    &[
        &[4, 5, 6, 7, 8, 10, 17, 19, 24, 25],
        &[12, 13, 14, 15, 16, 18, 1, 3, 24, 25],
        &[20, 21, 22, 23, 0, 2, 9, 11, 24, 25],
    ],
);

impl Family {
    const fn new(lattice: Lattice, sets: &'static [&'static [usize]]) -> Self {
        Self {
            lattice,
            sets,
            tables: OnceLock::new(),
        }
    }

    /// The velocities of one set's channels.
    pub fn hops(&self, set: usize) -> Vec<Hop> {
        self.sets[set]
            .iter()
            .map(|&i| self.lattice.hops()[i])
            .collect()
    }

    /// The lookup tables, built on first use.
    pub fn tables(&self) -> &ClassTables {
        self.tables.get_or_init(|| ClassTables::new(&self.hops(0)))
    }

    /// Draws the order in which the sets collide. The paper gives none; with all orders equally
    /// likely, no axis is favoured.
    pub fn sample_order(&self, rng: &mut impl Rng) -> &'static [usize] {
        match self.sets.len() {
            1 => &[0],
            _ => &ORDERS[usize::from(rng.random_range(0..6_u8))],
        }
    }
}

/// The six orders of three sets.
pub static ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

/// The families that collide in one step, first to last.
pub fn families(lattice: Lattice, collision: Collision) -> &'static [&'static Family] {
    static ALL: [&Family; 3] = [&TRIANGLE, &PLANES, &GROUPS];
    match (lattice, collision) {
        (Lattice::Triangular, _) => &ALL[..1],
        (Lattice::Pfchc, Collision::GroupsAndPlanes) => &ALL[1..],
        (Lattice::Pfchc, Collision::Groups) => &ALL[2..],
    }
}

/// The state of a set: the contents of its channels, renumbered from 0.
pub fn extract(set: &[usize], site: Site) -> Site {
    set.iter().map(|&i| site.get(i)).collect()
}

/// A site with the state of one set replaced.
pub fn insert(set: &[usize], site: Site, state: Site) -> Site {
    set.iter()
        .enumerate()
        .fold(site, |site, (place, &i)| site.with(i, state.get(place)))
}
