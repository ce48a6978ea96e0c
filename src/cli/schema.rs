//! `amphigas schema`.

use schemars::generate::SchemaSettings;

use crate::error::Result;
use crate::workflow::spec::WorkflowSpec;

/// Print the JSON Schema of workflows, for an editor's completion and checking
#[derive(clap::Args)]
pub struct Args {}

pub fn execute(_: Args) -> Result<()> {
    let schema = SchemaSettings::draft07()
        .into_generator()
        .into_root_schema_for::<WorkflowSpec>();
    super::print(format_args!("{:#}", schema.as_value()))
}
