//! The files, as users' own tools read and write them.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::{RUN, TERNARY, small, workflow};
use crate::support::{Ended, Scratch, source};

#[test]
fn h5py_and_vtk_find_the_same_state_in_every_file() {
    let scratch = Scratch::new();
    let binary = "{oil: 0.25, water: 0.25}";
    let boxes = [
        ("7, 5, 3", TERNARY),
        ("3, 5, 7", binary),
        ("7, 5", TERNARY),
        ("1, 5, 2", TERNARY),
        ("4, 1, 5", TERNARY),
        ("4, 5, 1", TERNARY),
        ("6, 1, 1", TERNARY),
    ];
    let mut arguments = vec![source("tests/python/check_files.py")];
    for (index, (size, mixture)) in boxes.into_iter().enumerate() {
        let text = workflow(size, &["go, run: {steps: 5, snapshot_every: 2}"]);
        scratch.write("w.yaml", text.replace(TERNARY, mixture));
        scratch.amphigas(&format!("{RUN}{index}")).exits(0);
        arguments.push(format!("out{index}/go").into());
    }
    assert_eq!(
        scratch.python(arguments).exits(0).stderr,
        "",
        "VTK has no complaint"
    );
}

#[test]
fn the_python_example_loads_a_table_and_a_snapshot() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    let ended = scratch
        .python([source("examples/read_run.py"), "out/go".into()])
        .exits(0);
    let variance: f64 = scratch
        .column("out/go/observables.csv", "colour_variance")
        .pop()
        .unwrap()
        .parse()
        .unwrap();
    let last = format!("step 30: shape (4, 5, 6), colour variance {variance:.6}\n");
    assert!(
        ended.stdout.starts_with("step 0: mean k") && ended.stdout.ends_with(&last),
        "{ended:?}"
    );
}

fn users_files() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .python([source("tests/python/write_states.py")])
        .exits(0);
    scratch
}

/// Quenches from a file into a folder of the file's name, and records the state at step 0.
fn quench_from(scratch: &Scratch, ranks: usize, file: &str, size: &str) -> Ended {
    let text = workflow(size, &["go, run: {steps: 0}"]);
    scratch.write(
        "w.yaml",
        text.replace(TERNARY, &format!("{{file: {file}.h5}}")),
    );
    scratch
        .start(ranks, &format!("run w.yaml --out {file}"))
        .wait()
}

#[test]
fn a_users_state_is_read_however_h5py_stored_it() {
    let scratch = users_files();
    for (prefix, size, count) in [("good-", "5, 4, 3", 5), ("flat-", "5, 4", 2)] {
        let mut digests = Vec::new();
        for name in scratch.list("", prefix) {
            let file = name.trim_end_matches(".h5");
            let ranks = if cfg!(feature = "mpi") && file == "good-gzip" {
                4
            } else {
                1
            };
            quench_from(&scratch, ranks, file, size).exits(0);
            digests.push(
                scratch.inspect(&format!("{file}/go/checkpoint-00000000.h5"))["digest"].to_string(),
            );
        }
        assert_eq!(
            (digests.len(), BTreeSet::from_iter(digests).len()),
            (count, 1)
        );
    }
    let same = "import h5py\n\
        a, b = (h5py.File(name) for name in ['good-exact.h5', 'good-exact/go/checkpoint-00000000.h5'])\n\
        assert all((a[key][...] == b[key][...]).all() for key in a)";
    scratch.python(["-c", same]).exits(0);
}

#[test]
fn what_is_wrong_with_a_users_state_is_named() {
    let scratch = users_files();
    scratch.write("prose.h5", "not HDF5");
    for (file, cause) in [
        (
            "transposed",
            "has shape (5, 4, 3), but a 5×4×3 lattice needs (nz, ny, nx) = (3, 4, 5)",
        ),
        ("floats", "not integers"),
        ("high-bits", "/populations[2, 1, 3] has stray high bits"),
        ("negative", "/populations[0, 3, 4] is negative"),
        ("too-few", "directors, but /populations has"),
        ("too-many", "directors, but /populations has"),
        ("no-directors", "/directors holds 0 directors"),
        ("no-populations", "has no dataset /populations"),
        (
            "long",
            "/directors[7] = [0.0, 2.0, 0.0] is not a unit vector",
        ),
        (
            "nan",
            "/directors[9] = [NaN, NaN, NaN] is not a unit vector",
        ),
        ("columns", "give it the shape (amphiphiles, 3)"),
        ("text", "does not hold plain numbers"),
        ("lzf", "plain or with gzip"),
        ("huge-populations", "has shape (1000000, 1000000, 1000000)"),
        ("huge-directors", "holds 1000000000000000 directors"),
        ("huge-chunks", "limit of 1 GiB"),
        ("prose", "cannot be opened as HDF5"),
    ] {
        quench_from(&scratch, 1, file, "5, 4, 3")
            .exits(2)
            .says(&format!("{file}.h5: "))
            .says(cause);
        assert!(!scratch.path(file).exists(), "nothing is written");
    }
    quench_from(&scratch, 1, "tilted", "5, 4")
        .exits(2)
        .says("points out of the plane");
}

#[test]
fn a_plane_wave_shows_up_in_its_shell() {
    let scratch = users_files();
    quench_from(&scratch, 1, "wave", "16, 24, 40").exits(0);
    let value = |column| {
        scratch.column("wave/go/observables.csv", column)[0]
            .parse::<f64>()
            .unwrap()
    };
    approx::assert_relative_eq!(
        value("mean_k_colour"),
        TAU * 10.0 / 40.0,
        max_relative = 1e-6
    );
    approx::assert_relative_eq!(value("colour_variance"), 0.5);
}
