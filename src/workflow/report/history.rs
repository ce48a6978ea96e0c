//! The observables of all the `run` stages that lead to a case's last state, as one plot.

use super::point::PointResults;
use crate::workflow::findings::{Chart, Dataset, Figure, REPLICAS, TableLayout};
use crate::workflow::stages::Action;
use crate::yaml::for_display;

/// The columns that may be shown, with their labels. The first that has values is.
const COLUMNS: [(&str, &str); 2] = [
    ("mean_k_colour", "⟨k⟩ of the colour"),
    ("mean_k_surfactant", "⟨k⟩ of the surfactant"),
];

/// One point's stages, joined.
struct History<'a> {
    rows: Dataset,
    /// Each stage, with its first step.
    starts: Vec<(&'a str, f64)>,
}

impl<'a> History<'a> {
    /// That of a point with several runs.
    fn of(point: &'a PointResults) -> Option<Self> {
        let case = point.cases[0].0;
        let is_run = |&index: &usize| matches!(case.stages[index].action, Action::Run(_));
        let mut runs = (0..case.stages.len()).filter(is_run);
        let last = runs.next_back().filter(|_| runs.next().is_some())?;
        let way = std::iter::successors(Some(last), |&index| case.resolved[index].source);
        let (mut rows, mut starts) = (
            Dataset::new(TableLayout::new("history", &["step"])),
            Vec::new(),
        );
        for index in Vec::from_iter(way.filter(is_run)).into_iter().rev() {
            let (stage, findings) = &point.stages[index];
            let own = findings.datasets.first()?;
            starts.push((stage.name.as_str(), own.get(0, "step")?.value));
            for row in 0..own.len() {
                let new = (COLUMNS.iter()).fold(
                    rows.row(&[own.get(row, "step")?.value]),
                    |new, (column, _)| new.with_estimate(column, own.get(row, column)),
                );
                new.with(REPLICAS, own.get(row, REPLICAS).map(|count| count.value));
            }
        }
        Some(Self { rows, starts })
    }
}

/// The plot of some points, if each has several runs. It marks the borders that they share.
pub fn history_figure(points: &[PointResults]) -> Option<Figure> {
    let histories: Vec<_> = points.iter().map(History::of).collect::<Option<_>>()?;
    let starts = &histories.first()?.starts;
    let is_shared = |start: &&(&str, f64)| histories.iter().all(|own| own.starts.contains(start));
    let borders = Vec::from_iter(starts.iter().skip(1).filter(is_shared).copied());
    let names = Vec::from_iter(starts.iter().map(|(name, _)| format!("“{name}”"))).join(", ");
    let labels = points.iter().map(|point| for_display(&point.point.label));
    let labelled = Vec::from_iter(labels.zip(histories.iter().map(|own| &own.rows)));
    COLUMNS.into_iter().find_map(|(column, label)| {
        let chart = Chart::over_time("history", &format!("{label} (per lattice spacing)"))
            .line(column, "")
            .caption(format!(
                "{label}, through {names}. It falls as domains grow."
            ));
        chart.borders(&borders).comparison(&labelled)
    })
}
