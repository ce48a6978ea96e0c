//! `replicas`, `sweep` and `cases`: one workflow as many simulations.
//!
//! A case's folder and seed depend only on its own values and its replica number, so a later run
//! can add values or replicas and keep the cases that are done.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use rand::Rng;
use serde_yaml::{Mapping, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::{Case, Setting, brief};
use crate::random::{Purpose, Streams};
use crate::workflow::source::{
    Content, Entry, Fault, Node, Place, Reader, Schema, comma, is_digits, quote,
};
use crate::workflow::spec::{Action, MAX_CASES, Name, Origin, Workflow};

/// The most keys that a sweep, or one named case, may set.
const MAX_KEYS: usize = 32;
/// The most values that all cases together may hold.
const MAX_VALUES: usize = 2_000_000;
/// The most characters of a value that go into a folder's name.
const MAX_LABEL: usize = 40;

/// One combination of a named case and of swept values.
#[derive(Clone, Debug, Default)]
pub struct Point {
    /// Its folder within the run folder, such as `dilute/beta=0.5`; empty if nothing varies.
    pub folder: PathBuf,
    /// The same for people, such as `dilute, beta=0.5`.
    pub label: String,
    /// Its name under `cases`, if the workflow has those.
    pub name: Option<Name>,
    /// What the named case sets, then what the sweep sets.
    pub settings: Vec<Setting>,
}

impl Point {
    /// `tree` with this point's settings.
    pub(super) fn apply(&self, tree: &Node) -> Result<Node, Fault> {
        let mut tree = tree.clone();
        self.settings
            .iter()
            .try_for_each(|setting| setting.apply(&mut tree))?;
        Ok(tree)
    }

    /// `fault`, saying in which case it arose.
    pub(super) fn blame(&self, fault: Fault) -> Fault {
        if self.label.is_empty() {
            fault
        } else {
            fault.noting(&format!("in the case {}", quote(&self.label)))
        }
    }

    /// This point, one step further down the folders.
    fn with(&self, step: &Self) -> Self {
        let separator = if self.label.is_empty() { "" } else { ", " };
        Self {
            folder: self.folder.join(&step.label),
            label: format!("{}{separator}{}", self.label, step.label),
            name: self.name.clone().or(step.name.clone()),
            settings: [&self.settings[..], &step.settings].concat(),
        }
    }
}

/// What varies between a workflow's cases.
pub struct Ensemble {
    pub replicas: u32,
    /// The named cases.
    named: Vec<Point>,
    /// For each swept key, a point with one setting for each value.
    swept: Vec<Vec<Point>>,
}

impl Ensemble {
    /// Takes the ensemble's keys out of `tree`.
    pub fn take(tree: &mut Node, schema: &Schema, reader: Reader) -> Result<Self, Fault> {
        let (replicas, cases, sweep) = (
            tree.remove("replicas")?,
            tree.remove("cases")?,
            tree.remove("sweep")?,
        );
        let place = [&sweep, &cases, &replicas]
            .into_iter()
            .flatten()
            .next()
            .map_or(tree.place, |entry| entry.place);
        let replicas = match replicas {
            Some(entry) => Setting::read(&entry, schema, reader)?
                .value
                .as_u64()
                .unwrap_or(1) as u32,
            None => 1,
        };
        let cases = entries(
            cases,
            "a name for each case, then its values, such as `hot: {model.beta: 0.1}`",
        )?;
        let axes = flatten(entries(
            sweep,
            "a list for each dotted key, such as `model.beta: [0.5, 1]`",
        )?);
        check_size(place, tree, replicas, &cases, &axes)?;

        let named = named_cases(&cases, schema, reader).map_err(|fault| fault.within("cases"))?;
        let swept = swept_values(&axes, schema, reader).map_err(|fault| fault.within("sweep"))?;
        let ensemble = Self {
            replicas,
            named,
            swept,
        };
        ensemble.check_overlaps()?;
        Ok(ensemble)
    }

    /// Refuses a key that one case would set twice, since the first value would be lost.
    fn check_overlaps(&self) -> Result<(), Fault> {
        let unnamed = [Point::default()];
        for case in if self.named.is_empty() {
            &unnamed[..]
        } else {
            &self.named
        } {
            let swept = self.swept.iter().map(|axis| &axis[0].settings[0]);
            let settings: Vec<&Setting> = case.settings.iter().chain(swept).collect();
            for (index, setting) in settings.iter().enumerate() {
                if let Some(earlier) = settings[..index]
                    .iter()
                    .find(|earlier| setting.undoes(earlier))
                {
                    let message = format!(
                        "`{}` here would undo an earlier `{}` of the same case; vary each key in one place",
                        setting.key, earlier.key
                    );
                    return Err(Fault::new(setting.node.place, message));
                }
            }
        }
        Ok(())
    }

    /// Refuses a `--set` that would have no effect on some case.
    pub fn check_flags(&self, flags: &[Setting]) -> Result<(), Fault> {
        for point in self.named.iter().chain(self.swept.iter().flatten()) {
            for setting in &point.settings {
                if let Some(flag) = flags.iter().find(|flag| setting.undoes(flag)) {
                    let owner = point
                        .name
                        .as_ref()
                        .map_or("sweep".to_owned(), |name| format!("cases.{name}"));
                    let message = format!(
                        "`{owner}` replaces this value; change it there, with `--set {owner}.{}=…`",
                        setting.key
                    );
                    return Err(Fault::new(flag.node.place, message));
                }
            }
        }
        Ok(())
    }

    /// Every combination, with the last swept key varying fastest.
    pub fn points(&self) -> Vec<Point> {
        let axes = std::iter::once(&self.named)
            .chain(&self.swept)
            .filter(|axis| !axis.is_empty());
        axes.fold(vec![Point::default()], |points, axis| {
            points
                .iter()
                .flat_map(|point| axis.iter().map(|step| point.with(step)))
                .collect()
        })
    }

    /// The replicas of the point number `index`, whose workflow is `workflow`.
    pub fn cases(&self, index: usize, point: &Point, workflow: &Workflow) -> Vec<Case> {
        let replicated = self.replicas > 1;
        let case = |replica: u32| {
            // A seed stands as written where nothing else could share it by accident.
            let own = |seed: u64, key: &str| {
                let is_chosen = point.settings.is_empty() && point.name.is_none()
                    || point
                        .settings
                        .iter()
                        .any(|s| s.key.eq_ignore_ascii_case(key));
                if is_chosen && !replicated {
                    return seed;
                }
                Streams::new(seed, replica.into(), Purpose::Cases)
                    .at(xxh3_64(point.label.as_bytes()))
                    .next_u64()
            };
            let seed = own(workflow.seed, "seed");
            let mut stages = workflow.stages.clone();
            for stage in &mut stages {
                if let Action::Restart(restart) = &mut stage.action {
                    // Replicas that continued one file with its own seed would all be the same.
                    let needs_seed = replicated && matches!(restart.from, Origin::File(_));
                    let branch = restart
                        .seed
                        .map(|seed| own(seed, &format!("stages.{}.restart.seed", stage.name)));
                    restart.seed = branch.or(needs_seed.then_some(seed));
                }
            }
            let mut folder = point.folder.clone();
            folder.extend(replicated.then(|| format!("replica-{:03}", replica + 1)));
            Case {
                folder,
                point: index,
                replica,
                seed,
                shape: workflow.shape,
                model: workflow.model,
                stages,
            }
        };
        (0..self.replicas).map(case).collect()
    }

    /// The record `workflow`, with the ensemble's keys after its own.
    pub fn spell(&self, mut workflow: Value) -> Value {
        let pair = |setting: &Setting| (setting.key.as_str().into(), setting.value.clone());
        let case = |case: &Point| {
            (
                case.label.as_str().into(),
                Value::Mapping(case.settings.iter().map(pair).collect()),
            )
        };
        let axis = |axis: &Vec<Point>| {
            let values = axis.iter().map(|point| point.settings[0].value.clone());
            (axis[0].settings[0].key.as_str().into(), values.collect())
        };
        workflow["replicas"] = self.replicas.into();
        let sections: [(_, Mapping); 2] = [
            ("cases", self.named.iter().map(case).collect()),
            ("sweep", self.swept.iter().map(axis).collect()),
        ];
        for (key, section) in sections
            .into_iter()
            .filter(|(_, section)| !section.is_empty())
        {
            workflow[key] = Value::Mapping(section);
        }
        workflow
    }
}

/// The entries of a section, which should hold what `expected` says.
fn entries(section: Option<Entry>, expected: &str) -> Result<Vec<Entry>, Fault> {
    let Some(Entry { key, place, value }) = section else {
        return Ok(Vec::new());
    };
    match value.content {
        Content::Section(entries) => Ok(entries),
        Content::Empty => Ok(Vec::new()),
        _ => Err(Fault::new(
            place,
            format!("this needs `key: value` pairs; give {expected}"),
        )
        .within(&key)),
    }
}

/// Turns `model: {beta: [1, 2]}` into `model.beta: [1, 2]`.
fn flatten(entries: Vec<Entry>) -> Vec<Entry> {
    let expand = |entry: Entry| match entry.value.content {
        Content::Section(inner) => {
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
fn values(axis: &Entry) -> &[Node] {
    match &axis.value.content {
        Content::List(items) => items,
        Content::Empty => &[],
        _ => std::slice::from_ref(&axis.value),
    }
}

/// Refuses too large an ensemble before any of it is built.
fn check_size(
    place: Place,
    tree: &Node,
    replicas: u32,
    cases: &[Entry],
    axes: &[Entry],
) -> Result<(), Fault> {
    let factors = axes
        .iter()
        .map(|axis| values(axis).len())
        .chain([cases.len(), replicas as usize]);
    let count: f64 = factors.map(|factor| factor.max(1) as f64).product();
    let largest = |nodes: &mut dyn Iterator<Item = &Node>| nodes.map(Node::size).max().unwrap_or(0);
    let swept: usize = axes
        .iter()
        .map(|axis| largest(&mut values(axis).iter()))
        .sum();
    let size = tree.size() + swept + largest(&mut cases.iter().map(|case| &case.value));
    let message = if cases
        .iter()
        .map(|case| case.value.entries().len())
        .chain([axes.len()])
        .any(|keys| keys > MAX_KEYS)
    {
        format!(
            "a sweep or a case may set at most {MAX_KEYS} keys; set whole sections in place of their keys"
        )
    } else if count > MAX_CASES as f64 {
        format!(
            "this makes {count:.0} cases, and the limit is {MAX_CASES}; use fewer values or replicas, or several workflows"
        )
    } else if count * size as f64 > MAX_VALUES as f64 {
        format!(
            "{count} cases of {size} values each pass the limit of {MAX_VALUES} values; use fewer cases or stages, or several workflows"
        )
    } else {
        return Ok(());
    };
    Err(Fault::new(place, message))
}

/// A setting that varies between cases.
fn varied(entry: &Entry, schema: &Schema, reader: Reader) -> Result<Setting, Fault> {
    let first = entry
        .key
        .split('.')
        .next()
        .and_then(|word| schema.key(word));
    match first.filter(|key| {
        ["replicas", "sweep", "cases", "title", "description"].contains(&key.name.as_str())
    }) {
        Some(key) => Err(Fault::new(
            entry.place,
            format!(
                "`{}` belongs to the whole workflow and cannot vary; give it at the top",
                key.name
            ),
        )),
        None => Setting::read(entry, schema, reader),
    }
}

fn named_cases(cases: &[Entry], schema: &Schema, reader: Reader) -> Result<Vec<Point>, Fault> {
    let mut seen = HashMap::new();
    let mut points = Vec::new();
    for case in cases {
        let Entry { key, place, .. } = case;
        let name =
            Name::try_from(key.trim().to_owned()).and_then(|name| name.check_free().map(|()| name));
        let name = name.map_err(|message| Fault::new(*place, message))?;
        if let Some(first) = seen.insert(name.folded(), case) {
            return Err(case.repeats(first));
        }
        let entries = entries(
            Some(case.clone()),
            "a value for each dotted key, such as `model.beta: 0.1`",
        )?;
        let settings: Result<_, _> = entries
            .iter()
            .map(|entry| varied(entry, schema, reader))
            .collect();
        let settings = settings.map_err(|fault| fault.within(name.as_str()))?;
        points.push(Point {
            folder: PathBuf::new(),
            label: name.to_string(),
            name: Some(name),
            settings,
        });
    }
    Ok(points)
}

fn swept_values(axes: &[Entry], schema: &Schema, reader: Reader) -> Result<Vec<Vec<Point>>, Fault> {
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
            .map(|value| varied(&entry(value), schema, reader))
            .collect()
    };
    let axes: Vec<Vec<Setting>> = axes.iter().map(read).collect::<Result<_, _>>()?;
    let keys: Vec<String> = axes.iter().map(|axis| axis[0].key.clone()).collect();
    axes.into_iter().map(|axis| labelled(axis, &keys)).collect()
}

/// Refuses `[0,5, 1,5]`, where the spacing shows that some commas are decimal ones.
fn check_commas(items: &[Node]) -> Result<(), Fault> {
    let tight = |pair: &[Node]| match (pair[0].text(), pair[0].place, pair[1].text(), pair[1].place)
    {
        (Some(a), Place::Text { line, column }, Some(b), next)
            if is_digits(a.trim_start_matches('-')) && is_digits(b) =>
        {
            (next
                == Place::Text {
                    line,
                    column: column + a.len() + 1,
                })
            .then(|| Fault::new(pair[0].place, comma(&format!("{a},{b}"))))
        }
        _ => None,
    };
    let is_spaced = |pair: &[Node]| match (pair[0].text(), pair[0].place, pair[1].place) {
        (
            Some(a),
            Place::Text { line, column },
            Place::Text {
                line: same,
                column: next,
            },
        ) => line == same && next > column + a.len() + 1,
        _ => false,
    };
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
    let name = slug(
        &if is_clear {
            last(&key)
        } else {
            key.trim_start_matches("stages.").to_owned()
        },
        2 * MAX_LABEL,
    );
    let (mut values, mut labels) = (HashSet::new(), HashSet::new());
    let point = |setting: Setting| {
        let text = brief(&setting.value);
        if !values.insert(text.clone()) {
            let message = format!(
                "{} is in the list twice; remove one, and use `replicas` to repeat a case",
                quote(&text)
            );
            return Err(Fault::new(setting.node.place, message).within(&key));
        }
        let short = match &setting.value {
            Value::Sequence(sides) => sides.iter().map(brief).collect::<Vec<_>>().join("x"),
            Value::String(path) => path.rsplit('/').next().unwrap_or_default().to_owned(),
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

/// At most `limit` bytes of `text`, with `_` for each run of characters unfit for a folder's name.
fn slug(text: &str, limit: usize) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"+-._".contains(c));
    let slug = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    slug[..slug.floor_char_boundary(limit)].to_owned()
}
