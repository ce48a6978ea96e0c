//! Finished folders, taken through random sequences of edits, deletions, copies, links, parts and
//! stops.

use std::collections::{BTreeMap, HashMap};
use std::os::unix::fs::symlink;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{RUN, workflow};
use crate::support::{Running, Scratch};

type Files = BTreeMap<String, Vec<u8>>;

/// What the user has asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Asked {
    steps: u32,
    analysis: Option<&'static str>,
    goes_on: bool,
    replicas: u32,
}

impl Asked {
    fn workflow(self) -> String {
        let mut stages = vec![
            format!(
                "go, run: {{steps: {}, observe_every: 2, snapshot_every: 2, checkpoint_every: 2}}",
                self.steps
            ),
            "saved, checkpoint: {}".to_owned(),
        ];
        stages.extend(
            self.analysis
                .map(|keys| format!("look, analysis: {{{keys}}}")),
        );
        stages.extend(self.goes_on.then(|| "more, run: {steps: 2}".to_owned()));
        let stages: Vec<&str> = stages.iter().map(String::as_str).collect();
        workflow("6, 5", &stages) + &format!("replicas: {}\n", self.replicas)
    }
}

const ANALYSES: [Option<&str>; 4] = [
    Some("persistence: {}"),
    Some("persistence: {}, slices: {}"),
    Some("steps: last, slices: {}"),
    None,
];

/// The files that a user would miss: not the records, the report or the index of the snapshots.
fn is_result(name: &str) -> bool {
    let kinds = [".csv", ".png", ".svg", ".h5", ".vtkhdf"];
    !name.contains("/.") && !name.starts_with('.') && kinds.iter().any(|kind| name.ends_with(kind))
}

/// Whether the result `name` is still there, or has a complete replacement. `whole` is what an
/// undisturbed run of the present workflow gives.
fn survives(name: &str, before: &Files, after: &Files, whole: &Files) -> bool {
    let (folder, file) = name.rsplit_once('/').unwrap();
    let beside = |files: &Files| -> Files {
        let inside = files
            .iter()
            .filter(|(other, _)| other.starts_with(&format!("{folder}/")));
        inside
            .filter(|(other, _)| is_result(other))
            .map(|(k, v)| (k.clone(), v.clone()))
            .collect()
    };
    match after.get(name) {
        Some(now) if *now == before[name] => true,
        Some(now)
            if ["observables.csv", "digests.csv"].contains(&file)
                && now.starts_with(&before[name]) =>
        {
            true
        }
        None if file.starts_with("checkpoint-") => beside(after)
            .keys()
            .any(|other| other.contains("/checkpoint-") && **other > *name),
        _ => beside(after) == beside(whole),
    }
}

/// Returns how many commands ended with each exit code.
fn wander(seed: u64, commands: usize) -> BTreeMap<i32, usize> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut asked = Asked {
        steps: 4,
        analysis: ANALYSES[0],
        goes_on: false,
        replicas: 1 + (seed % 2) as u32,
    };
    let scratch = Scratch::with_workflow(&asked.workflow());
    scratch.amphigas(RUN).exits(0);
    let (mut wholes, mut deleted, mut codes) = (HashMap::new(), Files::new(), BTreeMap::new());
    let mut original = Files::new();
    for command in 0..commands {
        let accepted = asked;
        let case = ["out", "out/replica-002"][asked.replicas as usize - 1];
        let stage = format!(
            "{case}/{}",
            ["go", "saved", "look"][random.random_range(0..3)]
        );
        match random.random_range(0..11) {
            0 => asked.steps += 2,
            1 | 2 => asked.analysis = ANALYSES[random.random_range(0..ANALYSES.len())],
            3 if command > commands / 2 => asked.goes_on = true,
            3..=5 => {
                let mut results = Vec::from_iter(scratch.files("out"));
                results.retain(|(name, _)| is_result(name) && !name.starts_with("summary"));
                let (name, bytes) = results.swap_remove(random.random_range(0..results.len()));
                scratch.remove(&format!("out/{name}"));
                deleted.insert(name, bytes);
            }
            6 => scratch.remove_hidden("out"),
            // The work goes on in a copy, which has its own files in place of links.
            7 => {
                let _ = std::fs::remove_dir_all(scratch.path("original"));
                scratch.rename("out", "original");
                Running::start(&mut scratch.command("cp", "-RL original out"))
                    .wait()
                    .exits(0);
                original = scratch.files("original");
            }
            8 if scratch.path(&stage).is_dir() && !scratch.path(&stage).is_symlink() => {
                let elsewhere = format!("disk-{command}");
                scratch.rename(&stage, &elsewhere);
                symlink(scratch.path(&elsewhere), scratch.path(&stage)).unwrap();
            }
            9 if !stage.ends_with("go") && !scratch.path(&stage).is_symlink() => {
                let _ = std::fs::remove_dir_all(scratch.path(&stage));
                deleted.retain(|name, _| !format!("out/{name}").starts_with(&stage));
            }
            _ => {}
        }
        scratch.write("w.yaml", asked.workflow());
        let files = || scratch.files("out");
        let before = files();
        let stop = if random.random_bool(0.4) {
            "--wall-time 1ms"
        } else {
            ""
        };
        let part = ["", "", "", "--part 1/2", "--part 2/2"][random.random_range(0..5)];
        let ended = scratch.amphigas(&format!("{RUN} {stop} {part}"));
        let (after, code) = (files(), ended.code.unwrap());
        *codes.entry(code).or_default() += 1;
        let place = format!("seed {seed}, command {command}:\n{}", ended.stderr);
        assert!([0, 2, 75].contains(&code), "{place}");
        assert!(scratch.files("original") == original, "{place}");

        if code == 2 {
            assert!(after == before, "a refusal changed the folder; {place}");
            asked = accepted;
            for (name, bytes) in std::mem::take(&mut deleted) {
                scratch.write(&format!("out/{name}"), bytes);
            }
            continue;
        }
        let whole = wholes.entry(asked).or_insert_with(|| {
            scratch.amphigas("run w.yaml --out whole --fresh").exits(0);
            scratch.files("whole")
        });
        for name in before.keys().filter(|name| is_result(name)) {
            // The summary follows the workflow, and its numbers are the cases'.
            let is_dropped = name.starts_with("summary/look") && !whole.contains_key(name);
            assert!(
                is_dropped || survives(name, &before, &after, whole),
                "{name} is lost; {place}"
            );
        }
        deleted.retain(|name, _| !after.contains_key(name) && !name.contains("look/"));
    }
    codes
}

fn campaign(seeds: std::ops::Range<u64>, commands: usize) {
    let mut total = BTreeMap::<i32, usize>::new();
    for (code, count) in seeds.flat_map(|seed| wander(seed, commands)) {
        *total.entry(code).or_default() += count;
    }
    println!("commands by exit code: {total:?}");
    assert_eq!(Vec::from_iter(total.into_keys()), [0, 2, 75]);
}

#[test]
fn no_sequence_of_commands_loses_a_result() {
    campaign(0..4, 25);
}

#[test]
#[ignore = "takes minutes; `make campaigns` runs it"]
fn no_sequence_of_commands_loses_a_result_at_length() {
    campaign(4..64, 40);
}
