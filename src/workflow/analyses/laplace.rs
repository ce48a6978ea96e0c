//! `laplace`: the pressure in a droplet.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{NO_SOLIDS, STEADY, no_drift, no_solids};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order,
    composition_chart, with_composition, with_steps,
};
use crate::analysis::Quantity;
use crate::analysis::continuum::{Averages, Bins, Laplace, Misshape, Settling};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, Relation, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[PROFILE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[BULK, NO_SOLIDS, ONE_SPHERE, STEADY];

/// The shells show a droplet with bulk liquid inside and outside it.
const BULK: Assumption = Assumption("bulk");
/// The liquid is one round droplet.
const ONE_SPHERE: Assumption = Assumption("one-sphere");

const EFFECT_OF_SOLIDS: &str =
    "spoil the radius and the tension unless the droplet is clear of them";

const PROFILE: TableLayout = TableLayout::new("droplet_profile", &["radius"]).whole(&["radius"]);
const RESULT: TableLayout = TableLayout::of_a_fit("laplace");

/// The radius of a droplet and the pressure in it, for Laplace's law.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LaplaceKeys {
    /// Use the averages after this step. By default the first fifth of the run is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
}

impl LaplaceKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::Fifth)
    }
}

impl Analyse for LaplaceKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Shells)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        Vec::from_iter(no_solids(run.solids().is_some(), EFFECT_OF_SOLIDS))
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        let found = Laplace::measure(&averages)?;
        findings.warn(caveats(&found, &averages, input)?);

        let mut profile = Dataset::new(PROFILE);
        for shell in &found.profile {
            let row = (profile.row(&[shell.radius as f64]))
                .with_estimate("pressure", shell.pressure)
                .with("bulk", shell.bulk);
            with_composition(row, shell.densities);
        }
        let x = Plotted::new("radius", "distance from the centre (lattice spacings)");
        let pressure = Chart::new("droplet_pressure", x, "pressure")
            .trace(TraceStyle::Points, "pressure", "measured")
            .trace(TraceStyle::Fit, "bulk", "bulk means")
            .caption("The pressure in shells that follow the droplet's centre of mass.");
        let layers =
            composition_chart("droplet_composition", x).caption("The composition of those shells.");
        findings.add(profile.chart(pressure).chart(layers));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("tension", found.tension))
            .with_estimate("pressure_jump", found.pressure_jump)
            .with_estimate("radius", found.radius)
            .with_estimate("curvature", found.curvature);
        with_steps(row, &averages);
        let curvature = format!(
            "curvature {}/R (per lattice spacing)",
            input.shape.lattice().dimensions() - 1
        );
        let law = Relation::new(
            "laplace_law",
            &["radius"],
            Plotted::new("curvature", &curvature),
            Plotted::new("pressure_jump", "pressure jump"),
        );
        findings.add(
            result
                .headline("tension", "surface tension σ")
                .relation(law.proportional("tension")),
        );
        Ok(())
    }
}

/// Each assumption's caveat, if it fails.
fn caveats(found: &Laplace, averages: &Averages, input: &Input) -> Result<Vec<Caveat>> {
    let mut caveats = Vec::from_iter(no_solids(averages.has_solids(), EFFECT_OF_SOLIDS));
    if !found.has_droplet {
        caveats.push(BULK.fails(
            "The shells show no droplet with bulk liquid inside and outside it, so there is no \
             pressure jump.",
            "Give it a radius of 5 or more, in a box at least 8 sites wider than it.",
        ));
        return Ok(caveats);
    }
    if let Some(Bins::Shells { around, .. }) = input.history()?.outline().bins
        && let Some(state) = input.witness(averages)?
        && let Some(misshape) = Misshape::of_free(&*state, around)?
    {
        caveats.push(ONE_SPHERE.fails(
            format!(
                "The {} {}, so the radius and the tension are not those of one round droplet.",
                Quantity::from(around),
                misshape.words()
            ),
            "Use a wider box, less surfactant, and no drive.",
        ));
    }
    caveats.extend(no_drift(found.drift, "the pressure jump"));
    Ok(caveats)
}
