//! Right steps pass with uniform p-values, and wrong ones fail for the right reason.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::director_law::DirectorLaw;
use super::survey::Step;
use super::{FALSE_ALARM_RATE, Judgement};
use crate::lattice::{Block, Lattice, Site, Species, Vector};
use crate::model::{DirectorSampling, Model};
use crate::simulation::Simulation;
use crate::validation::oracle::integral;
use crate::validation::statistics::Tally;

const FLAT: &[usize] = &[40, 40];
const CUBE: &[usize] = &[10, 10, 10];

/// A ternary fluid with a wall, a few steps after its quench.
fn fluid(size: &[usize], model: &Value, seed: u64) -> Simulation {
    let solids = json!({"slit": {"axis": "y", "thickness": 1}, "colour": 2});
    let quench = json!({"oil": 0.156, "water": 0.156, "surfactant": 0.188, "solids": solids});
    let keys = json!({"lattice": {"size": size}, "seed": seed, "model": model, "quench": quench});
    let mut fluid = Simulation::from_keys(&keys).unwrap();
    fluid.advance(3);
    fluid
}

/// The state after a step that is taken with these keys changed.
fn stepped(before: &Simulation, keys: Value) -> Simulation {
    let mut after = before.clone();
    after.set_keys(&keys).unwrap();
    after.advance(1);
    after
}

fn failures(judgement: &Judgement) -> Vec<&str> {
    let failed = judgement.parts.iter().filter(|part| !part.passed);
    failed.map(|part| part.name.as_str()).collect()
}

/// Each reading, lattice, kernel and scheme, warm and cold.
fn settings() -> Vec<(&'static [usize], Value, &'static str)> {
    vec![
        (
            FLAT,
            json!({"reading": "printed", "beta": 0.1}),
            "reference",
        ),
        (
            CUBE,
            json!({"reading": "destination", "beta": 0.01}),
            "fast",
        ),
        (FLAT, json!({"reading": "destination"}), "fast"),
        (
            FLAT,
            json!({"beta": 0.1, "director_sampling": "gaussian"}),
            "fast",
        ),
        (FLAT, json!({"beta": 0}), "fast"),
        (CUBE, json!({"reading": "calibrated"}), "fast"),
        (
            CUBE,
            json!({"reading": "printed", "beta": 0.003}),
            "reference",
        ),
        (
            CUBE,
            json!({"beta": 0.03, "collision": "groups-and-planes"}),
            "fast",
        ),
    ]
}

/// Tests each part's p-values over the seeds from 1 on for uniformity, in bins of 25.
fn assert_uniform(settings: &[(&[usize], Value, &str)], seeds: u64) {
    let mut p_values: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    let mut false_alarms = 0;
    for (size, model, kernel) in settings {
        let judge = |seed| {
            let before = fluid(size, model, seed);
            let after = stepped(&before, json!({"kernel": kernel}));
            Judgement::of_step(
                &Step::new(before.block().clone(), after.block()),
                &before.model(),
            )
        };
        let judgements: Vec<_> = (1..=seeds).into_par_iter().map(judge).collect();
        false_alarms += judgements
            .iter()
            .filter(|judgement| !judgement.passed)
            .count();
        for part in judgements.iter().flat_map(|judgement| &judgement.parts) {
            let title = format!("{}D {model}: {}", size.len(), part.name);
            assert!(part.passed || part.p_value.is_some(), "{title}");
            p_values.entry(title).or_default().extend(part.p_value);
        }
    }
    p_values.retain(|_, own| own.len() >= 50);
    let threshold = FALSE_ALARM_RATE / p_values.len() as f64;
    for (title, own) in &p_values {
        let bins = own.len() / 25;
        let mut tally = Tally::new(vec![1.0 / bins as f64; bins]);
        for p in own {
            tally.record(Some(((bins as f64 * p) as usize).min(bins - 1)));
        }
        let uniformity = tally.chi_squared().test().p_value;
        println!("{uniformity:.4}  {title}");
        assert!(uniformity >= threshold, "{title}");
    }
    let all = Vec::from_iter(p_values.values().flatten());
    for level in [0.1, 0.01, 0.001] {
        let below = all.iter().filter(|&&&p| p < level).count();
        println!(
            "{below} of {} p-values of {} parts are below {level}",
            all.len(),
            p_values.len()
        );
    }
    let steps = settings.len() as u64 * seeds;
    println!("{false_alarms} of {steps} right steps fail");
    let expected = FALSE_ALARM_RATE * steps as f64;
    assert!(false_alarms as f64 <= 1.0 + expected + 4.0 * expected.sqrt());
}

#[test]
fn p_values_of_right_steps_are_uniform() {
    assert_uniform(&settings()[..2], 50);
}

#[test]
#[ignore = "200 seeds of each setting; `make campaigns` runs it"]
fn p_values_of_right_steps_are_uniform_at_length() {
    assert_uniform(&settings(), 200);
}

#[test]
fn a_right_step_passes_in_every_setting() {
    let frozen = [FLAT, CUBE].map(|size| (size, json!({"beta": 1e6}), "fast"));
    for (size, model, kernel) in settings().into_iter().chain(frozen) {
        let before = fluid(size, &model, 0);
        let after = stepped(&before, json!({"kernel": kernel}));
        let judgement = Judgement::of(&before, &after, &before.model()).unwrap();
        assert!(judgement.passed, "{judgement}");
    }
}

#[test]
fn a_wrong_key_is_named_with_its_value() {
    let (flat, cube) = (
        json!({"beta": 0.1}),
        json!({"reading": "calibrated", "beta": 0.01}),
    );
    for (size, model, key, value) in [
        (FLAT, &flat, "sign", json!("printed")),
        (FLAT, &flat, "director_sampling", json!("gaussian")),
        (FLAT, &flat, "beta", json!(1.0)),
        (FLAT, &flat, "alpha", json!(2.0)),
        (CUBE, &cube, "mu", json!(0.0)),
        (CUBE, &cube, "epsilon", json!(3.0)),
        (CUBE, &cube, "gradient_scale", json!(1.0)),
        (CUBE, &cube, "dipole_source", json!("site")),
        (CUBE, &cube, "reading", json!("destination")),
        (CUBE, &cube, "collision", json!("groups-and-planes")),
    ] {
        let before = fluid(size, model, 0);
        let after = stepped(&before, json!({"model": {key: value}}));
        let judgement = Judgement::of(&before, &after, &before.model()).unwrap();
        let best = judgement
            .explanations
            .first()
            .unwrap_or_else(|| panic!("{key}: {judgement}"));
        assert_eq!((best.key, best.passes), (key, true), "{judgement}");
        match value.as_f64().zip(best.value.as_f64()) {
            Some((truth, found)) => {
                assert!((found - truth).abs() < 0.15 * truth.max(1.0), "{judgement}")
            }
            None => assert_eq!(best.value, value),
        }
    }
}

#[test]
fn the_detectable_error_is_detected_nine_times_in_ten() {
    let before = fluid(FLAT, &json!({"beta": 0.1}), 0);
    let judge = |seed: u64, zeta: f64| {
        let after = stepped(&before, json!({"seed": seed, "model": {"zeta": zeta}}));
        Judgement::of_step(
            &Step::new(before.block().clone(), after.block()),
            &before.model(),
        )
    };
    let right = judge(0, 0.5);
    let zeta = right
        .estimates
        .iter()
        .find(|estimate| estimate.key == "zeta")
        .unwrap();
    let is_seen = |&seed: &u64| {
        failures(&judge(seed, 0.5 + zeta.detectable_error)).contains(&"score of zeta")
    };
    // Of 60 trials, 54 ± 2.3 are expected, and all of them once in 500 times.
    let seen = (1..=60).into_par_iter().filter(is_seen).count();
    assert!((46..60).contains(&seen), "{seen}");
}

#[test]
fn the_advised_beta_has_more_power_than_a_cold_step() {
    let keys = json!({"lattice": {"size": CUBE}, "quench": {"oil": 0.25, "water": 0.25}});
    let before = Simulation::from_keys(&keys).unwrap();
    let judge = |beta: f64| {
        let after = stepped(&before, json!({"model": {"beta": beta}}));
        Judgement::of(&before, &after, &after.model()).unwrap()
    };
    let error = |judgement: &Judgement| {
        let alpha = judgement
            .estimates
            .iter()
            .find(|estimate| estimate.key == "alpha");
        alpha.map_or(f64::INFINITY, |alpha| alpha.detectable_error)
    };
    let cold = judge(1.0);
    let warm = judge(cold.advised_beta.unwrap());
    assert!(
        error(&warm) < 0.2 && 1.5 * error(&warm) < error(&cold),
        "{cold}\n{warm}"
    );
    assert_eq!(warm.advised_beta, None);
}

#[test]
fn each_exact_part_finds_its_own_fault() {
    let before = fluid(CUBE, &json!({"beta": 0.01}), 0);
    let after = stepped(&before, json!({}));
    let judge = |before: &Simulation, after: &Block, model: Model| {
        Judgement::of_blocks(before.block().clone(), after, &model).unwrap()
    };
    let assert_fails = |judgement: Judgement, part: &str, words: &str| {
        assert_eq!(failures(&judgement), [part]);
        assert!(judgement.to_string().contains(words), "{judgement}");
    };
    // The first site of some row that has oil in channel 0 and nothing in channel 2 is edited.
    let edited = |edit: fn(Site) -> Site| {
        let mut block = after.block().clone();
        let mut sites = block.rows.iter_mut().flat_map(|row| &mut row.sites);
        let site = sites.find(|site| (site.get(0), site.get(2)) == (Some(Species::Oil), None));
        let site = site.unwrap();
        *site = edit(*site);
        judge(&before, &block, before.model())
    };
    assert_fails(
        edited(|site| site.with(0, None)),
        "conservation of mass",
        "before, and",
    );
    let turned = edited(|site| site.with(0, None).with(2, Some(Species::Oil)));
    assert_fails(turned, "conservation of momentum", "1 of 1000 sites");

    let model = before.model();
    assert_fails(
        judge(&before, before.block(), model),
        "propagation",
        "nothing has moved",
    );
    assert_fails(
        judge(&after, before.block(), model),
        "propagation",
        "wrong order",
    );
    let [first, second] = [&before, &after].map(|state| state.clone().propagate().to_simulation());
    assert_fails(
        judge(&first, second.block(), model),
        "propagation",
        "collides first",
    );
    let collision = crate::model::Collision::GroupsAndPlanes;
    let with_planes = judge(&before, after.block(), Model { collision, ..model });
    assert_fails(
        with_planes,
        "momentum of the groups",
        "`collision: groups`, under which it passes",
    );
}

#[test]
fn a_step_without_a_collision_fails_even_in_the_ideal_gas() {
    let mut before = fluid(CUBE, &json!({"beta": 0}), 0);
    let after = before.propagate().to_simulation();
    let judgement = Judgement::of(&before, &after, &before.model()).unwrap();
    let failed = failures(&judgement);
    assert!(
        failed.contains(&"outcomes that change nothing"),
        "{judgement}"
    );
    assert!(
        failed.contains(&"exchange with the rest channels"),
        "{judgement}"
    );
}

#[test]
fn a_directors_rank_and_score_agree_with_its_density() {
    let gaussian = DirectorSampling::Gaussian;
    for (lattice, director_sampling) in [
        (Lattice::Triangular, DirectorSampling::Exact),
        (Lattice::Triangular, gaussian),
        (Lattice::Pfchc, DirectorSampling::Exact),
    ] {
        for kappa in [0.0, 0.005, 0.5, 30.0] {
            let model = Model {
                director_sampling,
                ..Model::canonical(lattice)
            };
            let law = DirectorLaw::new(lattice, &model, Vector::new(kappa, 0.0, 0.0));
            let drawn = |theta: f64| law.drawn([theta.cos() as f32, theta.sin() as f32, 0.0]);
            let mean = |from: f64, of: &dyn Fn(f64) -> f64| {
                integral(from, std::f64::consts::PI, 64, |theta| {
                    let measure = match lattice {
                        Lattice::Triangular => std::f64::consts::FRAC_1_PI,
                        Lattice::Pfchc => theta.sin() / 2.0,
                    };
                    of(theta) * measure * drawn(theta).log_density().exp()
                })
            };
            let score = |theta: f64| drawn(theta).score(Vector::new(1.0, 0.0, 0.0));
            for (found, expected) in [
                (mean(0.0, &|_| 1.0), 1.0),
                (mean(0.3, &|_| 1.0), drawn(0.3).rank()),
                (mean(0.0, &|theta| score(theta).sum), 0.0),
                (
                    mean(0.0, &|theta| score(theta).sum.powi(2)),
                    score(0.0).variance,
                ),
            ] {
                approx::assert_abs_diff_eq!(found, expected, epsilon = 1e-6);
            }
        }
    }
}
