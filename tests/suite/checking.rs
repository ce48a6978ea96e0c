//! `amphigas vectors` and `amphigas judge`.

use amphigas::Simulation;
use serde_json::json;

use crate::support::{Scratch, source};

/// A folder with `0.h5`, `1.h5` and `2.h5`, which are the first states of a warm 2D fluid.
fn steps() -> (Scratch, Simulation) {
    let scratch = Scratch::new();
    let mut fluid = Simulation::from_keys(&json!({
        "lattice": {"size": [32, 32]},
        "model": {"reading": "destination", "beta": 0.1},
        "quench": {"oil": 0.15, "water": 0.15, "surfactant": 0.2},
    }))
    .unwrap();
    for step in 0..3 {
        fluid.save(scratch.path(&format!("{step}.h5"))).unwrap();
        fluid.advance(1);
    }
    (scratch, fluid)
}

#[test]
fn vectors_go_to_a_file_or_to_standard_output() {
    let scratch = Scratch::new();
    let golden = std::fs::read_to_string(source("golden/vectors.json")).unwrap();
    scratch.amphigas("vectors --out v.json").exits(0);
    assert!(scratch.read("v.json") == golden);
    assert!(scratch.amphigas("vectors").exits(0).stdout == golden);
    let absent = scratch.amphigas("vectors --out absent/v.json");
    absent.exits(2).says("a folder that exists");
}

#[test]
fn judge_takes_the_model_from_the_files_and_then_from_the_flags() {
    let (scratch, _) = steps();
    let judge = |flags: &str| scratch.amphigas(&format!("judge 0.h5 1.h5 {flags}"));
    assert!(judge("").exits(0).stdout.ends_with("The step passes.\n"));

    let wrong = judge("--json --set model.zeta=3/2");
    let found = wrong.exits(1).says("score of zeta").json();
    assert_eq!(
        (&found["model"]["zeta"], &found["model"]["beta"]),
        (&json!(1.5), &json!(0.1))
    );
    assert_eq!(found["explanations"][0]["key"], "zeta");

    let other = judge("--set model.reading=printed").exits(1).stdout;
    assert!(
        other.contains("`reading: destination`, under which it passes"),
        "{other}"
    );
    let apart = scratch
        .amphigas("judge 0.h5 2.h5")
        .exits(1)
        .says("propagation")
        .stdout;
    assert!(
        apart.contains("steps 0 and 2, which are not consecutive"),
        "{apart}"
    );
}

#[test]
fn judge_refuses_what_is_not_a_step_of_the_model() {
    let (scratch, mut fluid) = steps();
    fluid.set_keys(&json!({"force": {"x": 0.01}})).unwrap();
    fluid.save(scratch.path("forced.h5")).unwrap();
    let keys = json!({"lattice": {"size": [4, 4, 4]}, "quench": {"oil": 0.2}});
    let cube = Simulation::from_keys(&keys).unwrap();
    cube.save(scratch.path("cube.h5")).unwrap();
    scratch.write("text.h5", "no state");
    for (arguments, words) in [
        ("0.h5 absent.h5", "absent.h5: cannot be read"),
        ("text.h5 1.h5", "text.h5: cannot be opened as HDF5"),
        ("0.h5 cube.h5", "give two states of one box"),
        ("2.h5 forced.h5", "attribute `force`"),
        ("0.h5 1.h5 --set model.bta=1", "beta"),
        ("0.h5 1.h5 --set model.beta=-1", "model.beta"),
        ("0.h5 1.h5 --set model.beta=", "model.beta"),
        ("0.h5 1.h5 --set beta", "KEY=VALUE"),
        (
            "0.h5 1.h5 --set lattice.size=[8,8]",
            "/populations has shape",
        ),
    ] {
        scratch
            .amphigas(&format!("judge {arguments}"))
            .exits(2)
            .says(words);
    }
}
