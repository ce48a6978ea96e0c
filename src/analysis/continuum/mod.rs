//! Measurements that set the lattice gas beside continuum theory. None of them is in the paper.
//!
//! A [`ChannelCounts`] turns the steps of a run into [`Window`]s of means, and the rest are fits to those.

mod boltzmann_viscosity;
mod channel_counts;
mod fit;
mod growth;
mod means;
mod slit;
mod tension;
mod waves;

pub use boltzmann_viscosity::{has_viscosity, predicted_viscosity};
pub use channel_counts::{Bins, ChannelCounts};
pub use fit::{Proportion, block_mean, jackknife, least_squares};
pub use growth::{FEWEST_POINTS, Law};
pub use means::{Means, Window};
pub use slit::{Cap, Parabola, SlitLayers};
pub use tension::{DropletProfile, Slabs, normal_and_tangential, with_oil_centred};
pub use waves::{ShearWave, SoundWave};
