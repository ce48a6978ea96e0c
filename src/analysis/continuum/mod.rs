//! Measurements that set the lattice gas beside continuum theory. None of them is in the paper.

mod census;
mod means;

pub use census::{Bins, Census};
pub use means::{Means, Window};
