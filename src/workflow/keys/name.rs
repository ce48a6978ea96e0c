//! The name of a stage or a case.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::yaml::check_name;

/// Letters, digits, `_` and `-`: safe as a folder inside the run folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Name(String);

impl Name {
    /// The folder of an ensemble's pooled results, which nothing else may be named after.
    const RESERVED: &str = "summary";

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What a file system that ignores letter case sees. No two names may share it.
    pub fn folded(&self) -> String {
        self.0.to_lowercase()
    }

    /// Refuses the name of a folder that the program keeps for itself.
    pub fn check_free(&self) -> Result<(), String> {
        if self.folded() == Self::RESERVED {
            return Err(format!(
                "`{self}` is the folder of the results pooled over cases; choose another name"
            ));
        }
        Ok(())
    }
}

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        check_name(&text).map(|()| Self(text))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.0)
    }
}

impl JsonSchema for Name {
    fn schema_name() -> Cow<'static, str> {
        "Name".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "name"})
    }
}
