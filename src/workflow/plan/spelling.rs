//! Checked values written out as YAML again, and the differences between two such records.

use std::fmt;

use serde::Serialize;
use serde_yaml::with::singleton_map_recursive;
use serde_yaml::{Mapping, Value};

use crate::kernel::Dynamics;
use crate::lattice::Lattice;
use crate::model::Model;
use crate::yaml::with_fractions;

/// A part of a plan as a workflow would give it, with every default spelled out.
pub fn spell(part: &impl Serialize) -> Value {
    let mut value = singleton_map_recursive::serialize(part, serde_yaml::value::Serializer)
        .expect("a plan holds plain data");
    drop_absent(&mut value);
    value
}

/// Removes the keys that were left out, since a key with no value asks for a section's defaults.
fn drop_absent(value: &mut Value) {
    match value {
        Value::Mapping(section) => {
            section.retain(|_, value| !value.is_null());
            section.values_mut().for_each(drop_absent);
        }
        Value::Sequence(items) => items.iter_mut().for_each(drop_absent),
        _ => {}
    }
}

/// The text of a YAML file.
pub fn yaml_text(value: &Value) -> String {
    serde_yaml::to_string(value).expect("a plan holds plain data")
}

/// A value on one line, for people: `{oil: 0.25, size: [8, 8]}`.
pub fn brief(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => {
            let text = number.to_string();
            text.strip_suffix(".0").unwrap_or(&text).to_owned()
        }
        Value::Bool(truth) => truth.to_string(),
        Value::Null => "(not given)".to_owned(),
        Value::Tagged(tagged) => brief(&tagged.value),
        Value::Sequence(items) => format!(
            "[{}]",
            items.iter().map(brief).collect::<Vec<_>>().join(", ")
        ),
        Value::Mapping(section) => {
            let pairs: Vec<String> = section
                .iter()
                .map(|(key, value)| format!("{}: {}", brief(key), brief(value)))
                .collect();
            format!("{{{}}}", pairs.join(", "))
        }
    }
}

/// The name of a model's reading, with the keys that override it: `calibrated, but for collision:
/// groups-and-planes`.
pub fn describe_reading(model: &Model, lattice: Lattice) -> String {
    let named = model.with_reading(model.reading(), lattice);
    let overrides = differences(&spell(&named), &spell(model));
    let overrides = overrides
        .iter()
        .map(|key| format!("{}: {}", key.key, brief(&key.after)));
    match Vec::from_iter(overrides).join(", ") {
        overrides if overrides.is_empty() => model.reading().to_string(),
        overrides => format!(
            "{}, but for {}",
            model.reading(),
            with_fractions(&overrides)
        ),
    }
}

/// The values of a model on one line, without the name of its reading.
pub fn describe_parameters(model: &Model) -> String {
    let mut section = spell(model);
    if let Value::Mapping(section) = &mut section {
        section.shift_remove("reading");
    }
    with_fractions(brief(&section).trim_matches(['{', '}']))
}

/// Every key of a model with the value that is used, also those that its files leave out.
pub fn spell_model(model: &Model) -> Value {
    let mut keys = spell(model);
    keys["reading"] = spell(&model.reading());
    keys["dipolar_gradient_scale"] = model.dipolar_gradient_factor().into();
    keys["dipole_field"] = spell(&model.dipole_field);
    keys["alignment_scale"] = model.alignment_scale.into();
    keys
}

/// Some dynamics on one line: how they differ from a first seed and model, and what drives them.
pub fn describe_dynamics(dynamics: &Dynamics, (seed, model): (u64, Model)) -> String {
    let changes = differences(&spell_model(&model), &spell_model(&dynamics.model));
    let changes = (changes.iter()).map(|own| format!("{}: {}", own.key, brief(&own.after)));
    let new_seed = (dynamics.seed != seed).then(|| format!("seed: {}", dynamics.seed));
    let physics = match Vec::from_iter(new_seed.into_iter().chain(changes)).join(", ") {
        changes if changes.is_empty() => "as at the start".to_owned(),
        changes => format!("as at the start, but for {changes}"),
    };
    let keys = spell(&dynamics.drivers);
    let built_in = (keys.as_mapping().into_iter().flatten())
        .map(|(name, keys)| format!("{}: {}", brief(name), brief(keys)));
    let own = dynamics.own_drivers.iter().map(|own| own.name.clone());
    let drive = match Vec::from_iter(built_in.chain(own)).join(", ") {
        drivers if drivers.is_empty() => "not driven".to_owned(),
        drivers => format!("driven by {drivers}"),
    };
    with_fractions(&format!("{physics}; {drive}"))
}

/// What all `records` agree on, completed from `base`, which they were all derived from.
pub fn shared(records: impl Iterator<Item = Value>, base: Value) -> Value {
    let mut value = complete(records.reduce(intersect).unwrap_or_default(), base);
    drop_absent(&mut value);
    value
}

/// The common part of two values, with null where they differ.
fn intersect(a: Value, b: Value) -> Value {
    match (a, b) {
        (a, b) if a == b => a,
        (Value::Mapping(a), Value::Mapping(mut b)) => {
            let common = |(key, a)| b.remove(&key).map(|b| (key, intersect(a, b)));
            Value::Mapping(a.into_iter().filter_map(common).collect())
        }
        (Value::Sequence(a), Value::Sequence(b))
            if a.len() == b.len() && a.iter().chain(&b).all(Value::is_mapping) =>
        {
            a.into_iter().zip(b).map(|(a, b)| intersect(a, b)).collect()
        }
        _ => Value::Null,
    }
}

/// `value`, with what it lacks taken from `base`.
fn complete(value: Value, base: Value) -> Value {
    match (value, base) {
        (Value::Null, base) => base,
        (Value::Mapping(mut section), Value::Mapping(base)) => {
            for (key, base) in base {
                let own = section.entry(key).or_insert(Value::Null);
                *own = complete(std::mem::take(own), base);
            }
            Value::Mapping(section)
        }
        (Value::Sequence(items), Value::Sequence(base)) if items.len() == base.len() => items
            .into_iter()
            .zip(base)
            .map(|(item, base)| complete(item, base))
            .collect(),
        (value, _) => value,
    }
}

/// A key whose value is not the same in two records.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The dotted key.
    pub key: String,
    /// Its value in the older record; null if it had none.
    pub before: Value,
    /// Its value in the newer record; null if it has none.
    pub after: Value,
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: {} → {}",
            self.key,
            brief(&self.before),
            brief(&self.after)
        )
    }
}

/// Every key that differs between two records, in the order of the older one.
pub fn differences(before: &Value, after: &Value) -> Vec<Difference> {
    let empty = Mapping::new();
    let (old, new) = match (before, after) {
        _ if before == after => return Vec::new(),
        (Value::Mapping(old), Value::Mapping(new)) => (old, new),
        (Value::Mapping(old), Value::Null) if !old.is_empty() => (old, &empty),
        (Value::Null, Value::Mapping(new)) if !new.is_empty() => (&empty, new),
        _ => {
            return vec![Difference {
                key: String::new(),
                before: before.clone(),
                after: after.clone(),
            }];
        }
    };
    let keys = old
        .keys()
        .chain(new.keys().filter(|key| !old.contains_key(key)));
    let within = |key: &Value| {
        let name = brief(key);
        differences(&before[key], &after[key])
            .into_iter()
            .map(move |inner| Difference {
                key: if inner.key.is_empty() {
                    name.clone()
                } else {
                    format!("{name}.{}", inner.key)
                },
                ..inner
            })
    };
    keys.flat_map(within).collect()
}
