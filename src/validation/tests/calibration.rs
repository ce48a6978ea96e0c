//! Over 200 seeds, the p-values of the true samplers are uniform.

use rayon::prelude::*;

use crate::validation::check::{Check, Evidence};
use crate::validation::statistics::Tally;
use crate::validation::{Effort, FALSE_ALARM_RATE, checks};

const SEEDS: u64 = 200;

/// The p-values under the seeds 1 to 200, at a fiftieth of the quick suite's size.
fn p_values(check: &Check) -> Vec<f64> {
    // Whole steps share their samples among many sites, each of which must fill two bins.
    // Hotelling's test needs more runs than steps.
    let least = if check.question.name.contains(" step, ") {
        40_000
    } else {
        5
    };
    let size = (check.size(Effort::Quick).unwrap() / 50).max(least);
    let p_value = |seed| match check.run(check.trial(seed, size)).unwrap().evidence {
        Evidence::Test(test) => test.p_value,
        Evidence::Comparison(_) => unreachable!("only tests are calibrated"),
    };
    (1..=SEEDS).map(p_value).collect()
}

/// Tests each chosen check's p-values for uniformity in eight bins.
fn assert_uniform(chosen: impl Fn(&Check) -> bool) {
    let mut checks = checks::all();
    checks.retain(|check| check.is_test() && chosen(check));
    assert!(!checks.is_empty());
    let results: Vec<_> = checks.par_iter().map(p_values).collect();

    let uniformity = |p_values: &Vec<f64>| {
        let mut tally = Tally::new(vec![0.125; 8]);
        for &p in p_values {
            tally.record((p > 0.0).then(|| ((8.0 * p) as usize).min(7)));
        }
        tally.chi_squared().test().p_value
    };
    let uniformities = Vec::from_iter(results.iter().map(uniformity));
    for (check, uniformity) in checks.iter().zip(&uniformities) {
        println!("{uniformity:.4}  {}", check.question.title());
    }
    let all = results.concat();
    for level in [0.1, 0.01, 0.001] {
        let below = all.iter().filter(|&&p| p < level).count();
        println!("{below} of {} p-values are below {level}", all.len());
    }
    let threshold = FALSE_ALARM_RATE / checks.len() as f64;
    assert!(uniformities.iter().all(|&p| p >= threshold));
}

#[test]
fn p_values_of_directors_and_populations_are_uniform() {
    let names = [
        "3D directors, κ = 720",
        "2D populations, ternary, weak fields",
    ];
    assert_uniform(|check| names.contains(&check.question.name.as_str()));
}

/// Checks that are counted in whole runs take part in 2D only, where runs are cheap.
#[test]
#[ignore = "takes minutes; `make campaigns` runs it"]
fn p_values_of_the_whole_suite_are_uniform() {
    assert_uniform(|check| {
        let size = check.size(Effort::Quick);
        size.is_some_and(|size| size >= 1000 || check.question.name.starts_with("2D"))
    });
}
