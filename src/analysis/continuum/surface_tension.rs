//! The tension of flat interfaces, over many windows of time.

use super::averages::Averages;
use super::fit::{self, block_mean, drift};
use super::means::Window;
use super::tension::{Slabs, normal_and_tangential, with_oil_centred};
use crate::analysis::{Estimate, FieldSource, Interface, Quantity, Threshold};
use crate::error::Result;

/// The smoothing that takes the roughness of single sites out of an interface's area.
const SMOOTHING: f64 = 2.0;

/// The means of the [`Slabs`] of each window.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceTension {
    /// ∫(P_N − P_T) dz for one interface.
    pub tension: Option<Estimate>,
    /// The amphiphiles on a unit of interface, beyond those of the bulk.
    pub coverage: Option<Estimate>,
    /// The reduced density of the surfactant away from the interfaces.
    pub bulk_concentration: Option<Estimate>,
    /// |colour| over density, away from the interfaces.
    pub order: Option<Estimate>,
    /// The mean number of interfaces.
    pub interfaces: Option<f64>,
    /// Whether every window has the same number.
    pub is_steady: bool,
    /// The change of the tension between the two halves of the steps, as a share of their mean.
    pub drift: Option<Estimate>,
    /// Each layer that has fluid. Without solids the layers drift, so the oil is first moved to
    /// the middle in each window.
    pub profile: Vec<PressureLayer>,
}

/// The mean pressure and composition of one layer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PressureLayer {
    /// The distance across the layers.
    pub position: f64,
    /// P_N, the pressure across them.
    pub normal: f64,
    /// P_T, the pressure within them.
    pub tangential: f64,
    /// Oil, water and surfactant per site.
    pub densities: [f64; 3],
}

impl PressureLayer {
    /// P_N − P_T.
    pub fn difference(&self) -> f64 {
        self.normal - self.tangential
    }
}

impl SurfaceTension {
    /// Measures the interfaces that lie in the averaged planes.
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages) -> Result<Self> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let lattice = averages.lattice();
        let slabs = Vec::from_iter(windows.iter().map(|w| Slabs::of(lattice, &layers, &w.bins)));
        let mean = |of: fn(&Slabs) -> f64| block_mean(&Vec::from_iter(slabs.iter().map(of)));

        let pooled = if averages.has_solids() {
            Window::pooled(&windows)
        } else {
            let centred = Vec::from_iter(windows.iter().map(|w| with_oil_centred(&layers, w)));
            Window::pooled(&Vec::from_iter(&centred))
        };
        let fluid = (pooled.iter().enumerate()).filter(|(_, means)| means.sites > 0.0);
        let profile = fluid.map(|(layer, means)| {
            let [normal, tangential] = normal_and_tangential(lattice, &layers, means);
            PressureLayer {
                position: layer as f64 * layers.spacing(),
                normal,
                tangential,
                densities: means.densities,
            }
        });
        Ok(Self {
            tension: mean(|slabs| slabs.tension),
            coverage: mean(|slabs| slabs.coverage),
            bulk_concentration: mean(|slabs| slabs.bulk_concentration),
            order: mean(|slabs| slabs.order),
            interfaces: mean(|slabs| slabs.interfaces as f64).map(|mean| mean.value),
            is_steady: (slabs.iter()).all(|window| window.interfaces == slabs[0].interfaces),
            drift: drift(
                &Vec::from_iter(slabs.iter().map(|own| own.tension)),
                fit::mean,
            ),
            profile: profile.collect(),
        })
    }

    /// The area of the interfaces in one `state` of the averaged run, over that of as many flat ones.
    pub(crate) fn roughness(&self, averages: &Averages, state: &dyn FieldSource) -> Result<f64> {
        let found = Interface::measure(
            state,
            Threshold::new(Quantity::Colour, 0.0).smoothed(SMOOTHING),
        )?;
        Ok(found.area_per_volume * averages.layers()?.period() / self.interfaces.unwrap_or(0.0))
    }

    /// Whether any window shows layers of oil and water.
    pub fn has_layers(&self) -> bool {
        self.interfaces.is_some_and(|mean| mean > 0.0)
    }
}
