//! What a value has to be: the part of JSON Schema that `schemars` derives, as a type.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

use super::same_word;
use super::words::listing;

/// The form of a value.
#[derive(Clone, Debug)]
pub enum Schema {
    Section(Vec<Key>),
    /// A section whose keys are any whole numbers, each with a value of this form.
    Numbered(Box<Schema>),
    List {
        item: Box<Schema>,
        min: usize,
        max: usize,
    },
    Whole {
        min: i128,
        max: i128,
    },
    Real {
        min: f64,
        max: f64,
        above: f64,
    },
    Switch,
    Choice(Vec<String>),
    Text(Format),
    Either(Vec<Schema>),
}

/// A key that a section may have.
#[derive(Clone, Debug)]
pub struct Key {
    pub name: String,
    pub schema: Schema,
    pub required: bool,
    /// Whether leaving the key out differs from giving it with its defaults, as for an `Option`.
    pub optional: bool,
    /// What `false` stands for, if that is not the same as leaving the key out.
    pub off: Option<serde_yaml::Value>,
    /// Whether it is a number with the default 0.
    pub is_zero_by_default: bool,
    /// The first sentence of its documentation.
    pub summary: String,
}

/// What a text stands for, from the schema's `format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Free,
    Name,
    Path,
    NameOrPath,
    TimeSpan,
}

impl Schema {
    /// The form of the type `T`, which must not be recursive.
    pub fn of<T: JsonSchema>() -> Self {
        let settings = SchemaSettings::draft07().with(|s| s.inline_subschemas = true);
        Self::from_json(
            settings
                .into_generator()
                .into_root_schema_for::<T>()
                .as_value(),
        )
    }

    fn from_json(json: &Value) -> Self {
        if let Some(alternatives) = ["anyOf", "oneOf", "allOf"]
            .iter()
            .find_map(|k| json[k].as_array())
        {
            return Self::either(
                alternatives
                    .iter()
                    .filter(|a| a["type"] != "null")
                    .map(Self::from_json),
            );
        }
        if let Some(word) = json["const"].as_str() {
            return Self::Choice(vec![word.to_owned()]);
        }
        if let Some(words) = json["enum"].as_array() {
            return Self::Choice(
                words
                    .iter()
                    .filter_map(Value::as_str)
                    .map(str::to_owned)
                    .collect(),
            );
        }
        let bound = |key: &str, default: f64| json[key].as_f64().unwrap_or(default);
        let format = json["format"].as_str().unwrap_or_default();
        match json["type"].as_str().or(json["type"][0].as_str()) {
            Some("object") if json["propertyNames"].is_object() => {
                Self::Numbered(Box::new(Self::from_json(&json["additionalProperties"])))
            }
            Some("object") => Self::Section(keys(json)),
            Some("array") => Self::List {
                item: Box::new(Self::from_json(&json["items"])),
                min: bound("minItems", 0.0) as usize,
                max: bound("maxItems", f64::MAX) as usize,
            },
            Some("integer") => {
                let (min, max) = match format {
                    "uint32" => (0, u32::MAX.into()),
                    "int32" => (i32::MIN.into(), i32::MAX.into()),
                    "uint64" | "uint" => (0, u64::MAX.into()),
                    _ => (i64::MIN.into(), i64::MAX.into()),
                };
                Self::Whole {
                    min: (bound("minimum", f64::MIN) as i128).max(min),
                    max: (bound("maximum", f64::MAX) as i128).min(max),
                }
            }
            Some("number") => Self::Real {
                min: bound("minimum", f64::NEG_INFINITY),
                max: bound("maximum", f64::INFINITY),
                above: bound("exclusiveMinimum", f64::NEG_INFINITY),
            },
            Some("boolean") => Self::Switch,
            _ => Self::Text(match format {
                "name" => Format::Name,
                "path" => Format::Path,
                "name-or-path" => Format::NameOrPath,
                "time-span" => Format::TimeSpan,
                _ => Format::Free,
            }),
        }
    }

    /// One of several forms, with all their choices gathered in one.
    fn either(alternatives: impl Iterator<Item = Self>) -> Self {
        let (mut forms, mut choices) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            match alternative {
                Self::Choice(words) => choices.extend(words),
                Self::Either(inner) => forms.extend(inner),
                form => forms.push(form),
            }
        }
        if !choices.is_empty() {
            forms.push(Self::Choice(choices));
        }
        if forms.len() == 1 {
            forms.remove(0)
        } else {
            Self::Either(forms)
        }
    }

    /// The keys of a section, or of every section among alternatives.
    pub fn keys(&self) -> Vec<&Key> {
        match self {
            Self::Section(keys) => keys.iter().collect(),
            Self::Either(forms) => forms.iter().flat_map(Self::keys).collect(),
            _ => Vec::new(),
        }
    }

    /// The key that `word` spells.
    pub fn key(&self, word: &str) -> Option<&Key> {
        let keys = self.keys();
        let exact = keys.iter().find(|key| key.name == word);
        exact
            .or_else(|| keys.iter().find(|key| same_word(&key.name, word)))
            .copied()
    }

    /// The form of a list's items.
    pub fn item(&self) -> Option<&Self> {
        match self {
            Self::List { item, .. } => Some(item),
            Self::Either(forms) => forms.iter().find_map(Self::item),
            _ => None,
        }
    }

    /// The form in words, to follow "give".
    pub fn describe(&self) -> String {
        match self {
            Self::Section(keys) if keys.is_empty() => "`{}` or no value".to_owned(),
            Self::Section(keys) => {
                let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
                format!("`key: value` pairs, with keys from {}", listing(&names))
            }
            Self::Numbered(value) => {
                format!(
                    "pairs such as `{{1: -2, 2: 1}}`, each with {}",
                    value.describe()
                )
            }
            Self::List { min, max, .. } => match (min, *max) {
                (0, usize::MAX) => "a list in square brackets".to_owned(),
                (_, usize::MAX) => format!("a list of {min} or more items"),
                _ if min == max => format!("a list of {min} items"),
                _ => format!("a list of {min} to {max} items"),
            },
            Self::Whole { min: 1, max } if *max == u64::MAX.into() => {
                "a whole number of at least 1".to_owned()
            }
            Self::Whole { min, max } => format!("a whole number from {min} to {max}"),
            Self::Real { min, max, above } => {
                match (min.is_finite(), above.is_finite(), max.is_finite()) {
                    (true, _, true) => format!("a number from {min} to {max}"),
                    (true, _, false) => format!("a number of at least {min}"),
                    (false, true, true) => format!("a number above {above}, up to {max}"),
                    (false, true, false) => format!("a number above {above}"),
                    (false, false, true) => format!("a number up to {max}"),
                    (false, false, false) => "a number".to_owned(),
                }
            }
            Self::Switch => "`true` or `false`".to_owned(),
            Self::Choice(words) => format!(
                "one of {}",
                listing(&words.iter().map(String::as_str).collect::<Vec<_>>())
            ),
            Self::Text(Format::Free) => "text".to_owned(),
            Self::Text(Format::Name) => "a name".to_owned(),
            Self::Text(Format::Path) => "a file's path".to_owned(),
            Self::Text(Format::NameOrPath) => "a stage's name or a file's path".to_owned(),
            Self::Text(Format::TimeSpan) => "a time such as `30m` or `1h30m`".to_owned(),
            Self::Either(forms) => forms
                .iter()
                .map(Self::describe)
                .collect::<Vec<_>>()
                .join(", or "),
        }
    }
}

/// The keys of the schema of an object.
fn keys(json: &Value) -> Vec<Key> {
    let is_among = |list: &Value, word: &str| {
        list.as_array()
            .is_some_and(|list| list.iter().any(|w| w == word))
    };
    let key = |(name, property): (&String, &Value)| {
        let description = property["description"]
            .as_str()
            .unwrap_or_default()
            .replace('\n', " ");
        let alternatives = property["anyOf"].as_array();
        Key {
            name: name.clone(),
            schema: Schema::from_json(property),
            required: is_among(&json["required"], name),
            optional: is_among(&property["type"], "null")
                || alternatives.is_some_and(|all| all.iter().any(|a| a["type"] == "null")),
            off: (property.get("x-off")).and_then(|off| serde_yaml::to_value(off).ok()),
            is_zero_by_default: property["default"].as_f64() == Some(0.0),
            summary: description
                .split_inclusive(". ")
                .next()
                .unwrap_or_default()
                .trim()
                .to_owned(),
        }
    };
    json["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .map(key)
        .collect()
}
