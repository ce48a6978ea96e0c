//! `sound`: the frequency of a standing sound wave.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{
    CLEAR_SIGNAL, LONG_WAVE, NO_SOLIDS, SLOW_FLOW, VISCOUS, foresee_free_wave, free_wave, slow_flow,
};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order, with_steps,
};
use crate::analysis::continuum::{Settling, Sound};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[WAVE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[VISCOUS, NO_SOLIDS, LONG_WAVE, SLOW_FLOW, CLEAR_SIGNAL];

const WAVE: TableLayout = TableLayout::new("sound_wave", &["time"]);
const RESULT: TableLayout = TableLayout::of_a_fit("sound");

/// The speed and the attenuation of a sound wave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SoundKeys {
    /// Use the averages after this step. By default the first window is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
}

impl SoundKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::FirstWindow)
    }
}

impl Analyse for SoundKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Oscillation)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        foresee_free_wave(run)
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        let found = Sound::measure(&averages)?;
        findings.warn(free_wave(
            &input.history()?.outline(),
            averages.has_solids(),
        ));
        findings.warn(slow_flow(found.mach, "wave.density"));
        findings.warn(found.speed.is_none().then(|| {
            CLEAR_SIGNAL.fails(
                "No oscillation stands clear of the noise, so there is no speed of sound.",
                "Quench a `wave` of `density` along the averaged direction, and run for a few periods.",
            )
        }));

        let mut history = Dataset::new(WAVE);
        for point in &found.oscillation {
            (history.row(&[point.time]).with("density", point.density))
                .with("velocity", point.velocity)
                .with("fit", point.fit);
        }
        let chart = Chart::new(
            "sound_wave",
            Plotted::new("time", "time step"),
            "amplitude of the density, over its mean",
        )
        .trace(TraceStyle::Points, "density", "measured")
        .trace(TraceStyle::Fit, "fit", "fit")
        .caption(format!(
            "A standing sound wave {:.1} sites long, and a damped oscillation.",
            found.wavelength
        ));
        findings.add(history.chart(chart));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("speed", found.speed))
            .with("prediction", found.prediction)
            .with_estimate("attenuation", found.attenuation)
            .with("wavelength", found.wavelength);
        with_steps(row, &averages);
        findings.add(result.headline("speed", "speed of sound"));
        Ok(())
    }
}
