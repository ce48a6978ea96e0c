//! `averages.csv`: each bin's densities, fluxes and pressure tensor in each window of time.

use std::path::Path;

use super::names::AVERAGES;
use crate::analysis::continuum::{Means, Window};
use crate::error::{Error, Result};
use crate::lattice::Lattice;
use crate::storage::{Table, cell};

const SPECIES: [&str; 3] = ["oil", "water", "surfactant"];
const AXES: [&str; 3] = ["x", "y", "z"];

/// Shows `visit` each of a bin's means that the lattice has, in the order of the columns.
fn each_mean(lattice: Lattice, means: &mut Means, mut visit: impl FnMut(&[&str], &mut f64)) {
    let dimensions = lattice.dimensions();
    visit(&["sites"], &mut means.sites);
    for (species, density) in SPECIES.into_iter().zip(&mut means.densities) {
        visit(&[species], density);
    }
    for (species, flux) in SPECIES.into_iter().zip(&mut means.fluxes) {
        (0..dimensions).for_each(|a| visit(&[species, "_flux_", AXES[a]], &mut flux.0[a]));
    }
    let pressure = &mut means.pressure.0;
    for (a, b) in (0..dimensions).flat_map(|a| (a..dimensions).map(move |b| (a, b))) {
        visit(&["pressure_", AXES[a], AXES[b]], &mut pressure[a].0[b]);
        pressure[b].0[a] = pressure[a].0[b];
    }
}

/// The table's header.
pub fn average_columns(lattice: Lattice) -> Vec<String> {
    let mut columns = Vec::from(["step", "steps", "bin"].map(String::from));
    each_mean(lattice, &mut Means::default(), |name, _| {
        columns.push(name.concat());
    });
    columns
}

/// Adds a window's rows.
pub fn push_window(table: &mut Table, lattice: Lattice, window: Window) {
    for (bin, mut means) in window.bins.into_iter().enumerate() {
        let mut row = Vec::from([window.step, window.steps, bin as u64].map(|n| n.to_string()));
        each_mean(lattice, &mut means, |_, mean| row.push(cell(Some(*mean))));
        table.push(row);
    }
}

/// The windows in a run stage's folder, each with this many bins.
pub fn read_averages(folder: &Path, lattice: Lattice, bins: usize) -> Result<Vec<Window>> {
    let path = folder.join(AVERAGES);
    let table = Table::read(&path)?;
    let means = |row: &Vec<String>| {
        let (mut means, mut cells) = (Means::default(), row[3..].iter());
        let mut is_sound = true;
        each_mean(lattice, &mut means, |_, mean| {
            *mean = (cells.next().and_then(|cell| cell.parse().ok())).unwrap_or(f64::NAN);
            is_sound &= mean.is_finite();
        });
        is_sound.then_some(means)
    };
    let window = |rows: &[Vec<String>]| {
        (rows.len() == bins && table.columns == average_columns(lattice)).then_some(())?;
        Some(Window {
            step: rows[0][0].parse().ok()?,
            steps: rows[0][1].parse().ok()?,
            bins: rows.iter().map(means).collect::<Option<_>>()?,
        })
    };
    let windows = table.rows.chunk_by(|a, b| a[0] == b[0]).map(window);
    windows.collect::<Option<_>>().ok_or_else(|| {
        Error::Input(format!(
            "{} has been edited. Restore it, or remove its folder to repeat the stage",
            path.display()
        ))
    })
}
