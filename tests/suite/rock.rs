//! A solid site belongs to no phase, in any table of a run or an analysis.

use approx::assert_relative_eq;

use crate::support::Scratch;

/// Quenches a box whose first 12 layers along y are solid, and analyses it at once.
fn in_a_slit(size: &str, quench: &str, analysis: &str) -> Scratch {
    let scratch = Scratch::with_workflow(&format!(
        "lattice: {{size: [{size}]}}
stages:
  - {{name: fill, quench: {{{quench}, solids: {{slit: {{thickness: 12}}, colour: 5}}}}}}
  - {{name: go, run: {{steps: 0}}}}
  - {{name: look, analysis: {{{analysis}}}}}"
    ));
    scratch.amphigas("run w.yaml --out out").exits(0);
    scratch
}

#[test]
fn one_liquid_in_a_slit_has_no_interface_and_no_pattern() {
    let all = "clusters: {field: colour, smoothing: 2}, interface: {}, adsorption: {}, \
               structure_factor: {}, persistence: {}, profile: {along: y}";
    for size in ["16, 24", "16, 24, 4"] {
        for (liquid, clusters, share) in [("water: 1", "0", "0"), ("oil: 1", "1", "0.5")] {
            let scratch = in_a_slit(size, liquid, all);
            for (table, column, expected) in [
                ("go/observables", "colour_variance", "0"),
                ("go/observables", "mean_k_colour", ""),
                ("look/mean_k", "mean_k", ""),
                ("look/clusters", "clusters", clusters),
                ("look/clusters", "volume_fraction", share),
                ("look/clusters", "saturation", clusters),
                ("look/interface", "area", "0"),
                ("look/interface", "volume_fraction", share),
                ("look/interface", "saturation", clusters),
                ("look/adsorption", "layer_fraction", "0"),
                ("look/persistence", "persistence", ""),
                ("look/profile", "colour", ""),
                ("look/profile_amplitude", "contrast", "0"),
                ("look/profile_amplitude", "amplitude", ""),
            ] {
                let found = &scratch.column(&format!("out/{table}.csv"), column)[0];
                assert_eq!(found, expected, "{table}.{column} of {liquid} in {size}");
            }
        }
    }
}

#[test]
fn lamellae_across_a_slit_have_the_area_of_its_cross_sections() {
    let scratch = in_a_slit(
        "16, 24, 16",
        "lamellae: {width: 8, density: 1}",
        "interface: {}",
    );
    let value = |column| {
        scratch.column("out/look/interface.csv", column)[0]
            .parse::<f64>()
            .unwrap()
    };
    assert_relative_eq!(value("area"), 2.0 * 12.0 * 16.0, max_relative = 1e-6);
    assert_eq!(value("volume_fraction"), 0.25);
}

#[test]
fn the_structure_factor_of_the_fluid_equals_numpys_and_the_runs_own() {
    let scratch = in_a_slit("8, 20, 12", "oil: 0.1, water: 0.4", "structure_factor: {}");
    let script = "
import h5py, numpy as np
fields = h5py.File('out/go/step-00000000.vtkhdf')['VTKHDF/PointData']
q, fluid = fields['oil'][:].astype(float) - fields['water'][:], fields['solid'][:] == 0
s = abs(np.fft.fftn(fluid * (q - q[fluid].mean()))) ** 2 / fluid.sum()
n = 8 * np.sqrt(sum(f ** 2 for f in np.meshgrid(*map(np.fft.fftfreq, q.shape), indexing='ij')))
print([float(s[np.floor(n + 0.5 + 1e-7) == shell].mean()) for shell in range(5)] + [float(q[fluid].var())])";
    let expected: Vec<f64> =
        serde_json::from_value(scratch.python(["-c", script]).exits(0).json()).unwrap();
    let observed = |column| scratch.column("out/go/observables.csv", column);
    let cells = [
        scratch.column("out/look/structure_factor.csv", "s"),
        observed("colour_variance"),
    ];
    let found: Vec<f64> = cells
        .concat()
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect();
    assert_relative_eq!(found[..], expected[..], max_relative = 1e-10);
    assert_eq!(
        scratch.column("out/look/mean_k.csv", "mean_k"),
        observed("mean_k_colour")
    );
}
