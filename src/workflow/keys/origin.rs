//! A key that names an earlier stage or a path.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::name::Name;

/// Where a stage's input is. Text with a `.` or a `/` in it is a path.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Origin {
    /// With this earlier stage.
    Stage(Name),
    /// At this absolute path.
    File(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stage(name) => name.fmt(formatter),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}

/// What an analysis reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Analysed {
    /// One `run` stage, of this run or of another.
    One(Origin),
    /// Consecutive `run` stages, as one history.
    Several(#[schemars(length(min = 1))] Vec<Name>),
}

impl Analysed {
    /// Some stages of this run. One is not written as a list.
    pub fn stages(names: impl IntoIterator<Item = Name>) -> Self {
        match <[Name; 1]>::try_from(Vec::from_iter(names)) {
            Ok([name]) => Self::One(Origin::Stage(name)),
            Err(names) => Self::Several(names),
        }
    }
}

impl JsonSchema for Origin {
    fn schema_name() -> Cow<'static, str> {
        "Origin".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "name-or-path"})
    }
}
