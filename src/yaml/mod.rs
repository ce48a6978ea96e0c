//! From a user's bytes to typed values, with every complaint tied to a line.
//!
//! [`Source`] decodes the text, [`parse()`] builds a tree of [`Node`]s that remember where they were
//! written, and [`Reader`] walks that tree beside the JSON Schema of the type that it should
//! become. The schema says what each value has to be, so the reader can accept any unambiguous
//! spelling and explain the rest; `serde_yaml` then builds the type from the clean result. Nothing
//! here knows which keys a workflow has.

mod node;
mod number;
mod parse;
mod reader;
mod schema;
mod text;
mod words;

pub use node::{Entry, Node, NodeValue, Place};
pub use number::{comma, is_digits, with_fractions};
pub use parse::{parse, parse_flags};
pub use reader::Reader;
pub use schema::Schema;
pub use text::Source;
pub use words::{check_name, names_a_file, quote, same_word, suggestion};

/// Something wrong with the text: where it is, under which key, and what to do about it.
#[derive(Debug)]
pub struct Fault {
    place: Place,
    key: Vec<String>,
    message: String,
}

impl Fault {
    /// A fault at `place`. The message gives the cause, then the remedy.
    pub fn new(place: Place, message: impl Into<String>) -> Self {
        Self {
            place,
            key: Vec::new(),
            message: message.into(),
        }
    }

    /// The same fault, seen from the section that holds `key`.
    pub fn within(mut self, key: &str) -> Self {
        self.key.insert(0, key.to_owned());
        self
    }

    /// The same fault, with a remark after its message.
    pub fn noting(mut self, remark: &str) -> Self {
        self.message = format!("{} ({remark})", self.message);
        self
    }
}
