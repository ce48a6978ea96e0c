//! `amphigas paper` at a tiny size, which runs every workflow of `workflows/paper`.

use std::collections::BTreeMap;

use crate::browser::browse;
use crate::support::{Scratch, source};

fn tables(scratch: &Scratch, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let mut files = scratch.files(folder);
    files.retain(|name, _| name.ends_with(".csv"));
    files
}

#[test]
fn every_workflow_runs_and_gives_the_same_tables_on_two_ranks() {
    let scratch = Scratch::new();
    let ended = scratch.amphigas("paper --tiny --out one").exits(0);
    let verdicts = ended.says("The simulations will take about").stdout;
    assert!(verdicts.starts_with("Tiny run"), "{verdicts}");
    assert_eq!(verdicts.lines().count(), 1 + 13 + 2, "{verdicts}");
    assert!(
        verdicts.contains("are exactly the published ones"),
        "{verdicts}"
    );

    let files = source("workflows/paper").read_dir().unwrap().flatten();
    let workflows = files
        .filter(|file| file.path().extension().unwrap() == "yaml")
        .count();
    let runs = scratch.list("one/runs", "");
    assert_eq!(
        runs.iter().filter(|name| !name.starts_with('.')).count(),
        workflows
    );
    for figure in (1..=13)
        .map(|number| format!("{number:02}"))
        .chain(["map".into()])
    {
        let files = scratch.list("one/figures", &format!("figure-{figure}-"));
        assert!(files.iter().any(|name| name.ends_with(".png")), "{figure}");
    }

    let page = browse(&scratch, "one/report.html");
    assert_eq!((&page["broken"], &page["fetched"]), (&0.into(), &0.into()));
    assert_ne!(page["before"], page["after"], "the sliders move");

    if cfg!(feature = "mpi") {
        scratch.start(2, "paper --tiny --out two").wait().exits(0);
        let (one, two) = (tables(&scratch, "one"), tables(&scratch, "two"));
        assert!(one.contains_key("claims.csv"));
        assert!(one == two, "the tables differ");
    }
}

#[test]
fn figures_share_their_runs_and_resume() {
    let scratch = Scratch::new();
    let figure = |number| format!("paper --tiny --out out --figure {number}");
    scratch
        .amphigas(&format!("{} --wall-time 1ms", figure(4)))
        .exits(75);
    scratch.amphigas(&figure(4)).exits(0);
    assert!(scratch.list("out/figures", "figure-01").is_empty());

    let ended = scratch.amphigas(&figure(5)).exits(0);
    let verdicts = ended.says("The simulations are already done").stdout;
    assert!(verdicts.contains("forms worms"), "{verdicts}");
}

#[test]
fn claims_are_judged_on_each_seed_and_further_seeds_stay_in_the_report() {
    let scratch = Scratch::new();
    let command = "paper --tiny --out out --figure 5";
    for flags in ["--seeds 3", ""] {
        let verdicts = scratch
            .amphigas(&format!("{command} {flags}"))
            .exits(0)
            .stdout;
        assert!(
            verdicts.contains("of 3 seeds  Surfactant at 0.1"),
            "{verdicts}"
        );
    }
    assert_eq!(scratch.column("out/verdicts.csv", "seeds"), ["3"]);
    let mut seeds = scratch.column("out/claims.csv", "seed");
    seeds.dedup();
    assert_eq!(seeds, ["1", "1001", "2001"]);
    let observed = |runs| scratch.read(&format!("out/{runs}/worms/small/evolve/observables.csv"));
    assert_ne!(observed("runs"), observed("runs-seed-2"));
}

/// `golden/paper-1` is `paper --tiny --figure 5`, as the release of format version 1 left it when
/// its wall time ran out.
#[test]
fn a_folder_of_the_first_release_resumes_under_its_own_reading() {
    let scratch = Scratch::new();
    scratch.copy(&source("golden/paper-1"), "old");
    for command in [
        "--out old",
        "--out old",
        "--out new --set model.reading=baseline",
    ] {
        scratch
            .amphigas(&format!("paper --tiny --figure 5 {command}"))
            .exits(0);
    }
    // That release has recorded no digests of its snapshots.
    let [old, new] = ["old", "new"].map(|folder| {
        let tables = tables(&scratch, folder).into_iter();
        Vec::from_iter(tables.filter(|(name, _)| !name.ends_with("/digests.csv")))
    });
    assert!(old == new);
    assert!(scratch.read("old/report.html").contains(">baseline<"));
}

/// One reading's column of the table of verdicts in the manual, as (claim, `k of n`).
fn verdicts_in_the_manual(column: usize) -> Vec<(String, String)> {
    let page = std::fs::read_to_string(source("docs/paper.md")).unwrap();
    let section = page
        .split("\n## ")
        .find(|part| part.starts_with("Verdicts"));
    let rows = section.unwrap().lines().filter_map(|line| {
        let mut cells = line.strip_prefix("| ")?.split(" | ");
        let (number, _) = cells.next()?.split_once(". ")?;
        Some((
            number.to_owned(),
            cells.nth(column)?.trim_matches('*').to_owned(),
        ))
    });
    rows.collect()
}

/// The readings, in the order of that table's columns, with their published verdicts.
const PUBLISHED: [(&str, &str); 2] = [
    ("calibrated", "docs/figures/paper/verdicts.csv"),
    ("destination", "docs/figures/paper/verdicts-destination.csv"),
];

#[test]
fn the_manual_states_the_published_verdicts() {
    for (column, (_, file)) in PUBLISHED.into_iter().enumerate() {
        let published = std::fs::read_to_string(source(file)).unwrap();
        let rows = published.lines().skip(1).map(|line| {
            let cells: Vec<_> = line.split(',').collect();
            (cells[0].to_owned(), format!("{} of {}", cells[2], cells[1]))
        });
        assert_eq!(verdicts_in_the_manual(column), Vec::from_iter(rows));
    }
}

/// The runs are kept in `AMPHIGAS_TEST_PAPER` if that is set, so that the test can resume.
#[test]
#[ignore = "runs the paper six times at full size; `make campaigns` runs it"]
fn the_published_verdicts_hold_at_length() {
    let scratch = Scratch::new();
    let folder = std::env::var_os("AMPHIGAS_TEST_PAPER").map_or(scratch.path("out"), Into::into);
    for (reading, file) in PUBLISHED {
        let out = folder.join(reading);
        let mut paper = std::process::Command::new(crate::support::AMPHIGAS);
        paper.args(["paper", "--seeds", "3", "--reading", reading, "--out"]);
        assert!(paper.arg(&out).status().unwrap().success());
        let verdicts = [out.join("verdicts.csv"), source(file)];
        let [found, published] = verdicts.map(|path| std::fs::read_to_string(path).unwrap());
        assert_eq!(found, published);
    }
}

#[test]
fn a_figure_that_the_paper_lacks_is_refused() {
    let ended = Scratch::new().amphigas("paper --figure 14 --out out");
    ended.exits(2).says("give a number from 1 to 13");
}

#[test]
#[ignore = "runs every workflow eight times; `make campaigns` runs it"]
fn the_readings_are_compared_in_one_table() {
    let scratch = Scratch::new();
    scratch
        .amphigas("paper --readings --tiny --out out")
        .exits(0);
    let signs = scratch.column("out/readings.csv", "sign");
    assert!(signs[0] == "printed" && signs[1..].iter().all(|sign| sign == "corrected"));
    assert_eq!(scratch.column("out/readings.csv", "13").len(), signs.len());
}
