//! Tests through the program and the public API, with a module for each topic.

mod language;
mod run;
mod support;
mod validate;
