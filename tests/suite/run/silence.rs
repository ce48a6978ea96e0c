//! Nothing is ignored, missing or leaky without a word.

use super::{RUN, small, workflow};
use crate::support::Scratch;

/// Checks that `check`, the log and the report all have these words. Returns `check`'s plan.
#[track_caller]
pub fn all_say(scratch: &Scratch, words: &str) -> String {
    let plan = scratch.amphigas("check w.yaml").exits(0).says(words).stdout;
    scratch
        .amphigas(&format!("{RUN} --fresh"))
        .exits(0)
        .says(words);
    assert!(scratch.read("out/report.html").contains(words));
    plan
}

fn with_mask(keys: &str, python: &str) -> Scratch {
    let scratch = Scratch::with_workflow(&format!(
        "lattice: {{size: [8, 8, 8]}}\nstages: [{{name: mix, quench: {{water: 0.5, solids: {{mask: m.h5, {keys}}}}}}}]"
    ));
    let start =
        "import h5py, numpy as np\nz, y, x = np.indices((8, 8, 8))\nf = h5py.File('m.h5', 'w')";
    scratch
        .python(["-c", &format!("{start}\n{python}\nf.close()")])
        .exits(0);
    scratch
}

#[test]
fn a_restart_states_the_seed_and_the_model_that_it_uses() {
    let scratch = small();
    scratch
        .amphigas("run w.yaml --out first --set seed=4321 --set model.beta=0.25")
        .exits(0);
    let stages = "lattice: {size: [6, 5, 4]}\nstages: [{name: on, restart: {from: first/saved/checkpoint.h5}}]\n";
    for (keys, words) in [
        ("seed: 99", "`seed` has no effect"),
        ("seed: 0", "`seed` has no effect"),
        ("model: {beta: 1}", "`model.beta` has no effect"),
        ("sweep: {seed: [0, 1]}", "`seed` has no effect"),
        ("model: {mu: 3, zeta: 2}", "`model.zeta` has no effect"),
        (
            "model: {reading: calibrated}",
            "`model.reading` has no effect",
        ),
    ] {
        scratch.write("w.yaml", format!("{stages}{keys}"));
        let plan = all_say(&scratch, words);
        assert!(
            plan.contains("4321") && plan.contains("beta: 0.25"),
            "{plan}"
        );
        assert!(scratch.read("out/run.json").contains("\"seed\": 4321"));
        assert!(scratch.read("out/report.html").contains("<dd>4321</dd>"));
    }
    for keys in [
        "",
        "seed: 4321",
        "seed: 99\nreplicas: 2",
        "sweep: {stages.on.restart.model.mu: [1, 2]}",
    ] {
        scratch.write("w.yaml", format!("{stages}{keys}"));
        assert_eq!(
            scratch.amphigas("check w.yaml").exits(0).stderr,
            "",
            "{keys}"
        );
    }
}

#[test]
fn keys_that_others_override_are_named() {
    let scratch = with_mask("colour: 3", "f['solid'] = y < 2; f['wall_colour'] = 0 * y");
    all_say(&scratch, "`stages.mix.quench.solids.colour` has no effect");
    let spheres = "spheres: {radius: 2, centres: [[4, 4, 4]], seed: 3}";
    all_say(
        &with_mask(spheres, "f['solid'] = y < 2"),
        "spheres.seed` has no effect",
    );

    let go = "go, run: {steps: 10, snapshot_every: never, force: {x: 0.01}, average: {along: y, every: 1}}";
    let scratch = Scratch::with_workflow(&workflow(
        "6, 5",
        &[go, "look, analysis: {steps: last, flow: {}}"],
    ));
    all_say(&scratch, "analysis.steps` has no effect");
}

#[test]
fn the_porosity_is_stated_everywhere() {
    // Two layers of eight along y, and one of eight along x: (6/8)(7/8).
    let scratch = with_mask("slit: {axis: x, thickness: 1}", "f['solid'] = y < 2");
    let share = format!("{:.4}", 42.0 / 64.0);
    let plan = scratch.amphigas("check w.yaml").exits(0);
    assert!(plan.stdout.contains(&format!("porosity  {share}")) && plan.stderr.is_empty());
    scratch
        .amphigas(RUN)
        .exits(0)
        .says(&format!("porosity {share}"));
    assert!(scratch.read("out/report.html").contains(&share));
}

#[test]
fn an_empty_or_leaky_mask_draws_a_warning() {
    all_say(
        &with_mask("", "f.create_dataset('solid', (8, 8, 8), 'u1')"),
        "has no solid site",
    );
    all_say(
        &with_mask("", "f['solid'] = (x + y) % 8 == 0"),
        "diagonally, on 64 links",
    );
}

#[test]
fn a_dataset_whose_source_is_gone_is_refused() {
    let virtual_mask = "
with h5py.File('source.h5', 'w') as s: s['s'] = (y < 2).astype('u1')
layout = h5py.VirtualLayout((8, 8, 8), 'u1')
source = h5py.VirtualSource('source.h5', 's', (8, 8, 8))
layout[:4], layout[4:] = source[4:], source[:4]
f.create_virtual_dataset('solid', layout)";
    let scratch = with_mask("", virtual_mask);
    assert!(
        scratch
            .amphigas("check w.yaml")
            .exits(0)
            .stdout
            .contains("0.7500")
    );
    scratch.remove("source.h5");
    scratch.amphigas(RUN).exits(2).says("in source.h5 is gone");

    let external = "f.create_dataset('solid', data=(y < 2).astype('u1'), external='m.raw')";
    let scratch = with_mask("", external);
    assert!(
        scratch
            .amphigas("check w.yaml")
            .exits(0)
            .stdout
            .contains("0.7500")
    );
    scratch.damage("m.raw", |bytes| bytes.truncate(500));
    scratch
        .amphigas(RUN)
        .exits(2)
        .says("m.raw, which is too short");
}

#[test]
fn a_frame_that_cannot_be_read_is_no_value_that_a_site_can_have() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch.remove("out/go/step-00000008.vtkhdf");
    let script = "
import h5py, numpy as np
fields = h5py.File('out/go/snapshots.hdf')['VTKHDF/PointData']
assert (fields['oil'][1] == -1).all() and np.isnan(fields['director'][1]).all()
assert (fields['oil'][2] >= 0).all() and np.isfinite(fields['director'][2]).all()";
    scratch.python(["-c", script]).exits(0);
}

#[test]
fn slips_of_the_hand_are_recognised() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch
        .amphigas("check out/saved/checkpoint.h5")
        .exits(2)
        .says("`restart` stage");
    let set = |list: &str| {
        let mut command = scratch.command(crate::support::AMPHIGAS, "check w.yaml --set");
        crate::support::Running::start(command.arg(format!("sweep.model.beta={list}"))).wait()
    };
    set("[0,5, 1,25]").exits(2).says("0.5");
    set("[0,5,1,25]").exits(0);
}
