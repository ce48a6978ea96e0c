//! Telling the user how a job is going: a bar on a terminal, plain lines in a log, and
//! `progress.json` for `amphigas status`. Only the first rank of a group speaks.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::parallel::World;
use crate::storage::OutputDir;
use crate::workflow::folder::{Record, StageRecord};

/// The time between updates of `progress.json`.
const HEARTBEAT: Duration = Duration::from_secs(2);

/// The time between lines in a log grows with the stage's age, within these bounds.
const LINE_GAP: RangeInclusive<Duration> = Duration::from_secs(5)..=Duration::from_mins(5);

/// Where an unfinished run's latest job is, or was when it ended.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Heartbeat {
    pub ranks: usize,
    pub threads: usize,
    /// The folder of the case in hand.
    pub case: PathBuf,
    pub stage: String,
    /// Only in a run stage.
    pub pace: Option<Pace>,
    /// The exit code and message of a job that ended early and lived to say so.
    pub ending: Option<(u8, String)>,
}

impl Record for Heartbeat {
    const FILE: &'static str = "progress.json";
}

/// How a run stage is advancing.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pace {
    pub step: u64,
    pub last_step: u64,
    pub site_updates_per_second: f64,
    pub seconds_left: f64,
}

impl Pace {
    pub fn words(&self) -> String {
        let left = span(self.seconds_left.ceil());
        format!(
            "step {} of {}, {}, {left} left",
            self.step,
            self.last_step,
            self.rate()
        )
    }

    fn rate(&self) -> String {
        let millions = self.site_updates_per_second / 1e6;
        format!(
            "{millions:.*} million site updates/s",
            if millions < 1.0 { 3 } else { 1 }
        )
    }
}

/// A length of time, as precisely as a person cares.
pub fn span(seconds: f64) -> String {
    match seconds.round() as u64 {
        _ if seconds < 1.0 && seconds > 0.0 => format!("{:.0} ms", (seconds * 1e3).ceil()),
        ..60 if seconds.fract() == 0.0 => format!("{seconds} s"),
        ..60 => format!("{seconds:.1} s"),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

impl Heartbeat {
    /// Whether the job has ended with an error, and not with a stop.
    pub fn has_failed(&self) -> bool {
        let stopped = Error::Stopped(String::new()).exit_code();
        (self.ending.as_ref()).is_some_and(|(code, _)| *code != stopped)
    }

    /// Leaves word of why the job has ended early, or removes the file if it has not.
    pub fn close(root: &OutputDir, error: Option<&Error>) {
        let last = Self::load(root.path()).ok().flatten().unwrap_or_default();
        let ending = error.map(|error| (error.exit_code(), error.to_string()));
        if ending.is_some() {
            let _ = Self { ending, ..last }.save(root);
        } else if root.names().contains(Self::FILE) {
            let _ = root.remove(Self::FILE);
        }
    }
}

/// How one group of a job speaks.
#[derive(Clone, Copy)]
pub struct Voice {
    /// The ranks of the whole job, and the threads of each.
    pub ranks: usize,
    pub threads: usize,
    /// Whether no other group shares the terminal.
    pub is_alone: bool,
}

/// The progress of one case.
pub struct Progress<'a> {
    world: &'a World,
    /// The run folder, on the one rank that writes its heartbeat.
    root: Option<&'a OutputDir>,
    quiet: bool,
    has_bar: bool,
    current: RefCell<Current>,
}

struct Current {
    heartbeat: Heartbeat,
    /// What each line starts with: the case, if there are several.
    prefix: String,
    bar: Option<ProgressBar>,
    next_heartbeat: Instant,
    next_line: Instant,
}

impl<'a> Progress<'a> {
    /// `label` names the case in messages, if the job has several.
    pub fn new(
        world: &'a World,
        voice: Voice,
        quiet: bool,
        root: Option<&'a OutputDir>,
        (case, label): (&Path, Option<String>),
    ) -> Self {
        let current = Current {
            heartbeat: Heartbeat {
                ranks: voice.ranks,
                threads: voice.threads,
                case: case.to_owned(),
                ..Heartbeat::default()
            },
            prefix: label.map(|label| format!("[{label}] ")).unwrap_or_default(),
            bar: None,
            next_heartbeat: Instant::now(),
            next_line: Instant::now(),
        };
        Self {
            world,
            root: root.filter(|_| world.is_root()),
            quiet: quiet || !world.is_root(),
            has_bar: voice.is_alone && std::io::stderr().is_terminal(),
            current: current.into(),
        }
    }

    /// Starts a stage that may take long.
    pub fn begin_stage(&self, name: &str) {
        let mut current = self.current.borrow_mut();
        current.heartbeat.stage = name.into();
        current.heartbeat.pace = None;
        current.next_line = Instant::now() + *LINE_GAP.start();
        self.beat(&mut current);
    }

    /// Says something about the stage in hand.
    pub fn say(&self, message: impl std::fmt::Display) {
        let current = self.current.borrow();
        if !self.quiet {
            self.world.note(format_args!(
                "{}{}: {message}",
                current.prefix, current.heartbeat.stage
            ));
        }
    }

    /// Shows that a run over `span` has reached `step`, after taking `steps` of a box of `sites` in
    /// the time since `start`.
    pub fn show(
        &self,
        span: RangeInclusive<u64>,
        step: u64,
        (steps, start): (u64, Instant),
        sites: u64,
    ) {
        let seconds_per_step = (start.elapsed().as_secs_f64() / steps as f64).max(1e-9);
        let pace = Pace {
            step,
            last_step: *span.end(),
            site_updates_per_second: sites as f64 / seconds_per_step,
            seconds_left: (span.end() - step) as f64 * seconds_per_step,
        };
        let mut current = self.current.borrow_mut();
        current.heartbeat.pace = Some(pace);
        self.beat(&mut current);
        if self.quiet {
            return;
        }
        if steps == 1 && self.has_bar {
            let style = ProgressStyle::with_template("{prefix} {bar:20} {wide_msg}");
            let bar = ProgressBar::new(span.end() - span.start())
                .with_style(style.expect("the template is valid"))
                .with_prefix(format!("{}{}", current.prefix, current.heartbeat.stage))
                .with_finish(ProgressFinish::AndClear);
            current.bar = Some(bar).filter(|bar| !bar.is_hidden());
        }
        if let Some(bar) = &current.bar {
            bar.set_position(step - span.start());
            bar.set_message(pace.words());
        } else if Instant::now() >= current.next_line && step < *span.end() {
            let gap = (start.elapsed() / 4).clamp(*LINE_GAP.start(), *LINE_GAP.end());
            current.next_line = Instant::now() + gap;
            drop(current);
            self.say(pace.words());
        }
    }

    pub fn end_stage(&self, record: &StageRecord) {
        let pace = {
            let mut current = self.current.borrow_mut();
            current.bar = None;
            current.heartbeat.stage.clone_from(&record.name);
            current.heartbeat.pace.take()
        };
        let (kind, time) = (&record.recipe.kind, span(record.seconds));
        let rate = pace
            .map(|pace| format!(", {}", pace.rate()))
            .unwrap_or_default();
        let solids = record
            .porosity
            .map(|share| format!(", porosity {share:.4}"));
        let solids = solids.unwrap_or_default();
        let keys = serde_json::json!(record.dynamics.drivers);
        let drivers = Vec::from_iter(
            keys.as_object()
                .into_iter()
                .flat_map(|own| own.keys().cloned()),
        );
        match kind.as_str() {
            "restart" if !drivers.is_empty() => self.say(format_args!(
                "restart done at step {} in {time}{solids}, with the checkpoint's {}",
                record.step,
                drivers.join(" and ")
            )),
            "analysis" => self.say(format_args!("analysis done in {time}")),
            _ => self.say(format_args!(
                "{kind} done at step {} in {time}{rate}{solids}",
                record.step
            )),
        }
    }

    /// Updates `progress.json` if it is time. Nothing depends on that file, so a failure to write
    /// it is left for the next result to report.
    fn beat(&self, current: &mut Current) {
        if let Some(root) = self.root
            && Instant::now() >= current.next_heartbeat
        {
            let _ = root.write_unsynced(Heartbeat::FILE, current.heartbeat.text().as_bytes());
            current.next_heartbeat = Instant::now() + HEARTBEAT;
        }
    }
}
