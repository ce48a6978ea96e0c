//! `amphigas run`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::{WorkflowArgs, flag, switch};
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::parallel::World;
use crate::storage::Part;
use crate::workflow::engine::{self, JobOptions};
use crate::workflow::folder::REPORT;
use crate::workflow::job::Stop;
use crate::yaml::time_span;

/// Run a workflow; given again, it resumes
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    workflow: WorkflowArgs,
    /// The run folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Do only the Kth of N shares of the cases, K from 1, as one task of a job array
    #[arg(long, value_name = "K/N", conflicts_with = "fresh")]
    part: Option<Part>,
    #[command(flatten)]
    job: JobArgs,
}

/// The flags of every command that runs workflows.
#[derive(clap::Args)]
pub(super) struct JobArgs {
    /// Threads in each process [default: its share of the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Ranks, or threads of a lone process, that work on one case [default: chosen from the boxes]
    #[arg(long, value_name = "N")]
    group_size: Option<NonZeroUsize>,
    /// The kernel [default: the workflow's, the one that the run began with, or fast]
    #[arg(long)]
    kernel: Option<KernelKind>,
    /// Save and exit 75 before this much time has passed, such as 11h30m or 11:30:00
    #[arg(long, value_name = "TIME", value_parser = wall_time)]
    wall_time: Option<Duration>,
    /// Remove the files that earlier runs wrote in the folder, and start again
    #[arg(long)]
    fresh: bool,
}

impl JobArgs {
    /// Runs `job` on every rank, with the options that these flags ask for. `command` is the
    /// command's name, and those of its own flags that no plan or folder shows.
    pub(super) fn launch(
        &self,
        command: &[String],
        job: impl FnOnce(&World, JobOptions) -> Result<()>,
    ) -> Result<()> {
        let options = JobOptions {
            kernel: self.kernel,
            fresh: self.fresh,
            quiet: false,
            group_size: self.group_size,
            stop: Stop::on_signals(self.wall_time)?,
        };
        let flags = [
            flag("kernel", self.kernel),
            flag("wall-time", self.wall_time.map(humantime::format_duration)),
            flag("group-size", self.group_size),
            switch("fresh", self.fresh),
        ];
        let flags = [command, &flags].concat().join("\n");
        super::launch(self.threads.map(usize::from), &flags, |world| {
            job(world, options)
        })
    }
}

pub fn execute(args: Args) -> Result<()> {
    args.job.launch(
        &["run".into(), flag("part", args.part)],
        |world, options| {
            let plan = world.agree(args.workflow.load())?;
            if let Some(part) = args.part {
                engine::execute_part((&plan, &args.out, &options), part, world)?;
                return world.on_root(|| {
                    super::print(format_args!(
                        "Part {part} is done. After the last, give the command without --part for \
                     the summary and the report"
                    ))
                });
            }
            let outcome = engine::execute(&plan, &args.out, &options, world)?;
            let verdict = if outcome.was_done {
                "Nothing to do: all stages are already done"
            } else {
                "Done"
            };
            let report = outcome.folder.join(REPORT);
            world.on_root(|| {
                super::print(format_args!(
                    "{verdict}. The report is {}",
                    report.display()
                ))
            })
        },
    )
}

/// Reads `11h30m`, or a scheduler's `HH:MM:SS` and `D-HH:MM:SS`. A bare number or `A:B` is refused,
/// since schedulers disagree on their units.
fn wall_time(text: &str) -> Result<Duration, String> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let spelled = match clock.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => format!("{days}d {hours}h {minutes}m {seconds}s"),
        _ => text.to_owned(),
    };
    time_span(&spelled).ok_or_else(|| {
        "give a time above zero with its units, such as 11h30m, 90s or 11:30:00".into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_times_are_read_or_refused() {
        for (text, seconds) in [
            ("11h30m", 41_400),
            ("11H30M", 41_400),
            ("30M", 1800),
            ("11:30:00", 41_400),
            ("1-00:00:05", 86_405),
        ] {
            assert_eq!(wall_time(text), Ok(Duration::from_secs(seconds)));
        }
        for text in ["90", "11:30", "0s", "-5m", "soon", ""] {
            assert!(wall_time(text).is_err(), "{text}");
        }
    }
}
