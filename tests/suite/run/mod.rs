//! `amphigas run`, `inspect` and `status`, and the files that they share.

mod archives;
mod drivers;
mod ensembles;
mod faults;
mod files;
mod floods;
mod golden;
mod identity;
mod keeping;
mod kills;
mod large_boxes;
mod masks;
#[cfg(feature = "mpi")]
mod mpi;
mod nesting;
mod parts;
mod probe;
mod protocols;
mod provenance;
mod publishing;
mod refinement;
mod resuming;
mod revisions;
mod self_assembly;
mod sequences;
mod settings;
mod shear;
mod side_by_side;
mod silence;
mod solids;
mod stages;
mod stopping;
mod verifying;

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::{Running, Scratch};

const TERNARY: &str = "{oil: 0.156, water: 0.156, surfactant: 0.188}";

/// The arguments that run `w.yaml` into `out`.
const RUN: &str = "run w.yaml --out out";

/// The rank counts of the tests that are made both without and with MPI.
const ALONE_AND_UNDER_MPI: &[usize] = if cfg!(feature = "mpi") { &[1, 3] } else { &[1] };

/// A workflow that quenches a ternary mixture in stage `mix`, and goes on with `stages`.
fn workflow(size: &str, stages: &[&str]) -> String {
    let stages: String = stages
        .iter()
        .map(|stage| format!("  - {{name: {stage}}}\n"))
        .collect();
    format!(
        "seed: 7\nlattice: {{size: [{size}]}}\nstages:\n  - {{name: mix, quench: {TERNARY}}}\n{stages}"
    )
}

/// A small workflow with every kind of file: a run of 30 steps, a named checkpoint and an analysis.
fn small() -> Scratch {
    let go = "go, run: {steps: 30, observe_every: 4, snapshot_every: 8, checkpoint_every: 10}";
    let stages = [
        go,
        "saved, checkpoint: {}",
        "spectra, analysis: {structure_factor: {}}",
    ];
    Scratch::with_workflow(&workflow("6, 5, 4", &stages))
}

/// A workflow whose stage `go` runs until it is stopped.
fn endless() -> Scratch {
    let go = "go, run: {steps: 1e9, observe_every: 5, snapshot_every: 1000}";
    Scratch::with_workflow(&workflow("8, 6", &[go]))
}

impl Scratch {
    /// Starts [`RUN`] on an [`endless`] workflow, and waits until it is stepping.
    fn start_endless(&self, ranks: usize) -> Running {
        let mut job = self.start(ranks, RUN);
        job.until("it has begun", || {
            self.path("out/go/observables.csv").exists()
        });
        job
    }

    /// A run folder's files, without what tells of time: the report, the journals' order, the command's wording, the
    /// seconds and the stops in the records, and the list of those files' hashes.
    fn results(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = self.files(folder);
        files.retain(|name, _| {
            !name.ends_with(".amphigas-files")
                && !name.starts_with(".amphigas-lock-")
                && name != ".amphigas-wording"
        });
        for (name, bytes) in &mut files {
            if name.ends_with("stages.json") {
                let mut record: serde_json::Value = serde_json::from_slice(bytes).unwrap();
                for stage in record["stages"].as_array_mut().unwrap() {
                    let keys = stage.as_object_mut().unwrap();
                    keys.retain(|key, _| key != "seconds" && key != "other_checkpoints");
                }
                *bytes = record.to_string().into();
            } else if name.ends_with("report.html") || name == "hashes.txt" {
                bytes.clear();
            }
        }
        files
    }

    /// Checks that two run folders have the same files, with the same bytes.
    #[track_caller]
    fn assert_same_results(&self, found: &str, expected: &str) {
        let [found, expected] = [found, expected].map(|folder| self.results(folder));
        assert_eq!(
            Vec::from_iter(found.keys()),
            Vec::from_iter(expected.keys())
        );
        for (name, bytes) in &expected {
            assert!(found[name] == *bytes, "{name} differs");
        }
    }

    /// Checks that a command exits 2 with these words, and changes no byte in `out`.
    #[track_caller]
    fn assert_refused(&self, arguments: &str, words: &str) {
        let before = self.files("out");
        self.amphigas(arguments).exits(2).says(words);
        assert!(self.files("out") == before, "the refusal changed a file");
    }

    fn rename(&self, from: &str, to: &str) {
        std::fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub(crate) fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    /// Removes the hidden files below a folder, as some ways of copying do.
    fn remove_hidden(&self, folder: &str) {
        for name in self.files(folder).keys() {
            if name.starts_with('.') || name.contains("/.") {
                self.remove(&format!("{folder}/{name}"));
            }
        }
    }

    /// Changes the bytes of a file.
    fn damage(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = std::fs::read(self.path(name)).unwrap();
        change(&mut bytes);
        self.write(name, bytes);
    }
}

/// Sends a signal, such as `TERM`, to processes that the test has started.
fn signal(name: &str, processes: &[u32]) {
    let mut kill = Command::new("sh");
    kill.args(["-c", "kill -s \"$0\" \"$@\" 2>/dev/null", name]);
    kill.args(processes.iter().map(u32::to_string))
        .status()
        .unwrap();
}

/// The processes below a launcher that run the program.
fn ranks_of(launcher: u32) -> Vec<u32> {
    let child = |entry: std::fs::DirEntry| {
        let stat = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        let (own, rest) = stat.rsplit_once(')')?;
        let (id, name) = own.split_once(" (")?;
        let parent: u32 = rest.split_whitespace().nth(1)?.parse().ok()?;
        let id = id.parse().ok().filter(|_| parent == launcher)?;
        Some(if name == "amphigas" {
            vec![id]
        } else {
            ranks_of(id)
        })
    };
    std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter_map(child)
        .flatten()
        .collect()
}
