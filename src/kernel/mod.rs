//! One time step: propagate, compute the fields, collide, and let the [`drivers`] act.
//!
//! The [`reference`](mod@reference) kernel calls the paper's equations one by one. The [`fast`]
//! kernel samples the same distribution by another route. Both work row by row on the current rayon
//! pool, and reach other processes only through a [`Halo`].

mod departures;
mod drivers;
mod dynamics;
mod fast;
mod ghosts;
mod given;
mod halo;
mod halves;
mod isa;
mod line;
mod probe;
mod reference;
mod simulation;
mod step;
#[cfg(test)]
mod tests;
mod walls;

pub use drivers::{
    DrivenRow, Driver, DriverSet, Exchange, FASTEST, Flux, Force, Inject, MAX_FORCE, Observer,
    OwnDriver, OwnObserver, RowView, Shear, Tallies, falls_short, observe,
};
pub use dynamics::{Dynamics, DynamicsChange};
pub use fast::buffer_bytes as fast_buffer_bytes;
pub use given::GivenDrives;
pub use halo::{CutAxis, Halo, Periodic, Side};
pub use halves::Arrivals;
pub use isa::Isa;
pub use probe::{Probe, SetOutcomes, outcomes};
pub use simulation::{KernelKind, LocalSimulation};
pub use walls::Walls;
