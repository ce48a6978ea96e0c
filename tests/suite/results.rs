//! Results in memory, their types, and the revisions that made them.

use amphigas::analysis::continuum::{Flow, Growth, Laplace, Rheology};
use amphigas::analysis::{ClusterCensus, Interface, Threshold};
use amphigas::{Quantity, Recording, Role, Simulation, StoredRun, StoredSnapshot, Values};
use serde_json::{Value, json};

use crate::support::Scratch;

#[test]
fn a_recording_has_the_tables_of_a_workflow_and_their_numbers_as_types() {
    let lattice = json!({"size": [24, 16]});
    let quench = json!({"oil": 0.2, "water": 0.2, "solids": {"slit": {}}});
    let run = json!({
        "steps": 105, "observe_every": 5, "snapshot_every": 50, "force": {"x": 0.004},
        "average": {"every": 10},
    });
    let analysis = json!({
        "flow": {"from": 20}, "growth": {"from": 10}, "persistence": {}, "interface": {},
        "clusters": {"field": "oil"}, "slices": {},
    });
    let stages = json!([
        {"name": "mix", "quench": quench},
        {"name": "go", "run": run},
        {"name": "look", "analysis": analysis},
    ]);
    let workflow = json!({"seed": 5, "lattice": lattice, "stages": stages});
    let scratch = Scratch::with_workflow(&workflow.to_string());
    scratch.amphigas("run w.yaml --out out").exits(0);
    let stored = StoredRun::open(scratch.path("out")).unwrap();

    let start = json!({"seed": 5, "lattice": lattice, "quench": quench});
    let mut fluid = Simulation::from_keys(&start).unwrap();
    let recording = fluid.record(&run).unwrap();
    let found = recording.analyse(&analysis).unwrap();
    let mut names = Vec::new();
    let caveats = vec![("caveats".to_owned(), found.caveats_table())];
    let all = [
        ("go", recording.tables()),
        ("look", found.typed_tables),
        ("look", caveats),
    ];
    for (stage, tables) in all {
        for (name, table) in tables {
            let name = format!("{stage}/{name}");
            let file = scratch.read(&format!("out/{name}.csv"));
            assert_eq!(String::from_utf8(table.text().to_csv()).unwrap(), file);
            assert_eq!(table, stored.typed_table(&name).unwrap());
            names.push(name);
        }
    }
    names.sort();
    assert_eq!(names, stored.table_names().unwrap());
    assert!(found.pictures.iter().map(|p| p.step).eq([0, 50, 100, 105]));
    assert!(found.pictures[1].png == scratch.files("out/look")["slice-00000050.png"]);

    let last = |table: &str, column: &str| {
        let cells = scratch.column(&format!("out/look/{table}.csv"), column);
        cells.last().unwrap().parse::<f64>().unwrap()
    };
    let averages = recording.averages(20..=105).unwrap();
    let flow = Flow::measure(&averages, None).unwrap().unwrap();
    assert_eq!(
        flow.permeability.unwrap().value,
        last("flow", "permeability")
    );
    let mean_k = recording.mean_k(Quantity::Colour).unwrap();
    let power = Growth::measure(fluid.shape(), &mean_k, 10..=105).power;
    assert_eq!(
        power.unwrap().law.exponent(),
        last("growth", "power_exponent")
    );

    let snapshot = StoredSnapshot::open(scratch.path("out/go/step-00000105.vtkhdf")).unwrap();
    let surface = Threshold::new(Quantity::Colour, 0.0).smoothed(1.0);
    let interface = Interface::measure(&fluid, surface).unwrap();
    assert_eq!(interface, Interface::measure(&snapshot, surface).unwrap());
    assert_eq!(interface.saturation, Some(last("interface", "saturation")));
    let census = ClusterCensus::measure(&snapshot, Threshold::new(Quantity::Oil, 2.0), 1).unwrap();
    assert_eq!(census.mean_sites(), Some(last("clusters", "mean_sites")));
}

#[test]
fn a_recording_says_what_it_cannot_give() {
    let start = json!({"lattice": {"size": [8, 8]}, "quench": {"water": 0.5}});
    let mut fluid = Simulation::from_keys(&start).unwrap();
    let keys = json!({"steps": 6, "average": {"every": 2}});
    let mut recording = Recording::begin(&mut fluid, &keys).unwrap();
    let mut twin = fluid.clone();
    recording.advance(&mut fluid, 4).unwrap();
    let mut refusals = vec![
        (recording.analyse(&json!({})).err(), "has 2 steps left"),
        (recording.advance(&mut twin, 1).err(), "at step 4"),
    ];
    recording.advance(&mut fluid, 100).unwrap();
    assert_eq!((fluid.step(), twin.step()), (6, 0));
    let averages = recording.averages(0..=6).unwrap();
    let unaveraged = fluid.record(&json!({"steps": 0})).unwrap();
    let later = json!({"pictures": [{"steps": [7]}]});
    refusals.extend([
        (recording.averages(5..=6).err(), "no whole window"),
        (recording.mean_k(Quantity::Oil).err(), "not observed"),
        (Laplace::measure(&averages).err(), "about a droplet"),
        (Rheology::measure(&averages).err(), "No shear acts"),
        (unaveraged.averages(0..=6).err(), "has no averages"),
        (fluid.analyse(&later).err(), "pictures.0.steps: "),
        (Simulation::from_keys(&json!({})).err(), "quench: "),
    ]);
    for (error, words) in refusals {
        assert!(
            error.is_some_and(|e| e.to_string().contains(words)),
            "{words}"
        );
    }
    assert_eq!(Flow::measure(&averages, None).unwrap(), None);
}

const ENSEMBLE: &str = "
lattice: {size: [12, 12]}
replicas: 2
sweep: {seed: [1, 18446744073709551615]}
stages:
  - {name: mix, quench: {oil: 0.3, water: 0.3}}
  - {name: go, run: {steps: 4}}
  - {name: look, analysis: {persistence: {}, profile: {}}}";

#[test]
fn a_result_of_an_older_revision_is_neither_pooled_nor_compared() {
    let scratch = Scratch::with_workflow(ENSEMBLE);
    scratch.amphigas("run w.yaml --out out").exits(0);
    assert!(!scratch.path("out/summary/warnings.txt").exists());
    let run = StoredRun::open(scratch.path("out")).unwrap();
    let before = run.typed_table("summary/sweep").unwrap();
    let seeds = Values::Whole(vec![Some(1), Some(u64::MAX.into())]);
    assert_eq!(
        (before.columns[0].role, &before.columns[0].values),
        (Role::Axis, &seeds)
    );

    // One case has a newer `persistence`, and one the first, whose number may be left out.
    for (case, revisions) in [
        (
            "seed=1/replica-001",
            json!({"persistence": 99, "profile": 2}),
        ),
        ("seed=1/replica-002", json!({"profile": 2})),
    ] {
        let file = format!("out/{case}/look/findings.json");
        let mut index: Value = serde_json::from_str(&scratch.read(&file)).unwrap();
        let recorded = std::mem::replace(&mut index["revisions"], revisions);
        assert_eq!(recorded, json!({"persistence": 2, "profile": 2}));
        scratch.write(&file, index.to_string());
    }
    std::fs::remove_file(scratch.path("out/report.html")).unwrap();
    let words = "leave out the `persistence` of the stage `look` for seed=1/replica-002, seed=18";
    scratch
        .amphigas("run w.yaml --out out")
        .exits(0)
        .says(words);
    assert!(scratch.read("out/summary/warnings.txt").contains(words));
    assert!(scratch.read("out/report.html").contains(words));

    let newer = scratch.column("out/seed=1/replica-001/look/persistence.csv", "persistence");
    let pooled = "out/summary/seed=1/look/persistence.csv";
    assert_eq!(scratch.column(pooled, "persistence"), newer);
    assert_eq!(scratch.column(pooled, "replicas"), ["1", "1"]);
    let compared = scratch.column("out/summary/sweep.csv", "look.persistence.persistence");
    assert_eq!(compared, [newer[1].as_str(), ""]);
    let (after, other) = (
        run.typed_table("summary/sweep"),
        "look.profile_amplitude.peak",
    );
    assert_eq!(
        after.unwrap().column(other).unwrap(),
        before.column(other).unwrap()
    );
}
