//! A state with all that decides its future.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::drivers::{DriverSet, Progress, observe};
use super::step::{Step, StepStreams};
use super::{Dynamics, Exchange, GivenDrives, Halo, Isa, Tallies, Walls, fast, reference};
use crate::lattice::Block;
use crate::model::Model;

/// The two implementations of a time step. They sample the same distribution, but draw different
/// trajectories from one seed.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum KernelKind {
    /// The paper's algorithm, equation by equation.
    Reference,
    /// The same distribution, tens of times faster.
    #[default]
    Fast,
}

impl KernelKind {
    /// Both kernels.
    pub(crate) const ALL: [Self; 2] = [Self::Reference, Self::Fast];

    /// The name that flags and files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Fast => "fast",
        }
    }

    /// A number that goes up whenever this kernel starts to draw other trajectories.
    pub fn revision(self) -> u32 {
        match self {
            Self::Reference => reference::REVISION,
            Self::Fast => fast::REVISION,
        }
    }
}

impl fmt::Display for KernelKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// One process's part of a running lattice gas. Any field may be changed between steps.
#[derive(Debug)]
pub struct LocalSimulation {
    /// The state after the collision of `step`.
    pub block: Block,
    /// The number of steps since the quench.
    pub step: u64,
    /// The dynamics of the coming steps.
    pub dynamics: Dynamics,
    /// The kernel of the coming steps.
    pub kernel: KernelKind,
    /// The links that solids block. The first step finds them from the block's media.
    pub walls: Option<Walls>,
    /// What the fluid of the whole box has gained, since they were last cleared.
    pub tallies: Tallies,
    /// The state of each driver that has one, by its name.
    pub driver_states: BTreeMap<String, Vec<i64>>,
    /// The lattice spacing in metres, if the solids come from an image that gives it.
    pub spacing: Option<f64>,
    pub(super) buffers: fast::Buffers,
}

impl LocalSimulation {
    /// A simulation without a driver.
    pub fn new(block: Block, model: Model, seed: u64, step: u64, kernel: KernelKind) -> Self {
        Self {
            block,
            step,
            dynamics: Dynamics::new(seed, model),
            kernel,
            walls: None,
            tallies: Tallies::new(),
            driver_states: BTreeMap::new(),
            spacing: None,
            buffers: fast::Buffers::default(),
        }
    }

    /// The columns of `momentum.csv` after the step, with their values now.
    pub fn account(&self) -> Vec<(String, f64)> {
        let has_solids = !self.block.media.is_empty();
        (self.dynamics).account(self.block.shape, has_solids, &self.tallies)
    }

    /// What is wrong with the `drivers` that have acted on this state for some `steps`, after their
    /// keys and the names of the ways. All blocks of the box call this together.
    pub fn driver_warnings(
        &self,
        drivers: &DriverSet,
        steps: u64,
        halo: &dyn Halo,
    ) -> Vec<([&'static str; 2], String)> {
        drivers.warnings(&Progress {
            shape: self.block.shape,
            tallies: &self.tallies,
            steps,
            states: &self.driver_states,
            observe: &|observer| observe(observer, &self.block, halo),
        })
    }

    /// Makes the fast kernel use this instruction set instead of the best.
    pub fn use_isa(&mut self, isa: Isa) {
        self.buffers.isa = isa;
    }

    /// Only the fast kernel's propagation, whose speed bounds that of a step. The state stays
    /// as it is.
    pub fn propagate_only(&mut self, halo: &dyn Halo) {
        let step = Step {
            model: &self.dynamics.model,
            walls: None,
            streams: StepStreams::new(self.dynamics.seed, self.step),
        };
        fast::propagate(&mut self.buffers, &mut self.block, &step, halo);
    }

    /// Takes one step, together with all other blocks of the box.
    pub fn advance(&mut self, halo: &dyn Halo) {
        let kernel = self.kernel;
        self.take_step(halo, |buffers, block, step| match kernel {
            KernelKind::Reference => reference::advance(block, step, halo, GivenDrives::default()),
            KernelKind::Fast => fast::advance(buffers, block, step, halo),
        });
    }

    /// Finds the links that solids block, unless they are known.
    pub(super) fn find_walls(&mut self, halo: &dyn Halo) {
        self.walls = self.walls.take().or_else(|| Walls::of(&self.block, halo));
    }

    /// Takes one step, in which `kernel` propagates and collides.
    pub(super) fn take_step(
        &mut self,
        halo: &dyn Halo,
        kernel: impl FnOnce(&mut fast::Buffers, &mut Block, &Step),
    ) {
        self.find_walls(halo);
        let mut gains = Vec::from_iter(self.walls.iter().map(|walls| {
            let taken = Exchange::of_momentum(walls.impulse(&self.block));
            (Walls::TALLY.to_owned(), -taken)
        }));
        self.step += 1;
        let step = Step {
            model: &self.dynamics.model,
            walls: self.walls.as_ref(),
            streams: StepStreams::new(self.dynamics.seed, self.step),
        };
        kernel(&mut self.buffers, &mut self.block, &step);
        gains.extend(self.drive(halo));
        self.tally(gains, halo);
    }

    /// Lets each driver act, and returns this block's gains. A driver that has ended loses its state.
    fn drive(&mut self, halo: &dyn Halo) -> Vec<(String, Exchange)> {
        let (mut states, mut gains) = (std::mem::take(&mut self.driver_states), Vec::new());
        for acting in self.dynamics.acting(self.block.shape) {
            let (name, seed) = (acting.driver.name(), self.dynamics.seed);
            let mut state = states.remove(name).unwrap_or_default();
            let own = acting.act(&mut self.block, halo, seed, self.step, &mut state);
            gains.extend(acting.driver.tallies().into_iter().zip(own));
            if !state.is_empty() {
                self.driver_states.insert(name.to_owned(), state);
            }
        }
        gains
    }

    /// Adds all blocks' gains to the tallies.
    fn tally(&mut self, gains: Vec<(String, Exchange)>, halo: &dyn Halo) {
        if gains.is_empty() {
            return;
        }
        let (names, own): (Vec<String>, Vec<Exchange>) = gains.into_iter().unzip();
        let sums = halo.sum(bytemuck::cast_slice(&own));
        for (name, &gain) in names.into_iter().zip(bytemuck::cast_slice(&sums)) {
            let tally = self.tallies.entry(name).or_default();
            *tally = *tally + gain;
        }
    }
}
