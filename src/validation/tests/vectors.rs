//! The test vectors in `golden/`: the program writes them, and the oracle confirms them.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::lattice::{Director, Shape, Site, Vector};
use crate::model::Model;
use crate::model::collision::families;
use crate::simulation::Simulation;
use crate::validation::oracle::{Arrival, Collisions, arrivals, channels_mask};
use crate::validation::test_vectors;

fn golden() -> String {
    std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/golden/vectors.json")).unwrap()
}

fn cases() -> Vec<Value> {
    read(&serde_json::from_str::<Value>(&golden()).unwrap()["cases"])
}

fn read<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    match value.as_array() {
        Some(items) => items.iter().flat_map(numbers).collect(),
        None => vec![value.as_f64().unwrap()],
    }
}

#[track_caller]
fn assert_near(stated: &Value, expected: Value, case: &Value) {
    let (stated, expected) = (numbers(stated), numbers(&expected));
    let tolerance = 1e-9 * (1.0 + stated.iter().fold(0.0, |most, x| x.abs().max(most)));
    let are_near = (stated.iter().zip(&expected)).all(|(a, b)| (a - b).abs() <= tolerance);
    let name = &case["name"];
    assert!(
        are_near && stated.len() == expected.len(),
        "{name}: {stated:?}\n{expected:?}"
    );
}

fn arrivals_of(case: &Value) -> Vec<Arrival> {
    let (before, shape) = (
        &case["before"],
        Shape::new(&read::<Vec<_>>(&case["size"])).unwrap(),
    );
    let sites: Vec<Site> = bytemuck::cast_vec(read::<Vec<u64>>(&before["populations"]));
    let directors: Vec<Director> = read(&before["directors"]);
    let mut fluid = Simulation::from_arrays(shape, &sites, &directors, 0).unwrap();
    let media = read::<Vec<u8>>(&before["solid"])
        .into_iter()
        .zip(read::<Vec<i8>>(&before["wall_colour"]));
    let colours = Vec::from_iter(media.map(|(solid, colour)| (solid == 1).then_some(colour)));
    fluid.add_solids(&colours).unwrap();
    arrivals(fluid.block(), &read::<Model>(&case["model"]))
}

#[test]
fn the_program_writes_the_golden_vectors() {
    let remedy = "after a deliberate change, run `amphigas vectors --out golden/vectors.json`";
    assert!(test_vectors() == golden(), "{remedy}");
}

#[test]
fn the_oracle_confirms_the_propagation_and_the_fields() {
    for case in &cases() {
        let arrived = arrivals_of(case);
        let each = |of: fn(&Arrival) -> Value| Value::from_iter(arrived.iter().map(of));
        assert_eq!(
            case["propagated"]["populations"],
            each(|at| json!(at.site.0))
        );
        let directors = arrived.iter().flat_map(|at| at.directors.clone());
        assert!(directors.eq(read::<Vec<Director>>(&case["propagated"]["directors"])));

        let near = |name: &str, of| assert_near(&case["fields"][name], each(of), case);
        near("scalar_director", |at| json!(at.scalar_director));
        near("colour", |at| json!(at.scene.fields.colour.0));
        near("dipolar", |at| json!(at.scene.fields.dipolar.0));
        near("colour_gradient", |at| {
            json!(at.scene.fields.colour_gradient.0.map(|row| row.0))
        });
        near("dipolar_gradient", |at| {
            json!(at.scene.fields.dipolar_gradient.0.map(|row| row.0))
        });
    }
}

#[test]
fn the_oracle_confirms_the_drives_and_the_outcomes() {
    for case in &cases() {
        let arrived = arrivals_of(case);
        for stated in case["sites"].as_array().unwrap() {
            let Arrival { site, scene, .. } = &arrived[read::<usize>(&stated["index"])];
            let (model, c) = (scene.model, scene.lattice.velocities());
            let laws = Vec::from_iter((0..c.len()).map(|i| scene.director_law(i)));
            let factor = model.exponent_factor();
            let on_dipoles = laws.iter().map(|law| (law.kappa / factor * law.frame[0]).0);
            assert_near(&stated["on_dipoles"], on_dipoles.collect(), case);
            assert_near(
                &stated["kappas"],
                laws.iter().map(|law| law.kappa).collect(),
                case,
            );
            for (law, peak) in laws
                .iter()
                .zip(stated["likeliest_directors"].as_array().unwrap())
            {
                match peak {
                    Value::Null => assert!(law.kappa < 1e-9 * model.beta),
                    peak => assert_near(peak, json!(law.frame[0].0), case),
                }
            }
            let on_colour = model.alpha * scene.fields.colour + model.mu * scene.fields.dipolar;
            assert_near(&stated["on_colour"], json!(on_colour.0), case);

            let energy = |&outcome: &u64| -> f64 {
                let charge = |i: usize| [0.0, 1.0, -1.0, 0.0][(outcome >> (2 * i) & 3) as usize];
                let flux: Vector = (0..c.len()).map(|i| charge(i) * c[i]).sum();
                flux.dot(on_colour)
            };
            let sets = families(scene.lattice, model.collision)
                .iter()
                .flat_map(|family| family.sets);
            let (collisions, stated) = (Collisions::new(scene), stated["sets"].as_array().unwrap());
            assert_eq!(stated.len(), sets.clone().count());
            for (&set, stated) in sets.zip(stated) {
                assert_eq!(stated["channels"], json!(set));
                let (law, mask) = (collisions.of_set(set, *site), channels_mask(set));
                let (outcomes, exact) = (
                    read::<Vec<u64>>(&stated["populations"]),
                    law.probabilities(),
                );
                assert_eq!(outcomes.len(), exact.len());
                assert_near(
                    &stated["energies"],
                    outcomes.iter().map(energy).collect(),
                    case,
                );
                let probabilities = outcomes.iter().zip(numbers(&stated["probabilities"]));
                for (place, (outcome, probability)) in probabilities.enumerate() {
                    assert_eq!(
                        (outcome & !mask, law.place(outcome & mask)),
                        (site.0 & !mask, Some(place))
                    );
                    assert!(
                        (probability - exact[place]).abs() < 1e-7,
                        "{}",
                        case["name"]
                    );
                }
            }
        }
    }
}

#[test]
fn the_hard_cases_are_what_their_names_say() {
    let cases = cases();
    for lattice in ["2d", "3d"] {
        let named = |name: &str| {
            let is_it = |case: &&Value| case["name"] == format!("{lattice}-{name}");
            cases.iter().find(is_it).unwrap()
        };
        let sites = |name: &str| named(name)["sites"].as_array().unwrap();
        let kappas = |name: &str| sites(name).iter().flat_map(|site| numbers(&site["kappas"]));
        assert!(kappas("zero-kappa").all(|kappa| kappa == 0.0));
        assert!(kappas("large-kappa").any(|kappa| kappa > 5e4));

        let mut sets = sites("ties")
            .iter()
            .flat_map(|site| site["sets"].as_array().unwrap());
        assert!(sets.any(|set| {
            let probabilities = numbers(&set["probabilities"]);
            probabilities.contains(&0.0) && probabilities.iter().all(|&p| p < 0.51)
        }));

        // A channel that leads into a solid has the vector of one at rest.
        let is_beside_a_wall = |site: &Value| {
            let (at_rest, all) = site["on_dipoles"].as_array().unwrap().split_last().unwrap();
            all[..all.len() - 1].contains(at_rest)
        };
        assert!(sites("walls-destination").iter().any(is_beside_a_wall));
    }
}
