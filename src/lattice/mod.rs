//! The two lattices, a site's bits, and the stored state.

mod block;
mod shape;
mod site;
mod totals;
mod vector;
mod velocities;

pub use block::{Block, Director, Region, Row};
pub use shape::Shape;
pub use site::{Site, Species};
pub use totals::{Digest, Totals};
pub use vector::{Tensor, Vector};
pub use velocities::{Hop, Lattice, MAX_CHANNELS};
