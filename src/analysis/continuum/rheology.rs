//! The shear rate, the viscosity and the normal stresses under an imposed shear.

use super::averages::{Averages, NOISIEST, RunConditions};
use super::channel_counts::Bins;
use super::couette::Couette;
use super::fit::{beyond_noise, block_mean, drift, is_notable_drift, jackknife};
use super::means::Window;
use crate::analysis::Estimate;
use crate::error::{Error, Result};
use crate::initial::Direction;
use crate::kernel::{FASTEST, Shear, falls_short};
use crate::lattice::Lattice;

/// A bend of the profile counts if it passes this share, and its noise.
const NOTABLE_BEND: f64 = 0.05;

/// The response of a fluid to the stress of a shear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rheology {
    /// The stress that the slabs really delivered.
    pub stress: Option<f64>,
    /// That over the stress that was asked for, if it falls short by a tenth and beyond doubt.
    pub shortfall: Option<f64>,
    /// The shear rate, with the sign of the stress.
    pub shear_rate: Option<Estimate>,
    /// Whether that rate stands clear of the noise.
    pub is_clear: bool,
    /// η, the stress over the rate, if the rate is clear and the fluid has a viscosity.
    pub dynamic_viscosity: Option<Estimate>,
    /// ν = η/ρ.
    pub viscosity: Option<Estimate>,
    /// The first of the [normal stress differences](Couette::normal_stresses).
    pub first_normal_stress: Option<Estimate>,
    /// The second, in 3D.
    pub second_normal_stress: Option<Estimate>,
    /// The change of the rate between the two halves of the steps, as a share of their mean.
    pub drift: Option<Estimate>,
    /// The root mean square of the profile's distance from its lines, over half their range.
    pub nonlinearity: Option<f64>,
    /// The fastest layer's speed over that of sound.
    pub mach: f64,
    /// g U L / ν, for the distance L between the slabs and the difference U of their velocities.
    pub reynolds: Option<f64>,
    /// Each layer.
    pub profile: Vec<ShearLayer>,
}

/// The velocity along the flow in one layer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShearLayer {
    /// The distance across the layers.
    pub position: f64,
    /// As measured.
    pub velocity: Option<Estimate>,
    /// On the fitted lines, unless the layer is near a slab.
    pub fit: Option<f64>,
}

/// Why a run has no rheology to measure.
pub enum NoRheology {
    NoShear,
    /// Its averages are not over the planes of this shear.
    OtherPlanes(Shear),
    /// There are too few layers between the slabs of this shear.
    TooNarrow(Shear),
}

impl NoRheology {
    /// The cause and the remedy, for a run that messages call `run`.
    pub fn words(&self, run: &str) -> [String; 2] {
        match self {
            Self::NoShear => [
                format!("No shear acts in {run}, so there is no rheology to measure."),
                "Give it a `shear`.".to_owned(),
            ],
            Self::OtherPlanes(shear) => [
                format!("The averages of {run} are over other planes than its shear's."),
                format!("Give it `average: {{along: {}}}`.", shear.along.name()),
            ],
            Self::TooNarrow(shear) => [
                "There are too few layers between the slabs to fit.".to_owned(),
                format!(
                    "Make the box at least {} sites long along {}.",
                    Couette::NARROWEST,
                    shear.along.name()
                ),
            ],
        }
    }
}

impl Rheology {
    /// The shear of a run that averages over these bins, and the flow between its slabs.
    pub(crate) fn flow_of(
        conditions: RunConditions,
        bins: Bins,
    ) -> Result<(Shear, Couette), NoRheology> {
        let shear = conditions.shear.ok_or(NoRheology::NoShear)?;
        let planes = Direction::from(shear.along).layers(conditions.shape);
        if planes.ok().map(Bins::Planes) != Some(bins) {
            return Err(NoRheology::OtherPlanes(shear));
        }
        let couette = Couette::new(conditions.shape, shear);
        Ok((shear, couette.ok_or(NoRheology::TooNarrow(shear))?))
    }

    /// Measures a sheared run.
    ///
    /// # Errors
    /// If no shear acts, the averages are not over its planes, or the box is too narrow to fit.
    pub fn measure(averages: &Averages) -> Result<Self> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let (shape, lattice) = (averages.conditions.shape, averages.lattice());
        let (shear, couette) = Self::flow_of(averages.conditions, Bins::Planes(layers))
            .map_err(|cause| Error::Input(cause.words("the recording").join(" ")))?;
        // Each slab drives the two halves of the box, and there are two slabs.
        let stress = (averages.exchange.and_then(|rate| rate.slabs))
            .map(|[gained, lost]| (gained + lost) / (4.0 * shear.area(shape)));

        let [from, to] = averages.steps();
        let momentum = |stress: f64| 2.0 * stress.abs() * shear.area(shape) * (to - from) as f64;
        let is_short = |given: &f64| falls_short(momentum(*given), momentum(shear.stress));

        let rate_of = |part: &[&Window]| Some(couette.zigzag(part)?.rate);
        let rate = jackknife(&windows, rate_of);
        let is_clear =
            rate.is_some_and(|rate| rate.times(shear.stress.signum()).is_within(NOISIEST));
        let dynamic = (rate.zip(stress))
            .filter(|_| averages.is_viscous() && is_clear)
            .map(|(rate, stress)| rate.times(stress / (rate.value * rate.value)));
        let density = averages.whole().density() / lattice.cell_volume();
        let speeds = (Window::pooled(&windows).into_iter()).map(|m| couette.velocity(&m).abs());
        let (viscosity, gap) = (
            dynamic.map(|eta| eta.times(1.0 / density)),
            layers.period() / 2.0,
        );
        let normal = |n: usize| jackknife(&windows, |part| Some(couette.normal_stresses(part)?[n]));

        let lines = couette.zigzag(&windows).map(|zigzag| zigzag.layers);
        let profile = (0..layers.count()).map(|layer| {
            let velocities = windows.iter().map(|w| couette.velocity(&w.bins[layer]));
            let fitted = lines.iter().flatten().find(|own| own.0 == layer);
            ShearLayer {
                position: layer as f64 * layers.spacing(),
                velocity: block_mean(&Vec::from_iter(velocities)),
                fit: fitted.map(|own| own.1),
            }
        });
        Ok(Self {
            stress,
            shortfall: stress.filter(is_short).map(|given| given / shear.stress),
            shear_rate: rate,
            is_clear,
            dynamic_viscosity: dynamic,
            viscosity,
            first_normal_stress: normal(0),
            second_normal_stress: normal(1).filter(|_| lattice == Lattice::Pfchc),
            drift: drift(&windows, rate_of),
            nonlinearity: bend(&couette, &windows),
            mach: averages.mach(speeds.fold(0.0, f64::max)),
            reynolds: (rate.zip(viscosity))
                .map(|(rate, nu)| averages.reynolds(rate.value * gap, gap, nu.value)),
            profile: profile.collect(),
        })
    }

    /// Whether the rate drifts by no more than a tenth, or than three standard errors.
    pub fn is_steady(&self) -> bool {
        !self.drift.is_some_and(is_notable_drift)
    }

    /// Whether the profile lies within a twentieth of its range from the fitted lines.
    pub fn is_linear(&self) -> bool {
        !self.nonlinearity.is_some_and(|bend| bend > NOTABLE_BEND)
    }

    /// Whether the flow is slow enough for the fluid to be incompressible.
    pub fn is_slow(&self) -> bool {
        self.mach <= FASTEST
    }
}

/// The root mean square of the profile's distance from its lines beyond noise, over half their range.
fn bend(couette: &Couette, windows: &[&Window]) -> Option<f64> {
    let misses = |&window: &&Window| {
        let layers = couette.zigzag(&[window])?.layers.into_iter();
        Some(Vec::from_iter(layers.map(|(_, _, miss)| miss)))
    };
    let lines = couette.zigzag(windows)?.layers;
    let range = (lines[lines.len() / 2 - 1].1 - lines[0].1).abs();
    Some(beyond_noise(&Vec::from_iter(windows.iter().filter_map(misses)))? / (range / 2.0))
}
