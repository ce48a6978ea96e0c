//! `amphigas schema`.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use crate::error::Result;
use crate::workflow::plan::WorkflowSpec;

/// Print the JSON Schema of workflows, for an editor's completion and checking
#[derive(clap::Args)]
pub struct Args {}

pub fn execute(_: Args) -> Result<()> {
    let settings = SchemaSettings::draft07()
        .with_transform(RecursiveTransform(allow_fractions))
        .with_transform(RecursiveTransform(allow_lone_sections));
    let schema = settings
        .into_generator()
        .into_root_schema_for::<WorkflowSpec>();
    super::print(format_args!("{:#}", schema.as_value()))
}

/// Lets a real number be written as `1/12`, which to an editor is text.
fn allow_fractions(schema: &mut Schema) {
    let mut types = match schema.get("type") {
        Some(Value::Array(types)) => types.clone(),
        lone => lone.into_iter().cloned().collect(),
    };
    if types.contains(&"number".into()) {
        types.push("string".into());
        schema.insert("type".into(), types.into());
        schema.insert("pattern".into(), "^[-+]?[0-9.]+ */ *[0-9.]+$".into());
    }
}

/// Lets a list of sections be written as its only item.
fn allow_lone_sections(schema: &mut Schema) {
    let item = schema
        .get("items")
        .filter(|item| item.get("$ref").is_some());
    if let Some(item) = item
        .cloned()
        .filter(|_| schema.get("type") == Some(&json!("array")))
    {
        schema.insert("type".into(), json!(["array", "object"]));
        schema.insert("if".into(), json!({"type": "object"}));
        schema.insert("then".into(), item);
    }
}
