//! What the keys of several stages share.
//!
//! To add a key anywhere, add a field. Its type, its `serde` default and its `schemars` range tell
//! the reader what to accept and how to explain a mistake, and its doc comment goes into the JSON
//! Schema that editors show. What depends on other keys belongs in the section's `check`, which
//! also fills in the defaults that depend on them.

mod cadence;
mod name;
mod off;
mod origin;

pub use self::cadence::{Cadence, Interval};
pub use self::name::Name;
pub use self::off::drivers_can_be_off;
pub use self::origin::{Analysed, Origin};
use crate::error::{Checked, Problem};

/// The one of `alternatives` that is given. Each comes with its key, and `what` names their kind.
pub fn only_one<T, const N: usize>(
    what: &str,
    remedy: &str,
    alternatives: [(&str, Option<T>); N],
) -> Checked<T> {
    let keys = alternatives
        .each_ref()
        .map(|(key, _)| format!("`{key}`"))
        .join(", ");
    let mut given = alternatives
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)));
    match (given.next(), given.next()) {
        (Some((_, value)), None) => Ok(value),
        (Some((first, _)), Some((second, _))) => Err(Problem::at(
            second,
            format!("`{first}` and `{second}` are both given; {remedy}"),
        )),
        (None, _) => Err(Problem::at(
            "",
            format!("{what} is missing; give one of {keys}"),
        )),
    }
}
