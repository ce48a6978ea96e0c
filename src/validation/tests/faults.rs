//! The suite's power: each planted fault must fail it at the sizes of the quick suite.

use std::f64::consts::TAU;

use rand::Rng;

use crate::kernel::{KernelKind, LocalSimulation, Periodic};
use crate::lattice::{Block, Row, Site, Species, Tensor, Vector};
use crate::model::collision::Family;
use crate::model::directors::{most_likely_director, perpendiculars, sample_angle};
use crate::model::hamiltonian::auxiliary_vector;
use crate::model::weights::concentration;
use crate::model::{DipoleField, DipoleSource, Model, Sign};
use crate::random::{Purpose, Streams, uniform};
use crate::validation::check::Check;
use crate::validation::oracle::{Arrival, Surroundings, arrivals};
use crate::validation::subject::{Draw, Subject};
use crate::validation::{Effort, Suite, checks};

/// The reference kernel with one thing wrong.
#[derive(Clone, Copy, Debug)]
enum PlantedFault {
    ReversedSign,
    KappaTwoPercentHigh,
    /// The colatitude follows `exp(κ cos θ)` alone.
    NoSine,
    /// Populations are weighed without the I0 or sinh factor.
    NoDirectorIntegral,
    NoColourTensor,
    NoDipolarTensor,
    /// A site never stays as it is.
    DroppedOutcome,
    /// Each odd site has the stream of the site before it.
    SharedStream,
    SiteIndexOf32Bits,
    /// A site's second director is a copy of its first.
    CopiedDirector,
    OtherDipoleSource,
    /// 𝒫 takes the scale of ℰ, although it has its own.
    OneGradientScale,
    /// A negative `dipole_scale` loses its sign.
    UnsignedDipoleScale,
    /// β = 0 is taken as 1.
    NeverIdeal,
    /// An amphiphile feels E at its destination, but P at its own site.
    DipolarFieldAtTheSite,
    /// It feels P at its destination, but E there only to first order.
    ColourFieldToFirstOrder,
    OtherDipoleField,
    NoAlignmentScale,
}

const SOUND: KernelKind = KernelKind::Reference;

impl PlantedFault {
    fn model(self, mut model: Model) -> Model {
        match self {
            Self::ReversedSign if model.sign == Sign::Printed => model.sign = Sign::Corrected,
            Self::ReversedSign => model.sign = Sign::Printed,
            Self::KappaTwoPercentHigh => {
                model.epsilon *= 1.02;
                model.zeta *= 1.02;
            }
            // This changes the directors too, but its checks observe populations alone.
            Self::NoDirectorIntegral => model.sigma = 0.0,
            Self::OtherDipoleSource => model.dipole_source = DipoleSource::Site,
            Self::OneGradientScale => model.dipolar_gradient_scale = None,
            Self::UnsignedDipoleScale => model.dipole_scale = model.dipole_scale.abs(),
            Self::NeverIdeal => model.beta = 1.0,
            Self::OtherDipoleField => model.dipole_field = DipoleField::Expanded,
            Self::NoAlignmentScale => model.alignment_scale = 1.0,
            _ => {}
        }
        model
    }

    fn scene(self, mut scene: Surroundings) -> Surroundings {
        match self {
            Self::NoColourTensor => scene.fields.colour_gradient = Tensor::ZERO,
            Self::NoDipolarTensor => scene.fields.dipolar_gradient = Tensor::ZERO,
            Self::DipolarFieldAtTheSite => {
                let own = scene.fields.dipolar;
                (scene.destinations.iter_mut()).for_each(|there| there.dipolar = own);
            }
            Self::ColourFieldToFirstOrder => {
                let (c, exact) = (scene.lattice.velocities(), scene.destinations);
                for (there, c_i) in scene.destinations.iter_mut().zip(c) {
                    let terms = c
                        .iter()
                        .zip(&exact)
                        .map(|(c_j, at)| c_j.dot(*c_i) * at.colour);
                    there.colour =
                        scene.fields.colour + terms.sum::<Vector>() / scene.lattice.second_moment();
                }
            }
            _ => scene.model = self.model(scene.model),
        }
        scene
    }

    fn collide_site(self, scene: &Surroundings, site: Site, mut draw: Draw) -> Row {
        match self {
            Self::SharedStream => draw.first_site &= !1,
            Self::SiteIndexOf32Bits => draw.first_site &= u64::from(u32::MAX),
            _ => {}
        }
        let mut row = Row {
            sites: vec![site],
            directors: Vec::new(),
        };
        SOUND.collide(scene, &mut row, draw);
        match self {
            Self::DroppedOutcome if row.sites == [site] => {
                return self.collide_site(
                    scene,
                    site,
                    Draw {
                        step: draw.step + 1,
                        ..draw
                    },
                );
            }
            Self::CopiedDirector => row.directors[1] = row.directors[0],
            Self::NoSine => {
                let rng =
                    &mut Streams::new(draw.seed, draw.step, Purpose::Directors).at(draw.first_site);
                let channels = row.sites[0].channels_of(Species::Surfactant);
                for (i, director) in channels.zip(&mut row.directors) {
                    let auxiliary = auxiliary_vector(
                        &scene.model,
                        &scene.fields,
                        scene.lattice.velocities()[i],
                    );
                    let peak = most_likely_director(&scene.model, auxiliary);
                    let (cos, sin) = sample_angle(concentration(&scene.model, auxiliary), rng);
                    let ((first, second), phi) = (perpendiculars(peak), TAU * uniform(rng));
                    *director =
                        (cos * peak + sin * (phi.cos() * first + phi.sin() * second)).to_f32();
                }
            }
            _ => {}
        }
        row
    }
}

impl Subject for PlantedFault {
    /// It takes the place of the kernel that has every check.
    fn kernel(&self) -> KernelKind {
        KernelKind::Fast
    }

    fn collide(&self, scene: &Surroundings, row: &mut Row, draw: Draw) {
        let scene = self.scene(*scene);
        for (site, first_site) in row.sites.iter_mut().zip(draw.first_site..) {
            let collided = self.collide_site(&scene, *site, Draw { first_site, ..draw });
            *site = collided.sites[0];
            row.directors.extend(collided.directors);
        }
    }

    fn outcomes(
        &self,
        scene: &Surroundings,
        family: &Family,
        set: usize,
        site: Site,
    ) -> Vec<(Site, f64)> {
        let mut outcomes = SOUND.outcomes(&self.scene(*scene), family, set, site);
        outcomes.retain(|&(outcome, _)| !matches!(self, Self::DroppedOutcome) || outcome != site);
        outcomes
    }

    fn simulation(&self, block: Block, model: Model, seed: u64) -> LocalSimulation {
        SOUND.simulation(block, self.model(model), seed)
    }

    /// No key of a model gives the wrong fields, so those steps are put together site by site.
    fn advance(&self, simulation: &mut LocalSimulation) {
        if !matches!(
            self,
            Self::DipolarFieldAtTheSite | Self::ColourFieldToFirstOrder
        ) {
            return simulation.advance(&Periodic);
        }
        simulation.step += 1;
        let (seed, step) = (simulation.dynamics.seed, simulation.step);
        let arrived = arrivals(&simulation.block, &simulation.dynamics.model);
        let (shape, region) = (simulation.block.shape, simulation.block.region.clone());
        simulation.block = Block::from_sites(shape, region, |at, directors| {
            let first_site = shape.index(at);
            let Arrival { site, scene, .. } = arrived[first_site as usize];
            let draw = Draw {
                seed,
                step,
                first_site,
            };
            let collided = self.collide_site(&self.scene(scene), site, draw);
            directors.extend(collided.directors);
            collided.sites[0]
        });
    }
}

/// Runs each of the named checks under the quick suite's threshold and default seed.
fn assert_fails(checks: impl Fn() -> Vec<Check>, names: &[&str]) {
    for name in names {
        let mut suite = Suite {
            checks: checks(),
            ..Suite::new(Effort::Quick)
        };
        suite.checks.retain(|check| check.question.name == *name);
        assert_eq!(suite.count(), 1, "there is no check {name:?}");
        let report = suite.run(1, || ()).unwrap();
        println!("{report}");
        let error = report.verdict().expect_err(name);
        assert_eq!(error.exit_code(), 1);
        assert!(error.to_string().contains(name), "{error}");
    }
}

fn assert_caught(fault: &'static PlantedFault, names: &[&str]) {
    assert_fails(|| checks::of_subjects(&[fault]), names);
}

#[test]
fn a_reversed_sign() {
    assert_caught(
        &PlantedFault::ReversedSign,
        &[
            "2D directors, κ = 0.1",
            "2D populations, binary, weak fields",
        ],
    );
}

#[test]
fn kappa_off_by_two_percent() {
    let checks = [
        "2D directors, κ = 100",
        "3D directors, κ = 1e7",
        "3D group outcome probabilities",
    ];
    assert_caught(&PlantedFault::KappaTwoPercentHigh, &checks);
}

#[test]
fn a_missing_sine() {
    assert_caught(&PlantedFault::NoSine, &["3D directors, κ = 1"]);
}

#[test]
fn the_bessel_or_sinh_factor_left_out() {
    let checks = [
        "2D populations, ternary, weak fields",
        "3D groups populations, ternary, weak fields",
    ];
    assert_caught(&PlantedFault::NoDirectorIntegral, &checks);
}

#[test]
fn a_missing_tensor_term() {
    for fault in [
        &PlantedFault::NoColourTensor,
        &PlantedFault::NoDipolarTensor,
    ] {
        assert_caught(
            fault,
            &[
                "2D populations, ternary, strong fields",
                "3D plane outcome probabilities",
            ],
        );
    }
}

#[test]
fn an_outcome_dropped_from_a_class() {
    let checks = [
        "2D populations, ternary, weak fields",
        "3D group outcome probabilities",
    ];
    assert_caught(&PlantedFault::DroppedOutcome, &checks);
}

#[test]
fn two_sites_sharing_a_stream() {
    for fault in [
        &PlantedFault::SharedStream,
        &PlantedFault::SiteIndexOf32Bits,
    ] {
        assert_caught(fault, &["collisions at related sites, steps and seeds"]);
    }
}

#[test]
fn a_site_index_rounded_to_single_precision() {
    let pairs = |seed, n: u64| {
        let rounded = [0, 1].map(|next| ((1 << 24) + 2 * n + next) as f32 as u64);
        rounded.map(|site| {
            Streams::new(seed, 1, Purpose::Populations)
                .at(site)
                .next_u64()
        })
    };
    assert_fails(
        || vec![checks::streams::of_pairs("rounded sites", pairs)],
        &["streams of rounded sites"],
    );
}

#[test]
fn two_directors_of_a_site_that_depend_on_each_other() {
    assert_caught(
        &PlantedFault::CopiedDirector,
        &["3D directors of one site are independent"],
    );
}

#[test]
fn the_wrong_dipolar_field() {
    assert_caught(
        &PlantedFault::OtherDipoleSource,
        &["3D step, ternary, S from the neighbours"],
    );
}

#[test]
fn a_scale_that_is_misread() {
    let negative = "2D step, ternary, negative S and two gradient scales";
    assert_caught(
        &PlantedFault::OneGradientScale,
        &[negative, "3D step, ternary, calibrated"],
    );
    assert_caught(&PlantedFault::UnsignedDipoleScale, &[negative]);
}

#[test]
fn a_field_that_is_not_taken_at_the_destination() {
    for fault in [
        &PlantedFault::DipolarFieldAtTheSite,
        &PlantedFault::ColourFieldToFirstOrder,
    ] {
        let checks = [
            "2D step, ternary, destination",
            "3D step, ternary, destination",
            "3D plane outcome probabilities, destination",
        ];
        assert_caught(fault, &checks);
    }
    assert_caught(
        &PlantedFault::OtherDipoleField,
        &["2D populations, ternary, destination, weak fields"],
    );
}

#[test]
fn the_alignment_scale_left_out() {
    let checks = [
        "3D directors, κ = 1, destination",
        "2D step, ternary, destination",
    ];
    assert_caught(&PlantedFault::NoAlignmentScale, &checks);
}

#[test]
fn a_gas_that_is_not_ideal() {
    let checks = [
        "2D at β = 0, independent channels",
        "2D at β = 0, flat S(k)",
    ];
    assert_caught(&PlantedFault::NeverIdeal, &checks);
}

#[test]
fn a_kernel_with_other_dynamics() {
    assert_caught(
        &PlantedFault::NoDirectorIntegral,
        &["2D ternary ⟨k⟩(t) against the reference"],
    );
}
