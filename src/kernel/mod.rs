//! One time step: propagate, compute the fields, collide.
//!
//! The [`reference`](mod@reference) kernel calls the paper's equations one by one. The [`fast`]
//! kernel samples the same distribution by another route. Both work row by row on the current rayon
//! pool, and reach other processes only through a [`Halo`].

mod departures;
mod fast;
mod force;
mod ghosts;
mod halo;
mod impulses;
mod isa;
mod line;
mod probe;
mod reference;
mod shear;
mod simulation;
mod step;
#[cfg(test)]
mod tests;
mod walls;

pub use fast::buffer_bytes as fast_buffer_bytes;
pub use force::MAX_FORCE;
pub use halo::{CutAxis, Halo, Periodic, Side};
pub use impulses::Impulses;
pub use isa::Isa;
pub use probe::Probe;
pub use shear::Shear;
pub use simulation::{KernelKind, LocalSimulation};
pub use walls::Walls;
