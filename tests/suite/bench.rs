//! `amphigas bench` at a tiny size. It checks what is reported, never how fast.

use crate::support::Scratch;

#[test]
fn the_benchmark_reports_every_figure() {
    let arguments = "bench --json --side 4 --warm-up 2 --only speed,scaling,memory,large,cluster,readings,floods";
    let report = Scratch::new().amphigas(arguments).exits(0).json();
    let figures = report["figures"].as_array().unwrap();
    let values = |name: &str| -> Vec<f64> {
        let named = figures.iter().filter(|figure| figure["name"] == name);
        named
            .map(|figure| figure["value"].as_f64().unwrap())
            .collect()
    };
    assert!(
        figures
            .iter()
            .all(|figure| figure["value"].as_f64().unwrap() > 0.0)
    );
    let (fast, reference) = (values("fast kernel"), values("reference kernel"));
    let ratios: Vec<f64> = fast
        .iter()
        .zip(reference)
        .map(|(fast, reference)| fast / reference)
        .collect();
    assert_eq!(ratios.len(), 4);
    assert_eq!(values("fast over reference"), ratios);
    assert_eq!(values("two separate threads over one").len(), 2);
    assert_eq!(values("injecting water, of a step").len(), 1);
    assert_eq!(values("peak memory").len(), 3);
    assert_eq!(values("rate under destination").len(), 1);
    assert_eq!(values("cases on two threads over one").len(), 1);
    for name in ["two ranks over one", "two separate ranks over one"] {
        assert_eq!(values(name).len(), 2 * usize::from(cfg!(feature = "mpi")));
    }
}

#[test]
fn another_build_is_timed_in_turn_and_its_digests_are_compared() {
    let (scratch, program) = (Scratch::new(), env!("CARGO_BIN_EXE_amphigas"));
    let arguments = "bench --json --side 8 --warm-up 2 --only fluids --against";
    let report = scratch
        .amphigas(&format!("{arguments} {program}"))
        .exits(0)
        .json();
    let figures = report["figures"].as_array().unwrap().iter();
    let same = figures.filter(|figure| figure["name"] == "rounds with the same digest");
    assert_eq!(
        Vec::from_iter(same.map(|figure| figure["value"].as_f64())),
        [Some(5.0); 9]
    );
    (scratch.amphigas(&format!("{arguments} false")).exits(1)).says("must be a build of amphigas");
}
