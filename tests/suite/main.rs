//! Tests through the program and the public API, with a module for each topic.

mod analysis;
mod assumptions;
mod bench;
mod browser;
mod checking;
mod continuum;
mod coverage;
mod half_step;
mod language;
mod layers;
mod library;
mod manual;
mod paper;
mod results;
mod rock;
mod run;
mod support;
mod validate;
