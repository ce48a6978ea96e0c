//! The two lattices, a site's bits, and the stored state.

mod block;
mod headings;
mod layers;
mod medium;
mod shape;
mod site;
mod totals;
mod vector;
mod velocities;

pub use block::Director;
pub(crate) use block::{Block, Region, Row};
pub(crate) use headings::Headings;
pub use layers::Layers;
pub(crate) use medium::Medium;
pub use shape::Shape;
pub(crate) use site::amphiphiles;
pub use site::{Site, Species};
pub(crate) use totals::{Digest, Totals};
pub use vector::{Tensor, Vector};
pub(crate) use velocities::MAX_CHANNELS;
pub use velocities::{Hop, Lattice};
