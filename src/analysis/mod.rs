//! Fields in, numbers out: structure factors, clusters, interfaces, profiles, micelles and phases.
//!
//! An analysis takes a [`Field`], or with `measure` a [`FieldSource`]: a simulation or a snapshot.
//! A workflow's `analysis` stage calls these same functions. Nothing here knows of files or draws.
//! `measure` takes a large box a tile at a time, so it needs no whole field. Every sum has a fixed order,
//! so that a result does not depend on the number of ranks or threads.
//!
//! ```
//! use amphigas::analysis::{Interface, clusters};
//! use amphigas::initial::{Droplet, Pattern, Quench};
//! use amphigas::{Quantity, Shape, Simulation};
//!
//! let quench = Quench::new(Pattern::Droplet(Droplet::new(6.0)));
//! let fluid = Simulation::start(Shape::new(&[20, 20, 20])?, &quench, 1)?;
//! let colour = fluid.field(Quantity::Colour).smoothed(1.0);
//! assert_eq!(Interface::of(&colour, 0.0).euler_characteristic, 1);
//! assert_eq!(clusters(&colour.map(|q| q > 0.0), &fluid.field(Quantity::Oil)).len(), 1);
//! # Ok::<(), amphigas::Error>(())
//! ```

mod adsorption;
mod census;
mod clusters;
pub mod continuum;
mod core_flood;
mod critical;
mod estimate;
mod field;
mod fourier;
mod interface;
mod labels;
mod least_squares;
mod lineage;
#[cfg(test)]
mod made_up;
mod micelles;
mod observation;
mod orientation;
mod phase;
mod pores;
mod profile;
mod recovery;
mod reduction;
mod rock;
mod sampling;
mod smoothing;
mod source;
mod spectrum;
#[cfg(test)]
mod tests;
mod teubner_strey;
mod tiles;
mod transform;

pub use adsorption::Adsorption;
pub use census::{ClusterCensus, SizeClass};
pub use clusters::{Cluster, Gyration, clusters};
pub(crate) use core_flood::FloodGauge;
pub use critical::CriticalConcentration;
pub use estimate::Estimate;
pub use field::{Field, Quantity};
pub use interface::Interface;
pub(crate) use least_squares::{Fit, least_squares};
pub use lineage::{Kinship, Lineage, MicelleEvents};
pub use micelles::{MicelleMethod, Micelles};
pub(crate) use observation::Observation;
pub use orientation::Orientation;
pub use phase::{Morphology, Phase, SpeciesPattern, Verdict, growth_exponent};
pub(crate) use pores::has_path_along;
pub(crate) use profile::{Layering, persistence_between, persistence_lost};
pub use profile::{Profile, persistence};
pub(crate) use recovery::{Flood, FloodPoint, trapped_drops};
pub(crate) use reduction::Reduction;
pub(crate) use rock::{Rock, RockSurvey, diagonal_gaps_words, porosity};
pub(crate) use sampling::evenly;
pub(crate) use smoothing::smoothing_reach;
pub(crate) use source::Sealed;
pub use source::{FieldSource, Threshold};
pub use spectrum::{ScaledShell, Shell, Spectrum, modes};
pub use teubner_strey::TeubnerStrey;
pub(crate) use tiles::{Tile, Tiling, total_of};
pub(crate) use transform::{Transform, amplitudes_held};
