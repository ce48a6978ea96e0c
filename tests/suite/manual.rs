//! The manual: its links lead somewhere, and the tutorial's commands work.

use std::fs;

use crate::support::source;

#[cfg(feature = "mpi")]
#[test]
fn the_tutorials_commands_work() {
    use crate::support::{AMPHIGAS, Running, Scratch};

    let text = fs::read_to_string(source("docs/tutorial.md")).unwrap();
    let blocks: Vec<&str> = text
        .split("```sh\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(blocks.iter().any(|block| block.contains("mpirun")));

    let scratch = Scratch::new();
    scratch.write("tutorial.sh", blocks.concat());
    let folder = std::path::Path::new(AMPHIGAS).with_file_name("");
    let mut shell = scratch.command("bash", "-eux tutorial.sh");
    shell.env(
        "PATH",
        format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()),
    );
    for permission in [
        "OMPI_ALLOW_RUN_AS_ROOT",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
        "OMPI_MCA_rmaps_base_oversubscribe",
    ] {
        shell.env(permission, "1");
    }
    Running::start(shell.env("TMPDIR", scratch.path("")))
        .wait()
        .exits(0);
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading
        .trim()
        .chars()
        .filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(source("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "validation/README.md"].map(source));
    let mut broken = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .chain(text.split("<img src=\"").skip(1))
            .filter_map(|rest| rest.split([')', '"']).next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines()
                    .filter(|line| line.starts_with('#'))
                    .any(|line| anchor(line.trim_start_matches('#')) == heading)
            };
            if !target.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
