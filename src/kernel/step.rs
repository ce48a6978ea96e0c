//! What both kernels are given for one step.

use super::walls::Walls;
use crate::model::Model;
use crate::random::{Purpose, Streams};

/// What a kernel is told about the step that it takes.
pub(super) struct Step<'a> {
    pub model: &'a Model,
    pub walls: Option<&'a Walls>,
    pub streams: StepStreams,
}

/// The random streams of the collision that produces one step's state.
#[derive(Clone, Copy)]
pub(super) struct StepStreams {
    pub populations: Streams,
    pub directors: Streams,
}

impl StepStreams {
    pub fn new(seed: u64, step: u64) -> Self {
        Self {
            populations: Streams::new(seed, step, Purpose::Populations),
            directors: Streams::new(seed, step, Purpose::Directors),
        }
    }
}
