//! Verifying, bundling and exporting.

use std::path::PathBuf;

use amphigas::{BundleOptions, ExportOptions, Rerun, VerifyOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::raise;
use crate::threads::{detached, own_pool};

/// One verification, which another thread may stop.
#[pyclass(frozen, module = "amphigas._native")]
pub struct Verifier(VerifyOptions);

#[pymethods]
impl Verifier {
    #[new]
    fn new(
        rerun: bool,
        span: Option<PathBuf>,
        tolerance: f64,
        scratch: Option<PathBuf>,
        quiet: bool,
    ) -> Self {
        let mut options = VerifyOptions::default();
        options.rerun = span.map_or(
            if rerun { Rerun::Whole } else { Rerun::Nothing },
            Rerun::Spans,
        );
        (options.tolerance, options.scratch, options.quiet) = (tolerance, scratch, quiet);
        Self(options)
    }

    /// The findings, as JSON and as text.
    fn run(&self, py: Python<'_>, path: PathBuf) -> PyResult<[String; 2]> {
        let pool = own_pool(py)?;
        let found = py
            .detach(|| pool.install(|| amphigas::verify(path, &self.0)))
            .map_err(raise)?;
        Ok([json!(found).to_string(), found.to_string()])
    }

    fn stop(&self) {
        self.0.interrupt.request();
    }
}

#[pyfunction]
pub fn bundle(
    py: Python<'_>,
    folder: PathBuf,
    out: PathBuf,
    large: bool,
    licence: Option<String>,
) -> PyResult<()> {
    let mut options = BundleOptions::default();
    (options.large, options.licence) = (large, licence);
    detached(py, || amphigas::bundle(folder, out, &options))
}

/// An axis's label, its limits, and whether it is logarithmic.
type Axis = (Option<String>, Option<[f64; 2]>, Option<bool>);

#[pyfunction]
pub fn export(
    py: Python<'_>,
    paths: [PathBuf; 2],
    width: Option<f64>,
    axes: [Axis; 2],
    renamed: Vec<(String, String)>,
    rate: Option<f64>,
) -> PyResult<()> {
    let ([x, y], mut options) = (axes, ExportOptions::default());
    (options.labels, options.limits, options.logarithmic) = ([x.0, y.0], [x.1, y.1], [x.2, y.2]);
    (options.width, options.renamed, options.rate) = (width, renamed, rate);
    detached(py, || amphigas::export(&paths[0], &paths[1], &options))
}
