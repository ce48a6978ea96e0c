use approx::assert_abs_diff_eq;
use proptest::prelude::*;

use super::{LATTICES, models, seeded, tensors, vectors};
use crate::lattice::{Lattice, Tensor, Vector};
use crate::model::Model;
use crate::model::fields::{
    colour_field, colour_field_gradient, dipolar_field, dipolar_field_gradient,
    scaled_scalar_director,
};
use crate::model::moments::neighbour_scalar_director;

/// The stencil's moments `Σ c_x²` and `Σ c_x² c_y²`.
fn moments(lattice: Lattice) -> (f64, f64) {
    match lattice {
        Lattice::Triangular => (3.0, 0.75),
        Lattice::Pfchc => (12.0, 4.0),
    }
}

fn identity(lattice: Lattice) -> Tensor {
    let delta = |a, b| f64::from(a == b && a < lattice.dimensions());
    Tensor([0, 1, 2].map(|a| Vector([0, 1, 2].map(|b| delta(a, b)))))
}

fn assert_same(actual: Tensor, expected: Tensor) {
    for (actual, expected) in actual.0.iter().zip(expected.0) {
        assert_abs_diff_eq!(actual.0[..], expected.0, epsilon = 1e-10);
    }
}

/// The profile `level + slope · x + x · curvature · x / 2`, and a place to look at it.
#[derive(Clone, Copy, Debug)]
struct Profile {
    lattice: Lattice,
    level: f64,
    slope: Vector,
    curvature: Tensor,
    place: Vector,
}

impl Profile {
    fn at(&self, x: Vector) -> f64 {
        self.level + self.slope.dot(x) + x.dot(self.curvature.dot(x)) / 2.0
    }

    fn gradient(&self) -> Vector {
        self.slope + self.curvature.dot(self.place)
    }
}

/// Linear and quadratic profiles.
fn profiles() -> impl Strategy<Value = Profile> {
    proptest::sample::select(&LATTICES[..]).prop_flat_map(|lattice| {
        let parts = (
            -2.0..2.0,
            vectors(lattice),
            tensors(lattice),
            vectors(lattice),
            any::<bool>(),
        );
        parts.prop_map(move |(level, slope, Tensor(rows), place, curved)| Profile {
            lattice,
            level,
            slope,
            curvature: f64::from(curved) * (rows[0].outer(rows[1]) + rows[1].outer(rows[0])),
            place,
        })
    })
}

#[test]
fn the_stencil_is_isotropic_to_fourth_order() {
    for lattice in LATTICES {
        let ((second, fourth), axes) = (moments(lattice), lattice.dimensions());
        let moment = |indices: &[usize]| -> f64 {
            let product = |c: &Vector| indices.iter().map(|&a| c.0[a]).product::<f64>();
            lattice.velocities().iter().map(product).sum()
        };
        let delta = |a: usize, b: usize| f64::from(a == b);
        for number in 0..axes.pow(4) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|digit| number / axes.pow(digit) % axes);
            let pairings =
                delta(a, b) * delta(c, d) + delta(a, c) * delta(b, d) + delta(a, d) * delta(b, c);
            let actual = [&[a][..], &[a, b], &[a, b, c], &[a, b, c, d]].map(moment);
            let expected = [0.0, second * delta(a, b), 0.0, fourth * pairings];
            assert_abs_diff_eq!(actual[..], expected, epsilon = 1e-14);
        }
    }
}

#[test]
fn sigma_and_the_dipole_scale_each_scale_s_once() {
    let model = Model {
        sigma: 3.0,
        dipole_scale: 5.0,
        ..Model::PRINTED
    };
    assert_eq!(scaled_scalar_director(&model, 7.0), 105.0);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_vectors_are_gradients(profile in profiles()) {
        let (c, (second, _)) = (profile.lattice.velocities(), moments(profile.lattice));
        let neighbour = |i: usize| profile.at(profile.place + c[i]);
        let gradient = second * profile.gradient();
        assert_abs_diff_eq!(colour_field(c, neighbour).0[..], gradient.0, epsilon = 1e-10);
        assert_abs_diff_eq!(dipolar_field(c, neighbour).0[..], (-gradient).0, epsilon = 1e-10);
    }

    #[test]
    fn the_colour_tensor_is_the_curvature(profile in profiles(), model in models()) {
        let (c, (second, _)) = (profile.lattice.velocities(), moments(profile.lattice));
        let field = |i: usize| colour_field(c, |j| profile.at(profile.place + c[i] + c[j]));
        let expected = model.gradient_scale * second * second * profile.curvature;
        assert_same(colour_field_gradient(&model, c, field), expected);
    }

    #[test]
    fn the_dipolar_tensor_holds_s_itself_and_its_curvature(profile in profiles(), model in models()) {
        let (c, (second, fourth)) = (profile.lattice.velocities(), moments(profile.lattice));
        let identity = identity(profile.lattice);
        let laplacian = profile.curvature.double_dot(identity);
        let isotropic = second * profile.at(profile.place) + fourth * laplacian / 2.0;
        let scale = model.dipolar_gradient_scale.unwrap_or(model.gradient_scale);
        let expected = -scale * (isotropic * identity + fourth * profile.curvature);
        assert_same(dipolar_field_gradient(&model, c, |i| profile.at(profile.place + c[i])), expected);
    }

    #[test]
    fn s_from_the_neighbours_is_a_divergence(profile in profiles()) {
        let (c, (second, _)) = (profile.lattice.velocities(), moments(profile.lattice));
        let director = |i: usize| profile.slope + profile.curvature.dot(profile.place + c[i]);
        let divergence = profile.curvature.double_dot(identity(profile.lattice));
        assert_abs_diff_eq!(neighbour_scalar_director(c, director), second * divergence, epsilon = 1e-10);
    }
}
