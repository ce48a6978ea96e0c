//! The order of a folder's slices, and the gaps and strays that their names show.

use std::collections::BTreeMap;

use super::remarks::Remarks;
use crate::initial::ReaderRevision;
use crate::storage::input::Verified;

/// A step between two numbers that is this many times the usual one leaves a slice out. Numbers that
/// are rounded positions have steps that differ by less.
const GAP: f64 = 1.5;

/// Puts some names, of which there is at least one, in the order of their planes. Only the first
/// `planes_used` matter, if that is given.
pub fn sort(
    names: &mut [String],
    planes_used: Option<usize>,
    revision: ReaderRevision,
) -> Verified<Remarks> {
    names.sort_by_cached_key(|name| (with_padded_numbers(name), name.clone()));
    let doubt = match (revision, stray(names)) {
        (ReaderRevision::First, _) => None,
        (_, Some((plane, fault))) if planes_used.is_none_or(|used| plane < used) => {
            return Err(fault);
        }
        (_, Some((_, fault))) => Some(fault),
        (_, None) => sort_by_number(names),
    };
    let (first, last) = (&names[0], &names[names.len() - 1]);
    Ok(Remarks {
        doubts: Vec::from_iter(doubt),
        ..Remarks::of(format!("from {first:?} to {last:?}"))
    })
}

/// A name that sorts so that `slice9` comes before `slice10`.
fn with_padded_numbers(name: &str) -> String {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |run: &[char]| match (String::from_iter(run), run[0].is_ascii_digit()) {
        (number, true) => format!("{number:0>20}"),
        (words, false) => words,
    };
    runs.map(padded).collect()
}

/// A name in lower case, without its ending.
fn stem(name: &str) -> String {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    stem.to_lowercase()
}

/// The first name that is unlike most of them apart from its numbers, with the words that say so.
fn stray(names: &[String]) -> Option<(usize, String)> {
    let words =
        |name: &str| stem(name).replace(|c: char| c.is_ascii_digit() || "+-.".contains(c), "");
    let mut series = BTreeMap::<String, Vec<&String>>::new();
    for name in names {
        series.entry(words(name)).or_default().push(name);
    }
    let (usual, members) = (series.iter()).find(|(_, own)| 2 * own.len() > names.len())?;
    let plane = names.iter().position(|name| words(name) != *usual)?;
    let fault = format!(
        "has {:?} among slices that are named like {:?}; keep only the slices in this folder",
        names[plane], members[0]
    );
    Some((plane, fault))
}

/// Sorts by the one number in which the names differ. Returns a doubt unless it rises evenly.
fn sort_by_number(names: &mut [String]) -> Option<String> {
    let stems = Vec::from_iter(names.iter().map(|name| stem(name)));
    // A point parts two whole numbers, as in `scan2.10`, unless it makes more sense as a decimal one.
    let readings = ["0123456789", "0123456789."].map(|digits| {
        let mut series = Vec::from_iter(numbers(&stems, digits)?.into_iter().zip(names.to_vec()));
        series.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some((unevenness(&series), series))
    });
    let best = (readings.into_iter().flatten()).min_by_key(|(doubt, _)| doubt.is_some());
    let Some((doubt, series)) = best else {
        return (names.len() > 1).then(|| {
            format!(
                "has slices whose names differ by more than one number, as {:?} and {:?} do, so \
                 their order is a guess; keep one series in this folder, numbered by its planes",
                names[0],
                names[names.len() - 1]
            )
        });
    };
    for (name, (_, sorted)) in names.iter_mut().zip(series) {
        *name = sorted;
    }
    doubt
}

/// What is left of each stem between the start and the end that all share, if those are numbers.
/// The shared parts stop short of any `digits`.
fn numbers(stems: &[String], digits: &str) -> Option<Vec<f64>> {
    let (mut start, mut end) = (stems[0].as_str(), stems[0].as_str());
    for stem in stems {
        while !stem.starts_with(start) {
            start = &start[..start.floor_char_boundary(start.len() - 1)];
        }
        while !stem.ends_with(end) {
            end = &end[end.ceil_char_boundary(1)..];
        }
    }
    let is_digit = |character| digits.contains(character);
    let (start, end) = (
        start.trim_end_matches(is_digit),
        end.trim_start_matches(is_digit),
    );
    let number = |stem: &String| {
        let text = stem.strip_prefix(start)?.strip_suffix(end)?;
        let is_plain = text.trim_start_matches(['+', '-']).chars().all(is_digit);
        text.parse().ok().filter(|_| is_plain)
    };
    stems.iter().map(number).collect()
}

/// The first gap or double in a sorted series, in words.
fn unevenness(series: &[(f64, String)]) -> Option<String> {
    let step = |pair: &[(f64, String)]| pair[1].0 - pair[0].0;
    let mut steps = Vec::from_iter(series.windows(2).map(step));
    steps.sort_by(f64::total_cmp);
    let usual = *steps.get(steps.len().checked_sub(1)? / 2)?;
    let is_odd = |pair: &&[(f64, String)]| step(pair) == 0.0 || step(pair) > GAP * usual;
    let pair = series.windows(2).find(is_odd)?;
    let (before, after) = (&pair[0].1, &pair[1].1);
    Some(match step(pair) {
        0.0 => format!("has the same slice twice, as {before:?} and {after:?}; remove one"),
        _ => format!(
            "lacks a slice between {before:?} and {after:?}, which are taken as neighbours; \
             restore it, or number the slices evenly"
        ),
    })
}
