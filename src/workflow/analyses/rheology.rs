//! `rheology`: the shear rate, the viscosity and the normal stresses under an imposed shear.

use std::f64::consts::{FRAC_PI_2, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{
    CLEAR_SIGNAL, DRIVE_DELIVERED, DRIVEN, NO_SOLIDS, SLOW_FLOW, STEADY, VISCOUS, no_drift,
    no_solids, settled, slow_flow, viscous,
};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, RunOutline,
    assumed_tension, check_order, with_steps,
};
use crate::analysis::continuum::{Averages, NoRheology, Rheology, Settling, predicted_viscosity};
use crate::analysis::{Estimate, Quantity};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, Relation, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[PROFILE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[
    DRIVEN,
    SHEAR_PLANES,
    VISCOUS,
    NO_SOLIDS,
    STEADY,
    CLEAR_SIGNAL,
    LINEAR,
    SLOW_FLOW,
    DRIVE_DELIVERED,
];

/// The averages are over the planes of the shear, and enough of those lie between its slabs.
const SHEAR_PLANES: Assumption = Assumption("shear-planes");
/// The velocity is linear between the slabs.
const LINEAR: Assumption = Assumption("linear");

const EFFECT_OF_SOLIDS: &str = "take up the stress, so the viscosity is not the fluid's";

const PROFILE: TableLayout = TableLayout::new("shear_profile", &["position"]);
const RESULT: TableLayout = TableLayout::of_a_fit("rheology");

/// The shear rate, the viscosity and the normal stress differences of a sheared run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RheologyKeys {
    /// Use the averages after this step. By default the first half of the run is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
    /// The σ of the capillary number; by default that between oil and water without surfactant.
    #[schemars(extend("exclusiveMinimum" = 0))]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tension: Option<f64>,
}

impl RheologyKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::Half)
    }
}

impl Analyse for RheologyKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Shear)
    }

    /// The plan's own warnings have the viscosity and the speed, with or without this analysis.
    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        let outline = &run.outline;
        if let Some(caveat) = nothing_to_fit(outline) {
            return vec![caveat];
        }
        let steps = self.steps().of(outline.steps());
        let unsteady = (run.quench.single_liquid())
            .and_then(|density| unsettled(outline, steps, gas_viscosity(outline, density)?));
        Vec::from_iter(no_solids(run.solids().is_some(), EFFECT_OF_SOLIDS).or(unsteady))
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let run = input.history()?.outline();
        if let Some(caveat) = nothing_to_fit(&run) {
            findings.warn([caveat]);
            return Ok(());
        }
        let averages = input.averages(self.steps())?;
        let found = Rheology::measure(&averages)?;
        findings.warn(caveats(&found, &averages, &run).into_iter().flatten());
        findings.add(profile(&found));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with("stress", found.stress))
            .with_estimate("shear_rate", found.shear_rate)
            .with_estimate("viscosity", found.viscosity)
            .with_estimate("dynamic_viscosity", found.dynamic_viscosity)
            .with_estimate("first_normal_stress", found.first_normal_stress)
            .with_estimate("second_normal_stress", found.second_normal_stress)
            .with_estimate("drift", found.drift)
            .with("nonlinearity", found.nonlinearity)
            .with("mach", found.mach);
        let tension = assumed_tension(self.tension, &averages)?;
        let capillary = match found.stress.zip(tension) {
            Some((stress, tension)) => {
                domain_radius(input, &averages).map(|a| stress.abs() * a / tension)
            }
            None => None,
        };
        (with_steps(row, &averages).with("reynolds", found.reynolds))
            .with("capillary", capillary)
            .with("assumed_tension", tension);
        let curve = Relation::new(
            "flow_curve",
            &["shear"],
            Plotted::new("stress", "shear stress"),
            Plotted::new("shear_rate", "shear rate (per step)"),
        );
        findings.add(
            (result.relation(curve).headline("viscosity", "viscosity ν"))
                .headline("first_normal_stress", "first normal stress difference"),
        );
        Ok(())
    }
}

/// A quarter of the colour's 2π/⟨k⟩ in the fitted steps, unless the table of observables is gone.
fn domain_radius(input: &Input, averages: &Averages) -> Option<f64> {
    let [from, to] = averages.steps();
    let observed = input.history().ok()?.mean_k(Quantity::Colour).ok()?;
    let within = observed
        .into_iter()
        .filter(|(step, _)| (from..=to).contains(step));
    let radii = Vec::from_iter(within.map(|(_, k)| FRAC_PI_2 / k));
    Some(Estimate::mean_of(&radii)?.value)
}

fn nothing_to_fit(run: &RunOutline) -> Option<Caveat> {
    let cause = Rheology::flow_of(run.conditions, run.bins?).err()?;
    let [finding, remedy] = cause.words(&format!("`{}`", run.name));
    Some(match cause {
        NoRheology::NoShear => DRIVEN.fails(finding, remedy),
        NoRheology::OtherPlanes(_) | NoRheology::TooNarrow(_) => {
            SHEAR_PLANES.fails(finding, remedy)
        }
    })
}

/// The viscosity under the run's shear of a fluid without surfactant, at a reduced density.
fn gas_viscosity(run: &RunOutline, density: f64) -> Option<f64> {
    let shear = run.conditions.shear?;
    predicted_viscosity(
        run.conditions.rule(),
        density,
        shear.along.unit(),
        shear.flow.unit(),
    )
}

/// The profile builds up as the box's longest shear wave decays.
fn unsettled(run: &RunOutline, steps: [u64; 2], viscosity: f64) -> Option<Caveat> {
    let wave_number = TAU / run.bins?.layers()?.period();
    settled(run, steps, 1.0 / (viscosity * wave_number.powi(2)))
}

/// Each assumption's caveat, if it fails.
fn caveats(found: &Rheology, averages: &Averages, run: &RunOutline) -> [Option<Caveat>; 7] {
    // A flow that is still building up seems more viscous than it is, so a gas's own is used.
    let viscosity = match averages.has_surfactant() {
        true => found.viscosity.map(|nu| nu.value),
        false => gas_viscosity(run, averages.reduced_density()),
    };
    let is_viscous = averages.is_viscous();
    let unsteady = (viscosity.and_then(|nu| unsettled(run, averages.steps(), nu)))
        .or_else(|| no_drift(found.drift, "the shear rate").filter(|_| is_viscous));
    let unclear = (is_viscous && !found.is_clear).then(|| {
        CLEAR_SIGNAL.fails(
            "No shear rate stands clear of the noise, so there is no viscosity. The fluid may hold \
             the stress as a solid does.",
            "Otherwise use more steps, a wider box or a greater stress.",
        )
    });
    let bent = (is_viscous && found.is_clear && !found.is_linear()).then(|| {
        LINEAR.fails(
            format!(
                "The profile is not linear: it lies {:.0}% of its range from the fitted lines. If \
                 it is steady, the fluid has shear bands, and the viscosity is a mean over them.",
                100.0 * found.nonlinearity.unwrap_or(0.0)
            ),
            "Take each band's rate from shear_profile.csv.",
        )
    });
    let short = found.shortfall.map(|share| {
        DRIVE_DELIVERED.fails(
            format!(
                "The slabs run short of particles to turn, and deliver only {:.0}% of the stress. \
                 The results are those at the delivered stress.",
                100.0 * share
            ),
            "Lower the `stress`.",
        )
    });
    let solids = no_solids(averages.has_solids(), EFFECT_OF_SOLIDS);
    [
        viscous(run),
        solids,
        unsteady,
        unclear,
        bent,
        slow_flow(found.mach, "stress"),
        short,
    ]
}

/// The velocity in each layer, with the fitted lines.
fn profile(found: &Rheology) -> Dataset {
    let mut profile = Dataset::new(PROFILE);
    for layer in &found.profile {
        (profile.row(&[layer.position]))
            .with_estimate("velocity", layer.velocity)
            .with("fit", layer.fit);
    }
    let x = Plotted::new("position", "distance across the layers (lattice spacings)");
    let chart = Chart::new("shear_profile", x, "velocity along the flow")
        .trace(TraceStyle::Points, "velocity", "measured")
        .trace(TraceStyle::Fit, "fit", "fit")
        .caption("The mean velocity in each layer. The slabs are at 0 and in the middle.");
    profile.chart(chart)
}
