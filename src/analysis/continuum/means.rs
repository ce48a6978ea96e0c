//! The hydrodynamic fields of a set of sites, averaged over a window of time.

use crate::lattice::{Lattice, Tensor, Vector};

/// Means over the fluid sites of one bin. Without any, all are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Means {
    /// The number of fluid sites.
    pub sites: f64,
    /// Oil, water and surfactant per site.
    pub densities: [f64; 3],
    /// The momentum of each of those, per site.
    pub fluxes: [Vector; 3],
    /// The momentum flux Σ n_i c_i c_i, per area in 2D and per volume in 3D. Collisions are
    /// local, so this is the whole pressure tensor.
    pub pressure: Tensor,
}

impl Means {
    /// The means over the sites of several bins together.
    pub fn over<'a>(bins: impl IntoIterator<Item = &'a Self, IntoIter: Clone>) -> Self {
        let bins = bins.into_iter();
        let sites: f64 = bins.clone().map(|bin| bin.sites).sum();
        let weighted = || bins.clone().map(|bin| (bin.sites / sites.max(1e-300), bin));
        Self {
            sites,
            densities: [0, 1, 2].map(|s| weighted().map(|(w, bin)| w * bin.densities[s]).sum()),
            fluxes: [0, 1, 2].map(|s| weighted().map(|(w, bin)| w * bin.fluxes[s]).sum()),
            pressure: weighted().map(|(w, bin)| w * bin.pressure).sum(),
        }
    }

    /// All particles per site.
    pub fn density(&self) -> f64 {
        self.densities.iter().sum()
    }

    /// The colour charge per site.
    pub fn colour(&self) -> f64 {
        self.densities[0] - self.densities[1]
    }

    /// The momentum per site.
    pub fn flux(&self) -> Vector {
        self.fluxes.into_iter().sum()
    }

    /// The mean of the pressure tensor's diagonal.
    pub fn scalar_pressure(&self, lattice: Lattice) -> f64 {
        (0..3).map(|a| self.pressure.0[a].0[a]).sum::<f64>() / lattice.dimensions() as f64
    }
}

/// The means of every bin over some consecutive steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The last of the steps.
    pub step: u64,
    /// Their number.
    pub steps: u64,
    /// The means of each bin.
    pub bins: Vec<Means>,
}

impl Window {
    /// The middle of the window, in steps since the quench.
    pub fn time(&self) -> f64 {
        self.step as f64 - (self.steps as f64 - 1.0) / 2.0
    }

    /// Each bin's means over several equally long windows, of which there is at least one.
    pub fn pooled(windows: &[&Self]) -> Vec<Means> {
        let bin = |bin: usize| {
            let mut means = Means::over(windows.iter().map(|window| &window.bins[bin]));
            means.sites /= windows.len() as f64;
            means
        };
        (0..windows[0].bins.len()).map(bin).collect()
    }
}
