//! Workflows: from YAML to a checked plan, and from the plan to a run folder.

pub mod engine;
pub mod examples;
pub mod plan;
pub mod preflight;
pub mod report;
pub mod results;
pub mod spec;
pub mod stages;
