//! The `analysis` stage.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Checked, Context, Name};

/// Measures and draws the snapshots of a `run` stage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Analysis {
    /// The `run` stage to analyse; by default the last one before this stage.
    pub of: Option<Name>,
    /// The structure factor S(k), eq. (41).
    pub structure_factor: Option<StructureFactor>,
}

/// The structure factor of one field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StructureFactor {
    /// The field to transform.
    #[serde(default)]
    pub field: Field,
}

/// A number at each site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Field {
    /// Oil less water.
    #[default]
    Colour,
    /// The oil particles.
    Oil,
    /// The water particles.
    Water,
    /// The amphiphiles.
    Surfactant,
}

impl Analysis {
    pub(super) fn check(&mut self, cx: &Context) -> Checked<()> {
        let (name, _) = cx
            .run_stage(self.of.as_ref())
            .map_err(|problem| problem.within("of"))?;
        self.of = Some(name.clone());
        Ok(())
    }
}
