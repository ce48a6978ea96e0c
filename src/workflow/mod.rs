//! Workflows: from YAML to a checked plan, and from the plan to a run folder.

pub mod engine;
pub mod plan;
pub mod source;
pub mod spec;
pub mod stages;
