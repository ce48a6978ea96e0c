//! `amphigas inspect`.

use std::path::PathBuf;

use clap::ValueHint;
use serde_json::json;

use crate::error::{Error, Result};
use crate::storage::{Inspection, inspect_checkpoint};
use crate::workflow::plan::{brief, spell};

/// Verify a checkpoint, and print what it holds
#[derive(clap::Args)]
pub struct Args {
    /// The checkpoint
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args) -> Result<()> {
    let Inspection {
        format_version,
        header,
        shape,
        totals,
        solid_sites,
        digest,
    } = inspect_checkpoint(&args.file).map_err(|error| Error::Input(error.to_string()))?;
    let mut facts = json!({
        "step": header.step,
        "size": shape.sides(),
        "seed": header.dynamics.seed,
        "model": header.dynamics.model,
        "oil": totals.oil,
        "water": totals.water,
        "surfactant": totals.surfactant,
        "momentum": totals.cartesian_momentum(shape.lattice()).0,
        "solid_sites": solid_sites,
        "force": header.dynamics.force().0,
        "digest": digest.to_string(),
        "kernel": header.kernel,
        "kernel_revision": header.kernel_revision,
        "version": header.version,
        "format_version": format_version,
    });
    if let Some(spacing) = header.spacing {
        facts["spacing"] = spacing.into();
    }
    for (name, value) in header.driver_attributes() {
        facts[name] = value;
    }
    if args.json {
        return super::print(format_args!("{facts:#}"));
    }
    let mut facts = facts.as_object().into_iter().flatten();
    facts.try_for_each(|(key, value)| super::print(format_args!("{key}: {}", brief(&spell(value)))))
}
