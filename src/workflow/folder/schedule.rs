//! At which steps a run stage writes what. Multiples count from the quench, not from the stage's
//! start, so a run cut into stages or jobs keeps its rhythm.

use std::num::NonZeroU64;
use std::ops::RangeInclusive;

use crate::analysis::continuum::Bins;
use crate::storage::FieldSet;
use crate::workflow::keys::{Cadence, Interval};

/// The steps of a run stage, and what it writes at them.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub first: u64,
    pub last: u64,
    pub observe_every: NonZeroU64,
    pub snapshot_every: Cadence,
    pub snapshot_fields: FieldSet,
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

    /// Whether it would also observe at this step if it were longer.
    pub fn observes_at_any_length(&self, step: u64) -> bool {
        step == self.first || step % self.observe_every == 0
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

    /// Whether one of the longest windows of averages lies within some steps. Windows end at the
    /// multiples of their length, so the stage's first and last may be shorter.
    pub fn has_whole_window(&self, steps: RangeInclusive<u64>) -> bool {
        let Some((_, every)) = self.average else {
            return false;
        };
        let multiple_from = |step: u64| step.div_ceil(every).saturating_mul(every);
        let starting_at = |start: u64| start..multiple_from(start.saturating_add(1)).min(self.last);
        let starts = [
            self.first,
            multiple_from(self.first),
            multiple_from(self.first.max(*steps.start())),
        ];
        let windows = starts.map(starting_at).into_iter();
        let windows = windows.filter(|window| !window.is_empty());
        let longest = windows.clone().map(|own| own.end - own.start).max();
        windows
            .filter(|own| Some(own.end - own.start) == longest)
            .any(|own| steps.contains(&own.start) && steps.contains(&own.end))
    }

    /// Whether `digests.csv` has this step.
    pub fn digests(&self, step: u64) -> bool {
        step == self.first || self.snapshots(step) || self.checkpoints(step)
    }

    /// Whether a checkpoint is due whatever the clock says.
    pub fn checkpoints(&self, step: u64) -> bool {
        step == self.last
            || matches!(self.checkpoint_every, Interval::Steps(every) if step > self.first && step % every == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::{Shape, Species};

    #[test]
    fn a_whole_window_is_foreseen_exactly_if_stepping_finds_one() {
        let bins = Bins::shells(&Shape::new(&[4, 4]).unwrap(), Species::Oil);
        let pairs = || (0..12).flat_map(|a| (a..12).map(move |b| (a, b)));
        for (every, (first, last)) in (1..7).flat_map(|n| pairs().map(move |run| (n, run))) {
            let schedule = Schedule {
                first,
                last,
                observe_every: NonZeroU64::MIN,
                snapshot_every: Cadence::Never,
                snapshot_fields: FieldSet::ALL,
                checkpoint_every: Interval::default(),
                average: Some((bins, every)),
            };
            let is_end = |step: &u64| [first, last].contains(step) || step.is_multiple_of(every);
            let ends = Vec::from_iter((first..=last).filter(is_end));
            let longest = ends.windows(2).map(|own| own[1] - own[0]).max();
            for (from, to) in pairs() {
                let is_whole = |own: &[u64]| {
                    Some(own[1] - own[0]) == longest && from <= own[0] && own[1] <= to
                };
                let found = ends.windows(2).any(is_whole);
                assert_eq!(
                    schedule.has_whole_window(from..=to),
                    found,
                    "{ends:?} {from} {to}"
                );
            }
        }
    }
}
