//! How often the error of a single run covers the mean of many.

use amphigas::Simulation;
use rayon::prelude::*;
use serde_json::{Value, json};

const SEEDS: u64 = 100;

/// The YAML of a run and its analysis, and the columns of one table that have errors.
struct Study {
    start: &'static str,
    run: &'static str,
    analysis: &'static str,
    table: &'static str,
    columns: &'static [&'static str],
    /// Whether all seeds start from one quench, because its random totals decide these columns.
    shares_quench: bool,
}

const fn study(
    [start, run, analysis, table]: [&'static str; 4],
    columns: &'static [&'static str],
) -> Study {
    Study {
        start,
        run,
        analysis,
        table,
        columns,
        shares_quench: false,
    }
}

const DROPLET: [&str; 4] = [
    "lattice: {size: [40, 40]}, quench: {droplet: {radius: 10}}",
    "steps: 2500, average: {around: oil, every: 50}",
    "laplace: {}",
    "laplace",
];

const COATED: [&str; 4] = [
    "lattice: {size: [8, 24, 8]}, model: {reading: destination, collision: groups-and-planes, beta: 0.01},
     quench: {lamellae: {axis: y, width: 11, monolayers: {density: 0.2, directors: toward-oil}}}",
    "steps: 1950, average: {every: 30}",
    "surface_tension: {from: 750}",
    "surface_tension",
];

const STUDIES: &[Study] = &[
    study(
        [
            "lattice: {size: [4, 22, 4]}, model: {collision: groups-and-planes}, quench: {water: 0.5, solids: {slit: {}}}",
            "steps: 6000, force: {x: 0.003}, average: {every: 100}",
            "flow: {}",
            "flow",
        ],
        &["permeability", "slit_viscosity", "parabola_width"],
    ),
    study(
        [
            "lattice: {size: [8, 24, 8]}, model: {collision: groups-and-planes}, quench: {water: 0.5}",
            "steps: 3000, shear: {stress: 0.03}, average: {every: 25}",
            "rheology: {}",
            "rheology",
        ],
        &["viscosity", "first_normal_stress", "second_normal_stress"],
    ),
    study(
        [
            "lattice: {size: [512, 32]}, quench: {water: 0.5, wave: {flow: {x: 0.1}}}",
            "steps: 200, average: {every: 5}",
            "viscosity: {}",
            "viscosity",
        ],
        &["viscosity"],
    ),
    study(
        [
            "lattice: {size: [256, 48]}, quench: {water: 0.5, wave: {density: 0.05}}",
            "steps: 200, average: {every: 4}",
            "sound: {}",
            "sound",
        ],
        &["speed", "attenuation"],
    ),
    study(
        [
            "lattice: {size: [1024, 32]}, quench: {water: 0.2, flow: {y: 0.1}, wave: {flow: {x: 0.1}}}",
            "steps: 100, average: {every: 4}",
            "advection: {}",
            "advection",
        ],
        &["factor"],
    ),
    study(
        [
            "lattice: {size: [10, 24, 10]}, model: {collision: groups-and-planes, beta: 0.01}, quench: {lamellae: {axis: y, width: 12}}",
            "steps: 1500, average: {every: 50}",
            "surface_tension: {}",
            "surface_tension",
        ],
        &["tension"],
    ),
    Study {
        shares_quench: true,
        ..study(COATED, &["tension", "coverage", "order"])
    },
    study(DROPLET, &["tension", "pressure_jump"]),
    Study {
        shares_quench: true,
        ..study(DROPLET, &["radius"])
    },
    study(
        [
            "lattice: {size: [20, 18, 20]}, model: {collision: groups-and-planes, beta: 0.01},
         quench: {droplet: {radius: 6, centre: [10, 6.5, 10]}, solids: {slit: {thickness: 7}}}",
            "steps: 1400, average: {every: 20}",
            "contact_angle: {from: 840}",
            "contact_angle",
        ],
        &["angle", "radius"],
    ),
    study(
        [
            "lattice: {size: [112, 112]}, quench: {oil: 0.25, water: 0.25}",
            "steps: 400, observe_every: 10",
            "growth: {}",
            "growth",
        ],
        &["power_exponent", "logarithmic_exponent", "final_size"],
    ),
    study(
        [
            "lattice: {size: [32, 32, 32]}, quench: {oil: 0.25, water: 0.25}",
            "steps: 80, observe_every: 4",
            "growth: {}",
            "growth",
        ],
        &["power_exponent", "final_size"],
    ),
    study(
        [
            "lattice: {size: [48, 48]}, model: {reading: destination}, quench: {oil: 0.125, water: 0.125, surfactant: 0.25}",
            "steps: 600, observe_every: 10",
            "growth: {from: 20}",
            "growth",
        ],
        &["arrested_size"],
    ),
    study(
        [
            "lattice: {size: [24, 24, 24]}, model: {reading: calibrated}, quench: {oil: 0.125, water: 0.125, surfactant: 0.25}",
            "steps: 100, observe_every: 100",
            "steps: last, structure_factor: {teubner_strey: {}}",
            "teubner_strey",
        ],
        &["period", "correlation_length", "amphiphilicity"],
    ),
];

impl Study {
    /// Each column's value and error under one seed, if it has them.
    fn measure(&self, seed: u64) -> Vec<Option<(f64, f64)>> {
        let keys = |text: &str| serde_yaml::from_str::<Value>(&format!("{{{text}}}")).unwrap();
        let mut start = keys(self.start);
        start["seed"] = json!(if self.shares_quench { 0 } else { seed });
        let mut fluid = Simulation::from_keys(&start).unwrap();
        fluid.set_seed(seed);
        let recording = fluid.record(&keys(self.run)).unwrap();
        let found = recording.analyse(&keys(self.analysis)).unwrap();
        let (_, table) = found
            .typed_tables
            .iter()
            .find(|own| own.0 == self.table)
            .unwrap();
        let cell = |column: &str| table.column(column).unwrap().number(table.rows() - 1);
        let estimate = |column: &&str| cell(column).zip(cell(&format!("{column}_error")));
        self.columns.iter().map(estimate).collect()
    }
}

#[test]
#[ignore = "takes minutes; `make campaigns` runs it"]
fn one_error_covers_the_mean_in_two_runs_of_three_at_length() {
    let (mut shares, mut failed) = (Vec::new(), Vec::new());
    for study in STUDIES {
        let runs: Vec<_> = (1..=SEEDS)
            .into_par_iter()
            .map(|seed| study.measure(seed))
            .collect();
        for (index, column) in study.columns.iter().enumerate() {
            let found = Vec::from_iter(runs.iter().filter_map(|run| run[index]));
            let count = found.len() as f64;
            let mean = found.iter().map(|(value, _)| value).sum::<f64>() / count;
            let covered = found
                .iter()
                .filter(|(value, error)| (value - mean).abs() <= *error);
            let share = covered.count() as f64 / count;
            println!(
                "{}.{column}: {share:.2} of {count} cover {mean:.4}",
                study.table
            );
            shares.push(share);
            if !(0.53..=0.83).contains(&share) || count < 0.5 * SEEDS as f64 {
                failed.push((study.table, column));
            }
        }
    }
    let overall = shares.iter().sum::<f64>() / shares.len() as f64;
    println!("over all {} numbers: {overall:.3}", shares.len());
    assert!(failed.is_empty(), "{failed:?}");
    assert!((0.63..=0.73).contains(&overall));
}
