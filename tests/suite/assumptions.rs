//! Each assumption in the manual is broken and draws its caveat, and sound runs draw none.

use std::collections::BTreeSet;

use amphigas::{Measurement, Shape, Simulation, Site};
use serde_json::Value;

use crate::support::{Scratch, source};

/// The keys of a simulation, of a run and of an analysis.
type Study = [&'static str; 3];

fn keys(yaml: &str) -> Value {
    let text = yaml.replace("PLANES", "collision: groups-and-planes");
    serde_yaml::from_str(&format!("{{{text}}}")).unwrap()
}

/// A run's keys may begin with those of an earlier one, before a semicolon.
fn measure([start, runs, analysis]: Study) -> Measurement {
    let mut fluid = Simulation::from_keys(&keys(start)).unwrap();
    let recordings = runs.split(';').map(|run| fluid.record(&keys(run)).unwrap());
    Vec::from_iter(recordings)
        .pop()
        .unwrap()
        .analyse(&keys(analysis))
        .unwrap()
}

fn broken(found: &Measurement) -> Vec<String> {
    let caveats = found.caveats.iter();
    caveats
        .map(|caveat| format!("{}:{}", caveat.analysis, caveat.assumption))
        .collect()
}

fn number(found: &Measurement, table: &str, column: &str) -> Option<f64> {
    let (_, table) = found
        .typed_tables
        .iter()
        .find(|own| own.0 == table)
        .unwrap();
    table.column(column).unwrap().number(table.rows() - 1)
}

const WAVES: &str = "viscosity: {}, sound: {}, advection: {}";

/// Studies, each with assumptions that it breaks.
const FAULTY: &[(Study, &str)] = &[
    (
        [
            "lattice: {size: [12, 12, 12]}, quench: {water: 0.3, surfactant: 0.2}",
            "steps: 0",
            "micelles: {}, phase: {}",
        ],
        "micelles:finite-micelles phase:large-box",
    ),
    (
        [
            "lattice: {size: [64, 64]}, model: {beta: 0}, quench: {water: 0.4, surfactant: 0.1}",
            "steps: 20",
            "micelles: {}",
        ],
        "micelles:above-chance micelles:followed",
    ),
    (
        [
            "lattice: {size: [32, 16, 16]}, quench: {lamellae: {width: 4}}",
            "steps: 0",
            "phase: {}",
        ],
        "phase:known-growth",
    ),
    (
        [
            "lattice: {size: [16, 16]}, quench: {water: 0.5, solids: {slit: {}}}",
            "steps: 0",
            "phase: {}",
        ],
        "phase:no-solids",
    ),
    (
        [
            "lattice: {size: [48, 48, 8]}, quench: {lamellae: {width: 12}}",
            "steps: 0",
            "structure_factor: {teubner_strey: {}}, orientation: {field: surfactant}, adsorption: {reach: 8}",
        ],
        "structure_factor:large-box structure_factor:oscillates orientation:waves adsorption:interface-and-bulk",
    ),
    (
        [
            "lattice: {size: [32, 32, 32]}, quench: {oil: 0.25, water: 0.25}",
            "steps: 20",
            "steps: last, structure_factor: {teubner_strey: {up_to: 3}}",
        ],
        "structure_factor:teubner-strey-form",
    ),
    (
        [
            "lattice: {size: [16, 32]}, quench: {lamellae: {axis: y, width: 16}, flow: {y: 0.1}}",
            "steps: 100",
            "persistence: {}, profile: {along: radius}",
        ],
        "persistence:at-rest profile:at-rest",
    ),
    (
        [
            "lattice: {size: [4, 12, 4]}, quench: {water: 0.5, solids: {slit: {axis: x}}}",
            "steps: 40, force: {z: 0.01}, shear: {flow: z, stress: 0.01}, average: {every: 2}",
            "viscosity: {}, sound: {}, advection: {}, flow: {}, rheology: {}, surface_tension: {}, contact_angle: {}",
        ],
        "viscosity:viscous sound:viscous advection:viscous flow:viscous rheology:viscous viscosity:no-solids \
      sound:no-solids advection:no-solids rheology:no-solids surface_tension:no-solids viscosity:long-wave \
      sound:long-wave advection:long-wave surface_tension:layers contact_angle:slit",
    ),
    (
        [
            "lattice: {size: [8, 32]}, quench: {water: 0.5}",
            "steps: 8, average: {every: 4}",
            "viscosity: {}, sound: {}, advection: {}, flow: {}, rheology: {}",
        ],
        "viscosity:clear-signal sound:clear-signal advection:clear-signal flow:driven rheology:driven",
    ),
    (
        [
            "lattice: {size: [256, 32]}, quench: {water: 0.2, flow: {y: 0.25}, wave: {flow: {x: 0.25}}}",
            "steps: 80, average: {every: 2}",
            WAVES,
        ],
        "viscosity:slow-flow advection:slow-flow",
    ),
    (
        [
            "lattice: {size: [512, 32]}, quench: {water: 0.2, flow: {y: 0.08}, wave: {flow: {x: 0.15}}}",
            "steps: 80, average: {every: 2}",
            "viscosity: {}",
        ],
        "viscosity:at-rest",
    ),
    (
        [
            "lattice: {size: [64, 48]}, quench: {droplet: {radius: 12}, wave: {flow: {x: 0.3}}}",
            "steps: 60, average: {around: oil, every: 5}",
            "laplace: {}",
        ],
        "laplace:one-sphere",
    ),
    (
        [
            "lattice: {size: [8, 32, 8]}, model: {PLANES}, quench: {water: 0.5, solids: {spheres: {radius: 3, centres: [[4, 8, 4]]}}}",
            "steps: 1500, shear: {stress: 0.05}, average: {every: 50}",
            "rheology: {}",
        ],
        "rheology:linear",
    ),
    (
        [
            "lattice: {size: [64, 32]}, quench: {water: 0.5, wave: {density: 0.5}}",
            "steps: 40, average: {every: 2}",
            "sound: {}",
        ],
        "sound:slow-flow",
    ),
    (
        [
            "lattice: {size: [4, 26, 4]}, model: {PLANES}, quench: {water: 0.5, solids: {slit: {}}}",
            "steps: 600, force: {x: 0.1}, average: {every: 20}",
            "flow: {}",
        ],
        "flow:slow-flow flow:drive-delivered",
    ),
    (
        [
            "lattice: {size: [256, 50]}, quench: {water: 0.5, solids: {slit: {}}}",
            "steps: 100, force: {x: 0.003}, average: {every: 4}",
            "flow: {}",
        ],
        "flow:steady",
    ),
    (
        [
            "lattice: {size: [256, 18]}, quench: {water: 0.5, solids: {slit: {}}}",
            "steps: 1500, force: {x: 0.004}, shear: {stress: 0.015}, average: {every: 50}",
            "flow: {}",
        ],
        "flow:parabolic",
    ),
    (
        [
            "lattice: {size: [8, 8]}, quench: {water: 0.5}",
            "steps: 100, force: {x: 0.001}, average: {every: 10}",
            "flow: {}",
        ],
        "flow:walls",
    ),
    (
        [
            "lattice: {size: [16, 6]}, quench: {oil: 0.25, water: 0.25, solids: {slit: {}, colour: 2}}",
            "steps: 500, force: {x: 0.01}, average: {every: 50}",
            "flow: {tension: 0.4}",
        ],
        "flow:wide-pores flow:neutral-walls",
    ),
    (
        [
            "lattice: {size: [48, 48]}, quench: {water: 0.15, solids: {spheres: {radius: 6, centres: [[24, 24]]}}}",
            "steps: 1500, force: {x: 0.0002}, average: {along: x}",
            "flow: {}",
        ],
        "flow:creeping-flow",
    ),
    (
        [
            "lattice: {size: [64, 128]}, quench: {water: 0.5}",
            "steps: 400, shear: {stress: 0.1}, average: {every: 10}",
            "rheology: {}",
        ],
        "rheology:steady rheology:slow-flow rheology:drive-delivered",
    ),
    (
        [
            "lattice: {size: [8, 16]}, quench: {water: 0.5}",
            "steps: 200, shear: {stress: 0.00001}, average: {every: 10}",
            "rheology: {}",
        ],
        "rheology:clear-signal",
    ),
    (
        [
            "lattice: {size: [8, 8]}, quench: {water: 0.5}",
            "steps: 20, shear: {stress: 0.01}, average: {every: 5}",
            "rheology: {}",
        ],
        "rheology:shear-planes",
    ),
    (
        [
            "lattice: {size: [64, 32]}, model: {reading: destination}, quench: {lamellae: {axis: y, width: 12, monolayers: {width: 4, density: 0.5}}}",
            "steps: 600, average: {every: 20}",
            "surface_tension: {}",
        ],
        "surface_tension:flat",
    ),
    (
        [
            "lattice: {size: [64, 16]}, model: {beta: 0}, quench: {lamellae: {axis: y, width: 8}}",
            "steps: 100, average: {every: 2}",
            "surface_tension: {from: 0}",
        ],
        "surface_tension:steady",
    ),
    (
        [
            "lattice: {size: [16, 16]}, quench: {droplet: {radius: 2}, solids: {slit: {}}}",
            "steps: 20, average: {around: oil, every: 5}",
            "laplace: {}",
        ],
        "laplace:no-solids laplace:bulk",
    ),
    (
        [
            "lattice: {size: [24, 24, 24]}, model: {PLANES}, quench: {droplet: {radius: 7}}",
            "steps: 12, average: {around: oil, every: 1}",
            "laplace: {from: 0}",
        ],
        "laplace:steady",
    ),
    (
        [
            "lattice: {size: [24, 20, 24]}, model: {PLANES}, quench: {droplet: {radius: 6, centre: [12, 7, 12]}, solids: {slit: {}, colour: 6}}",
            "steps: 120, average: {every: 2}",
            "contact_angle: {from: 0}",
        ],
        "contact_angle:large-droplet contact_angle:steady",
    ),
    (
        [
            "lattice: {size: [16, 20]}, quench: {lamellae: {axis: y, width: 10}, solids: {slit: {thickness: 4}}}",
            "steps: 4, average: {every: 1}",
            "contact_angle: {}",
        ],
        "contact_angle:partial-wetting",
    ),
    (
        [
            "lattice: {size: [16, 16]}, quench: {oil: 0.25, water: 0.25}",
            "steps: 200; steps: 40, observe_every: 4",
            "growth: {}",
        ],
        "growth:known-origin growth:wide-window growth:large-box",
    ),
    (
        [
            "lattice: {size: [16, 16]}, quench: {oil: 0.25, water: 0.25}",
            "steps: 20, observe_every: 10",
            "growth: {}",
        ],
        "growth:enough-sizes",
    ),
    (
        [
            "lattice: {size: [64, 64]}, model: {beta: 0}, quench: {oil: 0.25, water: 0.25}",
            "steps: 60, observe_every: 1",
            "growth: {}",
        ],
        "growth:free-fit",
    ),
    (
        [
            "lattice: {size: [64, 4, 4]}, quench: {oil: 0.5}",
            "steps: 100, flux: {x: 3.5}, inject: {water: 1}",
            "recovery: {tension: 1}",
        ],
        "recovery:viscous recovery:slow-flow recovery:exhausted",
    ),
    (
        [
            "lattice: {size: [64, 8]}, quench: {oil: 0.5, at_rest: true}",
            "steps: 20, inject: {water: 1}",
            "recovery: {tension: 1}",
        ],
        "recovery:driven",
    ),
];

/// A 3D box that is full of oil and water. If it has walls, they are its first two layers along y.
fn painted(sides: [usize; 3], has_walls: bool, is_oil: impl Fn([f64; 3]) -> bool) -> Simulation {
    let [nx, ny, nz] = sides;
    let places = Vec::from_iter((0..nx * ny * nz).map(|n| [n % nx, n / nx % ny, n / nx / ny]));
    let site = |place: &[usize; 3]| {
        let species: u64 = if is_oil(place.map(|x| x as f64)) {
            1
        } else {
            2
        };
        Site((0..26).map(|channel| species << (2 * channel)).sum())
    };
    let sites = Vec::from_iter(places.iter().map(site));
    let mut fluid = Simulation::from_arrays(Shape::new(&sides).unwrap(), &sites, &[], 1).unwrap();
    let walls = places
        .iter()
        .map(|place| (has_walls && place[1] < 2).then_some(0));
    fluid.add_solids(&Vec::from_iter(walls)).unwrap();
    fluid
}

/// What `contact_angle` finds of oil that is painted into a slit, with and without a snapshot.
fn on_a_wall(is_oil: impl Fn([f64; 3]) -> bool) -> [Measurement; 2] {
    let fluid = painted([40, 20, 40], true, is_oil);
    ["ends", "never"].map(|snapshots| {
        let run = format!("steps: 1, snapshot_every: {snapshots}, average: {{every: 1}}");
        let recording = fluid.clone().record(&keys(&run)).unwrap();
        recording
            .analyse(&keys("contact_angle: {from: 0}"))
            .unwrap()
    })
}

fn half_ball(centre: f64, [x, y, z]: [f64; 3]) -> bool {
    (x - centre).powi(2) + (y - 1.5).powi(2) + (z - centre).powi(2) < 64.0
}

/// Flattened tubes along x: two thirds of their power is along y, and a third along z.
fn two_axes() -> Measurement {
    let wave = |x: f64| (std::f64::consts::TAU * x / 16.0).sin();
    let fluid = painted([4, 32, 32], false, |[_, y, z]| {
        1.15 * wave(y + 0.5) + wave(z + 0.5) > 0.0
    });
    fluid.analyse(&keys("orientation: {}")).unwrap()
}

#[test]
fn each_assumption_in_the_manual_is_broken_and_draws_its_caveat() {
    let [pieces, _] = on_a_wall(|place| half_ball(10.0, place) || half_ball(30.0, place));
    let faulty = FAULTY
        .iter()
        .map(|&(study, expected)| (measure(study), expected));
    let painted = [
        (pieces, "contact_angle:one-cap"),
        (two_axes(), "orientation:one-axis"),
    ];
    let (mut seen, mut silent) = (BTreeSet::new(), Vec::new());
    for (found, expected) in faulty.chain(painted) {
        let found = broken(&found);
        for name in expected.split_whitespace() {
            match found.iter().any(|own| own == name) {
                true => _ = seen.insert(name.to_owned()),
                false => silent.push(format!("{name} is not among {found:?}")),
            }
        }
    }
    assert!(silent.is_empty(), "{silent:#?}");
    let (page, mut listed) = (
        std::fs::read_to_string(source("docs/assumptions.md")).unwrap(),
        BTreeSet::new(),
    );
    let (_, table) = page.split_once("## The assumptions").unwrap();
    for row in table.lines().filter(|line| line.starts_with("| `")) {
        let cells = Vec::from_iter(
            row.split('|')
                .map(|cell| cell.split('`').skip(1).step_by(2)),
        );
        for assumption in cells[2].clone() {
            listed.extend(
                cells[1]
                    .clone()
                    .map(|analysis| format!("{analysis}:{assumption}")),
            );
        }
    }
    assert_eq!(seen, listed);
}

const SOUND: &[Study] = &[
    [
        "lattice: {size: [32, 10, 6]}, model: {PLANES, beta: 0.01}, quench: {oil: 0.5, solids: {slit: {}, colour: -2}}",
        "steps: 4000, flux: {x: 0.3}, inject: {water: 1}, until: {pore_volumes: 2}",
        "recovery: {}",
    ],
    [
        "lattice: {size: [32, 14, 6]}, model: {PLANES, beta: 0.01}, quench: {lamellae: {width: 16}, solids: {slit: {}}}",
        "steps: 1000, average: {every: 25}",
        "contact_angle: {shape: meniscus}",
    ],
    [
        "lattice: {size: [512, 32]}, quench: {water: 0.5, wave: {flow: {x: 0.1}}}",
        "steps: 200, average: {every: 5}",
        "viscosity: {}",
    ],
    [
        "lattice: {size: [256, 48]}, quench: {water: 0.5, wave: {density: 0.05}}",
        "steps: 200, average: {every: 4}",
        "sound: {}",
    ],
    [
        "lattice: {size: [1024, 32]}, quench: {water: 0.2, flow: {y: 0.1}, wave: {flow: {x: 0.1}}}",
        "steps: 100, average: {every: 4}",
        "advection: {}",
    ],
    [
        "lattice: {size: [8, 24, 8]}, model: {PLANES}, quench: {water: 0.5}",
        "steps: 2000, shear: {stress: 0.03}, average: {every: 25}",
        "rheology: {}",
    ],
    [
        "lattice: {size: [32, 22, 2]}, model: {PLANES}, quench: {water: 0.5, solids: {slit: {}}}",
        "steps: 4000, force: {x: 0.003}, average: {}",
        "flow: {}",
    ],
    [
        "lattice: {size: [10, 24, 10]}, model: {PLANES, beta: 0.01}, quench: {lamellae: {axis: y, width: 12}, at_rest: true}",
        "steps: 600, average: {every: 20}",
        "surface_tension: {}, persistence: {}, adsorption: {}, orientation: {}",
    ],
    [
        "lattice: {size: [40, 40]}, quench: {droplet: {radius: 10}}",
        "steps: 1500, average: {around: oil, every: 50}",
        "laplace: {}",
    ],
    [
        "lattice: {size: [96, 96]}, quench: {oil: 0.25, water: 0.25}",
        "steps: 300, observe_every: 10, snapshot_every: 100",
        "growth: {}, structure_factor: {}, persistence: {}, orientation: {}",
    ],
];

#[test]
fn a_sound_run_has_no_caveat() {
    for &study in SOUND {
        assert_eq!(measure(study).notes, [""; 0], "{study:?}");
    }
}

#[test]
fn a_liquid_that_is_not_one_cap_is_called_by_its_shape() {
    let [one, _] = on_a_wall(|place| half_ball(10.0, place));
    assert_eq!(broken(&one), ["contact_angle:large-droplet"]);
    assert!((number(&one, "contact_angle", "angle").unwrap() - 90.0).abs() < 5.0);

    let says = |found: &Measurement, words: &str| {
        assert_eq!(broken(found), ["contact_angle:one-cap"]);
        assert!(found.notes[0].contains(words), "{:?}", found.notes);
    };
    let [seen, unseen] = on_a_wall(|place| half_ball(10.0, place) || half_ball(30.0, place));
    says(&seen, "several pieces");
    says(&unseen, "outline of another shape");
    says(
        &on_a_wall(|[x, y, _]| (x - 20.0).hypot(y - 1.5) < 10.0)[0],
        "round the periodic box",
    );
    says(
        &on_a_wall(|[x, _, z]| (x - 20.0).hypot(z - 20.0) < 8.0)[0],
        "bridges the slit",
    );
}

#[test]
fn a_site_without_colour_is_not_oil() {
    let fluid =
        Simulation::from_keys(&keys("lattice: {size: [8, 8]}, quench: {surfactant: 0.5}")).unwrap();
    let found = fluid
        .analyse(&keys("clusters: {field: colour}, interface: {}"))
        .unwrap();
    assert_eq!(number(&found, "clusters", "clusters"), Some(0.0));
    assert_eq!(number(&found, "interface", "volume_fraction"), Some(0.0));
}

#[test]
fn the_dimensionless_numbers_are_those_of_their_definitions() {
    let near = |found: Option<f64>, expected: f64, share: f64| {
        assert!(
            (found.unwrap() / expected - 1.0).abs() < share,
            "{found:?} for {expected}"
        );
    };
    // Poiseuille's flow in a slit 20 wide, at the density 0.2, for which ν = 0.34 and g = 13/24.
    let (force, nu, mass) = (0.002, 0.34, 5.2);
    let mean = force * 400.0 / (12.0 * nu * mass);
    let slit = measure([
        "lattice: {size: [12, 22, 12]}, model: {PLANES, beta: 0}, quench: {oil: 0.1, water: 0.1, solids: {slit: {}}}",
        "steps: 3000, force: {x: 0.002}, average: {}",
        "flow: {tension: 2}",
    ]);
    near(
        number(&slit, "flow", "mach"),
        1.5 * mean / (12.0_f64 / 26.0).sqrt(),
        0.2,
    );
    near(
        number(&slit, "flow", "reynolds"),
        13.0 / 24.0 * mean * 20.0 / nu,
        0.25,
    );
    near(
        number(&slit, "flow", "capillary"),
        mass * nu * mean * 20.0 / 22.0 / 2.0,
        0.2,
    );

    // The manual has 1.3 for the tension of the warm fluid. These layers' period is 16.
    let layers = measure([
        "lattice: {size: [8, 16, 16]}, model: {PLANES, beta: 0.01}, quench: {lamellae: {axis: z, width: 8}}",
        "steps: 200, observe_every: 50, shear: {stress: 0.05}, average: {every: 10}",
        "rheology: {}",
    ]);
    near(number(&layers, "rheology", "assumed_tension"), 1.3, 0.1);
}

#[test]
fn growth_counts_time_from_the_last_change_of_the_model() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [96, 96]}
stages:
  - {name: mix, quench: {oil: 0.25, water: 0.25}}
  - {name: hot, run: {steps: 0, model: {beta: 0}}}
  - {name: early, run: {steps: 20, model: {beta: 1}}}
  - {name: cold, run: {steps: 280, observe_every: 10}}
  - {name: laws, analysis: {growth: {}}}
sweep: {stages.hot.run.steps: [0, 600]}",
    );
    assert!(
        !scratch
            .amphigas("run w.yaml --out out")
            .exits(0)
            .stderr
            .contains("warning")
    );
    let column = |name| scratch.column("out/summary/laws/growth.csv", name);
    assert_eq!(
        [column("origin"), column("from")],
        [["0", "600"], ["30", "630"]]
    );
    let [exponents, errors] = ["power_exponent", "power_exponent_error"]
        .map(|name| Vec::from_iter(column(name).iter().map(|cell| cell.parse::<f64>().unwrap())));
    assert!((exponents[0] - exponents[1]).abs() < 4.0 * errors[0].hypot(errors[1]));
    assert!(errors[1] < 0.05);
}

#[test]
fn a_caveat_is_foreseen_and_reaches_the_log_the_tables_the_summary_and_the_report() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [16, 64]}
replicas: 2
stages:
  - {name: mix, quench: {water: 0.5}}
  - {name: go, run: {steps: 200, shear: {stress: 0.002}, average: {every: 10}}}
  - {name: fit, analysis: {rheology: {}}}
  - {name: look, analysis: {interface: {}}}
sweep: {stages.go.run.shear.stress: [0.001, 0.002]}",
    );
    // τ = L²/4π²ν, with L = 32√3 and ν = 0.191.
    (scratch.amphigas("check w.yaml").exits(0))
        .says("builds up in about 408 steps")
        .says("one more point");
    scratch
        .amphigas("run w.yaml --out out")
        .exits(0)
        .says("stress=0.001/replica-002/fit: The flow is not steady");
    let steady = |table: &str, column: &str| {
        let rows = scratch
            .column(table, "assumption")
            .into_iter()
            .zip(scratch.column(table, column));
        Vec::from_iter(
            rows.filter(|(assumption, _)| assumption == "steady")
                .map(|row| row.1),
        )
    };
    assert_eq!(
        steady("out/stress=0.001/replica-002/fit/caveats.csv", "analysis"),
        ["rheology"]
    );
    assert_eq!(
        steady("out/summary/stress=0.002/fit/caveats.csv", "replicas"),
        ["2"]
    );
    let across = steady("out/summary/fit/caveats.csv", "stages.go.run.shear.stress");
    assert_eq!(across, ["0.001", "0.002"]);
    let header = "analysis,assumption,finding,remedy\n";
    assert_eq!(
        scratch.read("out/stress=0.001/replica-001/look/caveats.csv"),
        header
    );
    assert!(scratch.read("out/report.html").contains("at 2 of 2 points"));
}

#[test]
fn a_force_and_a_shear_warn_of_both_their_speed_and_their_shortfall_as_they_run() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [64, 128]}
stages: [{name: mix, quench: {water: 0.5}}, {name: go, run: {steps: 400, observe_every: 100}}]",
    );
    for (out, drive) in [("a", "force.x=0.05"), ("b", "shear.stress=0.1")] {
        let ended = scratch.amphigas(&format!(
            "run w.yaml --out {out} --set stages.go.run.{drive}"
        ));
        ended
            .exits(0)
            .says("no longer that of an incompressible")
            .says("short of particles");
    }
}

#[test]
fn a_mean_says_which_replicas_it_lacks_and_a_pooled_axis_keeps_its_length() {
    let scratch = Scratch::with_workflow(
        "lattice: {size: [16, 16, 8]}
replicas: 6
stages:
  - {name: mix, quench: {lamellae: {width: 4, axis: [1, -1, 0]}}}
  - {name: go, run: {steps: 2}}
  - {name: look, analysis: {steps: last, orientation: {}}}",
    );
    assert!(
        !scratch
            .amphigas("run w.yaml --out out")
            .exits(0)
            .stderr
            .contains("warning")
    );
    let mean = |column| {
        scratch.column("out/summary/look/orientation.csv", column)[0]
            .parse::<f64>()
            .unwrap()
    };
    assert!((mean("axis_x") - mean("axis_y")).abs() > 1.4);

    // Without its snapshot, the table cannot be made again.
    scratch.remove("out/replica-002/go/step-00000002.vtkhdf");
    scratch.remove("out/replica-002/look/orientation.csv");
    std::fs::remove_file(scratch.path("out/report.html")).unwrap();
    scratch
        .amphigas("run w.yaml --out out")
        .exits(0)
        .says("`order` has 5 of 6");
    assert_eq!(
        scratch.column("out/summary/look/caveats.csv", "assumption"),
        ["all-replicas"]
    );
}
