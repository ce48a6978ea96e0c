//! The library's `Simulation`.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use amphigas::{Model, Quantity, Shape, Site};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use serde_json::json;

use crate::fields::{Array, components, counts, quantity, solid};
use crate::forks::Call;
use crate::parse_keys;
use crate::tables::{Found, found};
use crate::threads::{detached, detached_with};

/// How long a call steps before it goes back to Python, which then sees Ctrl-C.
pub const STRETCH: Duration = Duration::from_millis(100);

#[pyclass(frozen, module = "amphigas._native")]
pub struct Simulation(Mutex<amphigas::Simulation>);

impl From<amphigas::Simulation> for Simulation {
    fn from(simulation: amphigas::Simulation) -> Self {
        Self(simulation.into())
    }
}

/// Every key of a model, as a workflow takes them.
pub fn model_keys(model: Model) -> serde_json::Value {
    let mut keys = json!(model);
    keys["reading"] = json!(model.reading());
    keys["dipole_field"] = json!(model.dipole_field);
    keys["alignment_scale"] = json!(model.alignment_scale);
    keys
}

impl Simulation {
    fn lock(&self) -> MutexGuard<'_, amphigas::Simulation> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads something that is at hand, once no other thread is using the simulation.
    fn read<T: Send>(&self, py: Python<'_>, read: fn(&amphigas::Simulation) -> T) -> PyResult<T> {
        let call = Call::begin(py)?;
        Ok(py.detach(|| {
            let _until_the_end = call;
            read(&self.lock())
        }))
    }

    /// Does `work` on the pool, once no other thread is using the simulation.
    pub fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut amphigas::Simulation) -> amphigas::Result<T> + Send,
    ) -> PyResult<T> {
        detached_with(py, || self.lock(), work)
    }
}

#[pymethods]
impl Simulation {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || amphigas::Simulation::load(path).map(Self::from))
    }

    #[staticmethod]
    fn from_keys(py: Python<'_>, keys: &str) -> PyResult<Self> {
        let keys = parse_keys(keys)?;
        detached(py, || {
            amphigas::Simulation::from_keys(&keys).map(Self::from)
        })
    }

    #[staticmethod]
    fn check_memory(py: Python<'_>, size: Vec<usize>) -> PyResult<()> {
        detached(py, || {
            amphigas::Simulation::check_memory(Shape::new(&size)?)
        })
    }

    #[staticmethod]
    fn from_arrays(
        py: Python<'_>,
        size: Vec<usize>,
        populations: PyReadonlyArray1<'_, u64>,
        directors: PyReadonlyArray1<'_, f32>,
        step: u64,
    ) -> PyResult<Self> {
        let sites: Vec<Site> = populations.as_slice()?.iter().copied().map(Site).collect();
        let directors = directors.as_slice()?.as_chunks().0.to_vec();
        detached(py, || {
            amphigas::Simulation::from_arrays_at(Shape::new(&size)?, &sites, &directors, 0, step)
                .map(Self::from)
        })
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        self.with(py, |fluid| Ok(fluid.clone().into()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |fluid| fluid.save(path))
    }

    fn save_snapshot(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |fluid| fluid.save_snapshot(path))
    }

    fn set_keys(&self, py: Python<'_>, keys: &str) -> PyResult<()> {
        let keys = parse_keys(keys)?;
        self.with(py, |fluid| fluid.set_keys(&keys))
    }

    /// The keys that `set_keys` takes, as JSON.
    fn keys(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, |fluid| {
            let [x, y, z] = fluid.force().0;
            let (model, force) = (model_keys(fluid.model()), json!({"x": x, "y": y, "z": z}));
            let (shear, seed, kernel) = (fluid.shear(), fluid.seed(), fluid.kernel());
            let keys = json!({
                "model": model, "force": force, "flux": fluid.flux().0, "shear": shear,
                "inject": fluid.inject(), "seed": seed, "kernel": kernel,
            });
            keys.to_string()
        })
    }

    fn bring_to_rest(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |fluid| {
            fluid.bring_to_rest();
            Ok(())
        })
    }

    fn add_solids(
        &self,
        py: Python<'_>,
        solid: PyReadonlyArray1<'_, bool>,
        colours: PyReadonlyArray1<'_, i8>,
    ) -> PyResult<()> {
        let sites = solid.as_slice()?.iter().zip(colours.as_slice()?);
        let walls: Vec<_> = sites
            .map(|(solid, &colour)| solid.then_some(colour))
            .collect();
        self.with(py, |fluid| fluid.add_solids(&walls))
    }

    /// Takes at most this many steps, for a short stretch of time, and returns how many it took.
    fn advance(&self, py: Python<'_>, most: u64) -> PyResult<u64> {
        self.with(py, |fluid| {
            let (start, mut taken) = (Instant::now(), 0);
            while taken < most && (taken == 0 || start.elapsed() < STRETCH) {
                fluid.advance(1);
                taken += 1;
            }
            Ok(taken)
        })
    }

    fn size(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        self.read(py, |fluid| fluid.shape().sides().to_vec())
    }

    fn step(&self, py: Python<'_>) -> PyResult<u64> {
        self.read(py, amphigas::Simulation::step)
    }

    fn digest(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |fluid| Ok(fluid.digest()))
    }

    fn masses(&self, py: Python<'_>) -> PyResult<[u64; 3]> {
        self.with(py, |fluid| Ok(fluid.masses()))
    }

    fn populations<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, u64>> {
        let sites: Vec<u64> = self.with(py, |fluid| {
            Ok(fluid.sites().map(|(site, _)| site.0).collect())
        })?;
        Ok(sites.into_pyarray(py))
    }

    fn directors<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f32>> {
        Ok(self
            .with(py, |fluid| Ok(fluid.directors().into_flattened()))?
            .into_pyarray(py))
    }

    fn counts<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py, i16>> {
        Ok(self
            .with(py, |fluid| Ok(counts(&fluid.field(quantity(name)?))))?
            .into_pyarray(py))
    }

    fn director_field<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f32>> {
        Ok(self
            .with(py, |fluid| Ok(components(&fluid.director_field())))?
            .into_pyarray(py))
    }

    fn momentum_field<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, f32>> {
        Ok(self
            .with(py, |fluid| Ok(components(&fluid.momentum_field())))?
            .into_pyarray(py))
    }

    fn solid<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, bool>> {
        Ok(self
            .with(py, |fluid| Ok(solid(&fluid.field(Quantity::Oil))))?
            .into_pyarray(py))
    }

    fn analyse(&self, py: Python<'_>, keys: &str) -> PyResult<Found> {
        let keys = parse_keys(keys)?;
        self.with(py, |fluid| fluid.analyse(&keys).map(found))
    }
}
