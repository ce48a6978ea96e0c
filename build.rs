//! Tells the program which commit it is built from, and whether the source has been modified.

use std::path::Path;
use std::process::Command;

/// All that goes into the program.
const SOURCES: [&str; 5] = ["src", "workflows", "build.rs", "Cargo.toml", "Cargo.lock"];

fn main() {
    for source in SOURCES
        .into_iter()
        .filter(|source| Path::new(source).exists())
    {
        println!("cargo::rerun-if-changed={source}");
    }
    let words = match of_checkout().or_else(of_package) {
        Some((commit, false)) => format!("commit {commit}"),
        Some((commit, true)) => format!("commit {commit} with modified source"),
        None => "commit unknown".to_owned(),
    };
    println!("cargo::rustc-env=AMPHIGAS_COMMIT={words}");
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git")
        .arg("--no-optional-locks")
        .args(arguments)
        .output()
        .ok()?;
    (output.status.success()).then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// A copy of the source inside another project's repository has no commit of its own.
fn of_checkout() -> Option<(String, bool)> {
    git(&["rev-parse", "--show-prefix"]).filter(String::is_empty)?;
    let branch = git(&["symbolic-ref", "HEAD"]).unwrap_or_default();
    for name in ["HEAD", "logs/HEAD", &branch] {
        let file = git(&["rev-parse", "--git-path", name]).filter(|file| Path::new(file).is_file());
        if let Some(file) = file {
            println!("cargo::rerun-if-changed={file}");
        }
    }
    let changes = git(&[&["status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some((
        git(&["rev-parse", "--short=12", "HEAD"])?,
        !changes.is_empty(),
    ))
}

/// `cargo package` leaves the commit in a file.
fn of_package() -> Option<(String, bool)> {
    let text = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = text.split_once("\"sha1\": \"")?.1.get(..12)?;
    Some((commit.to_owned(), text.contains("\"dirty\": true")))
}
