//! The checks of other programs.

use std::path::PathBuf;

use amphigas::Judgement;
use pyo3::prelude::*;
use serde_json::json;

use crate::parse_keys;
use crate::threads::detached;

/// The test vectors, as JSON.
#[pyfunction]
pub fn vectors(py: Python<'_>) -> PyResult<String> {
    detached(py, || Ok(amphigas::test_vectors()))
}

/// The judgement of a step, as JSON and as text.
#[pyfunction]
pub fn judge(py: Python<'_>, before: PathBuf, after: PathBuf, keys: &str) -> PyResult<[String; 2]> {
    let keys = parse_keys(keys)?;
    let judgement = detached(py, || Judgement::of_files(before, after, &keys))?;
    Ok([json!(judgement).to_string(), judgement.to_string()])
}
