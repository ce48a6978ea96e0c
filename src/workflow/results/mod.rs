//! What the stages found, as data that can be written, pooled over replicas, compared across a
//! sweep and shown in the report.

mod chart;
mod dataset;
mod ensemble;
mod findings;
mod observables;
mod relation;
mod sweep;

pub use chart::{Chart, Figure, TraceStyle};
pub use dataset::{Dataset, NewRow, SavedRows};
pub use ensemble::{PointResults, Results, SUMMARY, summarise};
pub use findings::{Film, Findings};
pub use relation::Relation;
pub use sweep::{AcrossSweep, Sweep};

/// At most `most` of the items, evenly spread, with the first and the last among them.
pub fn evenly<T>(items: &[T], most: usize) -> Vec<&T> {
    if items.len() <= most {
        return items.iter().collect();
    }
    (0..most)
        .map(|rank| &items[(rank * (items.len() - 1) + (most - 1) / 2) / (most - 1)])
        .collect()
}
