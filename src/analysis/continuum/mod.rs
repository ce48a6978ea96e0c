//! Measurements that set the lattice gas beside continuum theory. None of them is in the paper.
//!
//! A [`Census`] turns the steps of a run into [`Window`]s of means, and the rest are fits to those.

mod census;
mod chaos;
mod fit;
mod growth;
mod means;
mod slit;
mod tension;
mod waves;

pub use census::{Bins, Census};
pub use chaos::{has_viscosity, predicted_viscosity};
pub use fit::{Proportion, block_mean, jackknife, least_squares};
pub use growth::{FEWEST_POINTS, Law};
pub use means::{Means, Window};
pub use slit::{Cap, Parabola, Slit};
pub use tension::{Droplet, Slabs, normal_and_tangential, with_oil_centred};
pub use waves::{ShearWave, SoundWave};
