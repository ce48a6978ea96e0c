//! `amphigas verify`.

use std::path::PathBuf;

use clap::ValueHint;

use crate::error::{Error, Result};
use crate::workflow::verify::{Rerun, Verification, VerifyOptions};

/// Check a run folder or a bundle against its records; writes nothing there
#[derive(clap::Args)]
pub struct Args {
    /// A run folder, or a bundle's zip file
    #[arg(value_hint = ValueHint::AnyPath)]
    path: PathBuf,
    /// Also compute the run again, and compare its states, tables and pictures
    #[arg(long)]
    rerun: bool,
    /// Compute again only the steps since each stage's earlier checkpoint; --span=FOLDER picks a case or a stage
    #[arg(long, value_name = "FOLDER", num_args = 0..=1, require_equals = true)]
    span: Option<Option<PathBuf>>,
    /// The relative difference up to which two numbers of a table agree
    #[arg(long, value_name = "SHARE", default_value_t = VerifyOptions::default().tolerance)]
    tolerance: f64,
    /// Where to unpack and to compute [default: the temporary folder, or under MPI the current one]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    scratch: Option<PathBuf>,
    /// Threads in each process [default: its share of the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

pub fn execute(args: Args) -> Result<()> {
    let rerun = match (args.span, args.rerun) {
        (Some(within), _) => Rerun::Spans(within.unwrap_or_default()),
        (None, true) => Rerun::Whole,
        (None, false) => Rerun::Nothing,
    };
    let flags = format!("verify\n{}\n{rerun:?}", args.path.display());
    let options = VerifyOptions {
        rerun,
        tolerance: args.tolerance,
        scratch: args.scratch,
        ..VerifyOptions::default()
    };
    super::launch(args.threads.map(usize::from), &flags, |world| {
        let found = Verification::of(&args.path, &options, world)?;
        world.on_root(|| super::print(&found))?;
        found.passed().then_some(()).ok_or_else(|| {
            Error::Failed(format!("{} is not as its records say", args.path.display()))
        })
    })
}
