//! Tests of the suite itself, and the exact and golden tests of the kernels.

mod calibration;
mod faults;
mod golden;
mod symmetries;

use std::collections::HashSet;

use super::check::{Comparison, Evidence};
use super::checks;

#[test]
fn every_check_has_its_own_title_and_so_its_own_seed() {
    let checks = checks::all();
    let titles: HashSet<_> = checks.iter().map(|check| check.question.title()).collect();
    assert_eq!(titles.len(), checks.len());
}

#[test]
fn a_comparison_passes_only_within_its_tolerance() {
    let passes = |value| {
        Evidence::Comparison(Comparison {
            value,
            expected: 1.0,
            tolerance: 0.25,
        })
        .passes(0.0)
    };
    assert_eq!(
        [0.7, 0.75, 1.25, 1.3, f64::NAN].map(passes),
        [false, true, true, false, false]
    );
}
