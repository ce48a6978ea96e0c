use super::{LATTICES, stream};
use crate::lattice::{Site, Species};
use crate::model::Mixture;

#[test]
fn each_species_takes_its_share_of_the_unit_interval() {
    let mixture = Mixture::new(0.125, 0.25, 0.5).unwrap();
    assert_eq!(
        Species::ALL.map(|species| mixture.density(species)),
        [0.125, 0.25, 0.5]
    );
    let [oil, water, surfactant] = Species::ALL.map(Some);
    assert_eq!(
        [0.0, 0.124, 0.125, 0.374, 0.375, 0.874, 0.875].map(|r| mixture.content(r)),
        [oil, oil, water, water, surfactant, surfactant, None]
    );
}

#[test]
fn densities_are_chances_that_sum_to_at_most_one() {
    // The last sum rounds to just above 1.
    for [oil, water, surfactant] in [[0.0; 3], [1.0, 0.0, 0.0], [0.34, 0.56, 0.1]] {
        assert!(Mixture::new(oil, water, surfactant).is_ok());
    }
    for oil in [-1e-9, 0.5 + 1e-9, f64::NAN, f64::INFINITY] {
        let error = Mixture::new(oil, 0.25, 0.25).unwrap_err();
        assert!(
            error.to_string().ends_with("their sum at most 1"),
            "{error}"
        );
    }
}

#[test]
fn densities_zero_and_one_are_exact() {
    for lattice in LATTICES {
        let sample = |water| {
            Mixture::new(0.0, water, 0.0)
                .unwrap()
                .sample_site(lattice, &mut stream())
        };
        assert_eq!(sample(0.0), Site::EMPTY);
        assert_eq!(
            sample(1.0).count(Species::Water) as usize,
            lattice.channels()
        );
        assert!(sample(1.0).fits(lattice));
    }
}
