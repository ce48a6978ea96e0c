//! `structure_factor`: S(k) at each snapshot, and its mean wave number and peak through time.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{Analyse, Input};
use crate::analysis::{Quantity, Spectrum, modes};
use crate::error::Result;
use crate::workflow::findings::{Chart, Dataset, Findings};

/// The structure factor S(k) of one field, eq. (41), and its mean wave number.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StructureFactorKeys {
    /// The field to transform.
    #[serde(default)]
    pub field: Quantity,
    /// Also list s for each wave vector up to this length, before the average over shells.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub modes_up_to: Option<f64>,
}

impl Analyse for StructureFactorKeys {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut shells = Dataset::new("structure_factor", &["step", "k"]);
        let mut history = Dataset::new("mean_k", &["step"]);
        let mut each_mode = Dataset::new("modes", &["step", "k_x", "k_y", "k_z"]);
        input.tabulate(
            [&mut shells, &mut history, &mut each_mode],
            |fields, [shells, history, each_mode]| {
                let (step, field) = (fields.step() as f64, fields.quantity(self.field)?);
                let spectrum = Spectrum::of(&field);
                for shell in &spectrum.shells {
                    shells
                        .row(&[step, shell.k])
                        .with("s", shell.s)
                        .with("modes", shell.modes as f64);
                }
                let is_count = self.field.species().is_some() && spectrum.mean > 0.0;
                history
                    .row(&[step])
                    .with("mean_k", spectrum.mean_k())
                    .with("domain_size", spectrum.mean_k().map(|k| TAU / k))
                    .with("peak_k", spectrum.peak().map(|peak| peak.k))
                    .with("peak_s", spectrum.peak().map(|peak| peak.s))
                    .with("variance", spectrum.variance)
                    .with(
                        "variance_over_mean",
                        is_count.then(|| spectrum.variance / spectrum.mean),
                    );
                for (k, s) in self
                    .modes_up_to
                    .map(|limit| modes(&field, limit))
                    .unwrap_or_default()
                {
                    each_mode.row(&[step, k.0[0], k.0[1], k.0[2]]).with("s", s);
                }
                Ok(())
            },
        )?;

        let field = self.field;
        let caption = format!("The spherically averaged structure factor of the {field}, eq. (41)");
        let linear = Chart::new("structure_factor", ("k", "k (per lattice spacing)"), "S(k)")
            .line("s", "")
            .for_each_step();
        let logarithmic = linear.clone().named("structure_factor_log").log_x().log_y();
        findings.add(
            shells
                .chart(linear.caption(format!("{caption}.")))
                .chart(logarithmic.caption(format!("{caption}, on logarithmic axes."))),
        );
        let mean_k = Chart::over_time(
            "mean_k",
            &format!("⟨k⟩ of the {field} (per lattice spacing)"),
        )
        .line("mean_k", "")
        .caption(format!(
            "The mean wave number of the {field}, Σ k S(k) / Σ S(k)."
        ));
        findings.add(
            history
                .chart(mean_k)
                .headline("mean_k", format!("⟨k⟩ of the {field}"))
                .headline("peak_s", format!("peak of the {field}'s S(k)")),
        );
        findings.add(each_mode);
        Ok(())
    }
}
