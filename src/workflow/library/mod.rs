//! Workflows for Rust programs: load one, run it alone or under MPI, and read what it made.

mod keys;
mod labels;
mod measurement;
mod recording;
mod snapshot;
mod start;
mod stored_run;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::keys::read_keys;
pub use self::measurement::{Measurement, Picture};
pub use self::recording::Recording;
pub use self::snapshot::StoredSnapshot;
pub use self::stored_run::{StoredCase, StoredRun};
use crate::error::{Problem, Result};
use crate::kernel::{Driver, KernelKind, Observer, OwnDriver, OwnObserver};
use crate::parallel::{Groups, World};
use crate::simulation::Simulation;
use crate::storage::Table;
use crate::workflow::engine::{JobOptions, execute};
use crate::workflow::folder::{CaseOutcome, REPORT};
use crate::workflow::job::{Interrupt, Stop};
use crate::workflow::plan::{Addition, Plan};
use crate::workflow::preflight::{Inputs, Memory, rehearse};
use crate::workflow::report::RunOutcome;
use crate::workflow::stages::Action;
use crate::workflow::verify::{Verification, VerifyOptions};
use crate::yaml::Source;

/// A checked workflow.
///
/// ```
/// use amphigas::{RunOptions, Workflow};
///
/// let text = "
/// lattice: {size: [8, 8, 8]}
/// stages:
///   - {name: mix, quench: {oil: 0.25, water: 0.25}}
///   - {name: coarsen, run: {steps: 40}}";
/// let folder = tempfile::tempdir().unwrap();
/// let outcome = Workflow::from_text(text, &[])?.run(folder.path(), &RunOptions::default())?;
/// let steps = outcome.table("coarsen/observables")?.numbers("step");
/// assert_eq!(steps, Some(vec![Some(0.0), Some(20.0), Some(40.0)]));
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Workflow(Plan);

/// How to run a workflow. The fields are the flags of `amphigas run`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The kernel; by default the workflow's, the one that the run began with, or the fast one.
    pub kernel: Option<KernelKind>,
    /// Whether to remove the folder's earlier results first.
    pub fresh: bool,
    /// Whether to leave out the progress bar and messages. Warnings still go to [`log`].
    pub quiet: bool,
    /// The time from the call within which the run saves its work and stops.
    pub wall_time: Option<Duration>,
    /// The ranks, or in one process the threads, that work on one case; by default chosen from
    /// the boxes.
    pub group_size: Option<NonZeroUsize>,
    /// Keep a clone of this to stop the run from another thread.
    pub interrupt: Interrupt,
}

/// The processes of a job that [`launch`] has started.
#[derive(Clone, Copy)]
pub struct Ranks<'a>(&'a World);

/// A finished run.
#[derive(Clone, Debug)]
pub struct Outcome(RunOutcome);

/// Runs `job` as a program's whole work: on every rank if an MPI launcher started the program, and
/// otherwise in this process. That needs the feature `mpi`.
///
/// It sets up rayon's global pool and the panic hook, so call it once, at the start of `main`.
/// Without `threads`, each rank takes its share of the cores.
///
/// # Errors
/// A lone process gets the job's error back. Under a launcher, an error on any rank is printed
/// once and ends every process with its exit code.
pub fn launch(threads: Option<usize>, job: impl FnOnce(Ranks) -> Result<()>) -> Result<()> {
    crate::parallel::launch(threads, |world| job(Ranks(world)))
}

/// Checks a run folder or a bundle against its records, as `amphigas verify` does. It writes nothing there.
///
/// # Errors
/// If `path` is neither, or a rerun cannot be done. What has changed is no error, but is in the result.
pub fn verify(path: impl AsRef<Path>, options: &VerifyOptions) -> Result<Verification> {
    verify_on(Ranks(&World::single()), path, options)
}

/// The same on all the ranks of a job, each of which must call this.
///
/// # Errors
/// As for [`verify`], on every rank.
pub fn verify_on(
    ranks: Ranks,
    path: impl AsRef<Path>,
    options: &VerifyOptions,
) -> Result<Verification> {
    Verification::of(path.as_ref(), options, ranks.0)
}

impl Ranks<'_> {
    /// This process's number, from 0.
    pub fn rank(self) -> usize {
        self.0.rank()
    }

    /// The number of processes.
    pub fn size(self) -> usize {
        self.0.size()
    }
}

impl Workflow {
    /// Reads a YAML file, changed by `sets` such as `"model.beta=0.5"`.
    ///
    /// # Errors
    /// If the workflow is not valid. The message has the line, the key and the remedy.
    pub fn load(path: impl AsRef<Path>, sets: &[&str]) -> Result<Self> {
        Plan::load(path.as_ref(), &owned(sets)).map(Self)
    }

    /// The same for YAML text, whose relative paths start at the current folder.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn from_text(text: &str, sets: &[&str]) -> Result<Self> {
        Plan::from_text("workflow", text, Path::new(""), &owned(sets)).map(Self)
    }

    /// The same for keys that a program has put together. A message names the key, and no line.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn from_keys(keys: &serde_json::Value, sets: &[&str]) -> Result<Self> {
        Plan::new(Source::given("workflow", keys, &owned(sets)), Path::new("")).map(Self)
    }

    /// Checks that this process could run the workflow, and returns its warnings.
    ///
    /// # Errors
    /// If it needs more memory than there is, or one of its input files cannot serve.
    pub fn check(&self) -> Result<Vec<String>> {
        let (kernel, world) = (self.0.kernel().unwrap_or_default(), World::single());
        Memory::of(&world)?.check(
            (&self.0, &Inputs::default(), kernel),
            &|_, _| true,
            Groups::ALONE,
        )?;
        rehearse(&self.0, kernel).map(|(_, warnings)| warnings)
    }

    /// The state that the first case begins with, for a loop of the caller's own.
    ///
    /// # Errors
    /// If its first stage is not a quench, or the state cannot be made.
    pub fn start(&self) -> Result<Simulation> {
        let case = &self.0.cases[0];
        let Action::Quench(quench) = &case.stages[0].action else {
            let message = "this is not a quench; open a checkpoint with `Simulation::load`";
            return Err(self.0.error(case, Problem::at("stages.0", message)));
        };
        let mut simulation = Simulation::start(case.shape, quench, case.seed)?;
        simulation.set_kernel(case.kernel.unwrap_or_default());
        simulation.set_model(case.model).map(|()| simulation)
    }

    /// Lets a driver of your own act from the start of a `run` stage on, in every case. Its tallies
    /// go into `momentum.csv`. The run folder and its checkpoints then go on only with a driver of
    /// that name.
    ///
    /// # Errors
    /// If there is no such stage, the driver's own check fails, or one of its names is taken.
    pub fn add_driver(&mut self, stage: &str, driver: impl Driver) -> Result<()> {
        (self.0).add(stage, &Addition::Driver(OwnDriver::new(Arc::new(driver))))
    }

    /// Adds an observer's sums to the `observables.csv` of a `run` stage, in every case.
    ///
    /// # Errors
    /// If there is no such stage, or the table has a column of that name.
    pub fn add_observer(&mut self, stage: &str, observer: impl Observer) -> Result<()> {
        (self.0).add(stage, &Addition::Observer(OwnObserver(Arc::new(observer))))
    }

    /// The workflow with every default spelled out.
    pub fn to_yaml(&self) -> String {
        self.0.to_yaml()
    }

    /// Does all that the run folder `out` lacks, on the threads of the current rayon pool.
    ///
    /// # Errors
    /// Those of `amphigas run`. After [`Error::Stopped`](crate::Error::Stopped), the same call goes on.
    pub fn run(&self, out: impl AsRef<Path>, options: &RunOptions) -> Result<Outcome> {
        self.run_on(Ranks(&World::single()), out, options)
    }

    /// The same on all the ranks of a job, each of which must call this.
    ///
    /// # Errors
    /// As for [`run`](Self::run), on every rank.
    pub fn run_on(
        &self,
        ranks: Ranks,
        out: impl AsRef<Path>,
        options: &RunOptions,
    ) -> Result<Outcome> {
        let options = JobOptions {
            kernel: options.kernel,
            fresh: options.fresh,
            quiet: options.quiet,
            group_size: options.group_size,
            stop: Stop::within(options.wall_time, options.interrupt.clone()),
        };
        execute(&self.0, out.as_ref(), &options, ranks.0).map(Outcome)
    }
}

fn owned(sets: &[&str]) -> Vec<String> {
    sets.iter().map(|&set| set.to_owned()).collect()
}

impl Outcome {
    /// The cases, each with the steps, seed, model and digest of its stages.
    pub fn cases(&self) -> &[CaseOutcome] {
        &self.0.cases
    }

    /// A table by its path in the run folder, less `.csv`: `coarsen/observables`, or in an
    /// ensemble `beta=0.5/coarsen/observables` and `summary/sweep`.
    ///
    /// # Errors
    /// If there is no such table.
    pub fn table(&self, name: &str) -> Result<Table> {
        Table::read(&self.0.folder.join(format!("{name}.csv")))
    }

    /// The warnings about settings and files, as the report has them.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The path of the report.
    pub fn report(&self) -> PathBuf {
        self.0.folder.join(REPORT)
    }
}
