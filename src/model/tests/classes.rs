use std::collections::HashSet;

use super::site;
use crate::lattice::{Hop, Site};
use crate::model::classes::{Class, ClassTables};
use crate::model::collision::{Family, GROUPS, PLANES, TRIANGLE};

/// The three masses and the momentum, read off the bits.
fn conserved(hops: &[Hop], state: u32) -> [i32; 6] {
    let mut totals = [0; 6];
    for (i, hop) in hops.iter().enumerate() {
        if let Some(species) = (state >> (2 * i) & 3).checked_sub(1) {
            totals[species as usize] += 1;
            (0..3).for_each(|axis| totals[3 + axis] += hop[axis]);
        }
    }
    totals
}

/// Checks that the family's tables sort the states of one of its sets into their classes, and
/// counts these.
fn classes_of(family: &Family, set: usize) -> usize {
    let (hops, tables) = (family.hops(set), family.tables());
    let mut seen = vec![false; 1 << (2 * hops.len())];
    let mut names = HashSet::new();
    for state in 0..seen.len() as u32 {
        if seen[state as usize] {
            continue;
        }
        let (class, name) = (tables.outcomes(Site(state.into())), conserved(&hops, state));
        assert!(names.insert(name), "two classes have {name:?}");
        for &member in class {
            assert!(!std::mem::replace(&mut seen[member as usize], true));
            assert_eq!(conserved(&hops, member), name);
            assert!(std::ptr::eq(tables.outcomes(Site(member.into())), class));
        }
        assert!(seen[state as usize], "{state} is not in its own class");
    }
    names.len()
}

#[test]
fn every_2d_state_lies_in_exactly_one_class() {
    let hops = TRIANGLE.hops(0);
    let names: HashSet<_> = (0..1 << 14).map(|state| conserved(&hops, state)).collect();
    assert_eq!(classes_of(&TRIANGLE, 0), names.len());
}

#[test]
fn exhaustive_3d_states_lie_in_exactly_one_class() {
    for set in 0..3 {
        assert_eq!(classes_of(&GROUPS, set), 6126);
        assert_eq!(classes_of(&PLANES, set), classes_of(&PLANES, 0));
    }
}

#[test]
fn a_class_is_named_by_masses_and_momentum() {
    let class = Class::of(&TRIANGLE.hops(0), site("oos...w"));
    assert_eq!((class.masses, class.momentum), ([2, 1, 1], [0, 2, 0]));
}

#[test]
fn a_head_on_pair_can_only_swap() {
    let tables = ClassTables::new(&[[1, 0, 0], [-1, 0, 0], [0, 0, 0]]);
    let bits = |channels| site(channels).0 as u32;
    assert_eq!(tables.outcomes(site("ow.")), [bits("wo."), bits("ow.")]);
    assert_eq!(tables.outcomes(site("..s")), [bits("..s")]);
}
