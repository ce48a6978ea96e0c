//! The steps, memory and disk that a case will take.

use super::Inputs;
use crate::kernel::KernelKind;
use crate::lattice::{Lattice, Shape};
use crate::workflow::plan::Case;
use crate::workflow::spec::{Action, Cadence, Interval, Origin, Run, Stage, State};
use crate::workflow::stages::quench::expected_amphiphiles;

/// Bytes as a function of a state's size.
#[derive(Clone, Copy)]
struct Cost {
    site: f64,
    amphiphile: f64,
}

impl Cost {
    /// The stored state, in memory or in a checkpoint.
    const STATE: Self = Self {
        site: 8.0,
        amphiphile: 12.0,
    };
    /// What measuring a spectrum adds to a run.
    const SPECTRUM: Self = Self {
        site: 9.0,
        amphiphile: 0.0,
    };
    /// What an analysis takes, all of it on the first rank.
    const ANALYSIS: Self = Self {
        site: 24.0,
        amphiphile: 0.0,
    };

    /// The peak of a time step, the state included.
    fn step(kernel: KernelKind, has_amphiphiles: bool) -> Self {
        match (kernel, has_amphiphiles) {
            (KernelKind::Reference, _) => Self {
                site: 85.0,
                amphiphile: 26.0,
            },
            (KernelKind::Fast, true) => Self {
                site: 55.0,
                amphiphile: 13.0,
            },
            (KernelKind::Fast, false) => Self {
                site: 17.0,
                amphiphile: 0.0,
            },
        }
    }

    /// A snapshot: three counts, the momentum, and the director if there is one.
    fn snapshot(lattice: Lattice, has_amphiphiles: bool) -> Self {
        let momentum = if lattice == Lattice::Pfchc { 6.0 } else { 12.0 };
        let director = if has_amphiphiles { 12.0 } else { 0.0 };
        Self {
            site: 6.0 + momentum + director,
            amphiphile: 0.0,
        }
    }

    fn of(self, shape: Shape, amphiphiles: f64) -> f64 {
        self.site * shape.sites() as f64 + self.amphiphile * amphiphiles
    }
}

/// The memory of a process that holds no state: the program, its libraries and the class tables.
const PROCESS: f64 = 40e6;
/// The headers and allocator's overhead of one row's arrays, which count when rows are short.
const ROW: f64 = 200.0;
/// The disk that an HDF5 file takes besides its data.
const FILE: f64 = 10e3;
/// The disk of a row of `observables.csv`.
const OBSERVATION: f64 = 80.0;
/// Site updates a second, on the slow side: enough to tell whether a timed checkpoint falls due.
const SLOW_RATE: f64 = 1e6;
/// A rough figure for an analysis's tables and pictures, and their copies in the report.
const PICTURES: f64 = 1e6;

/// What one stage will take.
#[derive(Clone, Copy, Default)]
pub struct StageForecast {
    pub first_step: u64,
    pub last_step: u64,
    pub amphiphiles: f64,
    /// The bytes that it leaves in its folder.
    pub disk: f64,
    /// Its peak memory that the ranks share.
    shared: f64,
    /// What the first rank needs besides.
    on_root: f64,
}

/// What a case will take.
pub struct Forecast {
    /// In the order of the case's stages.
    pub stages: Vec<StageForecast>,
    sites: f64,
}

impl Forecast {
    /// Follows the state through the stages of `case`.
    pub fn new(case: &Case, inputs: &Inputs, kernel: KernelKind) -> Self {
        let shape = case.shape;
        let mut stages: Vec<StageForecast> = Vec::new();
        for stage in &case.stages {
            let after = |earlier: Option<&StageForecast>| {
                earlier.map_or((0, 0.0), |s| (s.last_step, s.amphiphiles))
            };
            let (step, amphiphiles) = match &stage.action {
                Action::Quench(quench) => match &quench.state {
                    State::Pattern(pattern) => (0, expected_amphiphiles(pattern, shape)),
                    State::File(_) => (0, inputs.amphiphiles(stage)),
                },
                Action::Restart(restart) => match &restart.from {
                    Origin::Stage(name) => after(
                        case.stages
                            .iter()
                            .position(|s| s.name == *name)
                            .map(|index| &stages[index]),
                    ),
                    Origin::File(path) => (
                        inputs.header(path).map_or(0, |header| header.step),
                        inputs.amphiphiles(stage),
                    ),
                },
                _ => after(stages.last()),
            };
            let state = Cost::STATE.of(shape, amphiphiles);
            let rows = ROW * (shape.sites() / shape.size()[0] as u64) as f64;
            let mut next = StageForecast {
                first_step: step,
                last_step: step,
                amphiphiles,
                shared: state + rows,
                ..StageForecast::default()
            };
            match &stage.action {
                Action::Run(run) => {
                    next.last_step = step.saturating_add(run.steps);
                    next.shared = rows
                        + Cost::step(kernel, amphiphiles > 0.0).of(shape, amphiphiles)
                        + Cost::SPECTRUM.of(shape, 0.0);
                    next.disk = next.run_disk(run, shape);
                }
                Action::Checkpoint(_) => next.disk = state + FILE,
                Action::Analysis(_) => {
                    (next.on_root, next.disk) = (Cost::ANALYSIS.of(shape, 0.0), PICTURES)
                }
                Action::Quench(_) | Action::Restart(_) => {}
            }
            stages.push(next);
        }
        Self {
            stages,
            sites: shape.sites() as f64,
        }
    }

    /// The forecast for the stages that `remain` to be done. Analyses alone need no state.
    pub fn remaining(mut self, case: &Case, remain: impl Fn(&Stage) -> bool) -> Self {
        let is_analysis = |stage: &Stage| matches!(stage.action, Action::Analysis(_));
        let needs_state = case
            .stages
            .iter()
            .any(|stage| remain(stage) && !is_analysis(stage));
        for (stage, forecast) in case.stages.iter().zip(&mut self.stages) {
            if !remain(stage) {
                *forecast = StageForecast::default();
            } else if !needs_state {
                forecast.shared = 0.0;
            }
        }
        self
    }

    /// The peak memory of `processes` that hold `share` of the sites between them.
    pub fn memory(&self, processes: usize, share: f64, include_root: bool) -> f64 {
        let peak = |stage: &StageForecast| {
            stage.shared * share + if include_root { stage.on_root } else { 0.0 }
        };
        PROCESS * processes as f64 + self.stages.iter().map(peak).fold(0.0, f64::max)
    }

    /// The bytes that the case leaves in the run folder.
    pub fn disk(&self) -> f64 {
        self.stages.iter().map(|stage| stage.disk).sum()
    }

    /// Sites times steps.
    pub fn site_updates(&self) -> f64 {
        self.stages
            .iter()
            .map(|stage| (stage.last_step - stage.first_step) as f64 * self.sites)
            .sum()
    }
}

impl StageForecast {
    fn run_disk(&self, run: &Run, shape: Shape) -> f64 {
        let count = |cadence: Cadence| cadence.count(self.first_step, self.last_step) as f64;
        // The last step has a checkpoint, and the last two are kept.
        let checkpoints = match run.checkpoint_every {
            Interval::Steps(every) => (count(Cadence::Steps(every)) - 1.0).clamp(1.0, 2.0),
            Interval::Elapsed(span) => {
                let seconds = run.steps as f64 * shape.sites() as f64 / SLOW_RATE;
                1.0 + f64::from(seconds > span.as_secs_f64())
            }
        };
        let snapshot = Cost::snapshot(shape.lattice(), self.amphiphiles > 0.0);
        count(run.snapshot_every) * (snapshot.of(shape, 0.0) + FILE)
            + checkpoints * (Cost::STATE.of(shape, self.amphiphiles) + FILE)
            + count(Cadence::Steps(run.observe_every)) * OBSERVATION
    }
}
