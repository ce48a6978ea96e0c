//! `amphigas validate`.

use crate::support::Scratch;

#[test]
fn the_quick_suite_passes_for_both_kernels() {
    let scratch = Scratch::new();
    let report = scratch.amphigas("validate --json").exits(0).json();
    assert_eq!(report["passed"], true);

    let checks = report["checks"].as_array().unwrap();
    let tests = Vec::from_iter(checks.iter().filter(|check| check["p_value"].is_f64()));
    assert_eq!(report["threshold"], 0.001 / tests.len() as f64);
    for kernel in ["reference", "fast"] {
        for equation in ["(34)", "(36)", "(37)", "(38)"] {
            let covers = |test: &&serde_json::Value| {
                test["kernel"] == kernel && test["equation"] == equation
            };
            assert!(tests.iter().any(covers), "{kernel} {equation}");
        }
    }
    let page = scratch.read("amphigas-validation.html");
    assert!(page.matches("<figure>").count() >= tests.len());
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads() {
    let scratch = Scratch::new();
    let rows = |flags: &str| {
        let ended = scratch.amphigas(&format!("validate --only quench --page p.html {flags}"));
        let table = ended.exits(0).says("p.html").stdout;
        assert!(
            table.starts_with("check") && table.contains("4 of 4 checks pass"),
            "{table}"
        );
        Vec::from_iter(table.lines().take(5).map(str::to_owned))
    };
    assert_eq!(rows("--threads 1"), rows("--threads 3"));
    assert_ne!(rows("--seed 1"), rows("--seed 2"));
}

#[test]
fn the_full_suite_draws_ten_million_samples() {
    let ended = Scratch::new().amphigas("validate --full --json --only consecutive");
    let report = ended.exits(0).json();
    assert_eq!(report["suite"], "full");
    assert_eq!(report["checks"][0]["samples"], 10_000_000);
}

#[test]
fn bad_flags_are_refused_before_any_work() {
    let scratch = Scratch::new();
    scratch
        .amphigas("validate --only nothing")
        .exits(2)
        .says("matches no check");
    for page in [".", "missing/page.html"] {
        let ended = scratch.amphigas(&format!("validate --page {page}"));
        ended.exits(2).says("a file in a folder that exists");
    }
    assert!(scratch.files(".").is_empty());
}
