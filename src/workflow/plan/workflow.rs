//! The top of a workflow.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::json;

use super::compositions::{self, CompositionKeys};
use crate::error::{Checked, Problem, Result};
use crate::kernel::{Dynamics, KernelKind};
use crate::lattice::Shape;
use crate::model::{Model, ModelChange};
use crate::workflow::stages::{Context, Resolver, Stage, StageSpec};

/// The most cases that `replicas`, `sweep` and `cases` may expand to.
pub const MAX_CASES: usize = 10_000;

/// A workflow of amphigas: a lattice, a model, and the stages to go through.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "amphigas workflow", transform = add_ensemble_keys)]
pub struct WorkflowSpec {
    /// The heading of the report.
    title: Option<String>,
    /// A paragraph under the report's heading.
    description: Option<String>,
    /// Decides every random number: the same seed gives the same run.
    #[serde(default)]
    seed: u64,
    /// The kernel; by default the one that the run began with, or the fast one. `--kernel` overrides it.
    kernel: Option<KernelKind>,
    /// The periodic box, such as `{size: [32, 32, 32]}`.
    lattice: LatticeSpec,
    /// The model's parameters, where they differ from the paper's canonical ones.
    #[serde(default)]
    model: ModelChange,
    /// The list of things to do, in order, each starting with `- name:`.
    #[schemars(length(min = 1, max = 1000))]
    stages: Vec<StageSpec>,
}

/// The periodic box.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LatticeSpec {
    /// The sites along each side: three numbers for the PFCHC lattice, two for the triangular one.
    #[schemars(length(min = 2, max = 3), inner(range(min = 1, max = Shape::MAX_SIDE)))]
    size: Vec<usize>,
}

/// The keys that the plan takes out before it reads each case as a [`WorkflowSpec`].
fn add_ensemble_keys(schema: &mut Schema) {
    let properties = &mut schema.ensure_object()["properties"];
    properties["replicas"] = json!({
        "description": "How many times each case runs, with independent seeds.",
        "type": "integer", "minimum": 1, "maximum": MAX_CASES, "default": 1,
    });
    properties["sweep"] = json!({
        "description": "Dotted keys, each with a list of values. Every combination becomes a case.",
        "type": "object",
    });
    let inline = SchemaSettings::draft07().with(|own| own.inline_subschemas = true);
    properties[compositions::KEY] = inline
        .into_generator()
        .subschema_for::<CompositionKeys>()
        .to_value();
    properties["cases"] = json!({
        "description": "Named cases, each with values for some dotted keys.",
        "type": "object", "additionalProperties": {"type": ["object", "null"]},
    });
}

/// A checked workflow of one case. It serialises with every default spelled out.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CaseWorkflow {
    /// The heading of the report.
    pub title: Option<String>,
    /// A paragraph under the report's heading.
    pub description: Option<String>,
    /// The seed of each quench and of the steps after it.
    pub seed: u64,
    /// The kernel, if it is named.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kernel: Option<KernelKind>,
    /// The box.
    #[serde(rename = "lattice", serialize_with = "as_lattice")]
    pub shape: Shape,
    /// The model until a stage changes it.
    pub model: Model,
    /// The stages, in order.
    pub stages: Vec<Stage>,
}

fn as_lattice<S: Serializer>(shape: &Shape, serializer: S) -> Result<S::Ok, S::Error> {
    let mut section = serializer.serialize_map(Some(1))?;
    section.serialize_entry("size", shape.sides())?;
    section.end()
}

impl WorkflowSpec {
    /// Checks what one key cannot tell, and fills in the defaults that depend on other keys.
    pub fn check(self) -> Checked<CaseWorkflow> {
        let shape = Shape::new(&self.lattice.size)
            .map_err(|error| Problem::at("lattice.size", error.to_string()))?;
        let model = self.model.check(shape.lattice())?;
        let mut stages = Vec::new();
        let mut resolver = Resolver::new(shape.lattice(), Dynamics::new(self.seed, model));
        for (index, stage) in self.stages.into_iter().enumerate() {
            let stage = stage.check(&Context {
                shape,
                earlier: &stages,
                resolved: &resolver.resolved,
            });
            let stage = stage.map_err(|problem| problem.within(&format!("stages.{index}")))?;
            resolver.push(&stage, None);
            stages.push(stage);
        }
        Ok(CaseWorkflow {
            title: self.title,
            description: self.description,
            seed: self.seed,
            kernel: self.kernel,
            shape,
            model,
            stages,
        })
    }
}
