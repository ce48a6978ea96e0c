//! What the keys of a built-in driver can do.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::driver::{Driver, Observer};
use super::tallies::Tallies;
use crate::error::Checked;
use crate::lattice::Shape;
use crate::random::Purpose;

/// The keys of a driver, as a `run` stage gives them and a checkpoint stores them.
pub trait DriverKeys {
    /// Whether it does anything. Keys that do not end the driver.
    fn acts(&self) -> bool;

    /// Checks them against a box whose channels have this reduced density, if it is known.
    fn check(&self, shape: Shape, density: Option<f64>) -> Checked<()>;

    /// The driver, for one step of this box.
    fn driver(&self, shape: Shape) -> Arc<dyn Driver>;

    /// The purpose of its random streams, if they do not go by its name.
    fn purpose(&self) -> Option<Purpose> {
        None
    }

    /// Each way in which a run has taken it out of its range, under a name that tells the ways apart.
    /// All ranks call this together.
    fn warnings(&self, _progress: &Progress) -> Vec<(&'static str, String)> {
        Vec::new()
    }
}

/// How far a driven run has come.
pub struct Progress<'a> {
    /// The box.
    pub shape: Shape,
    /// What the fluid has gained.
    pub tallies: &'a Tallies,
    /// The steps in which it has gained that.
    pub steps: u64,
    /// The state of each driver that has one, by its name.
    pub states: &'a BTreeMap<String, Vec<i64>>,
    /// Gives an observer's sums over the present state.
    pub observe: &'a dyn Fn(&dyn Observer) -> Vec<i64>,
}
