//! The states that a simulation starts from: mixtures, lamellae, vesicles and droplets, with a flow
//! or a wave, among walls and sphere packs.
//!
//! A [`Quench`] describes one, and [`Simulation::start`](crate::Simulation::start) makes it. The
//! fields and their defaults are the keys of a workflow's `quench` stage.
//!
//! ```
//! use amphigas::initial::{Droplet, Monolayer, Pattern, Quench};
//! use amphigas::{Shape, Simulation};
//!
//! let mut droplet = Droplet::new(5.0);
//! droplet.monolayer = Some(Monolayer::default());
//! let quench = Quench::new(Pattern::Droplet(droplet));
//! let fluid = Simulation::start(Shape::new(&[16, 16, 16])?, &quench, 7)?;
//! assert!(fluid.masses().iter().all(|&particles| particles > 0));
//! # Ok::<(), amphigas::Error>(())
//! ```

mod draw;
mod droplet;
mod filling;
mod geometry;
mod lamellae;
mod mask;
mod motion;
mod pattern;
mod placement;
mod quench;
mod rest;
mod solids;
mod sphere_pack;
#[cfg(test)]
mod tests;
mod vesicle;

pub(crate) use draw::draw_block;
pub use droplet::Droplet;
pub use filling::{Alignment, Density, Monolayer};
pub use geometry::{Axis, Centre, Components, Direction};
pub use lamellae::Lamellae;
pub(crate) use mask::ReaderRevision;
pub use mask::{Crop, Mask, Pad, ValueType};
pub use motion::{Motion, Wave};
pub use pattern::Pattern;
pub(crate) use pattern::{expected_amphiphiles, fill, fill_moving};
pub(crate) use placement::Placement;
pub use quench::{Quench, State};
pub(crate) use rest::bring_to_rest;
pub use solids::{Slit, Solids};
pub(crate) use solids::{count_solids, empty_solids, place_solids, solids_by_layer};
pub use sphere_pack::Spheres;
pub use vesicle::{ShellAlignment, Vesicle};
