//! `viscosity` and `sound`: the decay of a shear wave, and the frequency of a sound wave.

use super::{NO_VISCOSITY, Settling, Windows};
use crate::analysis::continuum::{Means, ShearWave, SoundWave, has_viscosity, predicted_viscosity};
use crate::error::Result;
use crate::workflow::results::{Chart, Dataset, Findings, TraceStyle};
use crate::workflow::spec::analysis::{Sound, Viscosity};
use crate::workflow::stages::analysis::{Analyse, Input};

/// A fit is given only if its error is at most this share of its value.
const NOISIEST: f64 = 0.25;

fn note_solids(input: &Input, record: &Windows, findings: &mut Findings) {
    if record.has_solids(input.stage.shape) {
        findings.notes.push(
            "The box has solids, which damp and reflect the wave, so the fit is not that of the \
             fluid. Use a box without them."
                .to_owned(),
        );
    }
}

impl Analyse for Viscosity {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let record = Windows::read(input, self.span(), Settling::FirstWindow)?;
        let (layers, windows) = (self.span().layers(), record.windows());
        let (lattice, collision) = (input.stage.shape.lattice(), input.stage.of.model.collision);
        note_solids(input, &record, findings);
        let wave = ShearWave::of(&layers, &windows);
        let density = Means::over(&windows[0].bins).density() / lattice.channels() as f64;
        let prediction = predicted_viscosity(
            (lattice, collision),
            density,
            layers.normal(),
            wave.direction,
        );
        let left = wave.amplitudes[windows.len() - 1] / wave.amplitudes[0];

        let viscosity = (wave.viscosity())
            .filter(|nu| has_viscosity(lattice, collision) && nu.is_within(NOISIEST));
        if !has_viscosity(lattice, collision) {
            findings.notes.push(format!(
                "The shear wave stalls: {:.0}% of it is left. {NO_VISCOSITY}",
                100.0 * left
            ));
        } else if viscosity.is_none() {
            findings.notes.push(
                "No decay stands clear of the noise, so there is no viscosity. Quench a `wave` whose \
                 `flow` lies in the averaged planes, run until most of it is gone, and keep ten or \
                 more windows within that time.".to_owned(),
            );
        }

        let curves =
            [viscosity.map(|nu| nu.value), prediction].map(|nu| nu.map(|nu| wave.curve(nu)));
        let mut history = Dataset::new("shear_wave", &["time"]);
        for (n, window) in windows.iter().enumerate() {
            let [fit, predicted] = curves.each_ref().map(|curve| Some(curve.as_ref()?[n]));
            (history
                .row(&[window.time()])
                .with("amplitude", wave.amplitudes[n]))
            .with("fit", fit.filter(|_| n < wave.fitted_part().len()))
            .with("prediction", predicted);
        }
        let chart = Chart::new(
            "shear_wave",
            ("time", "time step"),
            "amplitude of the velocity",
        )
        .trace(TraceStyle::Points, "amplitude", "measured")
        .line("prediction", "molecular chaos")
        .trace(TraceStyle::Fit, "fit", "fit")
        .caption(format!(
            "A shear wave {:.1} sites long, and the decay exp(−νk²t).",
            layers.period()
        ));
        findings.add(history.chart(chart));

        let mut result = Dataset::new("viscosity", &[]);
        let row = (result.row(&[]).with_estimate("viscosity", viscosity))
            .with("prediction", prediction)
            .with("wavelength", layers.period())
            .with("amplitude_left", left);
        record.state_steps(row);
        findings.add(result.headline("viscosity", "viscosity ν"));
        Ok(())
    }
}

impl Analyse for Sound {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let record = Windows::read(input, self.span(), Settling::FirstWindow)?;
        let (layers, windows) = (self.span().layers(), record.windows());
        note_solids(input, &record, findings);
        let wave = SoundWave::of(&layers, &windows);
        let speed = wave.speed().filter(|speed| speed.is_within(NOISIEST));
        if speed.is_none() {
            findings.notes.push(
                "No oscillation stands clear of the noise, so there is no speed of sound. Quench a \
                 `wave` of `density` along the averaged direction, and run for a few periods.".to_owned(),
            );
        }

        let curve = speed.and(wave.curve());
        let mut history = Dataset::new("sound_wave", &["time"]);
        for (n, (window, [density, velocity])) in windows.iter().zip(&wave.amplitudes).enumerate() {
            (history.row(&[window.time()]).with("density", *density))
                .with("velocity", *velocity)
                .with("fit", curve.as_ref().map(|curve| curve[n]));
        }
        let chart = Chart::new(
            "sound_wave",
            ("time", "time step"),
            "amplitude of the density, over its mean",
        )
        .trace(TraceStyle::Points, "density", "measured")
        .trace(TraceStyle::Fit, "fit", "fit")
        .caption(format!(
            "A standing sound wave {:.1} sites long, and a damped oscillation.",
            layers.period()
        ));
        findings.add(history.chart(chart));

        let mut result = Dataset::new("sound", &[]);
        let row = (result.row(&[]).with_estimate("speed", speed))
            .with(
                "prediction",
                input.stage.shape.lattice().sound_speed_squared().sqrt(),
            )
            .with_estimate("attenuation", speed.and(wave.attenuation()))
            .with("wavelength", layers.period());
        record.state_steps(row);
        findings.add(result.headline("speed", "speed of sound"));
        Ok(())
    }
}
