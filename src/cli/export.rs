//! `amphigas export`.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};

use crate::error::Result;
use crate::parallel::is_first_process;
use crate::workflow::publish::{ExportOptions, export};

/// Write a run's plot as a PDF, or its pictures as a movie
#[derive(clap::Args)]
pub struct Args {
    /// A folder of a run and a figure's name in it, such as run/spectra/mean_k or run/look/slice
    #[arg(value_hint = ValueHint::AnyPath)]
    figure: PathBuf,
    /// A .pdf for a plot; a .gif, or with ffmpeg an .mp4, for a picture's steps
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: PathBuf,
    /// The PDF's width in millimetres [default: 86, a journal's column]
    #[arg(long, value_name = "MM")]
    width: Option<f64>,
    /// The label of the x axis
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The label of the y axis
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// The ends of the x axis
    #[arg(long, value_name = "LOW:HIGH", value_parser = limits, allow_hyphen_values = true)]
    x_limits: Option<[f64; 2]>,
    /// The ends of the y axis
    #[arg(long, value_name = "LOW:HIGH", value_parser = limits, allow_hyphen_values = true)]
    y_limits: Option<[f64; 2]>,
    /// The scale of the x axis
    #[arg(long, ignore_case = true)]
    x_scale: Option<Scale>,
    /// The scale of the y axis
    #[arg(long, ignore_case = true)]
    y_scale: Option<Scale>,
    /// Replace another text, such as one of the legend; may be repeated
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    rename: Vec<String>,
    /// The movie's frames a second [default: 5]
    #[arg(long, value_name = "N")]
    rate: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Scale {
    Linear,
    Log,
}

fn limits(text: &str) -> Result<[f64; 2], &'static str> {
    let ends = text
        .split_once(':')
        .and_then(|(low, high)| Some([low.trim().parse().ok()?, high.trim().parse().ok()?]));
    ends.ok_or("give two numbers with a colon between them, such as 0:1.5")
}

pub fn execute(args: Args) -> Result<()> {
    super::check_file_name("out", &args.out)?;
    let options = ExportOptions {
        width: args.width,
        labels: [args.x_label, args.y_label],
        limits: [args.x_limits, args.y_limits],
        logarithmic: [args.x_scale, args.y_scale].map(|scale| Some(scale? == Scale::Log)),
        renamed: (args.rename.as_chunks().0.iter())
            .map(|[old, new]| (old.clone(), new.clone()))
            .collect(),
        rate: args.rate,
    };
    if is_first_process() {
        export(&args.figure, &args.out, &options)?;
    }
    super::print(format_args!("Wrote {}", args.out.display()))
}
