//! `amphigas status`.

use std::path::PathBuf;

use clap::ValueHint;

use crate::error::Result;
use crate::workflow::engine::Status;

/// Show how far a run has come, and whether a job is working on it
#[derive(clap::Args)]
pub struct Args {
    /// The run folder
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args) -> Result<()> {
    let status = Status::of(&args.folder)?;
    match args.json {
        true => super::print(format_args!("{:#}", serde_json::json!(status))),
        false => super::print(status),
    }
}
