//! `recovery`: the oil that a flood has won, and the drops that it has left.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{DRIVEN, SLOW_FLOW, VISCOUS, slow_flow, viscous};
use super::support::{Analyse, AnalysedRun, Input, PlannedRun, Reads, Steps, bare_tension};
use crate::analysis::continuum::{RunConditions, predicted_viscosity};
use crate::analysis::{Cluster, Flood, FloodPoint, Quantity, trapped_drops};
use crate::error::{Checked, Error, Problem, Result};
use crate::kernel::Inject;
use crate::lattice::{Shape, Vector};
use crate::storage::{FieldSet, TypedTable};
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, Relation, TableLayout,
};
use crate::workflow::folder::INJECTION;

pub const REVISION: u32 = 1;
pub const TABLES: &[TableLayout] = &[HISTORY, RESULT, DROPS];
pub const ASSUMPTIONS: &[Assumption] = &[DRIVEN, VISCOUS, SLOW_FLOW, EXHAUSTED];

/// The flood has stopped winning oil, so that what is left is the residual oil.
const EXHAUSTED: Assumption = Assumption("exhausted");

/// The most by which the saturation of residual oil falls in a pore volume. Solution alone takes
/// up to 0.02.
const STEEPEST: f64 = 0.05;

const HISTORY: TableLayout = TableLayout::new("recovery", &["step"]);
const RESULT: TableLayout = TableLayout::new("flood", &[]).whole(&["drops", "largest_drop"]);
const DROPS: TableLayout =
    TableLayout::new("trapped_drops", &["sites_from"]).whole(&["sites_from", "drops"]);

const NO_INJECTION: &str = "this needs a flood; give each stage that it reads the key `inject`";

/// The recovered oil and the saturations against the pore volumes that are injected, the
/// breakthrough, the capillary number, and the drops of oil that are left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RecoveryKeys {
    /// The σ of the capillary number; by default that between oil and water without surfactant.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub tension: Option<f64>,
}

impl Analyse for RecoveryKeys {
    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        match run.may_inject {
            true => Ok(()),
            false => Err(Problem::at("", NO_INJECTION)),
        }
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        Vec::from_iter(viscous(&run.outline))
    }

    fn reads(&self) -> Reads {
        Reads {
            own_steps: vec![Steps::Last],
            uses_steps: false,
            tables: vec![INJECTION],
            ..Reads::snapshots(FieldSet::of(Quantity::Colour), 1.0)
        }
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let (history, shape) = (input.history()?, input.shape);
        let (run, stages) = (
            history.outline(),
            history.stage_tables(TableLayout::INJECTION)?,
        );
        let Some((inject, (flood, borders))) = run.conditions.inject.zip(join(&stages)) else {
            return Err(Error::Input(format!("recovery: {NO_INJECTION}")));
        };
        let size = |column| stages[0].column(column).and_then(|own| own.number(0));
        let core = ["core_sites", "core_layers"].map(|column| size(column).unwrap_or(f64::NAN));
        let pace = Pace::of(&flood, core, inject, run.conditions);
        findings.warn(
            viscous(&run)
                .into_iter()
                .chain(slow_flow(pace.mach, "flux")),
        );
        findings.warn(progress_caveat(&flood, inject));
        findings.add(curves(&flood, run.name.split(", ").skip(1).zip(borders)));

        let last = input
            .steps_of(&Steps::Last)
            .pop()
            .map(|step| input.state(step));
        let start = size("core_start").unwrap_or(0.0) as usize;
        let drops = last
            .map(|state| {
                trapped_drops(
                    &*state?,
                    inject.along as usize,
                    start..start + core[1] as usize,
                )
            })
            .transpose()?;
        let tension = match self.tension {
            None if pace.density > 0.0 => bare_tension(run.conditions, pace.density)?,
            given => given,
        };
        let (end, mut result) = (flood.last(), Dataset::new(RESULT));
        let sizes = || drops.iter().flatten().map(|drop| drop.sites as f64);
        (result.row(&[]).with("pore_volumes", end.pore_volumes))
            .with("recovery", flood.recovery(&end))
            .with("residual_oil", end.saturations()[0])
            .with(
                "breakthrough",
                flood.at_breakthrough(|point| point.pore_volumes),
            )
            .with(
                "breakthrough_step",
                flood.at_breakthrough(|point| point.step),
            )
            .with(
                "recovery_at_breakthrough",
                flood.at_breakthrough(|point| flood.recovery(point)),
            )
            .with("flux", pace.flux)
            .with("mach", pace.mach)
            .with(
                "capillary",
                pace.drag.zip(tension).map(|(drag, tension)| drag / tension),
            )
            .with("assumed_tension", tension)
            .with("drops", drops.as_ref().map(|drops| drops.len() as f64))
            .with("mean_drop", sizes().sum::<f64>() / sizes().count() as f64)
            .with("largest_drop", sizes().next());
        let desaturation = Relation::new(
            "capillary_desaturation",
            &["flux", "force"],
            Plotted::new("capillary", "capillary number"),
            Plotted::new("residual_oil", "residual oil saturation"),
        );
        let result = (result.headline("residual_oil", "residual oil saturation"))
            .headline("breakthrough", "breakthrough (pore volumes)");
        findings.add(result.relation(desaturation.over_decades()));
        drops
            .iter()
            .for_each(|drops| findings.add(histogram(drops, shape)));
        Ok(())
    }
}

/// The flood of consecutive stages, with the pore volumes at which each later one starts.
fn join(stages: &[TypedTable]) -> Option<(Flood, Vec<f64>)> {
    let (mut points, mut borders) = (Vec::<FloodPoint>::new(), Vec::new());
    for table in stages {
        let before = points.pop().inspect(|last| borders.push(last.pore_volumes));
        let before = before.unwrap_or_default();
        for row in 0..table.rows() {
            let number = |column: &str| table.column(column)?.number(row);
            points.push(FloodPoint {
                step: number("step")?,
                pore_volumes: before.pore_volumes + number("pore_volumes").unwrap_or(0.0),
                passed: before.passed + number("passed")?,
                core: [
                    number("core_oil")?,
                    number("core_water")?,
                    number("core_surfactant")?,
                ],
                outlet_oil_share: number("outlet_oil_share").unwrap_or(f64::NAN),
            });
        }
    }
    (!points.is_empty()).then_some((Flood(points), borders))
}

/// How fast a flood has gone, as a mean over its steps.
struct Pace {
    /// The reduced density in the core.
    density: f64,
    /// The momentum per site, over a whole layer with its solids.
    flux: f64,
    /// That of the mean speed in the core's pores.
    mach: f64,
    /// η U, for Darcy's velocity U.
    drag: Option<f64>,
}

impl Pace {
    fn of(
        flood: &Flood,
        [core_sites, core_layers]: [f64; 2],
        inject: Inject,
        conditions: RunConditions,
    ) -> Self {
        let (lattice, layers) = (conditions.shape.lattice(), inject.layers(conditions.shape));
        let mass = flood.0[0].core.iter().sum::<f64>() / core_sites;
        let area = conditions.shape.sites() as f64 / layers.count() as f64;
        let (density, flux) = (
            mass / lattice.channels() as f64,
            flood.rate() / area * layers.spacing(),
        );
        let [x, y] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(Vector);
        let viscosity =
            (density > 0.0).then(|| predicted_viscosity(conditions.rule(), density, y, x));
        let porosity = core_sites / (area * core_layers);
        Self {
            density,
            flux,
            mach: flux.abs() / (mass * porosity) / lattice.sound_speed_squared().sqrt(),
            drag: viscosity
                .flatten()
                .map(|viscosity| viscosity * flux / lattice.cell_volume()),
        }
    }
}

/// The caveat of a flood that has hardly begun, or is not over.
fn progress_caveat(flood: &Flood, inject: Inject) -> Option<Caveat> {
    let volumes = flood.last().pore_volumes;
    if volumes < 0.05 {
        return Some(DRIVEN.fails(
            format!("Only {volumes:.2} pore volumes have passed, so there is no flood to measure."),
            format!(
                "Give the run a `flux` toward higher {}, and more `steps`.",
                inject.along.name()
            ),
        ));
    }
    let slope = flood.final_slope().filter(|&slope| slope > STEEPEST)?;
    Some(EXHAUSTED.fails(
        format!(
            "The oil's saturation still falls by {slope:.2} for each pore volume, so `residual_oil` \
             is only what is left so far."
        ),
        "Inject more `pore_volumes`, or compare floods of the same length.",
    ))
}

fn curves<'a>(flood: &Flood, borders: impl Iterator<Item = (&'a str, f64)>) -> Dataset {
    let mut history = Dataset::new(HISTORY).pooled_along("pore_volumes");
    for point in &flood.0 {
        let [oil, water, surfactant] = point.saturations();
        (history
            .row(&[point.step])
            .with("pore_volumes", point.pore_volumes))
        .with("recovery", flood.recovery(point))
        .with("oil_saturation", oil)
        .with("water_saturation", water)
        .with("surfactant_saturation", surfactant)
        .with("outlet_oil_share", point.outlet_oil_share);
    }
    let (x, borders) = (
        Plotted::new("pore_volumes", "pore volumes injected"),
        Vec::from_iter(borders),
    );
    let recovery = Chart::new("recovery", x, "share of the oil that is recovered")
        .line("recovery", "")
        .caption("The share of the core's first oil that has left it.");
    let saturations = Chart::new("saturations", x, "share of the core's particles")
        .species_lines("_saturation")
        .caption("The saturations of the core.");
    (history.chart(recovery.borders(&borders))).chart(saturations.borders(&borders))
}

/// The drops by their sizes. The bins depend on the box alone, so that replicas have the same.
fn histogram(drops: &[Cluster], shape: Shape) -> Dataset {
    let (mut sizes, all) = (
        Dataset::new(DROPS),
        drops.iter().map(|drop| drop.sites).sum::<u64>(),
    );
    for power in 0..=shape.sites().ilog2() {
        let within = || {
            drops
                .iter()
                .map(|drop| drop.sites)
                .filter(|sites| sites.ilog2() == power)
        };
        (sizes
            .row(&[(1_u64 << power) as f64])
            .with("drops", within().count() as f64))
        .with("share", within().sum::<u64>() as f64 / all.max(1) as f64);
    }
    let x = Plotted::new("sites_from", "sites in the drop (bins from n to 2n − 1)");
    let chart = Chart::new("trapped_drops", x, "share of the trapped oil")
        .log_x()
        .line("share", "")
        .caption("The sizes of the separate bodies of oil in the core, at the last snapshot.");
    sizes.chart(chart)
}
