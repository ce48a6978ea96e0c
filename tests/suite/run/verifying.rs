//! `amphigas verify`, on run folders.

use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::xxh3_64;

use super::{ALONE_AND_UNDER_MPI, RUN, small};
use crate::support::{Scratch, source};

/// A finished sweep over two rocks in the folder `author`, with every kind of file.
pub fn rocks() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("author")).unwrap();
    for (name, solid) in [("thin", 32), ("thick", 64)] {
        scratch.write(
            &format!("author/{name}.raw"),
            [vec![1; solid], vec![0; 256 - solid]].concat(),
        );
    }
    scratch.write(
        "author/w.yaml",
        "lattice: {size: [16, 16]}
stages:
  - {name: mix, quench: {oil: 0.2, water: 0.2, surfactant: 0.05, solids: {mask: thin.raw}}}
  - {name: go, run: {steps: 30, observe_every: 5, snapshot_every: 15, checkpoint_every: 20, force: {x: {from: 0, to: 0.01}}}}
  - {name: saved, checkpoint: {}}
  - {name: look, analysis: {interface: {}, slices: {}}}
sweep: {stages.mix.quench.solids.mask.file: [thin.raw, thick.raw]}",
    );
    scratch
        .amphigas("run author/w.yaml --out author/out --kernel reference")
        .exits(0);
    scratch
}

const CASE: &str = "author/out/file=thin.raw";

fn hash(bytes: &[u8]) -> String {
    String::from_iter(
        Sha256::digest(bytes)
            .iter()
            .map(|byte| format!("{byte:02x}")),
    )
}

impl Scratch {
    /// Changes a file of a stage together with every hash that covers it.
    fn forge(&self, run: &str, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let read = |name: &str| std::fs::read(self.path(name)).unwrap();
        let mut old = read(name);
        self.damage(name, change);
        let mut new = read(name);
        for folder in [name.rsplit_once('/').unwrap().0, run] {
            let list = format!("{folder}/hashes.txt");
            let text = self.read(&list).replace(&hash(&old), &hash(&new));
            let lines = &text[..=text.trim_end().rfind('\n').unwrap()];
            old = read(&list);
            self.write(
                &list,
                format!(
                    "{lines}sha256:{}  (the lines above)\n",
                    hash(lines.as_bytes())
                ),
            );
            new = read(&list);
        }
    }
}

#[test]
fn one_changed_byte_in_any_kind_of_file_is_named_and_so_is_a_missing_file() {
    let scratch = rocks();
    let mut files = scratch.files("author");
    assert!(
        scratch
            .amphigas("verify author/out")
            .exits(0)
            .stdout
            .ends_with("Verified.\n")
    );
    assert!(scratch.files("author") == files, "nothing is written");
    files.retain(|name, _| !name.contains("/.") && !name.contains("thick") && name != "w.yaml");
    assert!(files.len() > 30);
    for (name, bytes) in &files {
        let (path, seed) = (format!("author/{name}"), xxh3_64(name.as_bytes()) as usize);
        let is_named = |output: &str| {
            output.contains(&format!("{}: ", name.strip_prefix("out/").unwrap_or(name)))
        };
        scratch.damage(&path, |bytes| {
            let place = seed % bytes.len();
            bytes[place] ^= 1 << (seed >> 61);
        });
        let changed = scratch.amphigas("verify author/out").exits(1).stdout;
        assert!(is_named(&changed), "{name}: {changed}");
        scratch.remove(&path);
        let missing = scratch.amphigas("verify author/out");
        // A stage's earlier checkpoint is only a spare.
        assert!(
            is_named(&missing.stdout) || name.ends_with("checkpoint-00000020.h5"),
            "{name}: {}",
            missing.stdout
        );
        scratch.write(&path, bytes);
    }
}

#[test]
fn a_rerun_catches_what_was_changed_together_with_its_hash() {
    let scratch = rocks();
    for &ranks in ALONE_AND_UNDER_MPI {
        scratch
            .start(ranks, "verify author/out --rerun")
            .wait()
            .exits(0);
    }
    assert!(scratch.list("", "amphigas-verify").is_empty());

    let table = format!("{CASE}/look/interface.csv");
    let area = &scratch.column(&table, "area")[1];
    scratch.forge("author/out", &table, |bytes| {
        *bytes = String::from_utf8_lossy(bytes).replace(area, "98765").into()
    });
    let other = std::fs::read(scratch.path(&format!("{CASE}/look/slice-00000000.png"))).unwrap();
    scratch.forge(
        "author/out",
        &format!("{CASE}/look/slice-00000030.png"),
        |bytes| *bytes = other,
    );
    let digests = "author/out/file=thick.raw/go/digests.csv";
    assert_eq!(scratch.column(digests, "step"), ["0", "15", "20", "30"]);
    let digest = &scratch.column(digests, "digest")[1];
    scratch.forge("author/out", digests, |bytes| {
        *bytes = String::from_utf8_lossy(bytes).replace(digest, "0").into()
    });

    scratch.amphigas("verify author/out").exits(0);
    let found = scratch
        .amphigas("verify author/out --rerun")
        .exits(1)
        .stdout;
    for words in [
        format!(
            r#"look/interface.csv: line 3 has "98765" for `area`, and the rerun gives "{area}""#
        ),
        "slice-00000030.png: its pixels".to_owned(),
        format!("file=thick.raw/go: at step 15 the state has the digest {digest}"),
    ] {
        assert!(found.contains(&words), "{found}");
    }
}

#[test]
fn a_span_goes_from_the_earlier_checkpoint_to_the_last() {
    let scratch = rocks();
    for &ranks in ALONE_AND_UNDER_MPI {
        let found = scratch
            .start(ranks, "verify author/out --rerun --span=file=thin.raw")
            .wait()
            .exits(0)
            .stdout;
        assert_eq!(
            found
                .matches("the steps from 20 to 30 give the recorded states")
                .count(),
            1,
            "{found}"
        );
    }
    let earlier = |case: &str| {
        scratch.path(&format!(
            "author/out/file={case}.raw/go/checkpoint-00000020.h5"
        ))
    };
    std::fs::copy(earlier("thick"), earlier("thin")).unwrap();
    let found = scratch.amphigas("verify author/out --span").exits(1).stdout;
    assert!(
        found.contains("it holds another state") && found.contains("file=thin.raw/go: at step 30"),
        "{found}"
    );
}

#[test]
fn a_job_and_its_report_tell_of_an_edited_result_for_good() {
    let scratch = small();
    scratch.amphigas(RUN).exits(0);
    scratch.damage("out/go/observables.csv", |bytes| {
        *bytes = String::from_utf8_lossy(bytes)
            .replacen("\n4,", "\n4,1", 1)
            .into()
    });
    let words = "go/observables.csv has been changed since it was written";
    scratch.amphigas(RUN).exits(0).says(words);
    scratch.remove("out/report.html");
    for longer in ["", "--set stages.go.run.steps=40"] {
        scratch
            .amphigas(&format!("{RUN} {longer}"))
            .exits(0)
            .says(words);
        assert!(scratch.read("out/report.html").contains(words));
        assert!(
            scratch
                .amphigas("verify out")
                .exits(1)
                .stdout
                .contains("go/observables.csv: it")
        );
    }
}

#[test]
fn a_stopped_run_and_an_older_one_are_verified_as_far_as_their_records_go() {
    let scratch = super::endless();
    scratch.amphigas(&format!("{RUN} --wall-time 1s")).exits(75);
    assert!(
        scratch
            .amphigas("verify out")
            .exits(0)
            .stdout
            .contains("The run is unfinished")
    );
    scratch
        .amphigas("verify out --rerun")
        .exits(2)
        .says("--span");
    for folder in [".", "out/go"] {
        scratch
            .amphigas(&format!("verify {folder}"))
            .exits(2)
            .says("holds no run");
    }
    scratch
        .amphigas("verify absent")
        .exits(2)
        .says("there is no absent");
    for version in 1..=3 {
        scratch.copy(
            &source(&format!("golden/format-{version}")),
            &format!("old-{version}"),
        );
        let found = scratch
            .amphigas(&format!("verify old-{version} --rerun"))
            .exits(0)
            .stdout;
        assert!(
            found.contains("An older release has made the run")
                && found.contains("same digests: 3."),
            "{found}"
        );
    }
}

#[test]
fn a_folders_workflow_repeats_the_run_with_its_kernel_wherever_the_project_has_moved() {
    let scratch = rocks();
    let digest =
        |run: &str| scratch.inspect(&format!("{run}/saved/checkpoint.h5"))["digest"].clone();
    let expected = digest(CASE);
    assert!(
        scratch
            .read("author/out/run.json")
            .contains(amphigas::PROGRAM)
    );
    scratch.rename("author", "reader");
    scratch.amphigas("verify reader/out").exits(0);
    scratch
        .amphigas("run reader/out/workflow.yaml --out all")
        .exits(0);
    scratch
        .amphigas("run reader/out/file=thin.raw/workflow.yaml --out one")
        .exits(0);
    assert_eq!(
        [digest("all/file=thin.raw"), digest("one")],
        [expected.clone(), expected.clone()]
    );
    scratch
        .amphigas("run one/workflow.yaml --out fast --kernel fast")
        .exits(0);
    assert_ne!(digest("fast"), expected);
    assert!(scratch.read("fast/workflow.yaml").contains("kernel: fast"));
}
