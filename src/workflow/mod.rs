//! Workflows: from YAML to a checked plan, and from the plan to a run folder.
//!
//! `docs/architecture.md` has the order of these modules, each of which uses only earlier ones.

pub mod analyses;
pub mod engine;
pub mod examples;
pub mod findings;
pub mod folder;
pub mod job;
pub mod keys;
pub mod library;
pub mod plan;
pub mod preflight;
pub mod publish;
pub mod report;
pub mod stages;
pub mod verify;
