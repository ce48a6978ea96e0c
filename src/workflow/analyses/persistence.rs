//! `persistence`: how much of the first snapshot's pattern stays in place.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{AT_REST, NOTABLE, STOP_THE_FLUID};
use super::support::{Analyse, Input, Reads};
use crate::analysis::{Quantity, Transform, persistence_between, persistence_lost};
use crate::error::Result;
use crate::workflow::findings::{Assumption, Chart, Dataset, Findings, TableLayout};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[HISTORY];
pub const ASSUMPTIONS: &[Assumption] = &[AT_REST];

const HISTORY: TableLayout = TableLayout::new("persistence", &["step"]);

/// The covariance of a field with its first snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PersistenceKeys {
    /// The field.
    #[serde(default)]
    pub field: Quantity,
}

impl Analyse for PersistenceKeys {
    fn reads(&self) -> Reads {
        Reads::transform(self.field)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut history = Dataset::new(HISTORY);
        let first = input.first()?;
        input.tabulate([&mut history], |fields, [history]| {
            history.row(&[fields.step() as f64]).with(
                "persistence",
                persistence_between([&*first, fields], self.field)?,
            );
            Ok(())
        })?;

        if let Some(moved) = input.displacement()
            && persistence_lost(&Transform::read(&*first, self.field)?, moved) > NOTABLE
        {
            let finding = format!(
                "The fluid as a whole moves by {:.1} sites, so even an intact pattern loses its \
                 persistence.",
                moved.norm()
            );
            findings.warn([AT_REST.fails(finding, STOP_THE_FLUID)]);
        }

        let chart = Chart::over_time("persistence", "persistence")
            .line("persistence", "")
            .caption(format!(
                "The covariance of the {} with its first snapshot, over that snapshot's variance: \
                 1 if the pattern stays in place, and 0 once it is forgotten.",
                self.field
            ));
        findings.add(history.chart(chart).headline("persistence", "persistence"));
        Ok(())
    }
}
