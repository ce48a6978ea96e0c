//! The steps, memory and disk that a case will take.

use super::footprint::{Contents, Footprint};
use super::inputs::Inputs;
use crate::initial::{State, expected_amphiphiles};
use crate::kernel::KernelKind;
use crate::lattice::{Lattice, Shape};
use crate::parallel::Decomposition;
use crate::storage::{FieldSet, SnapshotField};
use crate::workflow::keys::{Cadence, Interval};
use crate::workflow::plan::Case;
use crate::workflow::stages::{Action, Run, Stage};

/// Bytes as a function of a state's size.
#[derive(Clone, Copy)]
struct Cost {
    site: f64,
    amphiphile: f64,
}

impl Cost {
    /// The state in a checkpoint.
    const STATE: Self = Self {
        site: 8.0,
        amphiphile: 12.0,
    };
    /// A snapshot with these fields. The directors take no space without amphiphiles.
    fn snapshot(lattice: Lattice, fields: FieldSet, has_amphiphiles: bool) -> Self {
        let bytes = |field| match field {
            SnapshotField::Momentum if lattice == Lattice::Pfchc => 6.0,
            SnapshotField::Momentum => 12.0,
            SnapshotField::Director => 12.0 * f64::from(has_amphiphiles),
            _ => 2.0,
        };
        Self {
            site: fields.each().map(bytes).sum(),
            amphiphile: 0.0,
        }
    }

    fn of(self, shape: Shape, amphiphiles: f64) -> f64 {
        self.site * shape.sites() as f64 + self.amphiphile * amphiphiles
    }
}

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
    memory: Footprint,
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
        let (mut stages, mut all_contents) = (Vec::new(), Vec::new());
        for (index, (stage, resolved)) in case.stages.iter().zip(&*inputs.resolve(case)).enumerate()
        {
            let mut contents: Contents = match resolved.origin {
                Some(origin) if origin < index => all_contents[origin],
                _ => first_contents(stage, shape, inputs),
            };
            // A flood may fill the box with its mixture. Half of the channels are taken to be full.
            let ends = [&resolved.dynamics, &resolved.last_dynamics].into_iter();
            for inject in ends.filter_map(|own| own.drivers.inject) {
                let channels = shape.sites() as f64 * shape.lattice().channels() as f64;
                contents.amphiphiles = contents.amphiphiles.max(inject.surfactant * channels / 2.0);
            }
            all_contents.push(contents);
            (resolved.origin.into_iter()).for_each(|origin| all_contents[origin] = contents);
            let amphiphiles = contents.amphiphiles;
            let cache = inputs.of(stage).map_or(0, |file| file.cache_bytes);
            let mut next = StageForecast {
                first_step: resolved.first_step.planned(),
                last_step: resolved.last_step.planned(),
                amphiphiles,
                disk: 0.0,
                memory: Footprint::of_state(contents).with_root(cache as f64),
            };
            match &stage.action {
                Action::Run(run) => {
                    let model = resolved.dynamics.model;
                    next.memory = Footprint::of_run(contents, kernel, model.dipole_field);
                    next.disk = next.run_disk(run, shape);
                }
                Action::Checkpoint(_) => next.disk = Cost::STATE.of(shape, amphiphiles) + FILE,
                Action::Analysis(spec) => {
                    next.memory =
                        next.memory
                            .with_analysis(spec, shape, contents.wall_share.is_some());
                    next.disk = PICTURES;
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
                forecast.memory = forecast.memory.without_state();
            }
        }
        self
    }

    /// The peak memory of some `ranks` of a job together.
    pub fn memory(&self, job: &Decomposition, ranks: &[usize]) -> f64 {
        let peaks = self.stages.iter().map(|stage| stage.memory.of(job, ranks));
        peaks.fold(0.0, f64::max)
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

/// What the state holds that a stage makes without needing one.
fn first_contents(stage: &Stage, shape: Shape, inputs: &Inputs) -> Contents {
    let mut contents = Contents {
        shape,
        amphiphiles: inputs.amphiphiles(stage),
        wall_share: None,
    };
    if let Action::Quench(quench) = &stage.action {
        contents.wall_share = quench
            .solids
            .as_ref()
            .map(|solids| solids.wall_share(shape));
        if let State::Pattern(pattern) = &quench.state {
            contents.amphiphiles = expected_amphiphiles(pattern, shape);
        }
    }
    if (inputs.of(stage)).is_some_and(|file| file.rock.solid_sites > 0) {
        // The shape of a file's solids is not known here, so every site may touch one.
        contents.wall_share = Some(1.0);
    }
    contents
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
        let snapshot = Cost::snapshot(shape.lattice(), run.fields(), self.amphiphiles > 0.0);
        count(run.snapshot_every) * (snapshot.of(shape, 0.0) + FILE)
            + checkpoints * (Cost::STATE.of(shape, self.amphiphiles) + FILE)
            + count(Cadence::Steps(run.observe_every)) * OBSERVATION
    }
}
