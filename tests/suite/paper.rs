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
    assert_eq!(verdicts.lines().count(), 1 + 13 + 1, "{verdicts}");

    let workflows = source("workflows/paper").read_dir().unwrap().count();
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
fn a_figure_that_the_paper_lacks_is_refused() {
    let ended = Scratch::new().amphigas("paper --figure 14 --out out");
    ended.exits(2).says("give a number from 1 to 13");
}

#[test]
#[ignore = "runs every workflow seven times; `make campaigns` runs it"]
fn the_readings_are_compared_in_one_table() {
    let scratch = Scratch::new();
    scratch
        .amphigas("paper --readings --tiny --out out")
        .exits(0);
    let signs = scratch.column("out/readings.csv", "sign");
    assert!(signs[0] == "printed" && signs[1..].iter().all(|sign| sign == "corrected"));
    assert_eq!(scratch.column("out/readings.csv", "13").len(), signs.len());
}
