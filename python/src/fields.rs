//! Fields as Python gets them, and the snapshots that have them.

use std::path::PathBuf;

use amphigas::analysis::{Field, FieldSource};
use amphigas::{Error, Quantity, StoredSnapshot};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::parse_keys;
use crate::tables::{Found, found};
use crate::threads::detached;

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

pub fn quantity(name: &str) -> amphigas::Result<Quantity> {
    serde_json::from_value(name.into()).map_err(|cause| Error::Input(cause.to_string()))
}

/// Counts, as wide as a snapshot's, so that squares of them do not overflow in NumPy.
pub fn counts(field: &Field) -> Vec<i16> {
    field.values().iter().map(|&count| count.into()).collect()
}

pub fn components(field: &Field<[f32; 3]>) -> Vec<f32> {
    field.values().as_flattened().to_vec()
}

pub fn solid(field: &Field) -> Vec<bool> {
    Field::from_fn(field.shape(), |site| field.is_solid(site))
        .values()
        .to_vec()
}

#[pyclass(frozen, module = "amphigas._native")]
pub struct Snapshot(pub StoredSnapshot);

#[pymethods]
impl Snapshot {
    #[new]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || StoredSnapshot::open(path).map(Self))
    }

    fn step(&self) -> u64 {
        self.0.step()
    }

    fn size(&self) -> Vec<usize> {
        self.0.shape().sides().to_vec()
    }

    fn counts<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py, i16>> {
        Ok(detached(py, || Ok(counts(&self.0.field(quantity(name)?)?)))?.into_pyarray(py))
    }

    fn director_field<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f32>> {
        Ok(detached(py, || Ok(components(&self.0.director_field()?)))?.into_pyarray(py))
    }

    fn momentum_field<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f32>> {
        Ok(detached(py, || Ok(components(&self.0.momentum_field()?)))?.into_pyarray(py))
    }

    fn solid<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, bool>> {
        let marks = detached(py, || self.0.solid_field())?;
        let none = || vec![false; self.0.shape().sites() as usize];
        let solid = |marks: Field| marks.values().iter().map(|&mark| mark == 1).collect();
        Ok(marks.map_or_else(none, solid).into_pyarray(py))
    }

    fn field_names(&self) -> Vec<&'static str> {
        self.0.field_names()
    }

    fn analyse(&self, py: Python<'_>, keys: &str) -> PyResult<Found> {
        let keys = parse_keys(keys)?;
        detached(py, || self.0.analyse(&keys).map(found))
    }
}
