//! The viscosity, from the decay of a shear wave.

use super::advection::advection_factor;
use super::averages::{Averages, NOISIEST};
use super::boltzmann_viscosity::predicted_viscosity;
use super::waves::ShearWave;
use crate::analysis::Estimate;
use crate::error::Result;

/// The decay exp(−νk²t) of the longest shear wave across the averaged planes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viscosity {
    /// ν, if the fluid has one and the decay stands clear of the noise.
    pub viscosity: Option<Estimate>,
    /// The [`predicted_viscosity`] for this density and this wave.
    pub prediction: Option<f64>,
    /// The wave's length.
    pub wavelength: f64,
    /// Its last amplitude over its first.
    pub amplitude_left: f64,
    /// Its first amplitude over the speed of sound.
    pub mach: f64,
    /// The share of the wavelength by which a uniform flow has carried it in the fitted windows.
    pub shift: f64,
    /// The wave in each window.
    pub decay: Vec<DecayPoint>,
}

/// A shear wave's velocity amplitude in one window.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DecayPoint {
    /// The middle of the window.
    pub time: f64,
    /// As measured.
    pub amplitude: f64,
    /// With the fitted viscosity, if this window is among those that are fitted.
    pub fit: Option<f64>,
    /// With the predicted viscosity.
    pub prediction: Option<f64>,
}

impl Viscosity {
    /// Fits the wave that the first window holds.
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages) -> Result<Self> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let wave = ShearWave::of(&layers, &windows);
        let prediction = predicted_viscosity(
            averages.conditions.rule(),
            averages.reduced_density(),
            layers.normal(),
            wave.direction,
        );
        let viscosity =
            (wave.viscosity()).filter(|nu| averages.is_viscous() && nu.is_within(NOISIEST));
        let fitted = viscosity.map(|nu| wave.curve(nu.value));
        let predicted = prediction.map(|nu| wave.curve(nu));
        let fitted_windows = wave.fitted_part().len();
        let point = |n: usize| DecayPoint {
            time: windows[n].time(),
            amplitude: wave.amplitudes[n],
            fit: (fitted.as_ref().map(|curve| curve[n])).filter(|_| n < fitted_windows),
            prediction: predicted.as_ref().map(|curve| curve[n]),
        };
        let whole = averages.whole();
        let carried = advection_factor(averages.lattice(), averages.reduced_density())
            * whole.flux().dot(layers.normal())
            / whole.density();
        let time = windows[fitted_windows - 1].time() - windows[0].time();
        Ok(Self {
            mach: averages.mach(wave.amplitudes[0]),
            shift: carried.abs() * time / layers.period(),
            viscosity,
            prediction,
            wavelength: layers.period(),
            amplitude_left: wave.amplitudes[windows.len() - 1] / wave.amplitudes[0],
            decay: (0..windows.len()).map(point).collect(),
        })
    }
}
