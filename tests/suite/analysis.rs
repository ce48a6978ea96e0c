//! The analysis stage, the summary of an ensemble and the report, through the program.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::browser::browse;
use crate::support::Scratch;

/// Runs the stages `quench`, `run` (named `go`) and `analysis` (named `look`) into `out`.
fn analysed(head: &str, quench: &str, run: &str, analysis: &str) -> Scratch {
    let scratch = Scratch::with_workflow(&workflow(head, quench, run, analysis));
    scratch.amphigas("run w.yaml --out out").exits(0);
    scratch
}

fn workflow(head: &str, quench: &str, run: &str, analysis: &str) -> String {
    format!(
        "seed: 3\n{head}\nstages:\n  - name: start\n    quench: {quench}\n  - name: go\n    \
         run: {run}\n  - name: look\n    analysis: {analysis}\n"
    )
}

#[track_caller]
fn numbers(scratch: &Scratch, file: &str, column: &str) -> Vec<f64> {
    let cells = scratch.column(&format!("out/{file}.csv"), column);
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn the_structure_factor_equals_numpys_and_the_runs_own() {
    let scratch = analysed(
        "lattice: {size: [8, 12, 20]}",
        "{oil: 0.2, water: 0.2, surfactant: 0.1}",
        "{steps: 4}",
        "{structure_factor: {field: colour}}",
    );
    let script = "
import h5py, numpy as np
fields = h5py.File('out/go/step-00000004.vtkhdf')['VTKHDF/PointData']
q = fields['oil'][:].astype(float) - fields['water'][:]
s = abs(np.fft.fftn(q - q.mean())) ** 2 / q.size
n = 8 * np.sqrt(sum(f ** 2 for f in np.meshgrid(*map(np.fft.fftfreq, q.shape), indexing='ij')))
print([float(s[np.floor(n + 0.5 + 1e-7) == shell].mean()) for shell in range(5)])";
    let expected = scratch.python(["-c", script]).exits(0).json();
    let expected: Vec<f64> = serde_json::from_value(expected).unwrap();
    let found = numbers(&scratch, "look/structure_factor", "s");
    assert_relative_eq!(found[5..], expected[..], max_relative = 1e-10);
    assert_eq!(
        numbers(&scratch, "look/mean_k", "mean_k"),
        numbers(&scratch, "go/observables", "mean_k_colour")
    );
    assert!(
        scratch
            .read("out/look/structure_factor.svg")
            .contains(">S(k)</text>")
    );
}

#[test]
fn a_vesicle_is_one_hollow_cluster() {
    let scratch = analysed(
        "lattice: {size: [28, 30, 32]}",
        "{vesicle: {radius: 9, thickness: 4, centre: [2, 3, 4]}}",
        "{steps: 0}",
        "{clusters: {}, interface: {field: surfactant, level: 13}, structure_factor: {field: oil}, \
         profile: {along: radius, centre: [2, 3, 4], field: surfactant}, persistence: {}}",
    );
    let only = |file: &str, column| numbers(&scratch, &format!("look/{file}"), column)[0];
    assert_eq!(only("clusters", "clusters"), 1.0);
    assert_eq!(only("clusters", "particle_share"), 1.0);
    assert_eq!(only("clusters", "percolating_share"), 0.0);
    assert_eq!(only("interface", "euler_characteristic"), 2.0);
    assert_eq!(only("profile_amplitude", "contrast"), 26.0);
    assert_eq!(only("profile_amplitude", "peak_position"), 8.0);
    assert_eq!(only("persistence", "persistence"), 1.0);
    assert_abs_diff_eq!(only("cluster_list", "z"), 4.0, epsilon = 1e-9);
    let shell = |power: i32| 11f64.powi(power) - 7f64.powi(power);
    let gyration = (0.6 * shell(5) / shell(3)).sqrt();
    assert_relative_eq!(
        only("clusters", "radius_of_gyration"),
        gyration,
        max_relative = 0.01
    );
    // Smoothing by σ = 1 moves a sphere's surface inward by σ²/r, which takes 2σ² from r².
    assert_relative_eq!(
        only("interface", "area"),
        4.0 * PI * (121.0 - 2.0 + 49.0 - 2.0),
        max_relative = 0.03
    );
    // There is no oil, so it has no mean wave number and no plot of one.
    assert_eq!(scratch.column("out/look/mean_k.csv", "mean_k"), [""]);
    assert!(!scratch.path("out/look/mean_k.svg").exists());
}

#[test]
fn lamellae_percolate_in_their_planes_and_carry_their_monolayers() {
    let scratch = analysed(
        "lattice: {size: [6, 20, 8]}",
        "{lamellae: {axis: y, width: 4, density: 1, monolayers: {density: 1, directors: toward-oil}}}",
        "{steps: 0}",
        "{clusters: {field: oil}, interface: {}, adsorption: {reach: 1}, profile: {along: y}}",
    );
    let only = |file: &str, column| numbers(&scratch, &format!("look/{file}"), column)[0];
    let axes = ["percolates_x", "percolates_y", "percolates_z"];
    assert_eq!(axes.map(|axis| only("clusters", axis)), [1.0, 0.0, 1.0]);
    assert_eq!(only("clusters", "clusters"), 2.0);
    assert_eq!(only("profile_amplitude", "strongest_wavelength"), 10.0);
    assert_eq!(only("adsorption", "share"), 1.0);
    assert_relative_eq!(only("interface", "area"), 4.0 * 48.0, max_relative = 1e-6);
    assert_relative_eq!(only("adsorption", "alignment"), 1.0, max_relative = 1e-6);
    assert_relative_eq!(only("adsorption", "coverage"), 26.0, max_relative = 1e-6);
}

#[test]
fn every_analysis_copes_with_empty_and_thin_boxes() {
    let all = "structure_factor: {modes_up_to: 9}, clusters: {}, interface: {}, adsorption: {}, \
               profile: {along: radius}, persistence: {}, slices: {arrows: true, smoothing: 3}";
    let picture = "pictures: {pixels: 100, cut: corner, azimuth: 0, elevation: 90, arrows: {}, \
                   surfaces: [{}, {style: sheet, opacity: 0.5}], planes: {axis: x}}";
    let (empty, full) = ("{oil: 0}", "{oil: 0.3, water: 0.3, surfactant: 0.4}");
    for (size, quench) in [
        ("1, 5, 2", full),
        ("1, 1, 1", empty),
        ("2, 1", full),
        ("3, 3", empty),
    ] {
        let extra = if size.matches(',').count() == 2 {
            picture
        } else {
            ""
        };
        let head = format!("lattice: {{size: [{size}]}}");
        let scratch = analysed(&head, quench, "{steps: 0}", &format!("{{{all}, {extra}}}"));
        for (name, bytes) in scratch.files("out/look") {
            let is_text = name.ends_with(".csv") || name.ends_with(".svg");
            let has = |word| String::from_utf8_lossy(&bytes).contains(word);
            assert!(!(is_text && (has("NaN") || has("inf"))), "{name} in {size}");
        }
    }
}

#[test]
fn an_ensemble_gets_means_errors_and_a_table_across_its_sweep() {
    let scratch = analysed(
        "lattice: {size: [12, 12]}\nreplicas: 2\nsweep: {model.beta: [1, 0]}",
        "{oil: 0.3, water: 0.3}",
        "{steps: 10}",
        "{persistence: {}}",
    );
    for (row, point) in ["beta=1", "beta=0"].into_iter().enumerate() {
        let last = |folder: &str, column| {
            numbers(&scratch, &format!("{folder}/look/persistence"), column)[1]
        };
        let [a, b] = [1, 2].map(|n| last(&format!("{point}/replica-00{n}"), "persistence"));
        assert_ne!(a, b);
        for (column, expected) in [
            ("persistence", (a + b) / 2.0),
            ("persistence_error", (a - b).abs() / 2.0),
        ] {
            let pooled = last(&format!("summary/{point}"), column);
            assert_relative_eq!(pooled, expected, max_relative = 1e-12);
            let swept = numbers(
                &scratch,
                "summary/sweep",
                &format!("look.persistence.{column}"),
            );
            assert_eq!(swept[row], pooled);
            assert_eq!(
                numbers(&scratch, "summary/look/persistence", column)[2 * row + 1],
                pooled
            );
        }
    }
    assert_eq!(numbers(&scratch, "summary/sweep", "model.beta"), [1.0, 0.0]);
    assert!(
        scratch
            .read("out/summary/look/sweep_persistence.svg")
            .contains(">model.beta</text>")
    );
}

#[test]
fn impossible_analyses_are_refused_before_any_work() {
    let (flat, solid) = ("lattice: {size: [8, 8]}", "lattice: {size: [8, 8, 8]}");
    for (head, analysis, message) in [
        (
            flat,
            "{steps: [0, 7]}",
            "writes no snapshot at step 7, only at 0, 10 and the multiples of 4",
        ),
        (
            solid,
            "{pictures: {steps: 12}}",
            "writes no snapshot at step 12",
        ),
        (flat, "{pictures: {}}", "draw it with `slices`"),
        (
            flat,
            "{clusters: {level: 8}}",
            "give a level above 0 and at most 7",
        ),
        (flat, "{profile: {along: z}}", "no z axis"),
        (
            solid,
            "{profile: {centre: [1, 1, 1]}}",
            "write `along: radius`",
        ),
        (solid, "{slices: {at: 8}}", "give 0 to 7"),
        (
            solid,
            "{pictures: [{name: a}, {name: A}]}",
            "already named `A`",
        ),
        (
            solid,
            "{pictures: {arrows: {within: {x: [0, 4]}}}}",
            "two rising fractions",
        ),
    ] {
        let run = "{steps: 10, snapshot_every: 4}";
        let scratch = Scratch::with_workflow(&workflow(head, "{oil: 0.5}", run, analysis));
        scratch
            .amphigas("run w.yaml --out out")
            .exits(2)
            .says(message);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn the_report_works_offline_in_chromium() {
    let scratch = analysed(
        "title: '<b>Oil & water</b>'\nlattice: {size: [8, 8, 8]}",
        "{oil: 0.25, water: 0.25}",
        "{steps: 4, snapshot_every: 2}",
        "{structure_factor: {}, pictures: {pixels: 120, caption: \"'><b>bold\"}}",
    );
    // The run has two observations, too few to plot. The analysis has three plots.
    let expected = serde_json::json!({
        "before": ["step 4"], "after": ["step 0"], "labels": ["step 0"],
        "plots": 3, "broken": 0, "fetched": 0,
        "heading": "&lt;b&gt;Oil &amp; water&lt;/b&gt;", "injected": 0, "chosen": [],
    });
    assert_eq!(browse(&scratch, "out/report.html"), expected);
}

#[test]
fn a_reports_preview_of_one_plane_is_the_slice_of_the_whole_box() {
    for size in ["6, 5, 7", "1, 5, 4", "6, 1, 2"] {
        let scratch = Scratch::new();
        let pictures = |analysis: &str| {
            let quench = "{oil: 0.2, water: 0.2, solids: {slit: {axis: z, thickness: 1}}}";
            let stages = format!(
                "[{{name: mix, quench: {quench}}}, {{name: go, run: {{steps: 0}}}}{analysis}]"
            );
            scratch.write(
                "w.yaml",
                format!("{{seed: 1, lattice: {{size: [{size}]}}, stages: {stages}}}"),
            );
            scratch.amphigas("run w.yaml --out out --fresh").exits(0);
            let report = scratch.read("out/report.html");
            let data = report.split("data:image/png;base64,").skip(1);
            Vec::from_iter(data.map(|rest| rest.split('\'').next().unwrap().to_owned()))
        };
        let previews = pictures("");
        assert!(
            !previews.is_empty() && previews == pictures(", {name: look, analysis: {slices: {}}}")
        );
    }
}
