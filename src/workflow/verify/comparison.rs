//! Whether a result agrees with its twin from a rerun. Another build may write other bytes, so each kind of
//! file is compared by what it says.

use std::path::{Path, PathBuf};

use super::Verification;
use crate::parallel::World;
use crate::render::Image;
use crate::storage::{Snapshot, Table};
use crate::workflow::folder::DIGESTS;

/// A number that is this small beside the largest of its column is rounding error.
const NEGLIGIBLE: f64 = 1e-12;
/// Two pictures agree if at most this share of their bytes is further apart than a shade.
const STRAY_PIXELS: f64 = 1e-5;
const SHADE: u8 = 8;
/// The last digit of a place in a plot.
const HAIR: f64 = 0.011;

/// The comparison of a run folder with its rerun.
pub struct Comparison<'a> {
    folders: [&'a Path; 2],
    tolerance: f64,
    /// Another version may draw otherwise, and have other columns.
    is_same_version: bool,
    pub agreeing: usize,
}

impl<'a> Comparison<'a> {
    pub fn new(folders: [&'a Path; 2], tolerance: f64, is_same_version: bool) -> Self {
        Self {
            folders,
            tolerance,
            is_same_version,
            agreeing: 0,
        }
    }

    /// Compares those of some files that the run folder has.
    pub fn add(&mut self, files: Vec<PathBuf>, found: &mut Verification) {
        for file in files.into_iter().filter(|file| !file.ends_with(DIGESTS)) {
            let paths = self.folders.map(|root| root.join(&file));
            let compared = match file.extension().and_then(|ending| ending.to_str()) {
                _ if !paths[0].is_file() => continue,
                Some("csv") => self.tables(&paths),
                Some("vtkhdf") => snapshots(&paths),
                Some("png") if self.is_same_version => pictures(&paths),
                Some("svg" | "json") if self.is_same_version => texts(&paths),
                _ => continue,
            };
            match compared {
                Ok(()) => self.agreeing += 1,
                Err(finding) => found.fault(file, finding),
            }
        }
    }

    fn tables(&self, paths: &[PathBuf; 2]) -> Result<(), String> {
        let [old, new] = paths
            .each_ref()
            .map(|path| Table::read(path).map_err(|error| error.to_string()));
        compare_tables(&old?, &new?, self.tolerance, self.is_same_version)
    }
}

fn compare_tables(old: &Table, new: &Table, tolerance: f64, needs_all: bool) -> Result<(), String> {
    if needs_all && old.columns != new.columns {
        return Err(format!(
            "its columns are not the rerun's, which are {}",
            new.columns.join(", ")
        ));
    }
    let pair = |(index, name): (usize, &String)| {
        let twin = new.columns.iter().position(|own| own == name)?;
        let numbers = new
            .rows
            .iter()
            .filter_map(|row| row[twin].parse::<f64>().ok());
        Some((
            index,
            twin,
            NEGLIGIBLE * numbers.map(f64::abs).fold(0.0, f64::max),
        ))
    };
    let columns = Vec::from_iter(old.columns.iter().enumerate().filter_map(pair));
    for (line, (theirs, ours)) in (2..).zip(old.rows.iter().zip(&new.rows)) {
        for &(index, twin, negligible) in &columns {
            let (a, b) = (&theirs[index], &ours[twin]);
            let agree = match (a.parse::<f64>(), b.parse::<f64>()) {
                _ if a == b => true,
                // Counts and steps are exact.
                _ if a.parse::<i128>().is_ok() && b.parse::<i128>().is_ok() => false,
                (Ok(a), Ok(b)) => (a - b).abs() <= (tolerance * b.abs()).max(negligible),
                // A swept file is named by the place where it was.
                _ => {
                    a.contains('/')
                        && b.contains('/')
                        && a.rsplit('/').next() == b.rsplit('/').next()
                }
            };
            if !agree {
                return Err(format!(
                    "line {line} has {a:?} for `{}`, and the rerun gives {b:?}",
                    old.columns[index]
                ));
            }
        }
    }
    match (old.rows.len(), new.rows.len()) {
        (theirs, ours) if theirs != ours => {
            Err(format!("it has {theirs} rows, and the rerun gives {ours}"))
        }
        _ => Ok(()),
    }
}

fn snapshots([old, new]: &[PathBuf; 2]) -> Result<(), String> {
    let open = |path| Snapshot::open(&World::single(), path);
    let compare = || open(new)?.first_difference(&open(old)?);
    match compare().map_err(|error| error.to_string())? {
        Some(field) => Err(format!("its `{field}` is not the rerun's")),
        None => Ok(()),
    }
}

fn pictures(paths: &[PathBuf; 2]) -> Result<(), String> {
    let [old, new] = paths
        .each_ref()
        .map(|path| Image::from_png(&std::fs::read(path).ok()?));
    let agree = old.zip(new).is_some_and(|(old, new)| {
        let apart = old
            .bytes()
            .iter()
            .zip(new.bytes())
            .filter(|(a, b)| a.abs_diff(**b) > SHADE);
        (old.width, old.height) == (new.width, new.height)
            && apart.count() as f64 <= STRAY_PIXELS * new.bytes().len() as f64
    });
    agree
        .then_some(())
        .ok_or_else(|| "its pixels are not the rerun's".to_owned())
}

/// Compares the words exactly and the numbers to a hair, in all lines but the one that names the program.
fn texts(paths: &[PathBuf; 2]) -> Result<(), String> {
    let [old, new] = paths
        .each_ref()
        .map(|path| std::fs::read_to_string(path).unwrap_or_default());
    let is_in_number = |c: char| c.is_ascii_digit() || ".-e".contains(c);
    let agree = |[old, new]: [&str; 2]| {
        let [theirs, ours] =
            [old, new].map(|line| Vec::from_iter(line.split(|c| !is_in_number(c))));
        let are_close = |(a, b): (&&str, &&str)| {
            a == b
                || (a.parse::<f64>().ok().zip(b.parse::<f64>().ok()))
                    .is_some_and(|(a, b)| (a - b).abs() <= HAIR)
        };
        old.matches(|c| !is_in_number(c))
            .eq(new.matches(|c| !is_in_number(c)))
            && theirs.iter().zip(&ours).all(are_close)
    };
    let is_signature = |line: &str| line.starts_with("<desc>");
    let differs = |(old, new): (&str, &str)| {
        old != new && !(is_signature(old) && is_signature(new)) && !agree([old, new])
    };
    let (lines, first) = (
        [&old, &new].map(|text| text.lines().count()),
        old.lines().zip(new.lines()).position(differs),
    );
    match first.or((lines[0] != lines[1]).then(|| lines[0].min(lines[1]))) {
        Some(line) => Err(format!("line {} is not the rerun's", line + 1)),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_agree_within_the_tolerance_and_counts_exactly() {
        let table = |row: [&str; 2]| {
            let mut table = Table::new(["oil", "k"]);
            table.push(row);
            table
        };
        let compared = |row| compare_tables(&table(row), &table(["90000000", "0.5"]), 1e-6, true);
        assert_eq!(compared(["90000000", "0.5000004"]), Ok(()));
        assert_eq!(
            compared(["90000000", "0.5000006"]).unwrap_err(),
            r#"line 2 has "0.5000006" for `k`, and the rerun gives "0.5""#
        );
        assert!(
            [
                ["90000001", "0.5"],
                ["90000000", ""],
                ["90000000", "NaN"],
                ["90000000", "inf"]
            ]
            .map(compared)
            .iter()
            .all(Result::is_err)
        );
    }
}
