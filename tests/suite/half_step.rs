//! The two halves of a step, through the library.

use amphigas::lattice::{Lattice, Vector};
use amphigas::model::hamiltonian::{auxiliary_vector, field_on_colour};
use amphigas::{GivenDrives, KernelKind, Reading, Shape, Simulation, Site, Species};
use serde_json::json;

const KERNELS: [KernelKind; 2] = [KernelKind::Reference, KernelKind::Fast];

/// Driven mixtures around solids, on each lattice and in each kernel, with each form of A_i. The
/// first box is wider than a batch. The sparse mixture has rows with no amphiphile near them.
fn fluids() -> impl Iterator<Item = Simulation> {
    let fluid = |size: &[usize], reading: &str, surfactant: f64, kernel: KernelKind| {
        let mut fluid = Simulation::from_keys(&json!({
            "lattice": {"size": size},
            "seed": 3,
            "kernel": kernel,
            "model": {"reading": reading, "beta": 0.05, "sigma": 1.25},
            "quench": {"oil": 0.2, "water": 0.2, "surfactant": surfactant},
        }))
        .unwrap();
        let colour = |n| (n % 11 == 4).then_some((n % 5) as i8 - 2);
        let colours = Vec::from_iter((0..fluid.shape().sites()).map(colour));
        fluid.add_solids(&colours).unwrap();
        fluid.set_force(Vector::new(0.05, 0.0, 0.0)).unwrap();
        fluid
    };
    let mut all = Vec::new();
    for size in [&[67, 9][..], &[5, 6, 4]] {
        for reading in ["printed", "calibrated", "destination"] {
            for surfactant in [0.15, 0.0005, 0.0] {
                all.extend(KERNELS.map(|kernel| fluid(size, reading, surfactant, kernel)));
            }
        }
    }
    all.into_iter()
}

#[test]
fn two_halves_equal_a_step_whatever_is_read_between_them() {
    for mut fluid in fluids() {
        let mut whole = fluid.clone();
        for _ in 0..2 {
            let mut half = fluid.propagate();
            let _ = (half.drives(), half.fields(), half.outcomes([1, 1, 0]));
            half.collide();
        }
        whole.advance(2);
        assert_eq!(
            (fluid.digest(), fluid.step(), fluid.tallies()),
            (whole.digest(), 2, whole.tallies())
        );
    }
}

#[test]
fn the_kernels_give_the_same_drives_and_those_follow_from_the_fields() {
    for mut fluid in fluids().filter(|fluid| fluid.kernel() == KernelKind::Fast) {
        let (model, c) = (fluid.model(), fluid.shape().lattice().velocities());
        let fast = fluid.propagate().drives();
        fluid.set_kernel(KernelKind::Reference);
        let mut half = fluid.propagate();
        let (reference, fields) = (half.drives(), half.fields().fields);
        let assert_near = |a: &[Vector], b: &[Vector]| {
            assert_eq!(a.len(), b.len());
            assert!(a.iter().zip(b).all(|(&a, &b)| (a - b).norm() < 1e-9));
        };
        assert_near(&fast.on_colour, &reference.on_colour);
        assert_near(&fast.on_dipoles, &reference.on_dipoles);

        let on_colour = fields.iter().map(|at| field_on_colour(&model, at));
        assert_near(&fast.on_colour, &Vec::from_iter(on_colour));
        if model.reading() != Reading::Destination {
            let of_site = |at| c.iter().map(move |&c| auxiliary_vector(&model, at, c));
            assert_near(
                &fast.on_dipoles,
                &Vec::from_iter(fields.iter().flat_map(of_site)),
            );
        }
    }
}

#[test]
fn given_drives_draw_what_the_model_that_has_them_draws() {
    // Each change alters only the drives that are then given.
    let changes = [
        (json!({"alpha": -2, "mu": 0.3}), true, false),
        (json!({"epsilon": 0.7, "zeta": -1}), false, true),
        (
            json!({"alpha": 3, "dipole_field": "destination", "dipole_scale": 2}),
            true,
            true,
        ),
    ];
    for fluid in fluids() {
        for (change, has_colour, has_dipoles) in &changes {
            let (mut given, mut other) = (fluid.clone(), fluid.clone());
            other.set_keys(&json!({"model": change})).unwrap();
            let drives = other.propagate().drives();
            other.advance(1);
            (given.propagate())
                .collide_under(GivenDrives {
                    on_colour: has_colour.then_some(&drives.on_colour[..]),
                    on_dipoles: has_dipoles.then_some(&drives.on_dipoles[..]),
                })
                .unwrap();
            assert_eq!(given.populations(), other.populations(), "{change}");
            assert_eq!(given.tallies(), other.tallies());
            for (a, b) in given.directors().into_iter().zip(other.directors()) {
                assert!(
                    (Vector::from(a) - Vector::from(b)).norm() < 1e-5,
                    "{change}"
                );
            }
        }
    }
}

#[test]
fn channels_with_one_velocity_may_have_different_drives() {
    // A lone amphiphile at rest chooses between the two rest channels, with the weights 1 and
    // sinh κ / κ.
    let (shape, kappa) = (Shape::new(&[16, 16, 16]).unwrap(), 3.0_f64);
    let sites = vec![Site::EMPTY.with(24, Some(Species::Surfactant)); 4096];
    let mut of_site = [Vector::ZERO; 26];
    of_site[25] = Vector::new(0.0, kappa, 0.0);
    let chance = kappa.sinh() / (kappa + kappa.sinh());
    for kernel in KERNELS {
        let mut fluid =
            Simulation::from_arrays(shape, &sites, &[[1.0, 0.0, 0.0]; 4096], 1).unwrap();
        fluid.set_kernel(kernel);
        let given = GivenDrives {
            on_colour: None,
            on_dipoles: Some(&of_site.repeat(4096)),
        };
        fluid.propagate().collide_under(given).unwrap();
        let moved = fluid.sites().filter(|(site, _)| site.get(25).is_some());
        let error = (chance * (1.0 - chance) / 4096.0).sqrt();
        assert!((moved.count() as f64 / 4096.0 - chance).abs() < 4.0 * error);
    }
}

#[test]
fn a_drive_out_of_the_plane_has_no_effect_in_2d() {
    for fluid in fluids().filter(|fluid| fluid.shape().lattice() == Lattice::Triangular) {
        let (mut flat, mut tilted) = (fluid.clone(), fluid);
        let mut drives = flat.propagate().drives();
        flat.propagate().collide_under(drives.as_given()).unwrap();
        let all = drives.on_colour.iter_mut().chain(&mut drives.on_dipoles);
        all.for_each(|drive| drive.0[2] = 1e9);
        tilted.propagate().collide_under(drives.as_given()).unwrap();
        assert_eq!(tilted.digest(), flat.digest());
    }
}

#[test]
fn bad_drives_are_refused_and_change_nothing() {
    let mut fluid = fluids().last().unwrap();
    let (digest, sound) = (fluid.digest(), fluid.propagate().drives());
    let (mut short, mut undefined, mut huge) = (sound.clone(), sound.clone(), sound);
    short.on_colour.pop();
    undefined.on_dipoles[26 * 7 + 3].0[1] = f64::NAN;
    huge.on_colour[119].0[0] = -1e300;
    for (drives, words) in [
        (short, "on_colour has 119 vectors"),
        (undefined, "at x = 2, y = 1, z = 0, in channel 3"),
        (huge, "at x = 4, y = 5, z = 3;"),
    ] {
        let error = fluid.propagate().collide_under(drives.as_given());
        let message = error.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
        assert_eq!((fluid.digest(), fluid.step()), (digest.clone(), 0));
    }
    assert!(fluid.propagate().outcomes([0, 6, 0]).is_err());
}

#[test]
fn a_state_from_arrays_goes_on_with_the_streams_of_its_step() {
    let keys =
        json!({"lattice": {"size": [9, 8]}, "seed": 5, "quench": {"oil": 0.2, "surfactant": 0.2}});
    let mut fluid = Simulation::from_keys(&keys).unwrap();
    fluid.advance(3);
    let (sites, directors) = (fluid.populations(), fluid.directors());
    let at = |step| Simulation::from_arrays_at(fluid.shape(), &sites, &directors, 5, step);
    let (mut same, mut other) = (at(3).unwrap(), at(0).unwrap());
    assert!(at(u64::MAX).is_err());
    for fluid in [&mut fluid, &mut same, &mut other] {
        fluid.advance(2);
    }
    assert_eq!((same.digest(), same.step()), (fluid.digest(), 5));
    assert_ne!(other.digest(), fluid.digest());
}
