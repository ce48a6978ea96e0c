//! `surface_tension`: the tension of flat interfaces.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{NO_SOLIDS, STEADY, no_drift, no_solids};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order,
    composition_chart, with_composition, with_steps,
};
use crate::analysis::continuum::{Averages, Settling, SurfaceTension};
use crate::error::{Checked, Result};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, Relation, TableLayout,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 3;
pub const TABLES: &[TableLayout] = &[PROFILE, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[LAYERS, NO_SOLIDS, STEADY, FLAT];

/// The averaged planes show layers of oil and water.
const LAYERS: Assumption = Assumption("layers");
/// Their interfaces are flat.
const FLAT: Assumption = Assumption("flat");

/// The most area of an interface, over that of a flat one. One snapshot of a 2D interface has up to
/// half of this excess from its thermal waves.
const ROUGHEST: f64 = 1.1;

const EFFECT_OF_SOLIDS: &str = "add their own tensions to this one";

const PROFILE: TableLayout = TableLayout::new("pressure_profile", &["position"]);
const RESULT: TableLayout = TableLayout::of_a_fit("surface_tension");

/// The surface tension of flat interfaces, from the pressure tensor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SurfaceTensionKeys {
    /// Use the averages after this step. By default the first fifth of the run is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
}

impl SurfaceTensionKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::Fifth)
    }
}

impl Analyse for SurfaceTensionKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Planes)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        Vec::from_iter(no_solids(run.solids().is_some(), EFFECT_OF_SOLIDS))
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        let found = SurfaceTension::measure(&averages)?;
        findings.warn(caveats(&found, &averages, input)?);
        findings.add(pressure_profile(&found, !averages.has_solids()));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("tension", found.tension))
            .with_estimate("coverage", found.coverage)
            .with_estimate("order", found.order)
            .with("interfaces", found.interfaces);
        with_steps(row, &averages).with_estimate("bulk_concentration", found.bulk_concentration);
        let causes = ["monolayers", "surfactant"];
        let coverage = Plotted::new("coverage", "coverage (amphiphiles on a unit of interface)");
        let tension = Plotted::new("tension", "surface tension σ");
        let bulk = Plotted::new(
            "bulk_concentration",
            "surfactant in the bulk (reduced density)",
        );
        findings.add(
            result
                .headline("tension", "surface tension σ")
                .relation(Relation::new(
                    "tension_against_coverage",
                    &causes,
                    coverage,
                    tension,
                ))
                .relation(Relation::new(
                    "adsorption_isotherm",
                    &causes,
                    bulk,
                    coverage,
                )),
        );
        Ok(())
    }
}

/// Each assumption's caveat, if it fails.
fn caveats(found: &SurfaceTension, averages: &Averages, input: &Input) -> Result<Vec<Caveat>> {
    let mut caveats = Vec::from_iter(no_solids(averages.has_solids(), EFFECT_OF_SOLIDS));
    if !found.has_layers() {
        caveats.push(LAYERS.fails(
            "The averaged planes show no layers of oil and water: they have mixed, or lie another way.",
            "Quench `lamellae`, average along their axis, and use a β at which the liquids part.",
        ));
        return Ok(caveats);
    }
    caveats.extend(match found.is_steady {
        true => no_drift(found.drift, "the tension"),
        false => Some(STEADY.fails(
            "The number of interfaces changes with time, so the tension is not that of steady ones.",
            "Use thicker layers, or choose `from` and `to` between the changes.",
        )),
    });
    let witness = input.witness(averages)?.filter(|_| !averages.has_solids());
    let roughness = witness
        .map(|state| found.roughness(averages, &*state))
        .transpose()?;
    caveats.extend(roughness.filter(|&ratio| ratio > ROUGHEST).map(|ratio| {
        FLAT.fails(
            format!(
                "The interfaces are not flat: they have {ratio:.2} times the area of flat ones. The \
                 tension and the coverage are for the flat area."
            ),
            "Use a narrower box or less surfactant, and take the coverage from `adsorption`.",
        )
    }));
    Ok(caveats)
}

/// The mean profile across the layers. They are followed if they `drift`, as they do without solids.
fn pressure_profile(found: &SurfaceTension, drift: bool) -> Dataset {
    let mut profile = Dataset::new(PROFILE);
    for layer in &found.profile {
        let row = (profile.row(&[layer.position]))
            .with("normal", layer.normal)
            .with("tangential", layer.tangential)
            .with("difference", layer.difference());
        with_composition(row, layer.densities);
    }
    let x = Plotted::new("position", "distance across the layers (lattice spacings)");
    let stress = Chart::new("pressure_profile", x, "normal less tangential pressure")
        .line("difference", "")
        .caption("The pressure across the layers less that within them. The area under each peak is the surface tension.");
    let layers = composition_chart("layer_composition", x).caption(if drift {
        "The mean composition of the layers, with the oil moved to the middle in each window."
    } else {
        "The mean composition of the layers' fluid sites."
    });
    profile.chart(stress).chart(layers)
}
