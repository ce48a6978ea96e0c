//! How long a run stage's steps and checkpoints take, so that it can stop in time.

use std::time::{Duration, Instant};

use crate::workflow::keys::Interval;

/// The speed assumed of a disk until a checkpoint has been timed, in bytes a second.
const SLOW_DISK: f64 = 50e6;
/// The time assumed for each snapshot in a time series.
const SERIES_ENTRY: Duration = Duration::from_millis(1);

/// How long things have taken in this job.
pub struct Clock {
    pub start: Instant,
    pub steps: u64,
    pub table_written: Instant,
    pub checkpoint_written: Instant,
    pub longest_step: Duration,
    longest_checkpoint: Option<Duration>,
    /// The longest of the last job that wrote any.
    earlier_checkpoint: Option<Duration>,
}

impl Clock {
    pub fn start(earlier_checkpoint_seconds: Option<f64>) -> Self {
        let now = Instant::now();
        Self {
            start: now,
            steps: 0,
            table_written: now,
            checkpoint_written: now,
            longest_step: Duration::ZERO,
            longest_checkpoint: None,
            earlier_checkpoint: earlier_checkpoint_seconds
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        }
    }

    /// Notes that a checkpoint which was begun at `start` has been written.
    pub fn note_checkpoint(&mut self, start: Instant) {
        self.checkpoint_written = Instant::now();
        self.longest_checkpoint = self.longest_checkpoint.max(Some(start.elapsed()));
    }

    /// The seconds that a checkpoint takes, if any job has timed one.
    pub fn checkpoint_seconds(&self) -> Option<f64> {
        (self.longest_checkpoint.or(self.earlier_checkpoint)).map(|time| time.as_secs_f64())
    }

    /// Whether a timed checkpoint is due. The default interval is stretched, if need be, so that
    /// checkpoints take at most a twentieth of the time.
    pub fn is_checkpoint_due(&self, every: Interval) -> bool {
        (self.interval(every)).is_some_and(|time| self.checkpoint_written.elapsed() >= time)
    }

    fn interval(&self, every: Interval) -> Option<Duration> {
        let Interval::Elapsed(time) = every else {
            return None;
        };
        let cost = (self.longest_checkpoint.or(self.earlier_checkpoint))
            .filter(|_| every == Interval::default());
        Some(time.max(cost.unwrap_or_default().saturating_mul(19)))
    }

    /// Twice the time of the slowest step and of the slowest checkpoint, which has these bytes.
    pub fn to_step_and_save(&self, bytes: u64) -> Duration {
        let checkpoint = self
            .checkpoint_seconds()
            .unwrap_or(bytes as f64 / SLOW_DISK);
        let seconds = 2.0 * (self.longest_step.as_secs_f64() + checkpoint);
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }

    /// A generous time for a series of this many snapshots.
    pub fn to_write_series(snapshots: usize) -> Duration {
        // libhdf5's time for an entry grows with the number before it.
        SERIES_ENTRY.mul_f64(snapshots as f64 * (1.0 + snapshots as f64 / 2000.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_interval_gives_way_to_slow_checkpoints() {
        let minutes = |cost, every| Clock::start(cost).interval(every).unwrap().as_secs() / 60;
        assert_eq!(minutes(None, Interval::default()), 10);
        assert_eq!(minutes(Some(5.0), Interval::default()), 10);
        // Three minutes in an hour are 5%.
        assert_eq!(minutes(Some(180.0), Interval::default()), 57);
        assert_eq!(
            minutes(Some(180.0), Interval::Elapsed(Duration::from_mins(5))),
            5
        );
    }
}
