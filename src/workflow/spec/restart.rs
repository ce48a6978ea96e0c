//! The `restart` stage.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::{Checked, Context, ModelChange, Name};

/// Continues from a checkpoint, with its step, seed and model. A new seed or model makes a branch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Restart {
    /// An earlier `checkpoint` stage's name, or a checkpoint file's path.
    pub from: Origin,
    /// A seed in place of the checkpoint's.
    pub seed: Option<u64>,
    /// Parameters in place of the checkpoint's.
    #[serde(default, skip_serializing_if = "ModelChange::is_empty")]
    pub model: ModelChange,
}

impl Restart {
    pub(super) fn check(&mut self, cx: &Context) -> Checked<()> {
        if let Origin::Stage(name) = &mut self.from {
            let stage = cx.stage(name, "checkpoint").map_err(|mut problem| {
                problem.message += &format!(" (a file of that name is `./{name}`)");
                problem.within("from")
            })?;
            *name = stage.name.clone();
        }
        self.model.check(cx.shape.lattice()).map(drop)
    }
}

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

impl JsonSchema for Origin {
    fn schema_name() -> Cow<'static, str> {
        "Origin".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "format": "name-or-path"})
    }
}
