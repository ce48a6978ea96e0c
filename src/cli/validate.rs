//! `amphigas validate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use indicatif::ProgressBar;

use super::{check_file_name, flag, launch, switch};
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::storage::write_atomically;
use crate::validation::{Effort, Suite, page};

/// Test that both kernels sample the paper's distributions; exits 1 if a check fails
#[derive(clap::Args)]
pub struct Args {
    /// Draw at least 10⁷ samples of each distribution, which takes minutes
    #[arg(long)]
    full: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Draw another set of samples
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Run only the checks whose name or kernel holds this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Where to write the page of histograms
    #[arg(long, value_name = "FILE", default_value = "amphigas-validation.html", value_hint = ValueHint::FilePath)]
    page: PathBuf,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub fn execute(args: Args) -> Result<()> {
    let flags = [
        "validate".to_owned(),
        flag("seed", Some(args.seed)),
        flag("only", args.only.as_ref()),
        flag("page", Some(args.page.display())),
        switch("full", args.full),
    ];
    launch(args.threads.map(usize::from), &flags.join("\n"), |world| {
        world.on_root(|| validate(&args, world))
    })
}

fn validate(args: &Args, world: &World) -> Result<()> {
    check_file_name("page", &args.page)?;
    let mut suite = Suite::new(if args.full {
        Effort::Full
    } else {
        Effort::Quick
    });
    if let Some(text) = &args.only {
        suite.keep_only(text);
        if suite.count() == 0 {
            return Err(Error::Input(format!(
                "--only {text:?} matches no check; give part of a name, such as directors, or of a kernel"
            )));
        }
    }

    world.note(format!("Running {} checks", suite.count()));
    let progress = ProgressBar::new(suite.count() as u64);
    // Some checks go beyond an analysis's range on purpose, and their table says what comes of that.
    let level = log::max_level();
    log::set_max_level(log::LevelFilter::Error);
    let report = suite.run(args.seed, || progress.inc(1));
    log::set_max_level(level);
    progress.finish_and_clear();
    let report = report?;

    if args.json {
        super::print(serde_json::to_string_pretty(&report).expect("a report is plain data"))?;
    } else {
        super::print(&report)?;
    }
    write_atomically(&args.page, page(&report).as_bytes())?;
    world.note(format!("Histograms: {}", args.page.display()));
    report.verdict()
}
