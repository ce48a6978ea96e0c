//! A YAML tree whose values are still text and remember where they were written.

use super::number::is_digits;
use super::{Fault, Place, check_name, quote, same_word, suggestion};

/// A value and its place.
#[derive(Clone, Debug)]
pub struct Node {
    pub place: Place,
    pub content: NodeValue,
}

/// The kinds of YAML value.
#[derive(Clone, Debug)]
pub enum NodeValue {
    /// A key with no value.
    Empty,
    /// The word `null`, which YAML takes to mean the same.
    Null,
    Scalar(String),
    List(Vec<Node>),
    Section(Vec<Entry>),
}

/// A key of a section, with its value.
#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub place: Place,
    pub value: Node,
}

impl Node {
    /// The tree of a value that a program has given.
    pub fn given(value: &serde_json::Value) -> Self {
        use serde_json::Value;
        let place = Place::Given;
        let entry = |(key, value): (&String, &Value)| Entry {
            key: key.clone(),
            place,
            value: Self::given(value),
        };
        let content = match value {
            Value::Null => NodeValue::Null,
            Value::String(text) => NodeValue::Scalar(text.clone()),
            Value::Bool(_) | Value::Number(_) => NodeValue::Scalar(value.to_string()),
            Value::Array(items) => NodeValue::List(items.iter().map(Self::given).collect()),
            Value::Object(section) => NodeValue::Section(section.iter().map(entry).collect()),
        };
        Self { place, content }
    }

    /// Whether it is missing or `null`.
    pub fn is_empty(&self) -> bool {
        matches!(self.content, NodeValue::Empty | NodeValue::Null)
    }

    /// The text of a scalar.
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            NodeValue::Scalar(text) => Some(text),
            _ => None,
        }
    }

    /// The entries of a section; none for any other value.
    pub fn entries(&self) -> &[Entry] {
        match &self.content {
            NodeValue::Section(entries) => entries,
            _ => &[],
        }
    }

    /// The entry for `key`, however that was spelt.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|e| same_word(&e.key, key))
    }

    /// Takes the entry for `key` out of a section.
    pub fn remove(&mut self, key: &str) -> Result<Option<Entry>, Fault> {
        let NodeValue::Section(entries) = &mut self.content else {
            return Ok(None);
        };
        let mut found = entries.extract_if(.., |e| same_word(&e.key, key));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(second.repeats(&first)),
            (first, _) => Ok(first),
        }
    }

    /// The `name` of a list's item, by which keys address it.
    pub fn name(&self) -> Option<&str> {
        self.entry("name")?.value.text().map(str::trim)
    }

    /// What messages call the item `index` of a list: its name, if that is a sound one.
    pub fn label(&self, index: usize) -> String {
        let name = self.name().filter(|name| check_name(name).is_ok());
        name.map_or(index.to_string(), str::to_owned)
    }

    /// How many values the tree holds, with a long text counting as one for each 64 bytes.
    pub fn size(&self) -> usize {
        1 + match &self.content {
            NodeValue::Empty | NodeValue::Null => 0,
            NodeValue::Scalar(text) => text.len() / 64,
            NodeValue::List(items) => items.iter().map(Self::size).sum(),
            NodeValue::Section(entries) => entries.iter().map(|e| e.value.size()).sum(),
        }
    }

    /// The fault `message` about the key at `path`, placed on as much of the path as was written.
    /// A list's items are addressed by their index.
    pub fn fault(&self, path: &[String], message: String) -> Fault {
        self.fault_from(self.place, path, message)
    }

    fn fault_from(&self, place: Place, path: &[String], message: String) -> Fault {
        let Some((key, rest)) = path.split_first() else {
            return Fault::new(place, message);
        };
        if let (NodeValue::List(items), Ok(index)) = (&self.content, key.parse::<usize>())
            && let Some(item) = items.get(index)
        {
            return item
                .fault_from(item.place, rest, message)
                .within(&item.label(index));
        }
        match self.entry(key) {
            Some(entry) => entry.value.fault_from(entry.place, rest, message),
            None => Fault::new(place, message).within_all(rest),
        }
        .within(key)
    }

    /// Replaces the value at `path`, making the sections on the way that do not exist yet. A list's
    /// items are addressed by their name, or by their index from 0.
    pub fn set(&mut self, path: &[String], value: Node) -> Result<(), Fault> {
        let Some((key, rest)) = path.split_first() else {
            *self = value;
            return Ok(());
        };
        let place = value.place;
        let child = match &mut self.content {
            // A list of one section and the section alone are two spellings of one thing.
            NodeValue::List(items)
                if items.len() == 1 && items[0].name().is_none() && !is_digits(key) =>
            {
                return items[0].set(path, value);
            }
            NodeValue::Section(_) if key == "0" => return self.set(rest, value),
            NodeValue::List(items) => {
                let index = position(items, key).map_err(|message| Fault::new(place, message))?;
                &mut items[index]
            }
            NodeValue::Section(entries) => {
                let index = entries
                    .iter()
                    .position(|e| same_word(&e.key, key))
                    .unwrap_or_else(|| {
                        let value = Node {
                            place,
                            content: NodeValue::Empty,
                        };
                        entries.push(Entry {
                            key: key.clone(),
                            place,
                            value,
                        });
                        entries.len() - 1
                    });
                if rest.is_empty() {
                    entries[index].place = place;
                }
                &mut entries[index].value
            }
            NodeValue::Empty | NodeValue::Null | NodeValue::Scalar(_) => {
                *self = Node {
                    place,
                    content: NodeValue::Section(Vec::new()),
                };
                return self.set(path, value);
            }
        };
        child.set(rest, value).map_err(|fault| fault.within(key))
    }
}

impl Entry {
    /// The fault of giving this key when `first` already gave it.
    pub fn repeats(&self, first: &Entry) -> Fault {
        let earlier = match first.place {
            Place::Text { line, .. } => format!(" (first on line {line})"),
            Place::Flag { .. } | Place::Given => String::new(),
        };
        let key = quote(&self.key);
        Fault::new(
            self.place,
            format!("the key {key} is repeated{earlier}; keep one of the two"),
        )
    }
}

/// The index of the item that `key` addresses.
fn position(items: &[Node], key: &str) -> Result<usize, String> {
    let named = |item: &Node| {
        item.name()
            .is_some_and(|name| name.to_lowercase() == key.to_lowercase())
    };
    let by_index = || key.parse().ok().filter(|&index| index < items.len());
    items
        .iter()
        .position(named)
        .or_else(by_index)
        .ok_or_else(|| {
            let names: Vec<&str> = items.iter().filter_map(Node::name).collect();
            let remedy = if names.is_empty() {
                format!("give an index below {}, counting from 0", items.len())
            } else {
                suggestion(key, &names)
            };
            format!("nothing in this list is named {}; {remedy}", quote(key))
        })
}
