//! The fast kernel against the reference kernel, and its instruction sets against each other.

mod single_precision;

use std::collections::BTreeMap;
use std::sync::Mutex;

use bytemuck::{Zeroable, zeroed_box};

use super::auxiliary::Dipoles;
use super::effective::{EffectiveFields, Wanted};
use super::sweep::{Coverage, Propagated};
use super::vector_table::VectorTable;
use super::{BATCH, Buffers, Collider, Isa, lattice_of};
use crate::kernel::step::{Step, StepStreams};
use crate::kernel::tests::{TERNARY, quench, run};
use crate::kernel::{KernelKind, LocalSimulation, Periodic, Walls, reference};
use crate::lattice::{Block, Lattice, Row, Shape, Site, Species};
use crate::model::collision::{families, insert};
use crate::model::{
    Collision, DipoleField, DipoleSource, DirectorSampling, Drives, Fields, Model, Reading, Sign,
};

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

/// The reading `destination`; its form with every other choice changed; and its factor on ε alone.
fn readings_with_an_alignment_scale(lattice: Lattice) -> [Model; 3] {
    let destination = Reading::Destination.model(lattice);
    let other = Model {
        sign: Sign::Printed,
        dipole_source: DipoleSource::Site,
        sigma: 1.1,
        collision: Collision::GroupsAndPlanes,
        ..destination
    };
    let expanded = Model {
        dipole_field: DipoleField::Expanded,
        ..destination
    };
    [destination, other, expanded]
}

fn readings(lattice: Lattice) -> Vec<Model> {
    let mut readings = readings_with_one_gradient_scale(lattice);
    readings.extend(readings_with_two_gradient_scales());
    readings.extend(readings_with_an_alignment_scale(lattice));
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

/// Shows `visit` each row's number, its propagated sites, and all that their fields follow from.
fn for_each_row<const D: usize>(
    buffers: &mut Buffers,
    block: &mut Block,
    step: &Step,
    visit: impl Fn(usize, &[Site], &Propagated<D>) + Sync,
) {
    buffers.sweep::<D>(
        block,
        step,
        &Periodic,
        Coverage::Needed,
        |first, rows, propagated| {
            for row in first..first + rows.len() {
                visit(row, propagated.sites(row).0, propagated);
            }
        },
    );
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
    let fields = reference::BlockFields::new(&expected, model, step.walls, &Periodic);

    let (mut buffers, mut block) = (Buffers::default(), simulation.block.clone());
    let (isa, fast) = (buffers.isa, Collider::new(lattice, model));
    let distances = Mutex::new(Vec::new());
    for_each_row::<D>(
        &mut buffers,
        &mut block,
        &step,
        |number, sites, propagated| {
            let (around, drives) = (propagated.around(number), fields.drives_in_row(number));
            let mut table = zeroed_box::<VectorTable>();
            assert_eq!(sites, expected.rows[number].sites);
            let mut reference = reference::Collider::new(lattice, model);
            let mut largest = 0.0_f64;
            for (x, &site) in sites.iter().enumerate() {
                let (start, place) = (x / BATCH * BATCH, x % BATCH);
                let (has_amphiphiles, vectors) = (
                    site.count(Species::Surfactant) > 0,
                    propagated.vectors(number),
                );
                let wanted = Wanted {
                    start,
                    on_colour: 1 << place,
                    on_dipoles: u64::from(has_amphiphiles && vectors.is_none()) << place,
                };
                let mut effective = EffectiveFields::zeroed();
                around.effective(isa, model, wanted, &mut effective);
                let mut site_fields = effective.at(lattice, place);
                if let Some(row) = &vectors {
                    table.gather(Isa::default(), &(row, start), 1 << place, 0);
                    site_fields.on_dipoles = table.at(lattice, 0);
                }
                for family in families(lattice, model.collision) {
                    for set in 0..family.sets.len() {
                        let distance = total_variation(
                            reference.outcomes(family, set, site, &drives(x)),
                            fast.outcomes_under(family, set, site, &site_fields),
                        );
                        assert!(distance.is_finite());
                        largest = largest.max(distance);
                    }
                }
            }
            distances.lock().unwrap().push(largest);
        },
    );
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
            simulation.dynamics.model = reading;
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

/// 21 readings × 4 mixtures × 7 β × 210 sites in 3D, and 13 × 4 × 7 × 195 in 2D: 194,460 sites.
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
                    let (fields, drives) = (Fields::default(), Drives::default());
                    let found = collider.outcomes(family, set, site(state), &fields, &drives);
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
    for (dipole_source, dipole_field) in [
        (DipoleSource::Site, DipoleField::Expanded),
        (DipoleSource::Neighbours, DipoleField::Expanded),
        (DipoleSource::Neighbours, DipoleField::Destination),
    ] {
        let model = Model {
            dipole_source,
            dipole_field,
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
    compare_frozen_steps(DipoleField::Expanded);
    compare_frozen_steps(DipoleField::Destination);
}

fn compare_frozen_steps(dipole_field: DipoleField) {
    let step = |kernel| {
        let mut simulation = quench(&[150, 8], [0.05, 0.05, 0.3], kernel);
        simulation.dynamics.model.dipole_field = dipole_field;
        (
            simulation.dynamics.model.beta,
            simulation.dynamics.model.dipole_source,
        ) = (1e12, DipoleSource::Neighbours);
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

/// Runs of sites are copied a group at a time, which must leave each lane its own site's values.
#[test]
fn a_table_takes_any_places_of_a_stretch() {
    let lines: [[Vec<f64>; 19]; 3] = std::array::from_fn(|axis| {
        std::array::from_fn(|v| {
            Vec::from_iter((0..140).map(|x| (x + 1000 * v + 100_000 * axis) as f64))
        })
    });
    let row = super::vector_table::VectorRow {
        lattice: Lattice::Pfchc,
        lines: (lines.each_ref()).map(|lines| lines.each_ref().map(Vec::as_slice)),
        walls: None,
    };
    for places in [u64::MAX, 1 << 63, 0x8000_3ffc_0155_01ff, u64::MAX << 9] {
        let (mut table, first) = (zeroed_box::<VectorTable>(), places.count_zeros() as usize);
        table.gather(Isa::default(), &(&row, BATCH), places, first);
        for (lane, place) in (first..).zip(super::bits(places)) {
            let expected = |v: usize| lines.each_ref().map(|lines| lines[v][BATCH + place]);
            assert_eq!(
                table.at(row.lattice, lane).by_velocity,
                std::array::from_fn(expected)
            );
        }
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
                    simulation.dynamics.model = model;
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
            simulation.dynamics.model = reading;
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
    assert_digests_are_unchanged("digests-destination", |lattice| {
        (readings_with_an_alignment_scale(lattice).map(|model| [model; 4])).concat()
    });
    assert_digests_are_unchanged("digests-two-gradient-scales", |_| {
        Vec::from_iter(
            readings_with_two_gradient_scales()
                .map(|model| [model; 4])
                .concat(),
        )
    });
}
