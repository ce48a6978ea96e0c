//! `persistence`: how much of the first snapshot's pattern stays in place.

use super::{Analyse, Input};
use crate::analysis::persistence;
use crate::error::Result;
use crate::workflow::results::{Chart, Dataset, Findings};
use crate::workflow::spec::analysis::Persistence;

impl Analyse for Persistence {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut history = Dataset::new("persistence", &["step"]);
        let first = input.snapshots.first()?.quantity(self.field)?;
        input.tabulate([&mut history], |fields, [history]| {
            let field = fields.quantity(self.field)?;
            history
                .row(&[fields.step() as f64])
                .with("persistence", persistence(&first, &field));
            Ok(())
        })?;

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
