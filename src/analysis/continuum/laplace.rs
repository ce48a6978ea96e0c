//! The pressure in a droplet, for Laplace's law.

use super::averages::Averages;
use super::fit::{drift, jackknife};
use super::means::{Means, Window};
use super::tension::DropletProfile;
use crate::analysis::Estimate;
use crate::error::Result;

/// A droplet's pressure jump Δp = σ (D − 1)/R. The numbers are `None` unless the shells show a
/// droplet with bulk liquid inside and outside it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Laplace {
    /// Whether they do.
    pub has_droplet: bool,
    /// σ.
    pub tension: Option<Estimate>,
    /// Δp, the pressure inside less that outside.
    pub pressure_jump: Option<Estimate>,
    /// R.
    pub radius: Option<Estimate>,
    /// (D − 1)/R.
    pub curvature: Option<Estimate>,
    /// The change of Δp between the two halves of the steps, as a share of their mean.
    pub drift: Option<Estimate>,
    /// Each shell that has fluid.
    pub profile: Vec<PressureShell>,
}

/// The mean pressure and composition of one shell about a droplet's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PressureShell {
    /// Its distance from the centre.
    pub radius: usize,
    /// Its pressure.
    pub pressure: Option<Estimate>,
    /// The pressure of the bulk on its side of the interface.
    pub bulk: Option<f64>,
    /// Oil, water and surfactant per site.
    pub densities: [f64; 3],
}

impl Laplace {
    /// Measures the droplet that the shells have followed.
    ///
    /// # Errors
    /// Unless the averages are over shells.
    pub fn measure(averages: &Averages) -> Result<Self> {
        averages.check_shells()?;
        let (lattice, windows) = (averages.lattice(), averages.windows());
        let shells = Window::pooled(&windows);
        let droplet = DropletProfile::of(lattice, &shells);
        let fluid = (shells.iter().enumerate()).filter(|(_, means)| means.sites > 0.0);
        let profile = fluid.map(|(radius, means)| PressureShell {
            radius,
            pressure: jackknife(&windows, |part| {
                Some(Means::over(part.iter().map(|w| &w.bins[radius])).scalar_pressure(lattice))
            }),
            bulk: droplet.map(|d| d.pressures[usize::from(radius as f64 > d.radius)]),
            densities: means.densities,
        });
        let droplet_in = |part: &[&Window]| DropletProfile::of(lattice, &Window::pooled(part));
        let measure = |of: fn(&DropletProfile) -> f64| {
            jackknife(&windows, |part| Some(of(&droplet_in(part)?)))
        };
        Ok(Self {
            has_droplet: droplet.is_some(),
            tension: measure(|droplet| droplet.pressure_jump() / droplet.curvature),
            pressure_jump: measure(DropletProfile::pressure_jump),
            radius: measure(|droplet| droplet.radius),
            curvature: measure(|droplet| droplet.curvature),
            drift: drift(&windows, |part| Some(droplet_in(part)?.pressure_jump())),
            profile: profile.collect(),
        })
    }
}
