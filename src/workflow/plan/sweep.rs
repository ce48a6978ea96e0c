//! The lists of values under `sweep`, and the names of their folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_yaml::Value;
use xxhash_rust::xxh3::xxh3_64;

use super::point::Point;
use super::setting::Setting;
use super::spelling::brief;
use crate::error::Result;
use crate::yaml::{Entry, Fault, Node, NodeValue, Reader, Schema, comma, is_digits, quote};

/// The most characters of a value that go into a folder's name.
const MAX_LABEL: usize = 40;

/// Turns `model: {beta: [1, 2]}` into `model.beta: [1, 2]`.
pub fn flatten(entries: Vec<Entry>) -> Vec<Entry> {
    let expand = |entry: Entry| match entry.value.content {
        NodeValue::Section(inner) => {
            let dotted = |inner: Entry| Entry {
                key: format!("{}.{}", bounded(&entry.key), inner.key),
                ..inner
            };
            flatten(inner).into_iter().map(dotted).collect()
        }
        _ => vec![entry],
    };
    entries.into_iter().flat_map(expand).collect()
}

/// A key cut to a length that no real one reaches, so that repeating it stays cheap.
fn bounded(key: &str) -> &str {
    &key[..key.floor_char_boundary(256)]
}

/// The values of a swept key; a lone value is a list of one.
pub fn values(axis: &Entry) -> &[Node] {
    match &axis.value.content {
        NodeValue::List(items) => items,
        NodeValue::Empty | NodeValue::Null => &[],
        _ => std::slice::from_ref(&axis.value),
    }
}

/// For each swept key, a point for each of its values.
pub fn swept_values(
    axes: &[Entry],
    schema: &Schema,
    reader: Reader,
) -> Result<Vec<Vec<Point>>, Fault> {
    let read = |axis: &Entry| {
        check_commas(values(axis)).map_err(|fault| fault.within(&axis.key))?;
        if values(axis).is_empty() {
            return Err(Fault::new(
                axis.place,
                "there are no values; give a list, such as [0.5, 1]",
            )
            .within(&axis.key));
        }
        let entry = |value: &Node| Entry {
            key: axis.key.clone(),
            place: axis.place,
            value: value.clone(),
        };
        values(axis)
            .iter()
            .map(|value| Setting::varied(&entry(value), schema, reader))
            .collect()
    };
    let axes: Vec<Vec<Setting>> = axes.iter().map(read).collect::<Result<_, _>>()?;
    let keys: Vec<String> = axes.iter().map(|axis| axis[0].key.clone()).collect();
    axes.into_iter().map(|axis| labelled(axis, &keys)).collect()
}

/// Refuses `[0,5, 1,5]`, where the spacing shows that some commas are decimal ones.
fn check_commas(items: &[Node]) -> Result<(), Fault> {
    let gap = |pair: &[Node]| {
        (pair[0].place.distance_to(pair[1].place)?).checked_sub(pair[0].text()?.len())
    };
    let tight = |pair: &[Node]| {
        let (a, b) = (pair[0].text()?, pair[1].text()?);
        (is_digits(a.trim_start_matches('-')) && is_digits(b) && gap(pair) == Some(1))
            .then(|| Fault::new(pair[0].place, comma(&format!("{a},{b}"))))
    };
    let is_spaced = |pair: &[Node]| gap(pair) > Some(1);
    match items.windows(2).find_map(tight) {
        Some(fault) if items.windows(2).any(is_spaced) => Err(fault),
        _ => Ok(()),
    }
}

/// A point for each value of one swept key, labelled `beta=0.5`. `keys` are all the swept keys.
fn labelled(axis: Vec<Setting>, keys: &[String]) -> Result<Vec<Point>, Fault> {
    let last = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let key = axis[0].key.clone();
    let is_clear = keys
        .iter()
        .filter(|other| last(other) == last(&key))
        .count()
        == 1
        && !is_digits(&last(&key));
    let name = match is_clear {
        true => slug(&last(&key), 2 * MAX_LABEL),
        false => whole_key(&key),
    };
    let within = common_folder(axis.iter().map(|setting| &setting.value)).unwrap_or_default();
    let (mut values, mut labels) = (HashSet::new(), HashSet::new());
    let point = |setting: Setting| {
        // Where the project lies is no part of a case's name, or of its seed.
        let relative = map_paths(&setting.value, &mut |path| {
            path.strip_prefix(&within).unwrap_or(path).to_owned()
        });
        let text = brief(&relative);
        if !values.insert(text.clone()) {
            let message = format!(
                "{} is in the list twice; remove one, and use `replicas` to repeat a case",
                quote(&text)
            );
            return Err(Fault::new(setting.node.place, message).within(&key));
        }
        let short = match &setting.value {
            Value::Sequence(sides) => sides.iter().map(brief).collect::<Vec<_>>().join("x"),
            Value::String(path) => (path.rsplit('/').find(|part| !part.is_empty()))
                .unwrap_or_default()
                .to_owned(),
            _ => text.clone(),
        };
        let mut label = format!("{name}={}", slug(&short, MAX_LABEL));
        if short.len() > MAX_LABEL || !labels.insert(label.to_lowercase()) {
            label += &format!("-{:016x}", xxh3_64(text.as_bytes()));
        }
        Ok(Point {
            label,
            settings: vec![setting],
            ..Point::default()
        })
    };
    axis.into_iter().map(point).collect()
}

fn whole_key(key: &str) -> String {
    slug(key.trim_start_matches("stages."), 2 * MAX_LABEL)
}

/// The `number`th other name for a value of `key` whose `usual` one an earlier value has.
pub fn long_name(key: &str, usual: &str, number: u32) -> String {
    let value = usual.split_once('=').map_or(usual, |(_, value)| value);
    match number {
        1 => format!("{}={value}", whole_key(key)),
        _ => format!("{}={value}-{number}", whole_key(key)),
    }
}

/// `value` with each of its paths changed. The reader has made them absolute, and no other text is.
pub fn map_paths(value: &Value, change: &mut dyn FnMut(&Path) -> PathBuf) -> Value {
    match value {
        Value::String(text) if Path::new(text).is_absolute() => {
            change(Path::new(text)).to_string_lossy().as_ref().into()
        }
        Value::Sequence(items) => items.iter().map(|item| map_paths(item, change)).collect(),
        Value::Mapping(section) => Value::Mapping(
            (section
                .iter()
                .map(|(k, v)| (k.clone(), map_paths(v, change))))
            .collect(),
        ),
        other => other.clone(),
    }
}

/// The deepest folder that holds every path in some values, if they have any.
pub fn common_folder<'a>(values: impl Iterator<Item = &'a Value>) -> Option<PathBuf> {
    let mut common: Option<PathBuf> = None;
    for value in values {
        map_paths(value, &mut |path| {
            let folder = path.parent().unwrap_or(path);
            let common = common.get_or_insert_with(|| folder.to_owned());
            while !folder.starts_with(&common) && common.pop() {}
            PathBuf::new()
        });
    }
    common
}

/// At most `limit` bytes of `text`, with `_` for each run of characters unfit for a folder's name.
fn slug(text: &str, limit: usize) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"+-._".contains(c));
    let slug = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    slug[..slug.floor_char_boundary(limit)].to_owned()
}
