//! `amphigas bundle`.

use std::path::PathBuf;

use clap::ValueHint;

use crate::error::Result;
use crate::parallel::is_first_process;
use crate::workflow::publish::{BundleOptions, bundle};

/// Pack a finished run and its inputs into one zip file, for a reader to verify
#[derive(clap::Args)]
pub struct Args {
    /// The run folder
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// The zip file
    #[arg(long, value_name = "FILE.zip", value_hint = ValueHint::FilePath)]
    out: PathBuf,
    /// Pack the snapshots and the checkpoints too
    #[arg(long)]
    large: bool,
    /// The address or the name of the licence under which you publish it
    #[arg(long, alias = "license", value_name = "TEXT")]
    licence: Option<String>,
}

pub fn execute(args: Args) -> Result<()> {
    super::check_file_name("out", &args.out)?;
    if is_first_process() {
        bundle(
            &args.folder,
            &args.out,
            &BundleOptions {
                large: args.large,
                licence: args.licence,
            },
        )?;
    }
    super::print(format_args!("The bundle is {}", args.out.display()))
}
