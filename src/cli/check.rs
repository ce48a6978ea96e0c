//! `amphigas check`.

use super::WorkflowArgs;
use crate::error::Result;

/// Validate a workflow, and print its plan with its memory and disk; writes nothing
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    workflow: WorkflowArgs,
}

pub fn execute(args: Args) -> Result<()> {
    super::print(args.workflow.load()?.to_yaml().trim_end())
}
