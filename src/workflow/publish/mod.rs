//! What an author hands on: a run as a bundle, a plot as a PDF, and pictures as a movie.

mod bundle;
mod export;
mod places;

pub use self::bundle::{BundleOptions, bundle};
pub use self::export::{ExportOptions, export};
