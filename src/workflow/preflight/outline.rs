//! A plan as `amphigas check` prints it.

use std::fmt;

use super::bytes;
use super::forecast::Forecast;
use super::inputs::Inputs;
use super::memory::at_hand;
use super::pores::whole_media;
use crate::analysis::porosity;
use crate::error::Result;
use crate::initial::{Quench, count_solids};
use crate::kernel::KernelKind;
use crate::lattice::Lattice;
use crate::model::{DipoleField, Model};
use crate::parallel::Decomposition;
use crate::workflow::plan::{
    Case, Plan, brief, describe_dynamics, describe_parameters, describe_reading, spell,
};
use crate::workflow::stages::{Action, Resolved, Stage};
use crate::yaml::with_fractions;

/// The most cases that are listed.
const MAX_LISTED: usize = 40;

const WHICH_READING: &str = "For the paper's figures, set `model: {reading: calibrated}`.\n\
    For anything in which the tension matters, set `model: {reading: destination}`.";

/// A plan with what it will take.
pub struct Outline<'a> {
    plan: &'a Plan,
    kernel: KernelKind,
    /// One for each case.
    forecasts: Vec<Forecast>,
    inputs: &'a Inputs,
    ranks: usize,
    /// Each case's peak, over all ranks.
    memory: Vec<f64>,
}

impl<'a> Outline<'a> {
    /// The outline of `plan`, whose files hold `inputs`, unless it cannot have so many ranks.
    pub fn new(
        plan: &'a Plan,
        inputs: &'a Inputs,
        kernel: KernelKind,
        ranks: usize,
    ) -> Result<Self> {
        let forecasts: Vec<_> = plan
            .cases
            .iter()
            .map(|case| Forecast::new(case, inputs, kernel))
            .collect();
        let all = Vec::from_iter(0..ranks);
        let memory = |(case, forecast): (&Case, &Forecast)| {
            Ok(forecast.memory(&Decomposition::new(case.shape, ranks)?, &all))
        };
        Ok(Self {
            memory: (plan.cases.iter().zip(&forecasts).map(memory)).collect::<Result<_>>()?,
            plan,
            kernel,
            forecasts,
            inputs,
            ranks,
        })
    }

    /// The seed and the model that a case starts with.
    fn start_of(&self, case: &Case) -> (u64, Model) {
        self.inputs
            .start_of(case)
            .unwrap_or((case.seed, case.model))
    }

    /// The porosity of each state with solids that a case starts, unless it is too large to try.
    fn porosity(&self, case: &Case) -> Option<String> {
        let of_stage = |stage: &Stage| {
            let in_file = || Some(self.inputs.of(stage)?.rock.solid_sites);
            let solid_sites = match &stage.action {
                Action::Quench(Quench {
                    solids: Some(spec), ..
                }) if spec.slit.is_some() || spec.spheres.is_some() => {
                    count_solids(&whole_media(case, spec)?)
                }
                Action::Quench(quench) if quench.mask().is_some() => in_file()?,
                _ => in_file().filter(|&sites| sites > 0)?,
            };
            Some(format!(
                "{:.4}",
                porosity(solid_sites, case.shape).unwrap_or(1.0)
            ))
        };
        let shares: Vec<String> = case.stages.iter().filter_map(of_stage).collect();
        (!shares.is_empty()).then(|| shares.join(", "))
    }

    /// How each mask of a case is read.
    fn masks(&self, case: &Case) -> Option<String> {
        let files = case.stages.iter().filter_map(|stage| self.inputs.of(stage));
        let masks = files.filter(|file| !file.reading.is_empty());
        let readings = Vec::from_iter(masks.map(|file| file.reading.join(", ")));
        (!readings.is_empty()).then(|| readings.join("; then "))
    }

    fn setup(&self) -> Vec<[String; 2]> {
        let case = &self.plan.cases[0];
        let lattice = if case.shape.lattice() == Lattice::Pfchc {
            "PFCHC"
        } else {
            "triangular"
        };
        let (shape, (seed, model)) = (case.shape, self.start_of(case));
        let rows = [
            (
                "lattice",
                Some(format!("{shape} {lattice}, {} sites", shape.sites())),
            ),
            ("mask", self.masks(case)),
            ("porosity", self.porosity(case)),
            ("seed", Some(seed.to_string())),
            ("reading", Some(describe_reading(&model, shape.lattice()))),
            ("model", Some(describe_parameters(&model))),
        ];
        let row = |(name, value): (&str, Option<String>)| Some([name.to_owned(), value?]);
        rows.into_iter().filter_map(row).collect()
    }

    fn stages(&self) -> Vec<[String; 5]> {
        let stages = self.plan.cases[0]
            .stages
            .iter()
            .zip(&self.forecasts[0].stages);
        let rows = stages
            .zip(&self.plan.cases[0].resolved)
            .map(|((stage, forecast), resolved)| {
                let is_open = resolved.last_step.is_bounded() && !resolved.last_step.is_exact();
                let most = if is_open { " at most" } else { "" };
                let kind = stage.action.kind();
                let steps = match stage.action {
                    Action::Run(_) => {
                        format!("{} to {}{most}", forecast.first_step, forecast.last_step)
                    }
                    Action::Analysis(_) => String::new(),
                    _ => format!("{}{most}", forecast.first_step),
                };
                let disk = if forecast.disk > 0.0 {
                    bytes(forecast.disk)
                } else {
                    String::new()
                };
                [
                    stage.name.to_string(),
                    kind.into(),
                    steps,
                    disk,
                    pairs(&spell(stage)[kind]),
                ]
            });
        std::iter::once(["stage", "kind", "step", "disk", "keys"].map(String::from))
            .chain(rows)
            .collect()
    }

    /// The dynamics of each `run` stage, with what it takes over from earlier stages and from files.
    fn dynamics(&self) -> Option<Vec<[String; 2]>> {
        let case = &self.plan.cases[0];
        let mut rows = vec![["stage", "dynamics"].map(String::from)];
        let mut may_stop_short = false;
        for (stage, resolved) in case.stages.iter().zip(&*self.inputs.resolve(case)) {
            let words = match (&stage.action, resolved.first_step.is_bounded()) {
                (Action::Run(run), true) => {
                    let words = describe_dynamics(&resolved.dynamics, self.start_of(case));
                    let remark = "; an earlier ramp is taken to have gone all the way";
                    let words =
                        words + &run.ramps.words() + if may_stop_short { remark } else { "" };
                    may_stop_short |= run.until.is_some() && !run.ramps.is_empty();
                    words
                }
                (Action::Run(_), false) => "from a checkpoint that was not read".to_owned(),
                _ => continue,
            };
            rows.push([stage.name.to_string(), words]);
        }
        (rows.len() > 1).then_some(rows)
    }

    fn cases(&self) -> Vec<[String; 5]> {
        let rows = self
            .plan
            .cases
            .iter()
            .zip(&self.forecasts)
            .zip(&self.memory)
            .take(MAX_LISTED)
            .map(|((case, forecast), &memory)| {
                [
                    case.folder.display().to_string(),
                    self.start_of(case).0.to_string(),
                    match self.porosity(case) {
                        Some(share) => format!("{}, porosity {share}", case.shape),
                        None => case.shape.to_string(),
                    },
                    bytes(memory),
                    bytes(forecast.disk()),
                ]
            });
        std::iter::once(["case", "seed", "lattice", "memory", "disk"].map(String::from))
            .chain(rows)
            .collect()
    }

    /// Says which reading to use, if surfactant in 3D gets the baseline only by default, or if its
    /// tension or flow is measured under a reading in which it raises the tension.
    fn advice(&self) -> Option<String> {
        let has_surfactant_in_3d = |(case, forecast): &(&Case, &Forecast)| {
            let mut stages = case.stages.iter().zip(&forecast.stages);
            case.shape.lattice() == Lattice::Pfchc
                && stages.any(|(stage, forecast)| {
                    matches!(stage.action, Action::Quench(_)) && forecast.amphiphiles > 0.0
                })
        };
        let cases = self.plan.cases.iter().zip(&self.forecasts);
        let mut cases = cases.filter(has_surfactant_in_3d).map(|(case, _)| case);
        let runs = |case: &'a Case| {
            case.stages.iter().filter_map(|stage| match &stage.action {
                Action::Run(run) => Some(run),
                _ => None,
            })
        };
        let has_default = |case: &'a Case| {
            !self.plan.names_reading(case) && runs(case).all(|run| run.model.reading.is_none())
        };
        let raises_tension = |case: &'a Case| {
            case.stages.iter().zip(&case.resolved).any(|(stage, Resolved { dynamics, .. })| {
                dynamics.model.dipole_field == DipoleField::Expanded
                    && matches!(&stage.action, Action::Run(run) if run.average.is_some() || !run.drivers.is_empty())
            })
        };
        if cases.clone().any(has_default) {
            return Some(format!(
                "This workflow has surfactant in 3D and names no reading, so it gets `baseline`.\n\
                 To keep these trajectories, set `reading: baseline`.\n{WHICH_READING}"
            ));
        }
        cases.any(raises_tension).then(|| {
            format!("Under this reading, surfactant raises the tension in 3D.\n{WHICH_READING}")
        })
    }

    fn totals(&self) -> Vec<[String; 2]> {
        let peak = self.memory.iter().copied().fold(0.0, f64::max);
        let holders = match self.ranks {
            1 => "in one process".to_owned(),
            ranks => format!("over {ranks} ranks"),
        };
        let at_hand = at_hand().map(|free| format!("; {} is at hand", bytes(free)));
        let sum = |of: fn(&Forecast) -> f64| self.forecasts.iter().map(of).sum::<f64>();
        vec![
            [
                "work".into(),
                format!("{:.2e} site updates", sum(Forecast::site_updates)),
            ],
            [
                "memory".into(),
                format!(
                    "about {} {holders}, with the {} kernel{}",
                    bytes(peak),
                    self.kernel,
                    at_hand.unwrap_or_default()
                ),
            ],
            [
                "disk".into(),
                format!("about {}", bytes(sum(Forecast::disk))),
            ],
        ]
    }
}

impl fmt::Display for Outline<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, cases) = (self.plan.name(), &self.plan.cases);
        let is_ensemble = !cases[0].folder.as_os_str().is_empty();
        let mut parts = vec![
            format!("{name} is valid."),
            table(&self.setup()),
            table(&self.stages()),
        ];
        parts.extend(self.dynamics().map(|rows| table(&rows)));
        if is_ensemble {
            parts[0] += &format!(
                " Case 1 of {} is {}:",
                cases.len(),
                cases[0].folder.display()
            );
            let rest = cases.len().saturating_sub(MAX_LISTED);
            parts.push(
                table(&self.cases())
                    + &if rest > 0 {
                        format!("\n… and {rest} more")
                    } else {
                        String::new()
                    },
            );
        }
        parts.push(table(&self.totals()));
        parts.extend(self.advice());
        formatter.write_str(&parts.join("\n\n"))
    }
}

/// A section's `key: value` pairs, without its braces.
fn pairs(section: &serde_yaml::Value) -> String {
    let text = with_fractions(&brief(section));
    text.strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .unwrap_or(&text)
        .to_owned()
}

/// Rows in aligned columns. The last column is broken after commas to fit a terminal.
fn table<const N: usize>(rows: &[[String; N]]) -> String {
    const WIDTH: usize = 100;
    let length = |text: &str| text.chars().count();
    let widths: Vec<usize> = (0..N - 1)
        .map(|column| {
            rows.iter()
                .map(|row| length(&row[column]) + 2)
                .max()
                .unwrap_or(0)
        })
        .collect();
    let indent: usize = widths.iter().sum();
    let mut lines = Vec::new();
    for row in rows {
        let mut line: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:width$}"))
            .collect();
        for piece in row[N - 1].split_inclusive(", ") {
            if length(&line) > indent && length(&line) + length(piece) > WIDTH {
                lines.push(std::mem::replace(&mut line, " ".repeat(indent)));
            }
            line += piece;
        }
        lines.push(line);
    }
    lines
        .iter()
        .map(|line| line.trim_end())
        .collect::<Vec<_>>()
        .join("\n")
}
