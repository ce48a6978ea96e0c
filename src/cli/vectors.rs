//! `amphigas vectors`.

use std::path::PathBuf;

use clap::ValueHint;

use super::{check_file_name, flag, launch};
use crate::error::Result;
use crate::storage::write_atomically;
use crate::validation::test_vectors;

/// Write test vectors for another program: states, fields and exact probabilities
#[derive(clap::Args)]
pub struct Args {
    /// The JSON file to write [default: standard output]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
}

pub fn execute(args: Args) -> Result<()> {
    let Some(path) = &args.out else {
        return super::print(test_vectors().trim_end());
    };
    let flags = format!("vectors\n{}", flag("out", Some(path.display())));
    launch(None, &flags, |world| {
        world.on_root(|| {
            check_file_name("out", path)?;
            write_atomically(path, test_vectors().as_bytes())
        })
    })
}
