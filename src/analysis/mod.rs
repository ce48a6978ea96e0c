//! Fields in, numbers out: structure factors, clusters, interfaces and profiles.
//!
//! Nothing here reads a file or draws. Every sum has a fixed order, so that a result does not
//! depend on the number of ranks or threads.

mod adsorption;
mod clusters;
pub mod continuum;
mod estimate;
mod field;
mod fourier;
mod interface;
mod profile;
mod rock;
mod smoothing;
mod spectrum;

pub use adsorption::Adsorption;
pub use clusters::{Cluster, Gyration, clusters};
pub use estimate::Estimate;
pub use field::{Field, Quantity};
pub use interface::Interface;
pub use profile::{Profile, persistence};
pub use rock::{Rock, RockSurvey, porosity};
pub use spectrum::{Shell, Spectrum, modes};
