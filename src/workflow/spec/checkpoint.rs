//! The `checkpoint` stage.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Saves the whole state as `checkpoint.h5` in the stage's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Checkpoint {}
