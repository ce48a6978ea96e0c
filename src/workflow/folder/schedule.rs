//! At which steps a run stage writes what. Multiples count from the quench, not from the stage's
//! start, so a run cut into stages or jobs keeps its rhythm.

use std::num::NonZeroU64;

use crate::analysis::continuum::Bins;
use crate::workflow::keys::{Cadence, Interval};

/// The steps of a run stage, and what it writes at them.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub first: u64,
    pub last: u64,
    pub observe_every: NonZeroU64,
    pub snapshot_every: Cadence,
    pub checkpoint_every: Interval,
    /// The bins that are averaged, and the steps in a window of time.
    pub average: Option<(Bins, u64)>,
}

impl Schedule {
    fn includes(&self, cadence: Cadence, step: u64) -> bool {
        let at_an_end = step == self.first || step == self.last;
        match cadence {
            Cadence::Never => false,
            Cadence::Ends => at_an_end,
            Cadence::Steps(every) => at_an_end || step % every == 0,
        }
    }

    pub fn observes(&self, step: u64) -> bool {
        self.includes(Cadence::Steps(self.observe_every), step)
    }

    /// The number of observations before `step`.
    pub fn observations_before(&self, step: u64) -> u64 {
        Cadence::Steps(self.observe_every).count(self.first, step) - 1
    }

    pub fn snapshots(&self, step: u64) -> bool {
        (self.first..=self.last).contains(&step) && self.includes(self.snapshot_every, step)
    }

    /// The steps that have snapshots, rising.
    pub fn snapshot_steps(self) -> impl Iterator<Item = u64> {
        let next = move |&step: &u64| {
            let multiple = match self.snapshot_every {
                Cadence::Steps(every) => (step / every + 1).saturating_mul(every.get()),
                Cadence::Ends | Cadence::Never => self.last,
            };
            (step < self.last).then_some(multiple.min(self.last))
        };
        std::iter::successors(self.snapshots(self.first).then_some(self.first), next)
    }

    /// Whether a checkpoint is due whatever the clock says.
    pub fn checkpoints(&self, step: u64) -> bool {
        step == self.last
            || matches!(self.checkpoint_every, Interval::Steps(every) if step > self.first && step % every == 0)
    }
}
