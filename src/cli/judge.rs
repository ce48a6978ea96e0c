//! `amphigas judge`.

use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use crate::error::Result;
use crate::validation::Judgement;

/// Test that one step of any program follows the model; exits 1 if it does not
#[derive(clap::Args)]
pub struct Args {
    /// The state before the step: an HDF5 file with /populations and /directors
    #[arg(value_hint = ValueHint::FilePath)]
    before: PathBuf,
    /// The state after its propagation and its collision
    #[arg(value_hint = ValueHint::FilePath)]
    after: PathBuf,
    /// Give a key of the model in place of the files' own, such as model.beta=0.01; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args) -> Result<()> {
    let judgement = Judgement::with_flags(&args.before, &args.after, &args.set)?;
    if args.json {
        super::print(format_args!("{:#}", json!(judgement)))?;
    } else {
        super::print(&judgement)?;
    }
    judgement.verdict()
}
