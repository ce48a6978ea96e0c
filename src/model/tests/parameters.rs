use super::{CORRECTED, LATTICES};
use crate::lattice::Lattice;
use crate::model::{Collision, DipoleSource, DirectorSampling, Model, Sign};

#[test]
fn the_printed_model_has_the_papers_couplings_and_no_departure() {
    let model = Model::PRINTED;
    assert_eq!(
        [model.alpha, model.epsilon, model.mu, model.zeta],
        [1.0, 2.0, 0.75, 0.5]
    );
    assert_eq!([model.beta, model.delta, model.sigma], [1.0; 3]);
    assert_eq!([model.dipole_scale, model.gradient_scale], [1.0; 2]);
    assert_eq!(
        (model.sign, model.dipole_source, model.collision),
        (Sign::Printed, DipoleSource::Site, Collision::Groups)
    );
}

/// The one test that depends on the defaults.
#[test]
fn the_default_readings_are_the_documented_ones() {
    assert_eq!(Model::canonical(Lattice::Triangular), CORRECTED);
    let in_3d = Model {
        dipole_source: DipoleSource::Neighbours,
        gradient_scale: 1.0 / 12.0,
        ..CORRECTED
    };
    assert_eq!(Model::canonical(Lattice::Pfchc), in_3d);
}

#[test]
fn each_number_is_held_to_its_bounds() {
    type Field = fn(&mut Model) -> &mut f64;
    let bounds: [(&str, Field, f64, f64); 9] = [
        ("beta", |model| &mut model.beta, 0.0, 1e30),
        ("alpha", |model| &mut model.alpha, -1e30, 1e30),
        ("epsilon", |model| &mut model.epsilon, -1e30, 1e30),
        ("mu", |model| &mut model.mu, -1e30, 1e30),
        ("zeta", |model| &mut model.zeta, -1e30, 1e30),
        ("delta", |model| &mut model.delta, -1e30, 1e30),
        ("sigma", |model| &mut model.sigma, 0.0, 1e6),
        ("dipole_scale", |model| &mut model.dipole_scale, 0.0, 1e6),
        (
            "gradient_scale",
            |model| &mut model.gradient_scale,
            0.0,
            1e6,
        ),
    ];
    for (key, field, least, most) in bounds {
        let fault = |value| {
            let mut model = Model::PRINTED;
            *field(&mut model) = value;
            model.fault(Lattice::Pfchc)
        };
        assert_eq!((fault(least), fault(most)), (None, None), "{key}");
        for value in [least.next_down(), most.next_up(), f64::NAN] {
            let (blamed, remedy) = fault(value).unwrap();
            assert_eq!(blamed, key);
            assert!(remedy.contains("give a number from"), "{remedy}");
        }
    }
}

#[test]
fn the_gaussian_option_is_for_2d_only() {
    let model = Model {
        director_sampling: DirectorSampling::Gaussian,
        ..Model::PRINTED
    };
    let blamed = LATTICES.map(|lattice| model.fault(lattice).map(|(key, _)| key));
    assert_eq!(blamed, [None, Some("director_sampling")]);
}
