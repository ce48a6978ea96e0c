//! The command line: a thin file for each command.
//!
//! Results go to standard output, and progress and messages to standard error.

mod bench;
mod bundle;
mod check;
mod completions;
mod export;
mod inspect;
mod judge;
mod logger;
mod new;
mod paper;
mod probe;
mod run;
mod schema;
mod status;
mod validate;
mod vectors;
mod verify;
mod version;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand, ValueHint};

use crate::error::{Error, Result};
use crate::kernel::KernelKind;
use crate::parallel::{self, World, is_first_process};
use crate::workflow::plan::Plan;

/// The lattice gas for oil, water and surfactant of Boghosian, Coveney and Love.
#[derive(Parser)]
#[command(
    name = "amphigas",
    version,
    after_help = "Start with `amphigas new first`, then `amphigas run first.yaml --out first`.\n\
                  Exit codes: 0 done, 1 failed while working or not verified, 2 bad input, 75 stopped early and resumable."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Work as a job of one process, also under mpirun or srun, as in a task farm
    #[arg(long, global = true)]
    alone: bool,
    /// Start MPI, under a launcher that amphigas does not recognise
    #[arg(long, global = true, conflicts_with = "alone")]
    mpi: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Check(check::Args),
    Status(status::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Bundle(bundle::Args),
    Export(export::Args),
    Probe(probe::Args),
    Bench(bench::Args),
    Paper(paper::Args),
    New(new::Args),
    Validate(validate::Args),
    Vectors(vectors::Args),
    Judge(judge::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

impl Command {
    fn execute(self) -> Result<()> {
        match self {
            Self::Run(args) => run::execute(args),
            Self::Check(args) => check::execute(args),
            Self::Status(args) => status::execute(args),
            Self::Inspect(args) => inspect::execute(args),
            Self::Verify(args) => verify::execute(args),
            Self::Bundle(args) => bundle::execute(args),
            Self::Export(args) => export::execute(args),
            Self::Probe(args) => probe::execute(args),
            Self::Bench(args) => bench::execute(args),
            Self::Paper(args) => paper::execute(args),
            Self::New(args) => new::execute(args),
            Self::Validate(args) => validate::execute(args),
            Self::Vectors(args) => vectors::execute(args),
            Self::Judge(args) => judge::execute(args),
            Self::Schema(args) => schema::execute(args),
            Self::Completions(args) => completions::execute(args),
        }
    }
}

/// Runs the command in this process's arguments, and returns its exit code.
pub fn main() -> ExitCode {
    ExitCode::from(execute(std::env::args_os()))
}

/// The same for a copy of the program inside an interpreter, which starts it with the command
/// `launcher`. It takes over the process's signals and threads, so call it once, and then exit.
pub fn main_within(launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    crate::bench::set_launcher(launcher);
    execute(std::iter::once("amphigas".into()).chain(arguments))
}

fn execute(arguments: impl Iterator<Item = OsString>) -> u8 {
    logger::start();
    let outcome = match Cli::try_parse_from(arguments) {
        Ok(cli) => {
            if cli.alone {
                parallel::ignore_launcher();
            }
            if cli.mpi {
                parallel::assume_launcher();
            }
            cli.command.execute()
        }
        Err(stop) if stop.kind() == ErrorKind::DisplayVersion => print(version::describe()),
        Err(stop) => return leave(stop.exit_code() as u8, || drop(stop.print())),
    };
    match outcome {
        Ok(()) => 0,
        Err(error) => leave(error.exit_code(), || error.print()),
    }
}

/// Ends with `code`. Of the copies that an MPI launcher starts, the first has the last words.
fn leave(code: u8, last_words: impl FnOnce()) -> u8 {
    if is_first_process() {
        last_words();
    } else if code != 0 {
        // A launcher kills all copies when one fails, perhaps before the first has spoken.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    code
}

/// Runs `job` on every rank, if all are this program and were given the same `flags`, one a line.
fn launch(
    threads: Option<usize>,
    flags: &str,
    job: impl FnOnce(&World) -> Result<()>,
) -> Result<()> {
    let revisions = KernelKind::ALL.map(|kernel| format!("{kernel} kernel {}", kernel.revision()));
    let program = format!("{}, {}", env!("CARGO_PKG_VERSION"), revisions.join(", "));
    parallel::launch(threads, |world| {
        world.check_same("the version of amphigas", Some(&program))?;
        world.check_same("their commands or flags", Some(flags))?;
        job(world)
    })
}

/// A flag with its value, as [`launch`] compares it.
fn flag(name: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map_or(format!("no --{name}"), |value| format!("--{name} {value}"))
}

/// The same for a flag that takes no value.
fn switch(name: &str, is_given: bool) -> String {
    flag(name, is_given.then_some(""))
}

/// Refuses a flag's path if no file can be written there.
fn check_file_name(flag: &str, path: &Path) -> Result<()> {
    let folder = path.parent().filter(|&folder| folder != Path::new(""));
    if path.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(Error::Input(format!(
            "--{flag} {}: give the name of a file in a folder that exists",
            path.display()
        )));
    }
    Ok(())
}

/// The arguments that name a workflow.
#[derive(clap::Args)]
struct WorkflowArgs {
    /// The workflow's YAML file
    #[arg(value_hint = ValueHint::FilePath)]
    workflow: PathBuf,
    /// Change a key, such as model.beta=0.5 or stages.coarsen.run.steps=200; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl WorkflowArgs {
    fn load(&self) -> Result<Plan> {
        Plan::load(&self.workflow, &self.set)
    }
}

/// Writes a result, and a line end, to standard output, once for the whole job. A reader that has
/// left, as `head` does, is no failure.
fn print(text: impl std::fmt::Display) -> Result<()> {
    if !is_first_process() {
        return Ok(());
    }
    match writeln!(io::stdout(), "{text}") {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::Failed(format!(
            "cannot write to standard output: {cause}"
        ))),
        _ => Ok(()),
    }
}
