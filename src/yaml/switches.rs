//! Optional sections that are given as one word: `on`, `off` or `null`.

use super::schema::Key;
use super::{Node, NodeValue, Schema};

/// The truth value that `text` spells.
pub fn switch(text: &str) -> Option<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// An optional section that is given as one word.
#[derive(Clone, Debug)]
pub struct Switch {
    /// The keys that lead to it, with the index of a list's item.
    pub path: Vec<String>,
    /// The same for messages: dotted, and with an item's name.
    pub key: String,
    /// What the word says; nothing if it is `null`.
    pub is_on: Option<bool>,
    /// Whether the section's defaults are all 0.
    is_zero: bool,
}

impl Switch {
    /// All of them in a tree that has the form `schema`.
    pub fn all_in(node: &Node, schema: &Schema) -> Vec<Self> {
        let inside = |step: String, label: String, switches: Vec<Self>| {
            switches.into_iter().map(move |inner| Self {
                path: [vec![step.clone()], inner.path].concat(),
                key: format!("{label}.{}", inner.key),
                ..inner
            })
        };
        if let Some(item) = schema.item() {
            let items = match &node.content {
                NodeValue::List(items) => items.as_slice(),
                _ => std::slice::from_ref(node),
            };
            let of_item = |(index, own): (usize, &Node)| {
                inside(index.to_string(), own.label(index), Self::all_in(own, item))
            };
            return items.iter().enumerate().flat_map(of_item).collect();
        }
        let mut all = Vec::new();
        for entry in node.entries() {
            if let Some(key) = schema.key(&entry.key) {
                let inner = Self::all_in(&entry.value, &key.schema);
                all.extend(inside(key.name.clone(), key.name.clone(), inner));
                all.extend(Self::of(&entry.value, key));
            }
        }
        all
    }

    fn of(node: &Node, key: &Key) -> Option<Self> {
        let Schema::Section(inner) = &key.schema else {
            return None;
        };
        let is_on = match &node.content {
            NodeValue::Null => None,
            _ => Some(switch(node.text()?)?),
        };
        key.optional.then(|| Self {
            path: vec![key.name.clone()],
            key: key.name.clone(),
            is_on,
            is_zero: !inner.is_empty() && inner.iter().all(|key| key.is_zero_by_default),
        })
    }

    /// A warning, if the word may have been meant to say the opposite of what it does.
    pub fn warning(&self) -> Option<String> {
        let key = &self.key;
        match (self.is_on, self.is_zero) {
            (Some(false), _) | (Some(true), false) => None,
            (Some(true) | None, true) => Some(format!(
                "`{key}` has no components, so it is set to 0; give some, such as `{{x: 0.01}}`, \
                 or write `false` to have none"
            )),
            (None, false) => Some(format!(
                "`{key}` is null, which asks for it with its defaults; write `true` for that, or \
                 `false` to leave it out"
            )),
        }
    }
}
