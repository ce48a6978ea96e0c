//! `viscosity`: the decay of a shear wave.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{
    AT_REST, CLEAR_SIGNAL, LONG_WAVE, NO_SOLIDS, SLOW_FLOW, STOP_THE_FLUID, VISCOUS,
    foresee_free_wave, free_wave, slow_flow,
};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order, with_steps,
};
use crate::analysis::continuum::{Settling, Viscosity};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[WAVE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[
    VISCOUS,
    NO_SOLIDS,
    LONG_WAVE,
    SLOW_FLOW,
    AT_REST,
    CLEAR_SIGNAL,
];

/// A wave that moves by this share of its length seems to lose a further 8% of its amplitude. That
/// is a twentieth of the fitted decay, on a logarithmic scale.
const LARGEST_SHIFT: f64 = 1.0 / 16.0;

const WAVE: TableLayout = TableLayout::new("shear_wave", &["time"]);
const RESULT: TableLayout = TableLayout::of_a_fit("viscosity");

/// The viscosity, from the decay of a shear wave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ViscosityKeys {
    /// Use the averages after this step. By default the first window is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
}

impl ViscosityKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::FirstWindow)
    }
}

impl Analyse for ViscosityKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Planes)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        foresee_free_wave(run)
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        let found = Viscosity::measure(&averages)?;
        findings.warn(free_wave(
            &input.history()?.outline(),
            averages.has_solids(),
        ));
        findings.warn(slow_flow(found.mach, "wave.flow"));
        findings.warn((found.shift > LARGEST_SHIFT && found.viscosity.is_some()).then(|| {
            let finding = format!(
                "A uniform flow carries the wave over {:.2} of its length, which passes for decay.",
                found.shift
            );
            AT_REST.fails(finding, STOP_THE_FLUID)
        }));
        findings.warn(
            (averages.is_viscous() && found.viscosity.is_none()).then(|| {
                CLEAR_SIGNAL.fails(
                "No decay stands clear of the noise, so there is no viscosity.",
                "Quench a `wave` whose `flow` lies in the averaged planes, run until most of it is \
                 gone, and keep ten or more windows within that time.",
            )
            }),
        );

        let mut history = Dataset::new(WAVE);
        for point in &found.decay {
            (history
                .row(&[point.time])
                .with("amplitude", point.amplitude))
            .with("fit", point.fit)
            .with("prediction", point.prediction);
        }
        let chart = Chart::new(
            "shear_wave",
            Plotted::new("time", "time step"),
            "amplitude of the velocity",
        )
        .trace(TraceStyle::Points, "amplitude", "measured")
        .line("prediction", "molecular chaos")
        .trace(TraceStyle::Fit, "fit", "fit")
        .caption(format!(
            "A shear wave {:.1} sites long, and the decay exp(−νk²t).",
            found.wavelength
        ));
        findings.add(history.chart(chart));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("viscosity", found.viscosity))
            .with("prediction", found.prediction)
            .with("wavelength", found.wavelength)
            .with("amplitude_left", found.amplitude_left);
        with_steps(row, &averages);
        findings.add(result.headline("viscosity", "viscosity ν"));
        Ok(())
    }
}
