//! `interface`: the area and the Euler characteristic of a level surface through time.

use super::{Analyse, Input, checked, smoothing_words};
use crate::analysis::Interface;
use crate::error::Result;
use crate::workflow::results::{Chart, Dataset, Findings};
use crate::workflow::spec::analysis as spec;

impl Analyse for spec::Interface {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let (level, shape) = (checked(self.level), input.stage.shape);
        let volume = shape.sites() as f64 * shape.lattice().cell_volume();
        let mut history = Dataset::new("interface", &["step"]);
        input.tabulate([&mut history], |fields, [history]| {
            let field = fields.quantity(self.field)?.smoothed(self.smoothing);
            let found = Interface::of(&field, level);
            let row = history
                .row(&[fields.step() as f64])
                .with("area", found.area)
                .with("area_per_volume", found.area / volume)
                .with("volume_fraction", found.volume_fraction)
                .with("euler_characteristic", found.euler_characteristic as f64);
            if field.has_solids() {
                let porosity = field.fluid_sites() as f64 / shape.sites() as f64;
                row.with("saturation", found.volume_fraction / porosity);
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
                "The {terms} of the region where the {field} is at least {level} ({smoothing})."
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
