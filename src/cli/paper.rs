//! `amphigas paper`.

use std::path::PathBuf;

use clap::ValueHint;

use super::run::JobArgs;
use crate::error::Result;
use crate::validation::paper::{self, FIGURES, Figure, Setup, Size};
use crate::workflow::engine::REPORT;

/// Regenerate the paper's figures and judge its claims; given again, it resumes
#[derive(clap::Args)]
pub struct Args {
    /// The folder for the report, the figures and their runs
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Only this figure: 1 to 13, or `map` for the search for couplings; may be repeated
    #[arg(long, value_name = "N", value_parser = figure, value_delimiter = ',')]
    figure: Vec<&'static Figure>,
    /// Use small boxes and short runs
    #[arg(long)]
    quick: bool,
    /// Take a few steps of a few sites, only to exercise the workflows
    #[arg(long, conflicts_with = "quick")]
    tiny: bool,
    /// Judge the claims under several readings of the model, on the boxes of --quick
    #[arg(long, conflicts_with = "figure")]
    readings: bool,
    /// Change a key of every workflow, such as model.dipole_scale=1/2 or seed=5; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    job: JobArgs,
}

fn figure(name: &str) -> Result<&'static Figure, &'static str> {
    let found = FIGURES
        .iter()
        .find(|figure| figure.name.eq_ignore_ascii_case(name));
    found.ok_or("give a number from 1 to 13, or `map`")
}

pub fn execute(args: Args) -> Result<()> {
    let size = match (args.tiny, args.quick || args.readings) {
        (true, _) => Size::Tiny,
        (_, true) => Size::Quick,
        _ => Size::Full,
    };
    let figures = match args.figure[..] {
        [] => FIGURES.iter().collect(),
        _ => args.figure,
    };
    args.job.launch(|world, options| {
        let verdicts = if args.readings {
            paper::compare_readings(size, &args.set, &args.out, &options, world)?
        } else {
            let setup = Setup {
                size,
                pictures: true,
                sets: args.set,
            };
            paper::reproduce(&figures, &setup, &args.out, &options, world)?
        };
        let text = format!(
            "{verdicts}\nThe report is {}",
            args.out.join(REPORT).display()
        );
        world.on_root(|| super::print(text.trim_start()))
    })
}
