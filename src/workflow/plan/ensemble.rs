//! `replicas`, `sweep`, `cases` and `compositions`: one workflow as many simulations.
//!
//! A case's folder and seed depend only on its own values and its replica number, so a later run
//! can add values or replicas and keep the cases that are done. [`Naming`] sees to the exceptions.

use std::collections::HashMap;
use std::path::PathBuf;

use rand::Rng;
use serde_yaml::{Mapping, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::Case;
use super::compositions::{self, CompositionKeys};
use super::naming::Naming;
use super::point::Point;
use super::setting::Setting;
use super::sweep::{flatten, swept_values, values};
use super::workflow::{CaseWorkflow, MAX_CASES};
use crate::error::Result;
use crate::random::{Purpose, Streams};
use crate::workflow::keys::{Name, Origin};
use crate::workflow::stages::Action;
use crate::yaml::{Entry, Fault, Node, NodeValue, Place, Reader, Schema};

/// The most keys that a sweep, or one named case, may set.
const MAX_KEYS: usize = 32;
/// The most values that all cases together may hold.
const MAX_VALUES: usize = 2_000_000;

/// What varies between a workflow's cases.
pub struct Ensemble {
    pub replicas: u32,
    /// The named cases.
    named: Vec<Point>,
    /// For each swept key, a point with one setting for each value.
    swept: Vec<Vec<Point>>,
    /// The keys of `compositions`, and its points.
    triangle: (Option<CompositionKeys>, Vec<Point>),
}

impl Ensemble {
    /// Takes the ensemble's keys out of `tree`.
    pub fn take(tree: &mut Node, schema: &Schema, reader: Reader) -> Result<Self, Fault> {
        let (replicas, cases, sweep) = (
            tree.remove("replicas")?,
            tree.remove("cases")?,
            tree.remove("sweep")?,
        );
        let triangle = tree
            .remove(compositions::KEY)?
            .filter(|entry| !entry.value.is_empty());
        let place = [&triangle, &sweep, &cases, &replicas]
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
        let keys = triangle
            .map(|entry| CompositionKeys::read(&entry, tree, schema, reader))
            .transpose()?;
        let repeats = replicas as usize * keys.as_ref().map_or(1, CompositionKeys::count);
        check_size(place, tree, repeats, &cases, &axes)?;
        let points = keys
            .as_ref()
            .map(|keys| keys.points(place, schema, reader))
            .transpose()?;

        let named = named_cases(&cases, schema, reader).map_err(|fault| fault.within("cases"))?;
        let swept = swept_values(&axes, schema, reader).map_err(|fault| fault.within("sweep"))?;
        let ensemble = Self {
            replicas,
            named,
            swept,
            triangle: (keys, points.unwrap_or_default()),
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
            let densities = self
                .triangle
                .1
                .iter()
                .take(1)
                .flat_map(|point| &point.settings);
            let settings: Vec<&Setting> =
                case.settings.iter().chain(swept).chain(densities).collect();
            for (index, setting) in settings.iter().enumerate() {
                if let Some(earlier) = settings[..index]
                    .iter()
                    .find(|earlier| setting.undoes(earlier))
                {
                    let message = format!(
                        "`{}` here would undo an earlier `{}` of the same case; vary each key in \
                         one place",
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
        let mut densities = self
            .triangle
            .1
            .iter()
            .take(1)
            .flat_map(|point| &point.settings);
        if let Some(flag) = densities.find_map(|own| flags.iter().find(|flag| own.undoes(flag))) {
            return Err(Fault::new(
                flag.node.place,
                "`compositions` replaces this value; change its `total` or its `divisions`",
            ));
        }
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

    /// Names and orders the sweep as an existing run does. Returns the names of both.
    pub fn adopt(&mut self, naming: &Naming) -> Naming {
        naming.impose(&mut self.swept)
    }

    /// Every combination, with the composition varying fastest, and then the last swept key.
    pub fn points(&self) -> Vec<Point> {
        let axes = std::iter::once(&self.named)
            .chain(&self.swept)
            .chain([&self.triangle.1])
            .filter(|axis| !axis.is_empty());
        axes.fold(vec![Point::default()], |points, axis| {
            points
                .iter()
                .flat_map(|point| axis.iter().map(|step| point.with(step)))
                .collect()
        })
    }

    /// The replicas of the point number `index`, whose workflow is `workflow`.
    pub fn cases(&self, index: usize, point: &Point, workflow: &CaseWorkflow) -> Vec<Case> {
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
                kernel: workflow.kernel,
                shape: workflow.shape,
                model: workflow.model,
                stages,
                resolved: Vec::new(),
            }
            .with_stages_resolved()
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
        if let Some(keys) = &self.triangle.0 {
            workflow[compositions::KEY] =
                serde_yaml::to_value(keys).expect("the keys are plain data");
        }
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
        NodeValue::Section(entries) => Ok(entries),
        NodeValue::Empty | NodeValue::Null => Ok(Vec::new()),
        _ => Err(Fault::new(
            place,
            format!("this needs `key: value` pairs; give {expected}"),
        )
        .within(&key)),
    }
}

/// Refuses too large an ensemble before any of it is built. Each case and swept value has so many `repeats`.
fn check_size(
    place: Place,
    tree: &Node,
    repeats: usize,
    cases: &[Entry],
    axes: &[Entry],
) -> Result<(), Fault> {
    let factors = axes
        .iter()
        .map(|axis| values(axis).len())
        .chain([cases.len(), repeats]);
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
            "a sweep or a case may set at most {MAX_KEYS} keys; set whole sections in place of \
             their keys"
        )
    } else if count > MAX_CASES as f64 {
        format!(
            "this makes {count:.0} cases, and the limit is {MAX_CASES}; use fewer values or \
             replicas, or several workflows"
        )
    } else if count * size as f64 > MAX_VALUES as f64 {
        format!(
            "{count} cases of {size} values each pass the limit of {MAX_VALUES} values; use fewer \
             cases or stages, or several workflows"
        )
    } else {
        return Ok(());
    };
    Err(Fault::new(place, message))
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
            .map(|entry| Setting::varied(entry, schema, reader))
            .collect();
        let settings = settings.map_err(|fault| fault.within(name.as_str()))?;
        points.push(Point {
            folder: PathBuf::new(),
            label: name.to_string(),
            name: Some(name),
            settings,
            shares: None,
        });
    }
    Ok(points)
}
