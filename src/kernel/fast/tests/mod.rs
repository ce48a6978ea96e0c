//! The fast kernel against the reference kernel, and its instruction sets against each other.

mod single_precision;

use std::collections::BTreeMap;
use std::sync::Mutex;

use bytemuck::Zeroable;

use super::effective::{EffectiveFields, Wanted};
use super::fields::Neighbourhood;
use super::{BATCH, Buffers, Collider, Isa, lattice_of};
use crate::kernel::step::{Step, StepStreams};
use crate::kernel::tests::{TERNARY, quench, run};
use crate::kernel::{KernelKind, LocalSimulation, Periodic, Walls, reference};
use crate::lattice::{Block, Lattice, Row, Shape, Site, Species};
use crate::model::collision::{families, insert};
use crate::model::{Collision, DipoleSource, DirectorSampling, Fields, Model, Reading, Sign};

const MIXTURES: [[f64; 3]; 4] = [
    TERNARY,
    [0.25, 0.25, 0.0],
    [0.0, 0.4, 0.1],
    [0.05, 0.44, 0.01],
];
const BETAS: [f64; 7] = [0.0, 1e-3, 0.03, 1.0, 30.0, 1e3, 1e6];

/// Every combination of sign, dipole source, scales and collision scheme, with one scale on both
/// gradient tensors.
fn readings_with_one_gradient_scale(lattice: Lattice) -> Vec<Model> {
    let count = if lattice == Lattice::Pfchc { 16 } else { 8 };
    let reading = |bits: usize| {
        let mut model = Model::PRINTED;
        model.sign = [Sign::Corrected, Sign::Printed][bits & 1];
        model.dipole_source = [DipoleSource::Neighbours, DipoleSource::Site][bits >> 1 & 1];
        (model.gradient_scale, model.dipole_scale, model.sigma) =
            [(1.0, 1.0, 1.0), (1.0 / 12.0, 0.7, 1.1)][bits >> 2 & 1];
        model.collision = [Collision::Groups, Collision::GroupsAndPlanes][bits >> 3];
        model
    };
    (0..count).map(reading).collect()
}

/// The calibrated reading of 3D, and a negative S with no ℰ, on any lattice.
fn readings_with_two_gradient_scales() -> [Model; 2] {
    let negative = Model {
        sign: Sign::Corrected,
        dipole_scale: -4.0,
        gradient_scale: 0.0,
        dipolar_gradient_scale: Some(1.0),
        ..Model::PRINTED
    };
    [Reading::Calibrated.model(Lattice::Pfchc), negative]
}

fn readings(lattice: Lattice) -> Vec<Model> {
    let mut readings = readings_with_one_gradient_scale(lattice);
    readings.extend(readings_with_two_gradient_scales());
    readings
}

fn total_variation(first: Vec<(Site, f64)>, second: Vec<(Site, f64)>) -> f64 {
    let mut differences: BTreeMap<Site, f64> = first.into_iter().collect();
    for (outcome, probability) in second {
        *differences.entry(outcome).or_default() -= probability;
    }
    differences
        .values()
        .map(|difference| difference.abs())
        .sum::<f64>()
        / 2.0
}

/// Shows `visit` each row's number, its propagated sites and the fields around it.
fn for_each_row<const D: usize>(
    buffers: &mut Buffers,
    block: &mut Block,
    step: &Step,
    visit: impl Fn(usize, &[Site], &Neighbourhood<D>) + Sync,
) {
    buffers.sweep::<D>(block, step, &Periodic, |first, rows, propagated| {
        for row in first..first + rows.len() {
            visit(row, propagated.sites(row).0, &propagated.around(row));
        }
    });
}

/// Each kernel propagates the state and computes its own fields. Returns the largest distance
/// between their outcome probabilities, over every set of every site.
fn largest_distance<const D: usize>(simulation: &LocalSimulation, model: &Model) -> f64 {
    let lattice = lattice_of::<D>();
    let step = Step {
        model,
        walls: simulation.walls.as_ref(),
        streams: StepStreams::new(0, 0),
    };
    let mut expected = simulation.block.clone();
    reference::propagate(&mut expected, step.walls, &Periodic);
    let fields = reference::fields(&expected, &step, &Periodic);

    let (mut buffers, mut block) = (Buffers::default(), simulation.block.clone());
    let (isa, fast) = (buffers.isa, Collider::new(lattice, model));
    let distances = Mutex::new(Vec::new());
    for_each_row::<D>(&mut buffers, &mut block, &step, |number, sites, around| {
        assert_eq!(sites, expected.rows[number].sites);
        let mut reference = reference::Collider::new(lattice, model);
        let mut largest = 0.0_f64;
        for (x, &site) in sites.iter().enumerate() {
            let (start, place) = (x / BATCH * BATCH, x % BATCH);
            let wanted = Wanted {
                start,
                on_colour: 1 << place,
                on_dipoles: u64::from(site.count(Species::Surfactant) > 0) << place,
            };
            let mut effective = EffectiveFields::zeroed();
            around.effective(isa, model, wanted, &mut effective);
            for family in families(lattice, model.collision) {
                for set in 0..family.sets.len() {
                    let distance = total_variation(
                        reference.outcomes(family, set, site, &fields[number * sites.len() + x]),
                        fast.outcomes_under(family, set, site, &effective.at(place)),
                    );
                    assert!(distance.is_finite());
                    largest = largest.max(distance);
                }
            }
        }
        distances.lock().unwrap().push(largest);
    });
    let distances = distances.into_inner().unwrap();
    assert_eq!(distances.len(), block.rows.len());
    distances.into_iter().fold(0.0, f64::max)
}

/// Runs each mixture under each reading, and compares the kernels at each β in turn, ten steps
/// apart.
fn compare_probabilities<const D: usize>(sides: [usize; D]) {
    let mut largest = [0.0_f64; BETAS.len()];
    for reading in readings(lattice_of::<D>()) {
        for mixture in MIXTURES {
            let mut simulation = quench(&sides, mixture, KernelKind::Fast);
            simulation.model = reading;
            for (beta, largest) in BETAS.into_iter().zip(&mut largest) {
                run(&mut simulation, 10);
                *largest = largest.max(largest_distance::<D>(
                    &simulation,
                    &Model { beta, ..reading },
                ));
            }
        }
    }
    println!("{D}D: largest total variation at β = {BETAS:?}: {largest:?}");
    assert!(largest.iter().all(|&distance| distance < 1e-6));
}

/// 16 readings × 4 mixtures × 7 β × 210 sites in 3D, and 8 × 4 × 7 × 195 in 2D: 137,760 sites.
#[test]
fn outcome_probabilities_match_the_references() {
    compare_probabilities([7, 6, 5]);
    compare_probabilities([15, 13]);
}

#[test]
#[ignore = "over 100,000 sites for each reading; run by `make campaigns`"]
fn outcome_probabilities_match_the_references_at_length() {
    compare_probabilities([17, 15, 15]);
    compare_probabilities([65, 59]);
}

/// Real runs seldom reach the largest classes, so this visits every one.
#[test]
fn without_fields_every_member_of_every_class_is_equally_likely() {
    for lattice in [Lattice::Triangular, Lattice::Pfchc] {
        let collider = Collider::new(lattice, &Model::canonical(lattice));
        for family in families(lattice, Collision::GroupsAndPlanes) {
            let set = family.sets.len() - 1;
            let channels = family.sets[set];
            let site = |state: u32| insert(channels, Site::EMPTY, Site(state.into()));
            for state in 0..1 << (2 * channels.len()) {
                let class = family.tables().outcomes(Site(state.into()));
                if state == class[0] {
                    let expected = class
                        .iter()
                        .map(|&member| (site(member), 1.0 / class.len() as f64));
                    let found = collider.outcomes(family, set, site(state), &Fields::default());
                    assert!(
                        total_variation(expected.collect(), found) < 1e-9,
                        "{state:#x}"
                    );
                }
            }
        }
    }
}

fn with_walls(mut simulation: LocalSimulation) -> LocalSimulation {
    let solid = |[x, y, z]: [usize; 3]| ((x + 2 * y + 3 * z) % 7 == 0).then_some(x as i8 % 5 - 2);
    let block = &mut simulation.block;
    for (number, row) in block.rows.iter_mut().enumerate() {
        let (y, z) = block.region.coordinates(number);
        let fluid = |x: &usize| solid([*x, y, z]).is_none();
        let states: Vec<_> = row.iter().collect();
        row.directors = (0..states.len())
            .filter(fluid)
            .flat_map(|x| states[x].1)
            .copied()
            .collect();
        (0..row.sites.len())
            .filter(|x| !fluid(x))
            .for_each(|x| row.sites[x] = Site::EMPTY);
    }
    simulation.walls = Some(Walls::new(&block.shape, &block.region, &Periodic, solid));
    simulation
}

#[test]
fn probabilities_match_beside_walls_and_along_long_rows() {
    for dipole_source in [DipoleSource::Site, DipoleSource::Neighbours] {
        let model = Model {
            dipole_source,
            beta: 0.03,
            ..Model::canonical(Lattice::Pfchc)
        };
        let (mut cube, mut strip) = (
            with_walls(quench(&[6, 5, 4], TERNARY, KernelKind::Fast)),
            with_walls(quench(&[261, 3], TERNARY, KernelKind::Fast)),
        );
        run(&mut cube, 5);
        run(&mut strip, 5);
        assert!(largest_distance::<3>(&cube, &model) < 1e-6);
        assert!(largest_distance::<2>(&strip, &model) < 1e-6);
    }
}

/// At this β the collision is all but certain up to swaps of twins, and each director lies along
/// its A_i. So whole batches must agree with the reference site by site.
#[test]
fn a_frozen_step_gives_the_references_directors() {
    let step = |kernel| {
        let mut simulation = quench(&[150, 8], [0.05, 0.05, 0.3], kernel);
        (simulation.model.beta, simulation.model.dipole_source) = (1e12, DipoleSource::Neighbours);
        run(&mut simulation, 1);
        simulation.block.rows
    };
    let (fast, reference) = (step(KernelKind::Fast), step(KernelKind::Reference));
    let pairs = fast
        .iter()
        .flat_map(|row| row.iter())
        .zip(reference.iter().flat_map(|row| row.iter()));
    for ((site, directors), (expected_site, expected)) in pairs {
        assert_eq!(
            site.mask(Species::Surfactant),
            expected_site.mask(Species::Surfactant)
        );
        approx::assert_abs_diff_eq!(
            directors.as_flattened(),
            expected.as_flattened(),
            epsilon = 1e-4
        );
    }
}

/// Rows that keep spare room, to save an allocation, raise the peak memory by an eighth.
#[test]
fn rows_keep_no_room_for_directors_that_have_left() {
    let mut simulation = quench(&[128, 4, 4], TERNARY, KernelKind::Fast);
    run(&mut simulation, 5);
    for Row { directors, .. } in &simulation.block.rows {
        assert_eq!(directors.capacity(), Row::room_for(directors.len()));
    }
}

#[test]
fn every_instruction_set_draws_the_same_trajectory() {
    for sides in [&[67, 4, 3][..], &[135, 6]] {
        let lattice = quench(sides, TERNARY, KernelKind::Fast)
            .block
            .shape
            .lattice();
        for (number, mut model) in readings(lattice).into_iter().enumerate() {
            model.beta = BETAS[number % BETAS.len()];
            if lattice == Lattice::Triangular && number == 3 {
                model.director_sampling = DirectorSampling::Gaussian;
            }
            for mixture in MIXTURES {
                let digest = |isa| {
                    let mut simulation = quench(sides, mixture, KernelKind::Fast);
                    simulation.model = model;
                    simulation.use_isa(isa);
                    run(&mut simulation, 6)
                };
                let digests: Vec<_> = Isa::available().into_iter().map(digest).collect();
                assert!(
                    digests.iter().all(|digest| *digest == digests[0]),
                    "{model:?} {mixture:?}"
                );
            }
        }
    }
}

/// A guard against change, which proves nothing else. New digests need a new [`super::REVISION`].
fn assert_digests_are_unchanged(snapshot: &str, readings: impl Fn(Lattice) -> Vec<Model>) {
    let mut digests = vec![format!("revision {}", super::REVISION)];
    for sides in [&[9, 7, 5][..], &[70, 6]] {
        let readings = readings(Shape::new(sides).unwrap().lattice());
        for (reading, mixture) in readings.into_iter().zip(MIXTURES.iter().cycle()) {
            let mut simulation = quench(sides, *mixture, KernelKind::Fast);
            simulation.model = reading;
            digests.push(run(&mut simulation, 20).to_string());
        }
    }
    insta::with_settings!({snapshot_path => "../../../../golden/fast-kernel", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!(snapshot, digests.join("\n"));
    });
}

#[test]
fn this_revision_draws_the_trajectories_that_it_always_has() {
    assert_digests_are_unchanged("digests", |lattice| {
        Vec::from_iter(
            readings_with_one_gradient_scale(lattice)
                .into_iter()
                .step_by(2),
        )
    });
    assert_digests_are_unchanged("digests-two-gradient-scales", |_| {
        Vec::from_iter(
            readings_with_two_gradient_scales()
                .map(|model| [model; 4])
                .concat(),
        )
    });
}
