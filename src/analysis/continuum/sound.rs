//! The speed and the attenuation of sound, from a standing wave.

use super::averages::{Averages, NOISIEST};
use super::waves::SoundWave;
use crate::analysis::Estimate;
use crate::error::Result;
use crate::lattice::{Lattice, Layers};

/// The damped oscillation of the longest sound wave across the averaged planes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// The speed of sound, if the oscillation stands clear of the noise.
    pub speed: Option<Estimate>,
    /// That of the lattice's ideal gas.
    pub prediction: f64,
    /// The damping rate over k², if there is a speed.
    pub attenuation: Option<Estimate>,
    /// The wave's length.
    pub wavelength: f64,
    /// Its greatest velocity over the speed of sound.
    pub mach: f64,
    /// The wave in each window.
    pub oscillation: Vec<SoundPoint>,
}

/// A sound wave's amplitudes in one window.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoundPoint {
    /// The middle of the window.
    pub time: f64,
    /// That of the density, over its mean.
    pub density: f64,
    /// That of the velocity.
    pub velocity: f64,
    /// That of the density in the fitted oscillation.
    pub fit: Option<f64>,
}

impl Sound {
    /// Fits the wave. The windows must be no longer than a quarter of its period.
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages) -> Result<Self> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let wave = SoundWave::of(&layers, &windows);
        let speed = wave.speed().filter(|speed| speed.is_within(NOISIEST));
        let curve = speed.and(wave.curve());
        let point = |(n, &[density, velocity]): (usize, &[f64; 2])| SoundPoint {
            time: windows[n].time(),
            density,
            velocity,
            fit: curve.as_ref().map(|curve| curve[n]),
        };
        Ok(Self {
            speed,
            mach: averages.mach(
                wave.amplitudes
                    .iter()
                    .map(|own| own[1].abs())
                    .fold(0.0, f64::max),
            ),
            prediction: averages.lattice().sound_speed_squared().sqrt(),
            attenuation: speed.and(wave.attenuation()),
            wavelength: layers.period(),
            oscillation: wave.amplitudes.iter().enumerate().map(point).collect(),
        })
    }

    /// The steps in a quarter of the period of the wave across these layers, and at least one.
    pub(crate) fn longest_window(lattice: Lattice, layers: &Layers) -> u64 {
        (layers.period() / lattice.sound_speed_squared().sqrt() / 4.0).max(1.0) as u64
    }
}
