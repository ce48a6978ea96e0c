//! Steady flow under a body force: its profile, each species' flux, and the permeability.

use super::account::Transfer;
use super::averages::Averages;
use super::boltzmann_viscosity::predicted_viscosity;
use super::fit::{beyond_noise, block_mean, jackknife};
use super::means::{Means, Window};
use super::slit::{Parabola, SlitLayers};
use crate::analysis::{Estimate, least_squares};
use crate::error::Result;
use crate::kernel::falls_short;
use crate::lattice::{Layers, Vector};

/// A millidarcy, in m².
const MILLIDARCY: f64 = 9.869_233e-16;

/// In a steady state the walls take the force's momentum, to within this share.
const IMBALANCE: f64 = 0.1;

/// How much the permeability of a gas with this viscosity passes Stokes's, over the porosity. Its
/// mean free path lets it slip along the walls, as in Klinkenberg's effect. The factor is measured in
/// slits and arrays of spheres, at two densities.
pub fn slip_area(viscosity: f64) -> f64 {
    5.4 * viscosity
}

/// The flux j along a force F, and the permeability k = ν j / F of Darcy's law. A flux is a
/// momentum per site, and a mean over the whole box with its solids.
///
/// ```
/// use amphigas::Simulation;
/// use amphigas::analysis::continuum::Flow;
/// use serde_json::json;
///
/// let mut water = Simulation::from_keys(&json!({
///     "lattice": {"size": [32, 12]},
///     "quench": {"water": 0.3, "solids": {"slit": {"axis": "y"}}},
/// }))?;
/// let recording = water.record(&json!({"steps": 2000, "force": {"x": 0.002}, "average": {}}))?;
/// let flow = Flow::measure(&recording.averages(400..=2000)?, None)?.expect("a force acts");
/// assert!(flow.is_steady() && flow.permeability.unwrap().is_within(0.25));
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// F, the momentum that the force really gave to a fluid site in a step.
    pub force: f64,
    /// The share of that momentum which the walls took.
    pub absorbed: f64,
    /// F over the force that was asked for, if it falls short by a tenth and beyond doubt.
    pub shortfall: Option<f64>,
    /// The share of the sites that are fluid.
    pub porosity: f64,
    /// j.
    pub flux: Option<Estimate>,
    /// The parts of j that oil, water and surfactant carry.
    pub fluxes: [Option<Estimate>; 3],
    /// The ν that is assumed.
    pub viscosity: Option<f64>,
    /// k, in square lattice spacings.
    pub permeability: Option<Estimate>,
    /// The same from the flux of the oil alone, and from that of the water.
    pub liquid_permeabilities: [Option<Estimate>; 2],
    /// The share of k that is expected to be the gas's slip along the walls. Stokes flow has none.
    pub slip_share: Option<f64>,
    /// The steps in which the flow builds up, which are j/F over the porosity.
    pub relaxation_time: f64,
    /// The fastest layer's mean speed over that of sound.
    pub mach: f64,
    /// g U L / ν, for the mean speed U in the pores, and the width L of a slit that is as permeable.
    pub reynolds: Option<f64>,
    /// η U, for Darcy's velocity U. Over a tension it is the capillary number.
    pub viscous_drag: Option<f64>,
    /// The oil's share of the oil and water, if there is any of either.
    pub oil_saturation: Option<f64>,
    /// Whether the fluid has several species.
    pub is_mixture: bool,
    /// Poiseuille's parabola, if a viscous fluid flows along the averaged planes of a slit.
    pub slit: Option<SlitFlow>,
    /// Each layer that has fluid.
    pub profile: Vec<FlowLayer>,
}

/// What the [`Parabola`] in a slit gives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlitFlow {
    /// The distance between the walls.
    pub width: f64,
    /// ν, from the parabola's bend.
    pub viscosity: Option<Estimate>,
    /// The distance between the parabola's zeros.
    pub parabola_width: Option<Estimate>,
    /// The root mean square of its residuals, over its peak.
    pub misfit: Option<f64>,
    /// The same, once three standard errors of noise are taken off.
    pub misfit_beyond_noise: Option<f64>,
}

/// The flow along the force in one layer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlowLayer {
    /// The distance across the layers.
    pub position: f64,
    /// The mean velocity of its fluid sites.
    pub velocity: Option<Estimate>,
    /// The velocity on a slit's parabola.
    pub parabola: Option<f64>,
    /// The momentum of oil, water and surfactant, per fluid site.
    pub fluxes: [f64; 3],
}

impl Flow {
    /// Measures the flow, if a force acts. Without a `viscosity`, ν is the [`predicted_viscosity`].
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages, viscosity: Option<f64>) -> Result<Option<Self>> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let (shape, whole) = (averages.conditions.shape, averages.whole());
        let Some(drive) = (averages.exchange).and_then(|rate| Drive::of(rate, whole.sites)) else {
            return Ok(None);
        };
        let [x, y] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(Vector);
        let predicted =
            predicted_viscosity(averages.conditions.rule(), averages.reduced_density(), y, x);
        let viscosity = viscosity.or(predicted);

        let is_sheared = averages.is_viscous() && drive.along.dot(layers.normal()).abs() < 0.1;
        let slit = SlitLayers::of(&shape, &layers, &windows[0].bins).filter(|_| is_sheared);
        let parabola =
            |part: &[&Window]| slit.as_ref()?.parabola(&Window::pooled(part), drive.along);
        let of_parabola =
            |of: &dyn Fn(Parabola) -> f64| jackknife(&windows, |part| parabola(part).map(of));

        let porosity = whole.sites / shape.sites() as f64;
        let wholes = Vec::from_iter(windows.iter().map(|window| Means::over(&window.bins)));
        let mean = |of: &dyn Fn(&Means) -> f64| {
            block_mean(&Vec::from_iter(wholes.iter().map(|m| porosity * of(m))))
        };
        let flux = mean(&|means| drive.flux(means));
        let fluxes = [0, 1, 2].map(|species| mean(&|means| drive.fluxes(means)[species]));
        let darcy = |flux: Option<Estimate>| Some(flux?.times(viscosity? / drive.force));
        let [oil, water, _] = whole.densities;
        let fit = slit.as_ref().zip(parabola(&windows));
        let profile = drive.profile(&layers, &windows, fit);
        let speeds = profile
            .iter()
            .filter_map(|layer| Some(layer.velocity?.value.abs()));
        let in_pores = flux.map_or(0.0, |flux| flux.value.max(0.0) / porosity);
        let (speed, relaxation_time) = (in_pores / whole.density(), in_pores / drive.force);
        let [from, to] = averages.steps();
        let site_steps = whole.sites * (to - from) as f64;
        let asked = (averages.conditions.force).map(|force| force.vector().norm());
        let is_short = |asked: &f64| falls_short(drive.force * site_steps, asked * site_steps);
        Ok(Some(Self {
            force: drive.force,
            shortfall: asked.filter(is_short).map(|asked| drive.force / asked),
            slip_share: predicted.map(|nu| slip_area(nu) / (nu * relaxation_time)),
            relaxation_time,
            mach: averages.mach(speeds.fold(0.0, f64::max)),
            reynolds: viscosity
                .map(|nu| averages.reynolds(speed, (12.0 * nu * relaxation_time).sqrt(), nu)),
            viscous_drag: (flux.zip(viscosity))
                .map(|(j, nu)| nu * j.value / shape.lattice().cell_volume()),
            absorbed: drive.absorbed,
            porosity,
            flux,
            fluxes,
            viscosity,
            permeability: darcy(flux),
            liquid_permeabilities: [darcy(fluxes[0]), darcy(fluxes[1])],
            oil_saturation: (oil + water > 0.0).then(|| oil / (oil + water)),
            is_mixture: whole.densities.iter().filter(|&&n| n > 0.0).count() > 1,
            slit: slit.as_ref().map(|slit| SlitFlow {
                width: slit.width(),
                viscosity: of_parabola(&|parabola| parabola.viscosity(drive.force)),
                parabola_width: of_parabola(&|parabola| parabola.width()),
                misfit: fit.map(|(_, parabola)| parabola.misfit),
                misfit_beyond_noise: fit
                    .and_then(|(_, parabola)| drive.misfit(slit, parabola, &windows)),
            }),
            profile,
        }))
    }

    /// Whether the walls take the force's momentum, to within a tenth.
    pub fn is_steady(&self) -> bool {
        (self.absorbed - 1.0).abs() <= IMBALANCE
    }

    /// The permeability in m², if a site is `voxel` metres wide.
    pub fn permeability_m2(&self, voxel: f64) -> Option<Estimate> {
        Some(self.permeability?.times(voxel * voxel))
    }

    /// The same in millidarcy.
    pub fn permeability_millidarcy(&self, voxel: f64) -> Option<Estimate> {
        Some(self.permeability?.times(voxel * voxel / MILLIDARCY))
    }
}

/// The force as the momentum account shows it.
struct Drive {
    /// The momentum that it gave to a fluid site in a step.
    force: f64,
    /// Its unit vector.
    along: Vector,
    /// The share of that momentum which the walls took.
    absorbed: f64,
}

impl Drive {
    fn of(rate: Transfer, fluid_sites: f64) -> Option<Self> {
        let given = rate.from_force;
        (given != Vector::ZERO).then(|| Self {
            force: given.norm() / fluid_sites,
            along: given / given.norm(),
            absorbed: rate.to_walls.dot(given) / given.dot(given),
        })
    }

    /// Each species' momentum per site along the force. The stored state has had the whole of a
    /// step's force, of which only half counts toward the flow in that step.
    fn fluxes(&self, means: &Means) -> [f64; 3] {
        let excess = self.force / 2.0 / means.density();
        [0, 1, 2].map(|s| means.fluxes[s].dot(self.along) - excess * means.densities[s])
    }

    fn flux(&self, means: &Means) -> f64 {
        self.fluxes(means).iter().sum()
    }

    /// The misfit of a slit's parabola beyond noise. Most noise changes the whole profile's height,
    /// so each window is set beside the parabola at its own height.
    fn misfit(&self, slit: &SlitLayers, parabola: Parabola, windows: &[&Window]) -> Option<f64> {
        let misses = |window: &&Window| {
            let flux = |layer: usize| window.bins[layer].flux().dot(self.along);
            let pairs = slit
                .positions()
                .map(move |(layer, y)| (parabola.at(y), flux(layer)));
            let [height] = least_squares(pairs.clone().map(|(fit, flux)| ([fit], flux)))?;
            Some(Vec::from_iter(pairs.map(|(fit, flux)| flux - height * fit)))
        };
        Some(
            beyond_noise(&windows.iter().map(misses).collect::<Option<Vec<_>>>()?)? / parabola.peak,
        )
    }

    fn profile(
        &self,
        layers: &Layers,
        windows: &[&Window],
        fit: Option<(&SlitLayers, Parabola)>,
    ) -> Vec<FlowLayer> {
        let pooled = Window::pooled(windows);
        let density = Means::over(&pooled).density();
        let fluid = (pooled.iter().enumerate()).filter(|(_, means)| means.sites > 0.0);
        let describe = |(layer, means): (usize, &Means)| {
            let velocities = windows.iter().map(|w| self.flux(&w.bins[layer]) / density);
            FlowLayer {
                position: layer as f64 * layers.spacing(),
                velocity: block_mean(&Vec::from_iter(velocities)),
                parabola: fit.and_then(|(slit, parabola)| {
                    let (_, y) = slit.positions().find(|&(own, _)| own == layer)?;
                    Some((parabola.at(y) - self.force / 2.0) / density)
                }),
                fluxes: self.fluxes(means),
            }
        };
        fluid.map(describe).collect()
    }
}
