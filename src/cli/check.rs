//! `amphigas check`.

use super::WorkflowArgs;
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::workflow::preflight::{self, Outline};

/// Validate a workflow, and print its plan with its memory and disk; writes nothing
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    workflow: WorkflowArgs,
    /// The kernel whose memory to estimate
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    kernel: KernelKind,
    /// Print the workflow with every default and override spelled out, in place of the plan
    #[arg(long)]
    yaml: bool,
}

pub fn execute(args: Args) -> Result<()> {
    let plan = args.workflow.load()?;
    let (inputs, warnings) = preflight::rehearse(&plan, args.kernel)?;
    if args.yaml {
        super::print(plan.to_yaml().trim_end())?;
    } else {
        super::print(Outline::new(&plan, &inputs, args.kernel))?;
    }
    if crate::parallel::is_first_process() {
        warnings
            .iter()
            .for_each(|warning| World::single().note(format_args!("warning: {warning}")));
    }
    Ok(())
}
