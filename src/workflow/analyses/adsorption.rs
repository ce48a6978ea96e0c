//! `adsorption`: the surfactant between oil and water through time.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::NOTABLE;
use super::support::{Analyse, Input, MAX_SMOOTHING, Reads, one, smoothing_words};
use crate::analysis::Adsorption;
use crate::error::Result;
use crate::storage::{FieldSet, SnapshotField};
use crate::workflow::findings::{Assumption, Chart, Dataset, Findings, TableLayout};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[HISTORY];
pub const ASSUMPTIONS: &[Assumption] = &[INTERFACE_AND_BULK];

/// The last snapshot has sites both in the layer and outside it.
const INTERFACE_AND_BULK: Assumption = Assumption("interface-and-bulk");

const HISTORY: TableLayout = TableLayout::new("adsorption", &["step"]);

/// The surfactant near the surface on which the colour is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AdsorptionKeys {
    /// How many sites on each side of the surface count as at the interface.
    #[serde(default = "two_sites")]
    #[schemars(range(min = 1, max = 16))]
    pub reach: u32,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the colour first.
    #[serde(default = "one")]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
}

fn two_sites() -> u32 {
    2
}

impl Analyse for AdsorptionKeys {
    fn reads(&self) -> Reads {
        let fields = FieldSet::SPECIES.with(SnapshotField::Director, true);
        Reads {
            tile_bytes: 32.0,
            ..Reads::snapshots(fields, self.smoothing + f64::from(self.reach) / 4.0)
        }
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut history = Dataset::new(HISTORY);
        input.tabulate([&mut history], |fields, [history]| {
            let found = Adsorption::measure(fields, self.reach, self.smoothing)?;
            history
                .row(&[fields.step() as f64])
                .with("share", found.share)
                .with("layer_fraction", found.layer_fraction)
                .with("enrichment", found.enrichment())
                .with("coverage", found.coverage)
                .with("alignment", found.alignment);
            Ok(())
        })?;

        findings.warn(match history.last("layer_fraction").map(|share| share.value) {
            Some(0.0) => Some(INTERFACE_AND_BULK.fails(
                "The last snapshot has no interface between oil and water to adsorb on.",
                "Use both liquids, or less `smoothing`.",
            )),
            Some(share) if share > 1.0 - NOTABLE => Some(INTERFACE_AND_BULK.fails(
                format!(
                    "The layer holds {:.0}% of the last snapshot's sites, so it holds nearly all \
                     the surfactant, adsorbed or not.",
                    100.0 * share
                ),
                "Lower `reach`, or let the domains grow.",
            )),
            _ => None,
        });

        let chart = Chart::over_time("adsorption", "share, or mean cosine")
            .line("share", "share of the surfactant")
            .line("layer_fraction", "share of the sites")
            .line("alignment", "alignment toward oil")
            .caption(format!(
                "The layer that reaches {} sites to each side of the surface on which the colour \
                 is 0 ({}). Surfactant with no preference would have the same share as the \
                 sites, and no alignment.",
                self.reach,
                smoothing_words(self.smoothing)
            ));
        findings.add(
            history
                .chart(chart)
                .headline("share", "share of the surfactant at interfaces")
                .headline("alignment", "alignment toward oil"),
        );
        Ok(())
    }
}
