//! Tests of the suite itself, and the exact and golden tests of the kernels.

mod calibration;
mod continuum_faults;
mod faults;
mod golden;
mod symmetries;
mod vectors;

use std::collections::HashSet;

use super::checks;

#[test]
fn every_check_has_its_own_title_and_so_its_own_seed() {
    let checks = checks::all();
    let titles: HashSet<_> = checks.iter().map(|check| check.question.title()).collect();
    assert_eq!(titles.len(), checks.len());
}
