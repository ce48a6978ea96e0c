use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::{seeded, site, stream};
use crate::lattice::{Lattice, Site};
use crate::model::Collision;
use crate::model::collision::{GROUPS, PLANES, TRIANGLE, extract, families, insert};

#[test]
fn the_groups_are_those_of_the_papers_table() {
    #[rustfmt::skip]
    let table = [
        [[1, 0, 0], [1, 0, 0], [-1, 0, 0], [-1, 0, 0], [0, 1, 1], [0, 1, -1], [0, -1, 1], [0, -1, -1]],
        [[0, 1, 0], [0, 1, 0], [0, -1, 0], [0, -1, 0], [1, 0, 1], [-1, 0, 1], [1, 0, -1], [-1, 0, -1]],
        [[0, 0, 1], [0, 0, 1], [0, 0, -1], [0, 0, -1], [1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0]],
    ];
    for (group, moving) in table.iter().enumerate() {
        assert_eq!(GROUPS.hops(group), [&moving[..], &[[0; 3]; 2]].concat());
    }
}

#[test]
fn each_plane_is_perpendicular_to_its_axis() {
    for axis in 0..3 {
        assert!(PLANES.hops(axis).iter().all(|hop| hop[axis] == 0));
    }
}

#[test]
fn a_family_has_each_moving_channel_once_and_the_rest_channels_in_every_set() {
    for family in [&GROUPS, &PLANES] {
        let mut channels = family.sets.concat();
        channels.sort_unstable();
        assert_eq!(channels[..24], Vec::from_iter(0..24));
        assert!(family.sets.iter().all(|set| set[8..] == [24, 25]));
    }
}

/// A rotation keeps equal momenta equal, so the sets have the same classes.
#[test]
fn the_sets_of_a_family_are_rotations_of_its_first() {
    for family in [&GROUPS, &PLANES] {
        for set in 1..3 {
            let turned = family.hops(set - 1).into_iter().map(|[x, y, z]| [z, x, y]);
            assert_eq!(family.hops(set), Vec::from_iter(turned));
        }
    }
}

#[test]
fn planes_collide_before_groups() {
    let sets = |lattice, collision| -> Vec<_> {
        let families = families(lattice, collision).iter();
        families.map(|family| family.sets).collect()
    };
    assert_eq!(sets(Lattice::Pfchc, Collision::Groups), [GROUPS.sets]);
    assert_eq!(
        sets(Lattice::Pfchc, Collision::GroupsAndPlanes),
        [PLANES.sets, GROUPS.sets]
    );
    for collision in [Collision::Groups, Collision::GroupsAndPlanes] {
        assert_eq!(sets(Lattice::Triangular, collision), [TRIANGLE.sets]);
    }
}

#[test]
fn the_six_orders_are_equally_likely() {
    let rng = &mut stream();
    assert_eq!(TRIANGLE.sample_order(rng), [0]);

    let mut counts = BTreeMap::new();
    for _ in 0..6000 {
        *counts.entry(GROUPS.sample_order(rng)).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), 6);
    for (order, count) in counts {
        assert!(BTreeSet::from_iter(order).into_iter().eq(&[0, 1, 2]));
        // Five standard deviations.
        assert!((856..=1144).contains(&count), "{order:?}: {count}");
    }
}

#[test]
fn a_set_is_renumbered_from_zero() {
    assert_eq!(extract(&[3, 0, 2], site("ow.s")), site("so."));
    assert_eq!(insert(&[3, 0, 2], site("ow.s"), site("w.s")), site(".wsw"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn inserting_undoes_extracting(bits in 0..1_u64 << 52, state in 0..1_u64 << 20, set in 0..3_usize) {
        let (set, before) = (PLANES.sets[set], Site(bits));
        let after = insert(set, before, Site(state));
        prop_assert_eq!(extract(set, after), Site(state));
        prop_assert_eq!(insert(set, after, extract(set, before)), before);
    }
}
