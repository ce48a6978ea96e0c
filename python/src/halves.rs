//! The library's `HalfStep`. Python remembers that a simulation is between the two halves, and each
//! of these functions takes it there again, which costs nothing until something is read.

use amphigas::lattice::Vector;
use amphigas::{GivenDrives, Site};
use bytemuck::{cast_slice, try_cast_slice, try_cast_slice_mut};
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::fields::Array;
use crate::simulation::Simulation;

type Hop = [i32; 3];
type Components<'py> = PyReadonlyArray1<'py, f64>;

/// A set's channels, and its outcomes' populations, energies, log weights and probabilities.
type Outcomes = (Vec<usize>, Vec<u64>, Vec<f64>, Vec<f64>, Vec<f64>);

fn not_vectors(_: bytemuck::PodCastError) -> PyErr {
    PyValueError::new_err("a vector has three components")
}

fn vectors<'a>(components: &'a Components<'_>) -> PyResult<&'a [Vector]> {
    try_cast_slice(components.as_slice()?).map_err(not_vectors)
}

/// Each channel's velocity on the lattice's axes, and in Cartesian components.
#[pyfunction]
pub fn channels(py: Python<'_>, fluid: &Simulation) -> PyResult<(Vec<Hop>, Vec<[f64; 3]>)> {
    let lattice = fluid.with(py, |fluid| Ok(fluid.shape().lattice()))?;
    Ok((
        lattice.hops().into(),
        cast_slice(lattice.velocities()).into(),
    ))
}

/// The propagated particles, as a simulation of their own.
#[pyfunction]
pub fn arrived(py: Python<'_>, fluid: &Simulation) -> PyResult<Simulation> {
    fluid.with(py, |fluid| Ok(fluid.propagate().to_simulation().into()))
}

/// S, E, P, ℰ and 𝒫.
#[pyfunction]
pub fn site_fields<'py>(py: Python<'py>, fluid: &Simulation) -> PyResult<Vec<Array<'py, f64>>> {
    let arrays = fluid.with(py, |fluid| {
        let all = fluid.propagate().fields();
        let mut arrays = [all.scalar_director, vec![], vec![], vec![], vec![]];
        for at in &all.fields {
            arrays[1].extend(at.colour.0);
            arrays[2].extend(at.dipolar.0);
            arrays[3].extend_from_slice(cast_slice(&at.colour_gradient.0));
            arrays[4].extend_from_slice(cast_slice(&at.dipolar_gradient.0));
        }
        Ok(arrays)
    })?;
    Ok(arrays.map(|array| array.into_pyarray(py)).into())
}

#[pyfunction]
pub fn write_drives(
    py: Python<'_>,
    fluid: &Simulation,
    mut on_colour: PyReadwriteArray1<'_, f64>,
    mut on_dipoles: PyReadwriteArray1<'_, f64>,
) -> PyResult<()> {
    let on_colour = try_cast_slice_mut(on_colour.as_slice_mut()?).map_err(not_vectors)?;
    let on_dipoles = try_cast_slice_mut(on_dipoles.as_slice_mut()?).map_err(not_vectors)?;
    fluid.with(py, |fluid| {
        fluid.propagate().write_drives(on_colour, on_dipoles)
    })
}

#[pyfunction]
pub fn collide(
    py: Python<'_>,
    fluid: &Simulation,
    on_colour: Option<Components<'_>>,
    on_dipoles: Option<Components<'_>>,
) -> PyResult<()> {
    let given = GivenDrives {
        on_colour: on_colour.as_ref().map(vectors).transpose()?,
        on_dipoles: on_dipoles.as_ref().map(vectors).transpose()?,
    };
    fluid.with(py, |fluid| fluid.propagate().collide_under(given))
}

/// The outcomes of a site with these drives, under the simulation's model.
#[pyfunction]
pub fn outcomes(
    py: Python<'_>,
    fluid: &Simulation,
    site: u64,
    on_colour: [f64; 3],
    on_dipoles: Components<'_>,
) -> PyResult<Vec<Outcomes>> {
    let on_dipoles = vectors(&on_dipoles)?;
    let sets = fluid.with(py, |fluid| {
        let (lattice, model) = (fluid.shape().lattice(), fluid.model());
        amphigas::outcomes(lattice, &model, Site(site), Vector(on_colour), on_dipoles)
    })?;
    let lists = sets.into_iter().map(|set| {
        let (channels, populations) = (set.channels.into(), cast_slice(&set.populations).into());
        (
            channels,
            populations,
            set.energies,
            set.log_weights,
            set.probabilities,
        )
    });
    Ok(lists.collect())
}
