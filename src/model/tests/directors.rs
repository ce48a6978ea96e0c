use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;

use super::{CORRECTED, LATTICES, integral, seeded, stream, vectors};
use crate::lattice::{Lattice, Vector};
use crate::model::directors::{
    angle_density, colatitude_density, colatitude_versine, most_likely_director, perpendiculars,
    sample_angle, sample_director, sample_gaussian_angle, sample_isotropic_director,
};
use crate::model::{DirectorSampling, Model};
use crate::random::uniform;

const KAPPAS: [f64; 12] = [
    0.0, 1e-300, 1e-15, 1e-9, 0.1, 1.0, 10.0, 100.0, 720.0, 5000.0, 1e7, 1e30,
];

/// The angle beyond which `exp(κ cos θ)` is below 10⁻¹² of its peak.
fn reach(kappa: f64) -> f64 {
    (12.0 / kappa.sqrt()).min(PI)
}

/// Each axis, its opposite, and a direction off all axes.
fn directions(lattice: Lattice) -> Vec<Vector> {
    let axis = |d| Vector([0, 1, 2].map(|component| f64::from(component == d)));
    let axes = (0..lattice.dimensions()).flat_map(|d| [axis(d), -axis(d)]);
    let oblique = match lattice {
        Lattice::Triangular => Vector::new(0.6, -0.8, 0.0),
        Lattice::Pfchc => Vector::new(2.0, -3.0, 6.0) / 7.0,
    };
    axes.chain([oblique]).collect()
}

#[test]
fn the_densities_are_the_printed_ones_measured_from_the_peak() {
    // I0(2), from Abramowitz and Stegun, table 9.11.
    let (kappa, bessel, theta) = (2.0_f64, 2.279_585_302, 0.7_f64);
    let factor = (-kappa * theta.cos()).exp();
    let in_2d = factor / (TAU * bessel);
    let in_3d = factor * theta.sin() / (4.0 * PI * kappa.sinh() / kappa);
    assert_relative_eq!(angle_density(kappa, PI - theta), in_2d, max_relative = 1e-9);
    assert_relative_eq!(
        colatitude_density(kappa, PI - theta),
        in_3d,
        max_relative = 1e-14
    );
}

#[test]
fn the_densities_integrate_to_one_at_any_kappa() {
    for kappa in KAPPAS {
        let circle = 2.0 * integral(reach(kappa), |theta| angle_density(kappa, theta));
        let sphere = TAU * integral(reach(kappa), |theta| colatitude_density(kappa, theta));
        assert_abs_diff_eq!([circle, sphere][..], [1.0; 2], epsilon = 1e-8);
    }
}

#[test]
fn the_versine_is_the_printed_inverse() {
    for kappa in [0.01_f64, 0.5, 3.0, 300.0] {
        for r in [0.001, 0.3, 0.999] {
            let printed_cosine = -(r * kappa.exp() + (1.0 - r) * (-kappa).exp()).ln() / kappa;
            assert_abs_diff_eq!(
                colatitude_versine(kappa, r),
                1.0 + printed_cosine,
                epsilon = 1e-12
            );
        }
    }
}

#[test]
fn the_versine_inverts_the_distribution_at_any_kappa() {
    for kappa in KAPPAS {
        for r in [
            f64::EPSILON / 2.0,
            0.01,
            0.3,
            0.99,
            1.0 - f64::EPSILON / 2.0,
        ] {
            let versine = colatitude_versine(kappa, r);
            assert!((0.0..=2.0).contains(&versine), "κ = {kappa}, r = {r}");
            let theta = 2.0 * (versine / 2.0).sqrt().asin();
            let within = TAU * integral(theta, |theta| colatitude_density(kappa, theta));
            assert_abs_diff_eq!(within, 1.0 - r, epsilon = 1e-8);
        }
    }
}

#[test]
fn rejection_follows_best_and_fisher_draw_for_draw() {
    for kappa in [0.3_f64, 2.5, 40.0] {
        let tau = 1.0 + (1.0 + 4.0 * kappa * kappa).sqrt();
        let rho = (tau - (2.0 * tau).sqrt()) / (2.0 * kappa);
        let r = (1.0 + rho * rho) / (2.0 * rho);
        let (ours, theirs) = (&mut stream(), &mut stream());
        for _ in 0..200 {
            let expected = loop {
                let (side, z) = (TAU * uniform(theirs)).sin_cos();
                let f = (1.0 + r * z) / (r + z);
                let c = kappa * (r - f);
                if (c / uniform(theirs)).ln() + 1.0 - c >= 0.0 {
                    break [f, (1.0 - f * f).sqrt().copysign(side)];
                }
            };
            let drawn = <[f64; 2]>::from(sample_angle(kappa, ours));
            assert_abs_diff_eq!(drawn[..], expected, epsilon = 1e-9);
        }
    }
}

#[test]
fn rejection_needs_few_proposals_at_any_kappa() {
    for kappa in KAPPAS {
        let (mut after, mut counter) = (stream(), stream());
        for _ in 0..1000 {
            sample_angle(kappa, &mut after);
        }
        // Two numbers a proposal, and at most 1.52 ± 0.03 proposals a sample.
        let caught_up = (0..2 * 1660).any(|_| {
            uniform(&mut counter);
            counter == after
        });
        assert!(caught_up, "κ = {kappa}");
    }
}

#[test]
fn the_gaussian_option_has_the_moments_of_a_wrapped_gaussian() {
    let rng = &mut stream();
    for kappa in [0.0, 1e-9, 0.5, 4.0] {
        let draw = |_| sample_gaussian_angle(kappa, rng);
        let moments = |(cos, sin): (f64, f64)| Vector::new(cos, sin, cos * cos - sin * sin);
        let mean = (0..4000).map(draw).map(moments).sum::<Vector>() / 4000.0;
        // ⟨cos nθ⟩ = exp(−n²/2κ), within five standard errors.
        let expected = [(-0.5 / kappa).exp(), 0.0, (-2.0 / kappa).exp()];
        assert_abs_diff_eq!(mean.0[..], expected, epsilon = 0.056);
    }
}

#[test]
fn the_gaussian_option_follows_box_and_muller_draw_for_draw() {
    let numbers = &mut stream();
    let normal = (-2.0 * uniform(numbers).ln()).sqrt() * (TAU * uniform(numbers)).cos();
    let (sin, cos) = (normal / 3.0).sin_cos();
    let drawn = <[f64; 2]>::from(sample_gaussian_angle(9.0, &mut stream()));
    assert_abs_diff_eq!(drawn[..], [cos, sin], epsilon = 1e-14);
}

#[test]
fn a_2d_director_is_the_peak_turned_by_the_sampled_angle() {
    let (auxiliary, kappa, bearing) = (Vector::new(3.0, 4.0, 0.0), 2.5, 4.0_f64.atan2(3.0));
    for director_sampling in [DirectorSampling::Exact, DirectorSampling::Gaussian] {
        let model = Model {
            beta: 0.5,
            director_sampling,
            ..CORRECTED
        };
        let (cos, sin) = match director_sampling {
            DirectorSampling::Exact => sample_angle(kappa, &mut stream()),
            DirectorSampling::Gaussian => sample_gaussian_angle(kappa, &mut stream()),
        };
        let (y, x) = (bearing + sin.atan2(cos)).sin_cos();
        let director = sample_director(Lattice::Triangular, &model, auxiliary, &mut stream());
        assert_abs_diff_eq!(director.0[..], [x, y, 0.0], epsilon = 1e-14);
    }
}

#[test]
fn a_3d_director_has_the_colatitude_of_eq_39_and_a_uniform_azimuth() {
    let axis = Vector::new(2.0, -3.0, 6.0) / 7.0;
    let (first, second) = perpendiculars(axis);
    let (rng, numbers) = (&mut stream(), &mut stream());
    for _ in 0..20 {
        let director = sample_director(Lattice::Pfchc, &CORRECTED, 3.0 * axis, rng);
        let theta = (1.0 - colatitude_versine(3.0, uniform(numbers))).acos();
        let phi = TAU * uniform(numbers);
        let expected = [
            theta.sin() * phi.cos(),
            theta.sin() * phi.sin(),
            theta.cos(),
        ];
        let components = [first, second, axis].map(|unit| unit.dot(director));
        assert_abs_diff_eq!(components[..], expected, epsilon = 1e-12);
    }
}

#[test]
fn directors_are_unit_vectors_with_the_right_spread_at_any_kappa_along_any_axis() {
    let rng = &mut stream();
    for lattice in LATTICES {
        let density = |kappa, theta| match lattice {
            Lattice::Triangular => 2.0 * angle_density(kappa, theta),
            Lattice::Pfchc => TAU * colatitude_density(kappa, theta),
        };
        for kappa in KAPPAS {
            let chord = |theta: f64| 2.0 * (theta / 2.0).sin();
            let expected = integral(reach(kappa), |theta| chord(theta) * density(kappa, theta));
            for axis in directions(lattice) {
                // With κ = 0 there is no axis, and any gives the same mean.
                let draw = |_| sample_director(lattice, &CORRECTED, kappa * axis, rng);
                let chords = (0..200).map(draw).map(|director| {
                    assert_abs_diff_eq!(director.norm(), 1.0, epsilon = 1e-14);
                    (director - axis).norm()
                });
                // At least five standard errors.
                let mean = chords.sum::<f64>() / 200.0;
                assert_abs_diff_eq!(mean / expected, 1.0, epsilon = 0.27);
            }
        }
    }
}

#[test]
fn quenched_directors_have_no_preferred_direction() {
    let rng = &mut stream();
    for (lattice, squares) in LATTICES.into_iter().zip([[0.5, 0.5, 0.0], [1.0 / 3.0; 3]]) {
        let directors = Vec::from_iter((0..4000).map(|_| sample_isotropic_director(lattice, rng)));
        let mean = directors.iter().copied().sum::<Vector>() / 4000.0;
        let square = directors
            .iter()
            .map(|d| Vector(d.0.map(|c| c * c)))
            .sum::<Vector>()
            / 4000.0;
        // Five standard errors.
        assert_abs_diff_eq!(mean.0[..], [0.0; 3], epsilon = 0.056);
        assert_abs_diff_eq!(square.0[..], squares, epsilon = 0.028);
    }
}

#[test]
fn the_peak_is_against_a_as_printed_and_along_it_corrected() {
    let axis = Vector::new(2.0, -3.0, 6.0) / 7.0;
    for length in [1e-300, 7.0, 1e300] {
        let peak = |model| most_likely_director(model, length * axis).0;
        assert_abs_diff_eq!(peak(&CORRECTED)[..], axis.0, epsilon = 1e-15);
        assert_abs_diff_eq!(peak(&Model::PRINTED)[..], (-axis).0, epsilon = 1e-15);
    }
    assert_eq!(
        most_likely_director(&CORRECTED, Vector::ZERO).0,
        [1.0, 0.0, 0.0]
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn perpendiculars_complete_a_right_handed_frame(vector in vectors(Lattice::Pfchc)) {
        let near_the_pole = Vector::new(1e-9, 0.0, -1.0);
        for axis in [directions(Lattice::Pfchc), vec![vector / vector.norm(), near_the_pole]].concat() {
            let (first, second) = perpendiculars(axis);
            assert_abs_diff_eq!([first.norm(), second.norm()][..], [1.0; 2], epsilon = 1e-14);
            assert_abs_diff_eq!(first.cross(second).0[..], axis.0, epsilon = 1e-14);
        }
    }
}
