//! The manual's table of assumptions, against those that the analyses declare.

use std::collections::BTreeSet;

use super::Analysis;

#[test]
fn the_manual_lists_exactly_the_assumptions_that_are_declared() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/assumptions.md");
    let (page, mut listed) = (std::fs::read_to_string(path).unwrap(), BTreeSet::new());
    let (_, table) = page.split_once("## The assumptions").unwrap();
    let (table, _) = table.split_once("## Errors").unwrap();
    for row in table.lines().filter(|line| line.starts_with("| `")) {
        let cells = Vec::from_iter(
            row.split('|')
                .map(|cell| cell.split('`').skip(1).step_by(2)),
        );
        let assumption = cells[2].clone().next().unwrap();
        listed.extend(cells[1].clone().map(|analysis| (analysis, assumption)));
    }
    let declared = (Analysis::ASSUMPTIONS.iter())
        .flat_map(|&(analysis, all)| all.iter().map(move |own| (analysis, own.0)));
    assert_eq!(listed, BTreeSet::from_iter(declared));
}
