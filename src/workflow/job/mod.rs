//! What every stage of a job shares.

mod progress;
mod stop;

pub use self::progress::{Heartbeat, Progress, Voice, span};
pub use self::stop::{Interrupt, Reason, Stop};
use crate::kernel::KernelKind;
use crate::parallel::World;

/// One attempt at a case, by a process or by a group of a job's ranks.
pub struct Job<'a> {
    /// Its ranks.
    pub world: &'a World,
    /// The run's kernel.
    pub kernel: KernelKind,
    /// The memory of a machine over its ranks, if that is known.
    pub memory_per_rank: Option<f64>,
    /// When to stop early.
    pub stop: &'a Stop,
    /// Where to tell the user how it is going.
    pub progress: Progress<'a>,
}
