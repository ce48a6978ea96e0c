//! `phase`: the name of the state, with the numbers that decide it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{LARGE_BOX, NO_SOLIDS, no_solids};
use super::support::{Analyse, Input, PlannedRun, Reads};
use crate::analysis::{Morphology, Phase, Quantity, SpeciesPattern, growth_exponent};
use crate::error::Result;
use crate::storage::FieldSet;
use crate::workflow::findings::{Assumption, Caveat, Dataset, Findings, NewRow, TableLayout};

pub const REVISION: u32 = 1;
pub const TABLES: &[TableLayout] = &[PHASE_TABLE];
pub const ASSUMPTIONS: &[Assumption] = &[NO_SOLIDS, LARGE_BOX, KNOWN_GROWTH];

/// The run shows whether domains of oil and water still grow.
const KNOWN_GROWTH: Assumption = Assumption("known-growth");

const EFFECT_OF_SOLIDS: &str = "shape the fluid, so that no phase is named";

/// The column that has the verdict.
pub const PHASE: &str = "phase";
pub const PHASE_TABLE: TableLayout = TableLayout::new("phase", &["step"])
    .with_texts(&[PHASE, "reason", "shape", "leading"])
    .whole(&[
        "fills_the_box",
        "oil_euler",
        "water_euler",
        "surfactant_euler",
    ]);

/// The name of the state. Its rules are fixed, so it has no keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PhaseKeys {}

impl Analyse for PhaseKeys {
    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        Vec::from_iter(no_solids(run.solids().is_some(), EFFECT_OF_SOLIDS))
    }

    fn reads(&self) -> Reads {
        Reads::snapshots(FieldSet::SPECIES, 1.0).and(Reads::transform(Quantity::Oil))
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        // A lone state has no past, and neither has a run whose table is gone.
        let history = input.history().ok();
        let mean_k = history
            .and_then(|own| own.mean_k(Quantity::Colour).ok())
            .unwrap_or_default();
        let origin = history
            .and_then(|own| own.outline().onsets.model)
            .unwrap_or(0);
        let mut table = Dataset::new(PHASE_TABLE);
        input.tabulate([&mut table], |state, [table]| {
            let found = Morphology::measure(state)?;
            let growth =
                growth_exponent(&mean_k, origin, state.step()).filter(|_| found.has_two_liquids());
            describe(table.row(&[state.step() as f64]), &found, growth);
            Ok(())
        })?;

        let has_solids = input.first()?.has_solids();
        findings.warn(no_solids(has_solids, EFFECT_OF_SOLIDS));
        if !has_solids && table.last_words(PHASE) == Some(Phase::Unclear.name()) {
            findings.warn(caveat(&table));
        }
        findings.add(table.headline("domain_size", "domain size (lattice spacings)"));
        Ok(())
    }
}

/// What a user can do about a last state that is unclear.
fn caveat(table: &Dataset) -> Option<Caveat> {
    if table.last("fills_the_box")?.value > 0.0 {
        return Some(LARGE_BOX.fails(
            "The box holds too little of the pattern to name its phase.",
            "Use a larger box.",
        ));
    }
    let has_shape = table.last_words("shape") != Some(Phase::Unclear.name());
    (has_shape && table.last("growth_exponent").is_none()).then(|| {
        KNOWN_GROWTH.fails(
            "It is not known whether the domains of oil and water still grow, so only their `shape` is named.",
            "Analyse a run, or a recording, that observes five times in the later half of the time since the quench.",
        )
    })
}

/// One snapshot in one row.
fn describe(row: NewRow, found: &Morphology, growth: Option<f64>) {
    let (verdict, leading) = (found.verdict(growth), found.leading());
    let mut row = (row.with_words(PHASE, verdict.phase.name()))
        .with_words("reason", verdict.reason)
        .with_words("shape", found.verdict_by_shape().phase.name())
        .with_words(
            "leading",
            &leading.map_or("none".to_owned(), |own| {
                Quantity::from(own.species).to_string()
            }),
        )
        .with("domain_size", leading.map(|own| own.domain_size))
        .with("spacing", leading.map(|own| own.spacing))
        .with("order", found.order)
        .with("growth_exponent", growth)
        .with("fills_the_box", f64::from(found.fills_the_box()));
    for (species, pattern) in [
        ("oil", found.oil),
        ("water", found.water),
        ("surfactant", found.surfactant),
    ] {
        for (name, value) in MEASURES {
            row = row.with(&format!("{species}_{name}"), pattern.as_ref().map(value));
        }
    }
}

type Measure = fn(&SpeciesPattern) -> f64;

/// The columns that each species has.
const MEASURES: [(&str, Measure); 8] = [
    ("clumping", |own| own.clumping),
    ("level", |own| own.level),
    ("volume", |own| own.volume_fraction),
    ("euler", |own| own.euler_characteristic as f64),
    ("clusters", |own| own.clusters),
    ("percolating", |own| own.percolating_share),
    ("network", |own| own.network_share),
    ("elongated", |own| own.elongated_share),
];
