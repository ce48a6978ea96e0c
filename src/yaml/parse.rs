//! YAML's syntax: events in, a tree of bounded size out, with aliases and merge keys expanded.
//!
//! `serde_yaml` keeps no line numbers in its tree, so the events come from `saphyr-parser`.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, StrInput, Tag};

use super::number::{comma, is_digits};
use super::words::essence;
use super::{Entry, Fault, Node, NodeValue, Place, Source, quote};

/// How deep sections and lists may nest.
const MAX_DEPTH: usize = 32;
/// How many values a workflow may hold once its aliases are expanded.
const MAX_VALUES: usize = 100_000;
/// How many bytes of text those values may hold.
const MAX_TEXT: usize = 4 << 20;

/// The tree of the workflow's file.
pub fn parse(source: &Source) -> Result<Node, Fault> {
    if let Some(tree) = &source.given {
        return Ok(tree.clone());
    }
    check_characters(&source.text)?;
    Builder::new(&source.text, None, source.is_unicode).document()
}

/// The key and the value of each `--set KEY=VALUE`.
pub fn parse_flags(source: &Source) -> Result<Vec<Entry>, Fault> {
    let entry = |(index, flag): (usize, &String)| {
        let place = Place::Flag { index, column: 0 };
        let (key, value) = flag.split_once('=').ok_or_else(|| {
            Fault::new(
                place,
                "there is no `=`; write KEY=VALUE, such as model.beta=0.5",
            )
        })?;
        let value = Builder::new(value.trim(), Some(index), true).document()?;
        Ok(Entry {
            key: key.trim().to_owned(),
            place,
            value,
        })
    };
    source.flags.iter().enumerate().map(entry).collect()
}

/// Refuses the invisible characters that would change the meaning of a line.
fn check_characters(text: &str) -> Result<(), Fault> {
    for (index, line) in text.lines().enumerate() {
        let content = line.trim_start();
        let (indentation, after_key) = match content.chars().next() {
            None | Some('#') => (0, None),
            _ => (
                line.len() - content.len(),
                line.find(':').map(|colon| colon + 1),
            ),
        };
        for (column, (offset, c)) in line.char_indices().enumerate() {
            let code = u32::from(c);
            let message = if c == '\t' && offset < indentation {
                "a tab indents this line, and YAML does not say how wide a tab is; indent with \
                 spaces"
                    .to_owned()
            } else if c.is_whitespace()
                && !c.is_ascii()
                && (offset < indentation || Some(offset) == after_key)
            {
                format!(
                    "this is a no-break or other special space (U+{code:04X}); type a plain space"
                )
            } else if c.is_ascii_control() && c != '\t' {
                format!(
                    "the control character U+{code:04X} is not text; check that this is a YAML \
                     file, and remove the character"
                )
            } else {
                continue;
            };
            return Err(Fault::new(
                Place::Text {
                    line: index + 1,
                    column,
                },
                message,
            ));
        }
    }
    Ok(())
}

/// What a tree costs.
#[derive(Clone, Copy, Default)]
struct Extent {
    values: usize,
    text: usize,
    depth: usize,
}

impl Extent {
    fn of(node: &Node) -> Self {
        let include = |sum: Self, (key, child): (&str, &Node)| {
            let child = Self::of(child);
            Self {
                values: sum.values + child.values,
                text: sum.text + key.len() + child.text,
                depth: sum.depth.max(child.depth + 1),
            }
        };
        let own = Self {
            values: 1,
            text: node.text().map_or(0, str::len),
            depth: 0,
        };
        match &node.content {
            NodeValue::List(items) => items.iter().map(|item| ("", item)).fold(own, include),
            _ => node
                .entries()
                .iter()
                .map(|e| (e.key.as_str(), &e.value))
                .fold(own, include),
        }
    }
}

struct Builder<'a> {
    events: Parser<'a, StrInput<'a>>,
    flag: Option<usize>,
    is_unicode: bool,
    anchors: HashMap<usize, (Node, Extent)>,
    spent: Extent,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, flag: Option<usize>, is_unicode: bool) -> Self {
        Self {
            events: Parser::new_from_str(text),
            flag,
            is_unicode,
            anchors: HashMap::new(),
            spent: Extent::default(),
        }
    }

    fn place(&self, marker: &Marker) -> Place {
        let (line, column) = (marker.line(), marker.col());
        match self.flag {
            Some(index) => Place::Flag { index, column },
            None => Place::Text { line, column },
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, Place), Fault> {
        match self.events.next_event() {
            Some(Ok((event, span))) => Ok((event, self.place(&span.start))),
            Some(Err(error)) => Err(Fault::new(self.place(error.marker()), explain(&error))),
            None => Ok((Event::StreamEnd, self.place(&Marker::new(0, 1, 0)))),
        }
    }

    /// The one document of the text.
    fn document(mut self) -> Result<Node, Fault> {
        let mut root = Node {
            place: self.place(&Marker::new(0, 1, 0)),
            content: NodeValue::Empty,
        };
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(root),
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, place) => match self.node(event, place, 0)? {
                    node if root.is_empty() => root = node,
                    node if node.is_empty() => {}
                    _ => {
                        return Err(Fault::new(
                            place,
                            "a second YAML document starts here; remove the `---` above, or use \
                             two files",
                        ));
                    }
                },
            }
        }
    }

    /// The value that starts with `event`.
    fn node(&mut self, event: Event<'a>, place: Place, depth: usize) -> Result<Node, Fault> {
        self.spend(
            Extent {
                values: 1,
                text: 0,
                depth,
            },
            place,
        )?;
        let (content, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                (self.scalar(&text, style, place)?, anchor, tag)
            }
            Event::SequenceStart(anchor, tag) => (self.list(depth)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.section(depth)?, anchor, tag),
            Event::Alias(anchor) => return self.alias(anchor, place, depth),
            _ => {
                return Err(Fault::new(
                    place,
                    "this is not valid YAML; a value is missing here",
                ));
            }
        };
        if let Some(tag) = tag.filter(|tag| !Tag::is_yaml_core_schema(tag)) {
            let tag = quote(&tag.to_string());
            return Err(Fault::new(
                place,
                format!("the YAML tag {tag} means nothing in a workflow; remove it"),
            ));
        }
        let node = Node { place, content };
        if anchor != 0 {
            let extent = Extent::of(&node);
            self.spend(extent, place)?;
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        Ok(node)
    }

    /// Counts `extent` against the limits, before anything of that size is built.
    fn spend(&mut self, extent: Extent, place: Place) -> Result<(), Fault> {
        self.spent.values += extent.values;
        self.spent.text += extent.text;
        if extent.depth > MAX_DEPTH {
            Err(Fault::new(place, too_deep()))
        } else if self.spent.values > MAX_VALUES || self.spent.text > MAX_TEXT {
            Err(Fault::new(
                place,
                format!(
                    "with its aliases expanded, the workflow passes the limit of {MAX_VALUES} \
                     values or {} MiB here; use `sweep` or `cases` for what repeats",
                    MAX_TEXT >> 20
                ),
            ))
        } else {
            Ok(())
        }
    }

    fn scalar(&self, text: &str, style: ScalarStyle, place: Place) -> Result<NodeValue, Fault> {
        if !self.is_unicode && !text.is_ascii() {
            let message = format!(
                "the encoding of {} is unknown, because the file is not valid UTF-8; save it as \
                 UTF-8",
                quote(text)
            );
            return Err(Fault::new(place, message));
        }
        Ok(match (style, text) {
            (ScalarStyle::Plain, "") => NodeValue::Empty,
            (ScalarStyle::Plain, "~" | "null" | "Null" | "NULL") => NodeValue::Null,
            _ => NodeValue::Scalar(text.to_owned()),
        })
    }

    fn alias(&mut self, anchor: usize, place: Place, depth: usize) -> Result<Node, Fault> {
        let Some(&(_, extent)) = self.anchors.get(&anchor) else {
            return Err(Fault::new(
                place,
                "this alias stands inside the value that it names; move it out",
            ));
        };
        self.spend(
            Extent {
                depth: depth + extent.depth,
                ..extent
            },
            place,
        )?;
        Ok(self.anchors[&anchor].0.clone())
    }

    fn list(&mut self, depth: usize) -> Result<NodeValue, Fault> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(NodeValue::List(items)),
                (event, place) => items.push(self.node(event, place, depth + 1)?),
            }
        }
    }

    fn section(&mut self, depth: usize) -> Result<NodeValue, Fault> {
        let mut entries: Vec<Entry> = Vec::new();
        let mut indices = HashMap::new();
        loop {
            let (key, place) = match self.next()? {
                (Event::MappingEnd, _) => return merge(entries).map(NodeValue::Section),
                (event, place) => (self.node(event, place, depth + 1)?, place),
            };
            let NodeValue::Scalar(key) = key.content else {
                return Err(Fault::new(
                    place,
                    "a key must be a word; write `key: value`",
                ));
            };
            let (event, value_place) = self.next()?;
            let entry = Entry {
                key,
                place,
                value: self.node(event, value_place, depth + 1)?,
            };
            check_comma(entries.last(), &entry)?;
            if let Some(first) = indices.insert(entry.key.clone(), entries.len()) {
                return Err(entry.repeats(&entries[first]));
            }
            entries.push(entry);
        }
    }
}

/// Refuses `{oil: 0,25}`, which YAML reads as `oil: 0` and a key `25` with no value.
fn check_comma(previous: Option<&Entry>, entry: &Entry) -> Result<(), Fault> {
    if let (Some(previous), NodeValue::Empty) = (previous, &entry.value.content)
        && let Some(units) = previous.value.text()
        && is_digits(units.trim_start_matches(['+', '-']))
        && entry.key.starts_with(|c: char| c.is_ascii_digit())
    {
        let message = comma(&format!("{units},{}", entry.key));
        return Err(Fault::new(previous.value.place, message).within(&previous.key));
    }
    Ok(())
}

/// Expands the merge key `<<`. A section's own keys win, then those of the earlier sections.
fn merge(mut entries: Vec<Entry>) -> Result<Vec<Entry>, Fault> {
    let Some(index) = entries.iter().position(|entry| entry.key == "<<") else {
        return Ok(entries);
    };
    let Entry { place, value, .. } = entries.remove(index);
    let sections = match value.content {
        NodeValue::List(sections) => sections,
        _ => vec![value],
    };
    let mut taken: HashSet<String> = entries.iter().map(|e| essence(&e.key)).collect();
    for section in sections {
        let NodeValue::Section(mut inherited) = section.content else {
            return Err(Fault::new(
                place,
                "`<<` merges sections of keys; give it an alias of one, such as `<<: *base`",
            ));
        };
        inherited.retain(|e| !taken.contains(&essence(&e.key)));
        taken.extend(inherited.iter().map(|e| essence(&e.key)));
        entries.append(&mut inherited);
    }
    Ok(entries)
}

fn too_deep() -> String {
    format!(
        "sections and lists nest more than {MAX_DEPTH} deep here; check the brackets and the \
         indentation"
    )
}

/// The parser's complaint, with its likeliest remedy.
fn explain(error: &ScanError) -> String {
    let cause = error.info();
    // The parser reads ahead, and may meet its own limit on nesting before we meet ours.
    if cause.contains("recursion") {
        return too_deep();
    }
    let remedy = if cause.contains("tab") {
        "use spaces in place of tabs"
    } else if cause.contains("character: ``") {
        "remove the backticks, such as the ``` lines of a Markdown block"
    } else if cause.contains("anchor") {
        "define the anchor with `&name` above its first use as `*name`"
    } else if cause.contains("quoted") {
        "close the quotation, and write a backslash between single quotes"
    } else if cause.contains("flow") || cause.contains("bracket") {
        "check the commas, and that each `{` and `[` up to here is closed"
    } else {
        "check the indentation here and on the line above, put a space after each `:`, and quote \
         text that holds `: `"
    };
    format!("this is not valid YAML ({cause}); {remedy}")
}
