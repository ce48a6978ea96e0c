//! The lattice gas for oil, water and surfactant of Boghosian, Coveney and Love,
//! *A three-dimensional lattice gas model for amphiphilic fluid dynamics*,
//! [arXiv:cond-mat/9907298](https://arxiv.org/abs/cond-mat/9907298).

mod analysis;
pub mod cli;
mod error;
mod kernel;
pub mod lattice;
pub mod model;
mod parallel;
mod random;
mod render;
mod storage;
mod validation;
mod workflow;
