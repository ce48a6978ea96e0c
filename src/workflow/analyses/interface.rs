//! `interface`: the area and the Euler characteristic of a level surface through time.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{
    Analyse, Input, MAX_SMOOTHING, Reads, check_level, checked_level, inside_words, one,
    smoothing_words,
};
use crate::analysis::{Interface, Quantity, Threshold};
use crate::error::{Checked, Result};
use crate::lattice::Shape;
use crate::storage::FieldSet;
use crate::workflow::findings::{Assumption, Chart, Dataset, Findings, TableLayout};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[HISTORY];
pub const ASSUMPTIONS: &[Assumption] = &[];

const HISTORY: TableLayout =
    TableLayout::new("interface", &["step"]).whole(&["euler_characteristic"]);

/// The surface on which a field equals a level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct InterfaceKeys {
    /// The field.
    #[serde(default)]
    pub field: Quantity,
    /// The level: by default a colour of 0, or 5 particles, or 2 in 2D.
    pub level: Option<f64>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the field first.
    #[serde(default = "one")]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
}

impl Analyse for InterfaceKeys {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        check_level(&mut self.level, self.field, shape)
    }

    fn reads(&self) -> Reads {
        Reads::snapshots(FieldSet::of(self.field), self.smoothing)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let (level, shape) = (checked_level(self.level), input.shape);
        let threshold = Threshold::new(self.field, level).smoothed(self.smoothing);
        let mut history = Dataset::new(HISTORY);
        input.tabulate([&mut history], |fields, [history]| {
            let found = Interface::measure(fields, threshold)?;
            let row = history
                .row(&[fields.step() as f64])
                .with("area", found.area)
                .with("area_per_volume", found.area_per_volume)
                .with("volume_fraction", found.volume_fraction)
                .with("euler_characteristic", found.euler_characteristic as f64);
            if let Some(saturation) = found.saturation {
                row.with("saturation", saturation);
            }
            Ok(())
        })?;

        let (measure, terms) = match shape.sides().len() {
            2 => ("length per area", "parts − holes"),
            _ => ("area per volume", "parts − tunnels + cavities"),
        };
        let (field, smoothing) = (self.field, smoothing_words(self.smoothing));
        let area = Chart::over_time(
            "interface_area",
            &format!("{measure} (per lattice spacing)"),
        )
        .line("area_per_volume", "")
        .caption(format!(
            "The interface on which the {field} is {level} ({smoothing})."
        ));
        let euler = Chart::over_time("euler_characteristic", "Euler characteristic")
            .line("euler_characteristic", "")
            .caption(format!(
                "The {terms} of the region where the {field} is {} ({smoothing}).",
                inside_words(threshold)
            ));
        findings.add(
            history
                .chart(area)
                .chart(euler)
                .headline("area_per_volume", format!("interface {measure}"))
                .headline("euler_characteristic", "Euler characteristic"),
        );
        Ok(())
    }
}
