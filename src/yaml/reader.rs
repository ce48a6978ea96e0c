//! Reads a tree against a schema, giving the clean YAML that the user meant.

use std::collections::HashMap;
use std::path::Path;

use serde_yaml::{Mapping, Value};

use super::schema::{Format, Key};
use super::switches::switch;
use super::{
    Entry, Fault, Node, NodeValue, Schema, check_name, names_a_file, number, quote, same_word,
    suggestion, time_span,
};

/// Line breaks in YAML 1.1 but not in 1.2, so that a record holding one would read two ways.
const UNICODE_BREAKS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// The revision of what words mean. It goes up when a word that was accepted gets another meaning,
/// and the older meanings stay, for the runs that were begun with them.
///
/// 1. `false` leaves out any optional section.
/// 2. `false` stands for the section's `x-off`, if its schema has one.
pub const LANGUAGE: u32 = 2;

/// Turns nodes into values whose keys and choices have their proper spelling, whose numbers are
/// numbers within their range, and whose paths are absolute.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// Where relative paths start.
    pub folder: &'a Path,
    /// Whether required keys must be there. They need not be in a part that a sweep completes.
    pub complete: bool,
    /// The revision of the [`LANGUAGE`].
    pub language: u32,
}

impl Reader<'_> {
    /// The value of `node`, which must have the form `schema`.
    pub fn read(&self, node: &Node, schema: &Schema) -> Result<Value, Fault> {
        let refuse =
            |cause: &str| Fault::new(node.place, format!("{cause}; give {}", schema.describe()));
        match (schema, &node.content) {
            (Schema::Either(forms), _) => self.either(node, schema, forms),
            (Schema::Section(keys), NodeValue::Section(_) | NodeValue::Empty | NodeValue::Null) => {
                self.section(node, schema, keys)
            }
            (_, NodeValue::Empty | NodeValue::Null) => Err(refuse("the value is missing")),
            (Schema::Numbered(form), NodeValue::Section(entries)) => self.numbered(entries, form),
            (Schema::List { item, min, max }, content) => {
                let items = match content {
                    NodeValue::List(items) => items.as_slice(),
                    _ => std::slice::from_ref(node),
                };
                if !(*min..=*max).contains(&items.len()) {
                    return Err(refuse(&match node.text() {
                        Some(text) => format!("{} is not a list in square brackets", quote(text)),
                        None => format!("this list's length is {}", items.len()),
                    }));
                }
                let read = |(index, node): (usize, &Node)| {
                    self.read(node, item)
                        .map_err(|fault| fault.within(&node.label(index)))
                };
                items.iter().enumerate().map(read).collect()
            }
            (Schema::Section(_), NodeValue::List(_)) => Err(refuse("a list cannot stand here")),
            (_, NodeValue::List(_)) => Err(refuse(
                "a list cannot stand here (to try several values, use `sweep`)",
            )),
            (_, NodeValue::Section(_)) => Err(refuse("`key: value` pairs cannot stand here")),
            (_, NodeValue::Scalar(text)) => self
                .scalar(text, schema)
                .map_err(|message| Fault::new(node.place, message)),
        }
    }

    /// The first of `forms` that fits. If none does, the fault is that of the form that was meant.
    fn either(&self, node: &Node, schema: &Schema, forms: &[Schema]) -> Result<Value, Fault> {
        let is_meant = |form: &&Schema| match (form, &node.content) {
            (Schema::Section(_), NodeValue::Section(entries)) => {
                entries.iter().any(|e| form.key(&e.key).is_some())
            }
            (Schema::List { .. }, NodeValue::List(_)) => true,
            (Schema::Whole { .. } | Schema::Real { .. }, NodeValue::Scalar(text)) => text
                .chars()
                .all(|c| c.is_ascii_digit() || "+-.,_e".contains(c)),
            _ => false,
        };
        let meant = forms.iter().filter(is_meant);
        if let Some(value) = meant
            .clone()
            .chain(forms)
            .find_map(|form| self.read(node, form).ok())
        {
            return Ok(value);
        }
        match (meant.clone().next(), node.entries().first()) {
            (Some(form), _) => self.read(node, form).map_err(|fault| match node.text() {
                Some(_) => Fault {
                    message: format!("{}, or {}", fault.message, others(forms, form)),
                    ..fault
                },
                None => fault,
            }),
            (None, Some(entry)) if !schema.keys().is_empty() => Err(unknown_key(entry, schema)),
            (None, _) => {
                let given = node.text().map_or("this".to_owned(), quote);
                Err(Fault::new(
                    node.place,
                    format!("{given} cannot stand here; give {}", schema.describe()),
                ))
            }
        }
    }

    fn section(&self, node: &Node, schema: &Schema, keys: &[Key]) -> Result<Value, Fault> {
        let mut given: Vec<(&Key, &Entry)> = Vec::new();
        let mut values = Mapping::new();
        for entry in node.entries() {
            let key = schema
                .key(&entry.key)
                .ok_or_else(|| unknown_key(entry, schema))?;
            if let Some((_, first)) = given.iter().find(|(earlier, _)| earlier.name == key.name) {
                return Err(entry.repeats(first));
            }
            given.push((key, entry));
            if let Some(value) = self
                .value_of(entry, &key.schema, key.optional)
                .map_err(|fault| fault.within(&key.name))?
                .or_else(|| key.off.clone().filter(|_| self.language >= 2))
            {
                values.insert(key.name.as_str().into(), value);
            }
        }
        let is_missing =
            |key: &&Key| self.complete && key.required && !values.contains_key(key.name.as_str());
        match keys.iter().find(is_missing) {
            Some(key) => Err(Fault::new(
                node.place,
                format!("the key `{}` is missing; add it. {}", key.name, key.summary),
            )),
            None => Ok(Value::Mapping(values)),
        }
    }

    fn numbered(&self, entries: &[Entry], form: &Schema) -> Result<Value, Fault> {
        let (mut values, mut given) = (Mapping::new(), HashMap::new());
        for entry in entries {
            let number: i64 = entry.key.trim().parse().map_err(|_| {
                let message = format!(
                    "{} cannot be a key here; give a whole number",
                    quote(&entry.key)
                );
                Fault::new(entry.place, message)
            })?;
            if let Some(first) = given.insert(number, entry) {
                return Err(entry.repeats(first));
            }
            let value = self
                .value_of(entry, form, false)
                .map_err(|fault| fault.within(&entry.key))?;
            values.extend(value.map(|value| (number.into(), value)));
        }
        Ok(Value::Mapping(values))
    }

    /// The value of an entry. `true` asks for an optional section with its defaults, and `false`
    /// leaves it out.
    pub fn value_of(
        &self,
        entry: &Entry,
        schema: &Schema,
        optional: bool,
    ) -> Result<Option<Value>, Fault> {
        // The parser places a missing value at whatever follows it.
        let empty = Node {
            place: entry.place,
            content: NodeValue::Empty,
        };
        let is_optional_section = optional && matches!(schema, Schema::Section(_));
        let node = match (&entry.value.content, entry.value.text().and_then(switch)) {
            (_, Some(false)) if is_optional_section => return Ok(None),
            (_, Some(true)) if is_optional_section => &empty,
            (NodeValue::Empty | NodeValue::Null, _) => &empty,
            _ => &entry.value,
        };
        self.read(node, schema).map(Some)
    }

    fn scalar(&self, text: &str, schema: &Schema) -> Result<Value, String> {
        let refuse = |cause: &str| format!("{} {cause}; give {}", quote(text), schema.describe());
        match schema {
            Schema::Whole { min, max } => match number::whole(text)? {
                value if !(*min..=*max).contains(&value) => Err(refuse("is out of range")),
                value => Ok(u64::try_from(value).map_or((value as i64).into(), Value::from)),
            },
            Schema::Real { min, max, above } => match number::real(text)? {
                value if !(*min..=*max).contains(&value) || value <= *above => {
                    Err(refuse("is out of range"))
                }
                value => Ok(value.into()),
            },
            Schema::Switch => switch(text)
                .map(Value::from)
                .ok_or_else(|| refuse("is neither true nor false")),
            Schema::Choice(words) => {
                let words: Vec<&str> = words.iter().map(String::as_str).collect();
                let exact = words.iter().find(|&&word| word == text);
                match exact.or_else(|| {
                    words.iter().find(|word| {
                        same_word(word, text) && word.starts_with('-') == text.starts_with('-')
                    })
                }) {
                    Some(&word) => Ok(word.into()),
                    None => Err(format!(
                        "{} is not a choice here; {}",
                        quote(text),
                        suggestion(text, &words)
                    )),
                }
            }
            Schema::Text(Format::Free) => Ok(text.replace(UNICODE_BREAKS, "\n").into()),
            Schema::Text(Format::TimeSpan) => time_span(text)
                .map(|span| humantime::format_duration(span).to_string().into())
                .ok_or_else(|| refuse("is not a length of time")),
            Schema::Text(Format::Path) => self.path(text),
            Schema::Text(Format::NameOrPath) if names_a_file(text) => self.path(text),
            Schema::Text(Format::Name | Format::NameOrPath) => {
                check_name(text.trim()).map(|()| text.trim().into())
            }
            _ if text.contains([':', '=']) => Err(refuse(
                "is one piece of text, because no `: ` with a space follows the key",
            )),
            _ => Err(refuse("cannot stand here")),
        }
    }

    /// The absolute form of a path, so that the recorded workflow runs from any folder.
    fn path(&self, text: &str) -> Result<Value, String> {
        if text.trim().is_empty() {
            return Err("the path is empty; give a file's path".to_owned());
        }
        if text.contains(UNICODE_BREAKS) || text.contains(char::is_control) {
            return Err(format!(
                "{} holds a line break or a control character; between double quotes, write a \
                 backslash twice",
                quote(text)
            ));
        }
        let path = match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(text),
        };
        let absolute = std::path::absolute(&path)
            .map_err(|cause| format!("{} has no absolute path: {cause}; give one", quote(text)))?;
        let text = absolute
            .to_str()
            .ok_or("the name of the workflow's folder is not valid Unicode; rename the folder")?;
        Ok(text.into())
    }
}

/// The forms other than `meant`, in words.
fn others(forms: &[Schema], meant: &Schema) -> String {
    let others = forms.iter().filter(|&form| !std::ptr::eq(form, meant));
    others
        .map(Schema::describe)
        .collect::<Vec<_>>()
        .join(", or ")
}

/// The fault of a key that the section `schema` does not have.
fn unknown_key(entry: &Entry, schema: &Schema) -> Fault {
    Fault::new(entry.place, schema.unknown(&entry.key))
}

impl Schema {
    /// Why `word` is not a key of this section, and what may have been meant.
    pub fn unknown(&self, word: &str) -> String {
        let keys = self.keys();
        let owners: Vec<&str> = keys
            .iter()
            .filter(|key| key.schema.key(word).is_some())
            .map(|key| key.name.as_str())
            .collect();
        let remedy = match (word.split_once([':', '=']), owners.as_slice()) {
            (Some((key, value)), _) => format!(
                "write {}, with a colon and a space",
                quote(&format!("{}: {}", key.trim(), value.trim()))
            ),
            (None, [_, ..]) => format!("move it inside `{}`", owners.join("` or `")),
            (None, _) => suggestion(
                word,
                &keys.iter().map(|key| key.name.as_str()).collect::<Vec<_>>(),
            ),
        };
        format!("unknown key {}; {remedy}", quote(word))
    }
}
