//! From a user's bytes to typed values, with every complaint tied to a line.
//!
//! [`Source`] decodes the text, [`parse()`] builds a tree of [`Node`]s that remember where they were
//! written, and [`Reader`] walks that tree beside the JSON Schema of the type that it should
//! become. The schema says what each value has to be, so the reader can accept any unambiguous
//! spelling and explain the rest; `serde_yaml` then builds the type from the clean result. Nothing
//! here knows which keys a workflow has.

mod fault;
mod node;
mod number;
mod parse;
mod reader;
mod schema;
mod switches;
mod text;
mod time_span;
mod words;

pub use fault::{Fault, Place};
pub use node::{Entry, Node, NodeValue};
pub use number::{are_nearly_equal, comma, for_display, is_digits, with_fractions};
pub use parse::{parse, parse_flags};
pub use reader::{LANGUAGE, Reader};
pub use schema::Schema;
pub use switches::Switch;
pub use text::Source;
pub use time_span::time_span;
pub use words::{check_name, names_a_file, quote, same_word, suggestion};
