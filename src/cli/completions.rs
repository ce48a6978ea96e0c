//! `amphigas completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::error::Result;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "For bash: amphigas completions bash > \
                        ~/.local/share/bash-completion/completions/amphigas")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn execute(args: Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "amphigas", &mut script);
    super::print(String::from_utf8_lossy(&script).trim_end())
}
