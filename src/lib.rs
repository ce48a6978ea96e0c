//! The lattice gas for oil, water and surfactant of Boghosian, Coveney and Love,
//! *A three-dimensional lattice gas model for amphiphilic fluid dynamics*,
//! [arXiv:cond-mat/9907298](https://arxiv.org/abs/cond-mat/9907298).
//!
//! | to | see |
//! |---|---|
//! | step a box, save it and read its fields | [`Simulation`] |
//! | start from lamellae, a vesicle or a droplet, with solids and flow | [`initial`] |
//! | act on the fluid at every step | [`drivers`] |
//! | look inside a step, or collide under a term of your own | [`HalfStep`] |
//! | check another program of this model | [`Judgement`], [`test_vectors`] |
//! | measure a field | [`analysis`] |
//! | run a YAML workflow, alone or under MPI | [`Workflow`] |
//! | read a run folder | [`StoredRun`] |
//! | call the paper's equations one by one | [`model`] |
//!
//! Messages go to the [`log`] crate. The folder `examples` has whole programs.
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

pub mod analysis;
mod bench;
pub mod cli;
pub mod drivers;
mod error;
pub mod initial;
mod kernel;
pub mod lattice;
pub mod model;
mod paper;
mod parallel;
mod random;
mod render;
mod simulation;
mod storage;
mod validation;
mod version;
mod workflow;
mod yaml;

pub use analysis::{Quantity, Shell, Spectrum};
pub use error::{Error, Result};
pub use kernel::{GivenDrives, Inject, KernelKind, SetOutcomes, Shear, outcomes};
pub use lattice::{Shape, Site, Species};
pub use model::{Mixture, Model, Reading};
pub use simulation::{DriveArrays, FieldArrays, HalfStep, Simulation};
#[doc(hidden)]
pub use storage::is_hdf5_in_use;
pub use storage::{Column, Role, Table, TypedTable, Values};
pub use validation::{Explanation, JudgedPart, Judgement, KeyEstimate, test_vectors};
pub use version::PROGRAM;
pub use workflow::engine::RunState;
pub use workflow::findings::Caveat;
pub use workflow::folder::{CaseOutcome, StageOutcome};
pub use workflow::job::Interrupt;
pub use workflow::library::{
    Measurement, Outcome, Picture, Ranks, Recording, RunOptions, StoredCase, StoredRun,
    StoredSnapshot, Workflow, launch, verify, verify_on,
};
pub use workflow::publish::{BundleOptions, ExportOptions, bundle, export};
pub use workflow::verify::{Discrepancy, Rerun, Verification, VerifyOptions};
