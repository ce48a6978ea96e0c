//! The native part of the Python package. It only carries values across: the library has the
//! physics and the messages, and `python/amphigas` has the interface that users see.
//!
//! Keys come as JSON, and arrays go flat, with x running fastest.

mod checking;
mod fields;
mod forks;
mod halves;
mod messages;
mod publishing;
mod recording;
mod run;
mod simulation;
mod tables;
mod threads;

use std::ffi::OsString;

use amphigas::Error;
use pyo3::exceptions::{PyException, PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    amphigas,
    Stopped,
    PyException,
    "A run saved its work and stopped early. The same call continues it."
);

/// The exception for one of the library's errors.
fn raise(error: Error) -> PyErr {
    match error {
        Error::Input(message) => PyValueError::new_err(message),
        Error::Stopped(message) => Stopped::new_err(message),
        error => PyOSError::new_err(error.to_string()),
    }
}

fn parse_keys(json: &str) -> PyResult<serde_json::Value> {
    serde_json::from_str(json).map_err(|cause| PyValueError::new_err(cause.to_string()))
}

/// Runs the `amphigas` command, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| amphigas::cli::main_within(launcher, arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Stopped", module.py().get_type::<Stopped>())?;
    module.add_class::<fields::Snapshot>()?;
    module.add_class::<publishing::Verifier>()?;
    module.add_class::<recording::Recording>()?;
    module.add_class::<run::Job>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<run::Stage>()?;
    module.add_class::<run::Workflow>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(checking::judge, module)?)?;
    module.add_function(wrap_pyfunction!(checking::vectors, module)?)?;
    module.add_function(wrap_pyfunction!(publishing::bundle, module)?)?;
    module.add_function(wrap_pyfunction!(publishing::export, module)?)?;
    module.add_function(wrap_pyfunction!(halves::arrived, module)?)?;
    module.add_function(wrap_pyfunction!(halves::channels, module)?)?;
    module.add_function(wrap_pyfunction!(halves::collide, module)?)?;
    module.add_function(wrap_pyfunction!(halves::outcomes, module)?)?;
    module.add_function(wrap_pyfunction!(halves::site_fields, module)?)?;
    module.add_function(wrap_pyfunction!(halves::write_drives, module)?)?;
    module.add_function(wrap_pyfunction!(forks::before_fork, module)?)?;
    module.add_function(wrap_pyfunction!(forks::after_fork_in_parent, module)?)?;
    module.add_function(wrap_pyfunction!(forks::after_fork_in_child, module)?)?;
    module.add_function(wrap_pyfunction!(messages::take_messages, module)?)?;
    module.add_function(wrap_pyfunction!(threads::set_threads, module)?)
}
