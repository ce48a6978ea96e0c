//! `structure_factor`: S(k) at each snapshot, and its mean wave number and peak through time.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::LARGE_BOX;
use super::support::{Analyse, Input, Reads};
use crate::analysis::{Quantity, Spectrum, TeubnerStrey, Transform};
use crate::error::Result;
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout, TraceStyle,
};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[SHELLS, HISTORY, MODES, FITS, CURVES];
pub const ASSUMPTIONS: &[Assumption] = &[LARGE_BOX, OSCILLATES, TEUBNER_STREY_FORM];

/// The last snapshot's correlations oscillate, with a period that the box resolves.
const OSCILLATES: Assumption = Assumption("oscillates");
/// Its S(k) has the fitted form.
const TEUBNER_STREY_FORM: Assumption = Assumption("teubner-strey-form");

/// A fit has another form if it misses ln S by this much, and by twice the noise.
const WORST_MISFIT: f64 = 0.1;

const SHELLS: TableLayout = TableLayout::new("structure_factor", &["step", "k"]).whole(&["modes"]);
const HISTORY: TableLayout = TableLayout::new("mean_k", &["step"]).whole(&["box_limited"]);
const MODES: TableLayout = TableLayout::new("modes", &["step", "k_x", "k_y", "k_z"]);
const FITS: TableLayout = TableLayout::new("teubner_strey", &["step"]);
const CURVES: TableLayout = TableLayout::new("teubner_strey_fit", &["step", "k"]);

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
    /// Also fit the Teubner–Strey form, for a microemulsion's period, correlation length and
    /// amphiphilicity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub teubner_strey: Option<TeubnerStreyKeys>,
}

/// A fit of S(k) = 1 / (a + c₁k² + c₂k⁴).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TeubnerStreyKeys {
    /// The largest k that is fitted; by default where S has fallen to a twentieth of its peak.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub up_to: Option<f64>,
}

impl TeubnerStreyKeys {
    /// Adds one snapshot's fit, and its curve.
    fn tabulate(&self, step: f64, spectrum: &Spectrum, [fits, curves]: [&mut Dataset; 2]) {
        let fit = TeubnerStrey::fit(spectrum, self.up_to);
        (fits
            .row(&[step])
            .with_estimate("period", fit.and_then(|fit| fit.period)))
        .with_estimate(
            "correlation_length",
            fit.and_then(|fit| fit.correlation_length),
        )
        .with_estimate("amphiphilicity", fit.map(|fit| fit.amphiphilicity))
        .with(
            "reduced_chi_squared",
            fit.map(|fit| fit.reduced_chi_squared),
        )
        .with("up_to", fit.map(|fit| fit.up_to))
        .with("misfit", fit.map(|fit| fit.misfit));
        for shell in spectrum.shells.iter().filter(|shell| shell.k > 0.0) {
            let fitted = fit
                .filter(|fit| shell.k <= fit.up_to)
                .map(|fit| fit.at(shell.k));
            curves
                .row(&[step, shell.k])
                .with("s", shell.s)
                .with("fit", fitted);
        }
    }
}

/// The caveat of a history with steps at which the peak of S(k) is not beyond the first shell.
fn small_box(history: &Dataset, field: Quantity) -> Option<Caveat> {
    let cell = |row, column| Some(history.get(row, column)?.value);
    let first = (0..history.len()).find(|&row| cell(row, "box_limited") == Some(1.0))?;
    let waves = match cell(first, "peak_k") == Some(0.0) {
        true => "over twice as long as the box's shortest side, so ⟨k⟩ counts them as k = 0",
        false => {
            "as long as the box's shortest side, so the box sets ⟨k⟩ and the size of the domains"
        }
    };
    Some(LARGE_BOX.fails(
        format!(
            "At step {}, the strongest waves of the {field} are {waves}.",
            cell(first, "step")?
        ),
        "Use a box with a longer shortest side, or leave out the steps that are `box_limited` in \
         mean_k.csv.",
    ))
}

/// The caveat of the last snapshot's Teubner–Strey fit.
fn poor_fit(fits: &Dataset) -> Option<Caveat> {
    if !fits.is_empty() && fits.last("period").is_none() {
        return Some(OSCILLATES.fails(
            "The last snapshot has no Teubner–Strey period: its correlations do not oscillate, or \
             the box has too few shells up to the peak of S(k).",
            "Fit a microemulsion, in a box that holds several of its periods.",
        ));
    }
    let misfit = fits.last("misfit")?.value;
    (misfit > WORST_MISFIT && fits.last("reduced_chi_squared")?.value > 4.0).then(|| {
        TEUBNER_STREY_FORM.fails(
            format!(
                "The last snapshot's S(k) lies {:.0}% from the Teubner–Strey form, which is beyond \
                 its noise.",
                100.0 * misfit
            ),
            "Lower `up_to`, or take the lengths only as the place and the width of the peak.",
        )
    })
}

/// Adds the Teubner–Strey fits, if there are any, with their plots.
fn report_fits(fits: Dataset, curves: Dataset, findings: &mut Findings) {
    findings.warn(poor_fit(&fits));
    let curve = Chart::new(
        "teubner_strey_fit",
        Plotted::new("k", "k (per lattice spacing)"),
        "S(k)",
    )
    .trace(TraceStyle::Points, "s", "measured")
    .trace(TraceStyle::Fit, "fit", "Teubner–Strey")
    .log_y()
    .caption("The last structure factor, and the fit of 1 / (a + c₁k² + c₂k⁴).");
    let lengths = Chart::over_time("teubner_strey", "length (lattice spacings)")
        .line("period", "period")
        .line("correlation_length", "correlation length")
        .caption("The two lengths of the Teubner–Strey fit.");
    findings.add(curves.chart(curve));
    findings.add(
        (fits
            .chart(lengths)
            .headline("period", "Teubner–Strey period"))
        .headline("amphiphilicity", "amphiphilicity"),
    );
}

impl Analyse for StructureFactorKeys {
    fn reads(&self) -> Reads {
        Reads::transform(self.field)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut shells = Dataset::new(SHELLS);
        let mut history = Dataset::new(HISTORY);
        let mut each_mode = Dataset::new(MODES);
        let mut fits = Dataset::new(FITS);
        let mut curves = Dataset::new(CURVES);
        input.tabulate(
            [
                &mut shells,
                &mut history,
                &mut each_mode,
                &mut fits,
                &mut curves,
            ],
            |fields, [shells, history, each_mode, fits, curves]| {
                let (step, field) = (fields.step() as f64, Transform::read(fields, self.field)?);
                let spectrum = Spectrum::of_transform(&field);
                for shell in &spectrum.shells {
                    shells
                        .row(&[step, shell.k])
                        .with("s", shell.s)
                        .with("modes", shell.modes as f64);
                }
                if let Some(keys) = &self.teubner_strey {
                    keys.tabulate(step, &spectrum, [fits, curves]);
                }
                history
                    .row(&[step])
                    .with("mean_k", spectrum.mean_k())
                    .with("domain_size", spectrum.domain_size())
                    .with("peak_k", spectrum.peak().map(|peak| peak.k))
                    .with("peak_s", spectrum.peak().map(|peak| peak.s))
                    .with("variance", spectrum.variance)
                    .with(
                        "variance_over_mean",
                        self.field.species().and(spectrum.variance_over_mean()),
                    )
                    .with("box_limited", f64::from(spectrum.peak_is_within(1)));
                for (k, s) in self
                    .modes_up_to
                    .map(|limit| field.modes(limit))
                    .unwrap_or_default()
                {
                    each_mode.row(&[step, k.0[0], k.0[1], k.0[2]]).with("s", s);
                }
                Ok(())
            },
        )?;

        let field = self.field;
        findings.warn(small_box(&history, field));
        let caption = format!("The spherically averaged structure factor of the {field}, eq. (41)");
        let linear = Chart::new(
            "structure_factor",
            Plotted::new("k", "k (per lattice spacing)"),
            "S(k)",
        )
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
        report_fits(fits, curves, findings);
        Ok(())
    }
}
