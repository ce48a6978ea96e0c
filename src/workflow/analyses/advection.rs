//! `advection`: the speed of a shear wave in a uniform flow.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{
    CLEAR_SIGNAL, LONG_WAVE, NO_SOLIDS, SLOW_FLOW, VISCOUS, foresee_free_wave, free_wave, slow_flow,
};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order, with_steps,
};
use crate::analysis::continuum::{Advection, Settling};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[WAVE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[VISCOUS, NO_SOLIDS, LONG_WAVE, SLOW_FLOW, CLEAR_SIGNAL];

const WAVE: TableLayout = TableLayout::new("advected_wave", &["time"]);
const RESULT: TableLayout = TableLayout::of_a_fit("advection");

/// The factor g by which a flow carries momentum more slowly than it carries mass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AdvectionKeys {
    /// Use the averages after this step. By default the first window is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
}

impl AdvectionKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::FirstWindow)
    }
}

impl Analyse for AdvectionKeys {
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
        let wave = Advection::measure(&averages)?;
        let factor = wave.factor().filter(|_| wave.is_clear());
        findings.warn(free_wave(
            &input.history()?.outline(),
            averages.has_solids(),
        ));
        findings.warn(slow_flow(averages.mach(wave.flow), "flow"));
        findings.warn(factor.is_none().then(|| {
            CLEAR_SIGNAL.fails(
                "No motion stands clear of the noise, so there is no factor.",
                "Quench a `wave` whose `flow` lies in the averaged planes, with a uniform `flow` of \
                 about 0.1 across them.",
            )
        }));

        let mut history = Dataset::new(WAVE);
        for point in &wave.motion {
            (history.row(&[point.time]).with("shift", point.shift))
                .with("flow", point.flow)
                .with("prediction", point.prediction);
        }
        let chart = Chart::new(
            "advected_wave",
            Plotted::new("time", "time step"),
            "distance moved",
        )
        .trace(TraceStyle::Points, "shift", "the wave")
        .line("flow", "the fluid")
        .line("prediction", "g times the fluid")
        .caption("How far a uniform flow has carried a shear wave.");
        findings.add(history.chart(chart));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("factor", factor))
            .with("prediction", wave.prediction)
            .with_estimate("speed", factor.and(wave.speed))
            .with("flow", wave.flow);
        with_steps(row, &averages);
        findings.add(result.headline("factor", "advection factor g"));
        Ok(())
    }
}
