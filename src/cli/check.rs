//! `amphigas check`.

use super::WorkflowArgs;
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::workflow::preflight::{Outline, rehearse};

/// Validate a workflow, and print its plan with its memory and disk; writes nothing
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    workflow: WorkflowArgs,
    /// The kernel whose memory to estimate [default: the workflow's, or fast]
    #[arg(long, value_enum, ignore_case = true)]
    kernel: Option<KernelKind>,
    /// The number of MPI ranks whose memory to estimate, all together
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    ranks: u32,
    /// Print the workflow with every default and override spelled out, in place of the plan
    #[arg(long)]
    yaml: bool,
}

pub fn execute(args: Args) -> Result<()> {
    let plan = args.workflow.load()?;
    let kernel = args.kernel.or(plan.kernel()).unwrap_or_default();
    let (inputs, warnings) = rehearse(&plan, kernel)?;
    if args.yaml {
        super::print(plan.to_yaml().trim_end())?;
    } else {
        super::print(Outline::new(&plan, &inputs, kernel, args.ranks as usize)?)?;
    }
    if crate::parallel::is_first_process() {
        warnings
            .iter()
            .for_each(|warning| World::single().warn(warning));
    }
    Ok(())
}
