use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;

use super::{CORRECTED, Situation, integral, seeded, site, situations};
use crate::lattice::{Lattice, Site, Species, Vector};
use crate::model::collision::TRIANGLE;
use crate::model::hamiltonian::{auxiliary_vector, colour_flux, hamiltonian};
use crate::model::weights::{
    concentration, log_director_integral, log_gibbs_factor, log_population_weight, normalise,
    select,
};
use crate::model::{Fields, Model};

/// Eq. (34) or (36), put together as a kernel does.
fn log_weight(lattice: Lattice, model: &Model, fields: &Fields, state: Site) -> f64 {
    let c = lattice.velocities();
    let kappa = |&c_i: &Vector| concentration(model, auxiliary_vector(model, fields, c_i));
    let log_integral = |kappa| log_director_integral(lattice, kappa);
    let log_integrals = Vec::from_iter(c.iter().map(kappa).map(log_integral));
    log_population_weight(model, c, fields, &log_integrals, state)
}

/// The outcomes of a 2D collision, with their probabilities.
fn outcomes(model: &Model, fields: &Fields, state: Site) -> Vec<(Site, f64)> {
    let class = TRIANGLE.tables().outcomes(state).iter();
    let class = class.map(|&state| Site(state.into()));
    let weigh = |state| log_weight(Lattice::Triangular, model, fields, state);
    let mut weights = Vec::from_iter(class.clone().map(weigh));
    normalise(&mut weights);
    class.zip(weights).collect()
}

/// Points that average a smooth function over the circle or the sphere, with their weights.
fn directions(lattice: Lattice) -> Vec<(Vector, f64)> {
    let (rings, sectors) = (40, 16);
    let at = |z: f64, sector: i32| {
        let (y, x) = (TAU * f64::from(sector) / f64::from(sectors)).sin_cos();
        let radius = (1.0 - z * z).sqrt();
        Vector::new(radius * x, radius * y, z)
    };
    // Simpson's rule in z.
    let weight = |ring| {
        if ring % rings == 0 {
            1.0
        } else {
            f64::from(2 + ring % 2 * 2)
        }
    };
    let ring = |ring| {
        (
            f64::from(2 * ring - rings) / f64::from(rings),
            weight(ring) / f64::from(3 * rings),
        )
    };
    let rings = match lattice {
        Lattice::Triangular => vec![(0.0, 1.0)],
        Lattice::Pfchc => (0..=rings).map(ring).collect(),
    };
    let points = |(z, weight): (f64, f64)| {
        (0..sectors).map(move |sector| (at(z, sector), weight / f64::from(sectors)))
    };
    rings.into_iter().flat_map(points).collect()
}

#[test]
fn the_sign_decides_the_exponent() {
    let factor = |model: Model| log_gibbs_factor(&Model { beta: 3.0, ..model }, 5.0);
    assert_eq!([Model::PRINTED, CORRECTED].map(factor), [-15.0, 15.0]);
}

#[test]
fn sigma_counts_once_in_kappa() {
    let model = Model {
        beta: 7.0,
        sigma: 3.0,
        ..Model::PRINTED
    };
    let fields = Fields {
        colour: Vector::new(3.0, 0.0, 4.0),
        ..Fields::default()
    };
    let kappa = concentration(&model, auxiliary_vector(&model, &fields, Vector::ZERO));
    assert_eq!(kappa, 7.0 * 3.0 * 2.0 * 5.0);
}

#[test]
fn the_director_integrals_match_quadrature() {
    for kappa in [0.0, 0.5, 3.0, 25.0] {
        let factor = |theta: f64| (-kappa * theta.cos()).exp();
        let circle = integral(TAU, factor) / TAU;
        let sphere = integral(PI, |theta| factor(theta) * theta.sin()) / 2.0;
        for (lattice, mean) in [(Lattice::Triangular, circle), (Lattice::Pfchc, sphere)] {
            assert_abs_diff_eq!(
                log_director_integral(lattice, kappa),
                mean.ln(),
                epsilon = 1e-8
            );
        }
    }
}

#[test]
fn beta_zero_is_the_ideal_gas() {
    let model = Model {
        beta: 0.0,
        ..CORRECTED
    };
    let fields = Fields {
        colour: Vector::new(3.0, 1.0, 0.0),
        ..Fields::default()
    };
    // Three head-on pairs with a rest particle, and two triples, each in 3! arrangements.
    let outcomes = outcomes(&model, &fields, site("o..w..s"));
    assert_eq!(outcomes.len(), 30);
    assert!(outcomes.iter().all(|&(_, chance)| chance == 1.0 / 30.0));
}

#[test]
fn oil_goes_up_the_colour_field_only_with_the_corrected_sign() {
    let fields = Fields {
        colour: Vector::new(0.5, 0.0, 0.0),
        ..Fields::default()
    };
    let log_odds = |model| {
        let weigh = |state| log_weight(Lattice::Triangular, &model, &fields, site(state));
        weigh("o..w") - weigh("w..o")
    };
    assert_eq!([CORRECTED, Model::PRINTED].map(log_odds), [2.0, -2.0]);
}

#[test]
fn normalising_survives_any_offset() {
    for offset in [-1e6, 0.0, 1e6] {
        let mut weights = [offset, offset + 1.0, offset - 1e30];
        normalise(&mut weights);
        let first = 1.0 / (1.0 + 1.0_f64.exp());
        assert_relative_eq!(weights[..], [first, 1.0 - first, 0.0]);
    }
}

#[test]
fn selection_follows_the_cumulative_distribution_and_skips_the_impossible() {
    let probabilities = [0.0, 0.25, 0.0, 0.5, 0.125, 0.0];
    let selected = [1e-300, 0.24, 0.25, 0.74, 0.75, 0.99].map(|r| select(&probabilities, r));
    assert_eq!(selected, [1, 1, 3, 3, 4, 4]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, ..seeded() })]

    /// The weight of eqs. (28)–(36) is the Gibbs factor of eq. (20), integrated over directors.
    #[test]
    fn a_population_weight_is_the_integral_of_eq_20(situation in situations()) {
        let Situation { lattice, fields, site, directors, .. } = &situation;
        // Weak enough for a coarse grid, and without the kinetic energy that eq. (28) drops.
        let model = Model { beta: situation.model.beta / 10.0, delta: 0.0, ..situation.model };
        let exponent = |directors: &[_]| {
            log_gibbs_factor(&model, hamiltonian(&model, lattice.velocities(), fields, *site, directors))
        };
        // H is a sum over directors, so the integral is a product of one for each.
        let (base, grid) = (exponent(directors), directions(*lattice));
        let log_mean = |rank: usize| {
            let mut turned = directors.clone();
            let term = |&(direction, weight): &(Vector, f64)| {
                turned[rank] = direction.to_f32();
                weight * (exponent(&turned) - base).exp()
            };
            grid.iter().map(term).sum::<f64>().ln()
        };
        let expected = base + (0..directors.len()).map(log_mean).sum::<f64>();
        assert_abs_diff_eq!(log_weight(*lattice, &model, fields, *site), expected, epsilon = 1e-4);
    }

    /// Rothman and Keller choose evenly among the outcomes with the largest J · E.
    #[test]
    fn a_large_alpha_is_the_rothman_keller_limit(bits in 0..1_u64 << 14, charges in proptest::array::uniform7(-7..=7)) {
        let c = Lattice::Triangular.velocities();
        let state = Site(bits & !Site(bits).mask(Species::Surfactant));
        let colour: Vector = (0..7).map(|i| f64::from(charges[i]) * c[i]).sum();
        let model = Model { alpha: 1e6, ..CORRECTED };
        let outcomes = outcomes(&model, &Fields { colour, ..Fields::default() }, state);
        // Twice J · E is an integer.
        let work = |state| (2.0 * colour_flux(c, state).dot(colour)).round() as i64;
        let most = outcomes.iter().map(|&(state, _)| work(state)).max().unwrap();
        let ties = outcomes.iter().filter(|&&(state, _)| work(state) == most).count();
        for (state, chance) in outcomes {
            assert_abs_diff_eq!(chance, f64::from(work(state) == most) / ties as f64, epsilon = 1e-7);
        }
    }

    #[test]
    fn probabilities_stay_finite_at_the_bounds_of_the_parameters(situation in situations(), bits in 0..1_u64 << 14) {
        let model = Model { beta: 1e30, alpha: 1e30, epsilon: -1e30, zeta: 1e30, sigma: 1e6, ..situation.model };
        let total: f64 = outcomes(&model, &situation.fields, Site(bits)).iter().map(|(_, chance)| chance).sum();
        assert_abs_diff_eq!(total, 1.0, epsilon = 1e-12);
    }
}
