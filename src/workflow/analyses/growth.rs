//! `growth`: the size of domains against time, three laws fitted to it, and the scaling of S(k).

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::LARGE_BOX;
use super::support::{Analyse, Input, PlannedRun, Reads, RunOutline, check_order};
use crate::analysis::continuum::{FEWEST_POINTS, Growth, GrowthFit};
use crate::analysis::{Quantity, Spectrum, Transform};
use crate::error::{Checked, Problem, Result};
use crate::lattice::Shape;
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout,
};
use crate::workflow::folder::OBSERVABLES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[SIZES, SCALING, RESULT];
pub const ASSUMPTIONS: &[Assumption] =
    &[KNOWN_ORIGIN, ENOUGH_SIZES, WIDE_WINDOW, LARGE_BOX, FREE_FIT];

/// The step of the quench, from which time counts, is known.
const KNOWN_ORIGIN: Assumption = Assumption("known-origin");
/// The fitted steps have more sizes than the laws have parameters.
const ENOUGH_SIZES: Assumption = Assumption("enough-sizes");
/// They span enough time to tell the laws apart.
const WIDE_WINDOW: Assumption = Assumption("wide-window");
/// The fit that gives an arrested size rests on no bound.
const FREE_FIT: Assumption = Assumption("free-fit");

/// Over this ratio of times, the nearest powers of t and of ln t part by about 1%, as the sizes scatter.
const NARROWEST_WINDOW: u64 = 5;

const SIZES: TableLayout = TableLayout::new("domain_size", &["step"]);
const SCALING: TableLayout = TableLayout::new("scaling", &["step", "k"]);
const RESULT: TableLayout =
    TableLayout::new("growth", &[]).whole(&["arrested", "near_box_from", "from", "to", "origin"]);

/// The size of domains against time, and three laws fitted to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GrowthKeys {
    /// The field whose 2π/⟨k⟩ is the size: `colour` or `surfactant`.
    #[serde(default)]
    pub field: Quantity,
    /// The first step to fit; by default that at a tenth of the last one's time.
    #[schemars(range(min = 2))]
    pub from: Option<u64>,
    /// The last step to fit; by default the run's last.
    pub to: Option<u64>,
    /// The step from which time counts; by default the quench, or else the last change of the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<u64>,
}

const LAWS: [&str; 3] = ["power", "logarithmic", "stretched"];

/// The fit of each of those.
fn fits(growth: &Growth) -> [Option<GrowthFit>; 3] {
    [growth.power, growth.logarithmic, growth.stretched]
}

impl Analyse for GrowthKeys {
    fn check(&mut self, _: Shape) -> Checked<()> {
        if matches!(self.field, Quantity::Oil | Quantity::Water) {
            let message =
                "a run observes ⟨k⟩ of the `colour` and the `surfactant` only; use one of those";
            return Err(Problem::at("field", message));
        }
        if let Some(origin) = self.origin
            && let Some(step) = [self.from, self.to]
                .into_iter()
                .flatten()
                .find(|&step| step <= origin)
        {
            let message =
                format!("time must start before the fitted steps; give a step below {step}");
            return Err(Problem::at("origin", message));
        }
        check_order(self.from, self.to)
    }

    fn constant_from(&self, run: &RunOutline) -> Option<u64> {
        Some(*self.window(run).1.start())
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        let (origin, steps) = self.window(&run.outline);
        let observed = steps
            .clone()
            .filter(|&step| step >= origin + 2 && run.schedule.observes(step));
        let has_enough = observed.take(FEWEST_POINTS).count() == FEWEST_POINTS;
        Vec::from_iter(self.window_caveat(origin, &steps, has_enough))
    }

    fn reads(&self) -> Reads {
        Reads::transform(self.field).and(Reads::table(OBSERVABLES))
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let history = input.history()?;
        let run = history.outline();
        let (origin, steps) = self.window(&run);
        let growth = Growth::since(origin, input.shape, &history.mean_k(self.field)?, steps);
        let (from, to) = growth.steps.clone().into_inner();
        findings.warn(self.caveats(&growth, &run).into_iter().flatten());

        findings.add(self.sizes(&growth));
        findings.add(self.collapse(input, from..=to)?);
        let mut result = Dataset::new(RESULT);
        let mut row = result.row(&[]);
        for (name, fit) in LAWS.into_iter().zip(fits(&growth)) {
            let exponent = fit.and_then(|fit| fit.exponent());
            row = row
                .with(&format!("{name}_exponent"), exponent.map(|own| own.value))
                .with(&format!("{name}_misfit"), fit.map(|fit| fit.misfit));
        }
        let has_arrested = f64::from(growth.arrested_size.is_some());
        row.with("final_size", growth.final_size)
            .with("arrested", growth.stretched.and(Some(has_arrested)))
            .with("arrested_size", growth.arrested_size)
            .with(
                "near_box_from",
                growth.near_box_from.map(|step| step as f64),
            )
            .with("from", from as f64)
            .with("to", to as f64)
            .with("origin", origin as f64)
            .with(
                "power_exponent_error",
                growth.power.and_then(|fit| fit.error),
            )
            .with(
                "logarithmic_exponent_error",
                growth.logarithmic.and_then(|fit| fit.error),
            )
            .with("final_size_error", growth.final_size_error)
            .with("arrested_size_error", growth.arrested_size_error);
        findings.add(
            (result.headline("power_exponent", "exponent of the power law"))
                .headline("final_size", "size in the last quarter of the fit")
                .headline("arrested_size", "arrested size (lattice spacings)"),
        );
        Ok(())
    }
}

impl GrowthKeys {
    /// The step from which time counts, and the steps to fit.
    fn window(&self, run: &RunOutline) -> (u64, RangeInclusive<u64>) {
        let origin = self.origin.or(run.onsets.model).unwrap_or(0);
        let to = self.to.unwrap_or(run.last_step).min(run.last_step);
        let from = self.from.unwrap_or(origin + to.saturating_sub(origin) / 10);
        (origin, from.max(run.first_step)..=to)
    }

    fn window_caveat(
        &self,
        origin: u64,
        steps: &RangeInclusive<u64>,
        has_enough_sizes: bool,
    ) -> Option<Caveat> {
        let (from, to) = (*steps.start(), *steps.end());
        if !has_enough_sizes {
            return Some(ENOUGH_SIZES.fails(
                format!(
                    "Steps {from} to {to} have fewer than {FEWEST_POINTS} sizes of the {}, so no \
                     law is fitted.",
                    self.field
                ),
                "Widen `from` and `to`, or lower `observe_every`.",
            ));
        }
        let [first, last] = [from, to].map(|step| step.saturating_sub(origin));
        (last / NARROWEST_WINDOW < first).then(|| {
            WIDE_WINDOW.fails(
                format!(
                    "From step {from} to {to} the time grows only {:.1} times, which cannot tell \
                     the laws apart, or slow growth from arrest.",
                    last as f64 / first as f64
                ),
                format!("Fit steps over which it grows {NARROWEST_WINDOW} times or more."),
            )
        })
    }

    /// Each assumption's caveat, if it fails.
    fn caveats(&self, growth: &Growth, run: &RunOutline) -> [Option<Caveat>; 4] {
        let unknown = (self.origin.or(run.onsets.model).is_none()).then(|| {
            KNOWN_ORIGIN.fails(
                "The state has a past that the run does not record, so time counts from step 0. If \
                 the fluid began to separate later, the exponents are too high.",
                "Give that step as `origin`, even if it is 0.",
            )
        });
        let near_box = growth.near_box_from.map(|_| {
            LARGE_BOX.fails(
                format!(
                    "The size passes {:.1}, a third of the box, before step {}, so the box affects \
                     the fits.",
                    growth.size_limit,
                    growth.steps.end()
                ),
                "Lower `to`, or use a larger box.",
            )
        });
        let is_bound = growth.stretched.is_some_and(|fit| fit.rests_on_bound);
        let bound = (is_bound && growth.arrested_size.is_some()).then(|| {
            FREE_FIT.fails(
                "The stretched exponential rests on a bound of its time or its exponent, so the \
                 steps do not show how the size nears the arrested one.",
                "Start the fit earlier, while the domains still grow, or use a larger box.",
            )
        });
        let window = self.window_caveat(growth.origin, &growth.steps, growth.has_enough_sizes);
        [unknown, window, near_box, bound]
    }

    /// The size at each observed step, and the laws at those that are fitted.
    fn sizes(&self, growth: &Growth) -> Dataset {
        let (mut history, steps) = (Dataset::new(SIZES), &growth.steps);
        for &(step, size) in &growth.sizes {
            let mut row = history.row(&[step as f64]).with("size", size);
            for (name, fit) in LAWS.into_iter().zip(fits(growth)) {
                let fit = fit.filter(|_| steps.contains(&step));
                row = row.with(
                    name,
                    fit.map(|fit| fit.law.at((step - growth.origin) as f64)),
                );
            }
        }
        let chart = Chart::over_time("domain_size", "size 2π/⟨k⟩ (lattice spacings)")
            .log_x()
            .log_y()
            .line("size", "measured")
            .line(LAWS[0], "power law")
            .line(LAWS[1], "logarithmic")
            .line(LAWS[2], "stretched exponential")
            .caption(format!(
                "The size of the {}'s domains, and laws fitted to steps {} to {}.",
                self.field,
                steps.start(),
                steps.end()
            ));
        history.chart(chart)
    }

    /// S(k) of the snapshots among the fitted steps, in units of their own size and variance.
    fn collapse(&self, input: &Input, steps: RangeInclusive<u64>) -> Result<Dataset> {
        let dimensions = input.shape.sides().len();
        let mut scaled = Dataset::new(SCALING);
        input.tabulate([&mut scaled], |fields, [scaled]| {
            if !steps.contains(&fields.step()) {
                return Ok(());
            }
            let spectrum = Spectrum::of_transform(&Transform::read(fields, self.field)?);
            for shell in spectrum.scaled(dimensions) {
                (scaled.row(&[fields.step() as f64, shell.k]))
                    .with("scaled_k", shell.scaled_k)
                    .with("scaled_s", shell.scaled_s);
            }
            Ok(())
        })?;
        let label = format!(
            "⟨k⟩{} S(k) / variance",
            if dimensions == 2 { '²' } else { '³' }
        );
        let chart = Chart::new("scaling", Plotted::new("scaled_k", "k / ⟨k⟩"), &label)
            .log_x()
            .log_y()
            .line("scaled_s", "")
            .for_each_step()
            .caption("The scaled structure factor. If one length governs the pattern, all steps fall on one curve.");
        Ok(scaled.chart(chart))
    }
}
