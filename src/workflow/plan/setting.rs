//! A value for a dotted key, as `--set`, `sweep` and `cases` give it.

use serde_yaml::Value;

use crate::error::Result;
use crate::yaml::{Entry, Fault, Node, Reader, Schema, quote, same_word};

/// One key of a workflow with its value in some case.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The dotted key in its proper spelling, such as `model.beta`.
    pub key: String,
    /// The value in its proper spelling.
    pub value: Value,
    pub node: Node,
}

impl Setting {
    /// The setting that `entry` spells, checked against the workflow's `schema`.
    pub fn read(entry: &Entry, schema: &Schema, reader: Reader) -> Result<Self, Fault> {
        let ResolvedKey {
            key,
            schema,
            optional,
        } = resolve(&entry.key, schema).map_err(|message| Fault::new(entry.place, message))?;
        let value = reader
            .value_of(entry, schema, optional)
            .map_err(|fault| fault.within(&key))?;
        let mut node = entry.value.clone();
        if node.is_empty() {
            node.place = entry.place;
        }
        Ok(Self {
            key,
            value: value.unwrap_or(Value::Bool(false)),
            node,
        })
    }

    /// The same, for a setting that varies between cases.
    pub fn varied(entry: &Entry, schema: &Schema, reader: Reader) -> Result<Self, Fault> {
        let first = entry
            .key
            .split('.')
            .next()
            .and_then(|word| schema.key(word));
        match first.filter(|key| {
            [
                "replicas",
                "sweep",
                "cases",
                "compositions",
                "kernel",
                "title",
                "description",
            ]
            .contains(&key.name.as_str())
        }) {
            Some(key) => Err(Fault::new(
                entry.place,
                format!(
                    "`{}` belongs to the whole workflow and cannot vary; give it at the top",
                    key.name
                ),
            )),
            None => Self::read(entry, schema, reader),
        }
    }

    /// Puts the value in place of what `tree` has. As everywhere, a `model` section changes only
    /// the parameters that it names.
    pub fn apply(&self, tree: &mut Node) -> Result<(), Fault> {
        self.assignments()
            .into_iter()
            .try_for_each(|(path, node)| tree.set(&path, node.clone()))
    }

    fn assignments(&self) -> Vec<(Vec<String>, &Node)> {
        let path: Vec<String> = self.key.split('.').map(str::to_owned).collect();
        if path.last().is_some_and(|key| key == "model")
            && self.value.is_mapping()
            && path[..path.len() - 1] != ["stages"]
        {
            let inner = |entry: &Entry| [&path[..], std::slice::from_ref(&entry.key)].concat();
            return self
                .node
                .entries()
                .iter()
                .map(|entry| (inner(entry), &entry.value))
                .collect();
        }
        vec![(path, &self.node)]
    }

    /// Whether applying this setting would undo all or part of the `earlier` one.
    pub fn undoes(&self, earlier: &Self) -> bool {
        let earlier = earlier.assignments();
        let covers = |path: &[String], other: &[String]| {
            path.len() <= other.len() && path.iter().zip(other).all(|(a, b)| same_word(a, b))
        };
        self.assignments()
            .iter()
            .any(|(path, _)| earlier.iter().any(|(other, _)| covers(path, other)))
    }
}

/// What a dotted key leads to.
struct ResolvedKey<'a> {
    /// The key in its proper spelling.
    key: String,
    schema: &'a Schema,
    optional: bool,
}

fn resolve<'a>(dotted: &str, mut schema: &'a Schema) -> Result<ResolvedKey<'a>, String> {
    let mut path: Vec<&str> = Vec::new();
    let mut optional = false;
    for word in dotted.split('.').map(str::trim) {
        // A list of one unnamed section may be written, and so addressed, as that section.
        let lone = schema.item().filter(|item| item.key("name").is_none());
        let name;
        (name, schema, optional) =
            match (schema.key(word).or_else(|| lone?.key(word)), schema.item()) {
                _ if word.is_empty() => {
                    return Err(format!(
                        "{} has an empty part; write a key such as `model.beta`",
                        quote(dotted)
                    ));
                }
                (Some(key), _) => (key.name.as_str(), &key.schema, key.optional),
                (None, Some(item)) => (word, item, false),
                (None, None) if let Schema::Numbered(value) = schema => (word, &**value, false),
                (None, None) if schema.keys().is_empty() => {
                    return Err(format!(
                        "{} has no keys inside it; end the key there",
                        quote(&path.join("."))
                    ));
                }
                (None, None) => return Err(schema.unknown(word)),
            };
        path.push(name);
    }
    Ok(ResolvedKey {
        key: path.join("."),
        schema,
        optional,
    })
}

/// Applies the `--set` flags in order, and returns those that do not concern the ensemble's keys.
pub fn apply_flags(
    tree: &mut Node,
    flags: Vec<Entry>,
    schema: &Schema,
    reader: Reader,
) -> Result<Vec<Setting>, Fault> {
    let mut settings = Vec::new();
    for flag in flags {
        // Below `sweep`, and below a case's name, the rest of a dotted key is one key.
        let first = flag.key.split('.').next().unwrap_or_default();
        let parts = [("sweep", 2), ("cases", 3)]
            .into_iter()
            .find(|(key, _)| same_word(key, first));
        if let Some((_, parts)) = parts {
            let path: Vec<String> = flag.key.splitn(parts, '.').map(str::to_owned).collect();
            tree.set(&path, flag.value)?;
        } else {
            let setting = Setting::read(&flag, schema, reader)?;
            setting.apply(tree)?;
            settings.push(setting);
        }
    }
    Ok(settings)
}
