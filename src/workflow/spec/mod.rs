//! The keys of a workflow, with a file for each kind of stage.
//!
//! To add a key, add a field. Its type, its `serde` default and its `schemars` range tell the
//! reader what to accept and how to explain a mistake, and its doc comment goes into the JSON
//! Schema that editors show. What depends on other keys belongs in the section's `check`, which
//! also fills in the defaults that depend on them.

pub mod analysis;
mod checkpoint;
pub mod flow;
mod model;
mod name;
pub mod quench;
mod restart;
mod run;
pub mod solids;
mod stage;
mod workflow;

pub use analysis::Analysis;
pub use checkpoint::Checkpoint;
pub use model::ModelChange;
pub use name::Name;
pub use quench::{Pattern, Quench, State};
pub use restart::{Origin, Restart};
pub use run::{Cadence, Interval, Run};
pub use stage::{Action, Context, Stage};
pub use workflow::{MAX_CASES, Workflow, WorkflowSpec};

/// A value that passed its check, or what is wrong with it.
pub type Checked<T> = Result<T, Problem>;

/// What a check found wrong, and under which key. The plan turns the key into a line.
#[derive(Debug)]
pub struct Problem {
    /// The keys that lead to the value; a list's item has its index.
    pub path: Vec<String>,
    /// The cause, then the remedy.
    pub message: String,
}

impl Problem {
    /// A problem with `key`, which may be dotted, or empty for the section being checked.
    pub fn at(key: &str, message: impl Into<String>) -> Self {
        Self {
            path: Vec::new(),
            message: message.into(),
        }
        .within(key)
    }

    /// The same problem, seen from the section that holds `key`.
    pub fn within(mut self, key: &str) -> Self {
        let keys = key.split('.').filter(|part| !part.is_empty());
        self.path.splice(..0, keys.map(str::to_owned));
        self
    }
}

/// The one of `alternatives` that is given. Each comes with its key, and `what` names their kind.
fn only_one<T, const N: usize>(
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
