use proptest::prelude::*;

use super::{seeded, site, situations};
use crate::lattice::{Lattice, Vector};
use crate::model::moments::{
    channel_charge, colour_charge, masses, momentum, orientations, site_scalar_director,
    total_director,
};

/// Along x, x, −x, −x, (0, 1, 1), (0, 1, −1) and (0, −1, 1).
const STATE: &str = "oos.wso";
const DIRECTORS: [[f32; 3]; 2] = [[-1.0, 0.0, 0.0], [0.0, 0.0, -1.0]];

#[test]
fn oil_is_positive_and_water_negative() {
    assert_eq!(
        [0, 2, 3, 4].map(|i| channel_charge(site(STATE), i)),
        [1, 0, 0, -1]
    );
    assert_eq!(colour_charge(site(STATE)), 2);
}

#[test]
fn every_particle_has_unit_mass() {
    assert_eq!(masses(site(STATE)), [3, 1, 2]);
    assert_eq!(momentum(Lattice::Pfchc.hops(), site(STATE)), [1, 1, 1]);
    assert_eq!(
        momentum(Lattice::Triangular.hops(), site("..s...w")),
        [-1, 1, 0]
    );
}

#[test]
fn directors_belong_to_the_amphiphiles_in_channel_order() {
    let [first, second] = DIRECTORS.map(Vector::from);
    assert!(orientations(site(STATE), &DIRECTORS).eq([(2, first), (5, second)]));
    assert_eq!(total_director(&DIRECTORS).0, [-1.0, 0.0, -1.0]);
}

#[test]
fn the_printed_s_sums_each_director_along_its_own_velocity() {
    let c = Lattice::Pfchc.velocities();
    assert_eq!(site_scalar_director(c, site(STATE), &DIRECTORS), 2.0);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_sites_charge_is_the_sum_of_its_channels(situation in situations()) {
        let channels = 0..situation.lattice.channels();
        let sum: i32 = channels.map(|i| channel_charge(situation.site, i)).sum();
        prop_assert_eq!(colour_charge(situation.site), sum);
    }
}
