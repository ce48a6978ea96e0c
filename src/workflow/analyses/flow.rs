//! `flow`: the profile, the species' fluxes and the permeability under a body force.

mod assumptions;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::assumptions::ASSUMPTIONS;
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, assumed_tension,
    check_order, with_steps,
};
use crate::analysis::continuum::{Flow, Settling};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Caveat, Chart, Dataset, Findings, Plotted, Relation, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[PROFILE, RESULT];

const PROFILE: TableLayout = TableLayout::new("flow_profile", &["position"]);
const RESULT: TableLayout = TableLayout::of_a_fit("flow");

/// Steady flow under a force: its profile, each species' flux, and the permeability.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FlowKeys {
    /// Use the averages after this step. By default the first fifth of the run is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
    /// The ν of Darcy's law; by default the prediction from the collision tables.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub viscosity: Option<f64>,
    /// The size of a site in metres, for the permeability in m² and millidarcy; by default the
    /// mask's `voxel`.
    #[schemars(extend("exclusiveMinimum" = 0))]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub voxel: Option<f64>,
    /// The σ of the capillary number; by default that between oil and water without surfactant.
    #[schemars(extend("exclusiveMinimum" = 0))]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tension: Option<f64>,
}

/// The columns of each species' flux.
const FLUXES: [&str; 3] = ["oil_flux", "water_flux", "surfactant_flux"];

impl FlowKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::Fifth)
    }
}

impl Analyse for FlowKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Planes)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        assumptions::foresee(run, self.steps().of(run.outline.steps()))
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        let Some(flow) = Flow::measure(&averages, self.viscosity)? else {
            findings.warn([assumptions::no_force(&input.history()?.outline())]);
            return Ok(());
        };
        findings.warn(assumptions::check(&flow, &averages, input)?);
        findings.add(profile(&flow));

        let mut result = Dataset::new(RESULT);
        let mut row = (result.row(&[]).with("force", flow.force))
            .with("absorbed", flow.absorbed)
            .with("porosity", flow.porosity)
            .with_estimate("flux", flow.flux);
        for (column, flux) in FLUXES.into_iter().zip(flow.fluxes) {
            row = row.with_estimate(column, flux);
        }
        row = row
            .with_estimate("permeability", flow.permeability)
            .with("assumed_viscosity", flow.viscosity);
        if let Some(slit) = flow.slit {
            row = (row.with_estimate("slit_viscosity", slit.viscosity))
                .with("slit_width", slit.width)
                .with_estimate("parabola_width", slit.parabola_width)
                .with("parabola_misfit", slit.misfit);
        }
        let [oil, water] = flow.liquid_permeabilities;
        row = with_steps(row, &averages)
            .with("oil_saturation", flow.oil_saturation)
            .with_estimate("oil_permeability", oil)
            .with_estimate("water_permeability", water);
        let voxel = self.voxel.or(input.history()?.outline().spacing);
        if let Some(voxel) = voxel {
            row = (row.with_estimate("permeability_m2", flow.permeability_m2(voxel)))
                .with_estimate(
                    "permeability_millidarcy",
                    flow.permeability_millidarcy(voxel),
                );
        }
        let tension = assumed_tension(self.tension, &averages)?;
        let capillary = flow
            .viscous_drag
            .zip(tension)
            .map(|(drag, tension)| drag / tension);
        (row.with("mach", flow.mach).with("reynolds", flow.reynolds))
            .with("capillary", capillary)
            .with("assumed_tension", tension);
        if voxel.is_some() {
            result = result.headline("permeability_millidarcy", "permeability (millidarcy)");
        }
        let result = result.headline("permeability", "permeability (lattice spacings²)");
        findings.add(relations().into_iter().fold(result, Dataset::relation));
        Ok(())
    }
}

/// What a sweep over the force shows, and one over the saturation.
fn relations() -> [Relation; 3] {
    let darcy = Relation::new(
        "darcy_law",
        &["force"],
        Plotted::new("force", "force on a fluid site"),
        Plotted::new("flux", "flux (momentum per site)"),
    );
    let relative = |liquid: &str, alone_at: f64| {
        let relation = Relation::new(
            &format!("{liquid}_relative_permeability"),
            &["oil"],
            Plotted::new("oil_saturation", "oil saturation"),
            Plotted::new(
                &format!("{liquid}_permeability"),
                &format!("relative permeability to {liquid}"),
            ),
        );
        relation.relative_to(alone_at)
    };
    [
        darcy.proportional("mobility"),
        relative("oil", 1.0),
        relative("water", 0.0),
    ]
}

/// The velocity and the species' fluxes in each layer that has fluid.
fn profile(flow: &Flow) -> Dataset {
    let mut profile = Dataset::new(PROFILE);
    for layer in &flow.profile {
        let row = (profile.row(&[layer.position]))
            .with_estimate("velocity", layer.velocity)
            .with("parabola", layer.parabola);
        (FLUXES.into_iter().zip(layer.fluxes))
            .fold(row, |row, (column, flux)| row.with(column, flux));
    }
    let x = Plotted::new("position", "distance across the layers (lattice spacings)");
    let velocity = Chart::new("flow_profile", x, "velocity along the force")
        .trace(TraceStyle::Points, "velocity", "measured")
        .trace(TraceStyle::Fit, "parabola", "parabola")
        .caption("The mean velocity of the fluid sites in each layer.");
    let species = Chart::new("species_flux", x, "momentum per fluid site")
        .species_lines("_flux")
        .caption("Each species' flux along the force.");
    flow.is_mixture
        .then_some(species)
        .into_iter()
        .fold(profile.chart(velocity), Dataset::chart)
}
