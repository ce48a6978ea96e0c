//! The lattice gas for oil, water and surfactant of Boghosian, Coveney and Love,
//! *A three-dimensional lattice gas model for amphiphilic fluid dynamics*,
//! [arXiv:cond-mat/9907298](https://arxiv.org/abs/cond-mat/9907298).
//!
//! Most work is done with the `amphigas` program and its YAML workflows. The library gives the
//! same dynamics in one process, as a [`Simulation`], and the paper's equations one by one, in
//! [`model`].
//!
//! ```
//! use amphigas::{Mixture, Quantity, Shape, Simulation};
//!
//! let shape = Shape::new(&[16, 16, 16])?;
//! let mut fluid = Simulation::quench(shape, Mixture::new(0.25, 0.25, 0.0)?, 7);
//! let (masses, mixed) = (fluid.masses(), fluid.spectrum(Quantity::Colour));
//! fluid.advance(75);
//! let separated = fluid.spectrum(Quantity::Colour);
//!
//! // Oil and water have formed domains, so the mean wave number has fallen.
//! assert!(separated.mean_k().unwrap() < 0.5 * mixed.mean_k().unwrap());
//! assert_eq!(fluid.masses(), masses);
//! # Ok::<(), amphigas::Error>(())
//! ```

mod analysis;
mod api;
mod bench;
pub mod cli;
mod error;
mod kernel;
pub mod lattice;
pub mod model;
mod paper;
mod parallel;
mod random;
mod render;
mod storage;
mod validation;
mod workflow;
mod yaml;

pub use analysis::{Quantity, Shell, Spectrum};
pub use api::Simulation;
pub use error::{Error, Result};
pub use kernel::KernelKind;
pub use lattice::{Shape, Site, Species};
pub use model::{Mixture, Model, Reading};
