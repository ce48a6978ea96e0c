//! Drawing a chart from one dataset, or from several.

use super::chart::{Chart, Trace, TraceStyle};
use super::dataset::Dataset;
use super::figure::Figure;
use super::layout::{REPLICAS, counts_replicas};
use crate::analysis::evenly;
use crate::render::{Colour, Plot, Series};

/// The most steps that one plot shows a curve for.
const MOST_STEPS: usize = 11;

impl Chart {
    /// The chart of one dataset, unless that has nothing to show.
    pub fn figure(&self, dataset: &Dataset) -> Option<Figure> {
        let curves = self.curves(dataset);
        let shown = if self.each_step {
            evenly(&curves, MOST_STEPS)
        } else {
            Vec::from_iter(curves.last())
        };
        let mut all = Vec::new();
        for (rank, (step, rows)) in shown.iter().enumerate() {
            for (number, trace) in self.traces.iter().enumerate() {
                let (label, colour) = match step.filter(|_| self.each_step) {
                    Some(step) if number == 0 => {
                        let lateness = (rank + 1) as f64 / shown.len() as f64;
                        (
                            format!("step {step}"),
                            Some(Colour::ramp(0.95 * (1.0 - lateness))),
                        )
                    }
                    Some(_) if rank + 1 < shown.len() => (String::new(), trace.colour.map(Colour)),
                    _ => (trace.label.clone(), trace.colour.map(Colour)),
                };
                let series = self.series(dataset, rows, trace, &label);
                all.extend(series.map(|series| colour.into_iter().fold(series, Series::colour)));
            }
        }
        self.draw(all, String::new(), dataset)
    }

    /// The first column of each of several labelled datasets, unless none has anything to show.
    pub fn comparison(&self, datasets: &[(String, &Dataset)]) -> Option<Figure> {
        let trace = self.traces.first()?;
        let series = |(number, (label, dataset)): (usize, &(String, &Dataset))| {
            let series = self.series(dataset, &self.curves(dataset).pop()?.1, trace, label)?;
            Some(series.colour(Colour::among(number, datasets.len())))
        };
        let all = datasets.iter().enumerate().filter_map(series).collect();
        let (_, first) = datasets.first()?;
        let mut remarks = String::new();
        if self.traces.len() > 1 && trace.label != self.labels[1] {
            remarks += &format!(" Shown: {}.", trace.label);
        }
        if self
            .curves(first)
            .last()
            .is_some_and(|(step, _)| step.is_some())
        {
            remarks += " Each curve is from its case's last snapshot.";
        }
        self.draw(all, remarks, first)
    }

    /// The rows of each curve, with its step if the dataset has a curve for each.
    fn curves(&self, dataset: &Dataset) -> Vec<(Option<f64>, Vec<usize>)> {
        let by_step = self.x != "step" && !dataset.is_summary();
        let step = |row: usize| {
            dataset
                .get(row, "step")
                .filter(|_| by_step)
                .map(|step| step.value)
        };
        let rows: Vec<usize> = (0..dataset.len()).collect();
        rows.chunk_by(|&a, &b| step(a) == step(b))
            .map(|rows| (step(rows[0]), rows.to_vec()))
            .collect()
    }

    fn series(
        &self,
        dataset: &Dataset,
        rows: &[usize],
        trace: &Trace,
        label: &str,
    ) -> Option<Series> {
        let value =
            |row: usize, column: &str| dataset.get(row, column).map_or(f64::NAN, |e| e.value);
        let points: Vec<_> = rows
            .iter()
            .map(|&row| (value(row, &self.x), value(row, &trace.column)))
            .collect();
        points.iter().find(|(_, y)| y.is_finite())?;
        let error = |&row: &usize| {
            dataset
                .get(row, &trace.column)
                .and_then(|e| e.error)
                .unwrap_or(0.0)
        };
        Some(match trace.style {
            TraceStyle::Line => Series::line(label, points).errors(rows.iter().map(error)),
            TraceStyle::Points => Series::points(label, points).errors(rows.iter().map(error)),
            TraceStyle::Fit => Series::fit(label, points),
        })
    }

    fn draw(&self, series: Vec<Series>, remarks: String, dataset: &Dataset) -> Option<Figure> {
        if series.is_empty() {
            return None;
        }
        let mut plot = Plot::new(&self.labels[0], &self.labels[1]).borders(self.borders.clone());
        if self.logarithmic[0] {
            plot = plot.log_x();
        }
        if self.logarithmic[1] {
            plot = plot.log_y();
        }
        Some(Figure {
            axes: self.labels.clone(),
            points: series.iter().map(Series::finite_points).max().unwrap_or(0),
            name: self.name.clone(),
            caption: format!("{}{remarks}{}", self.caption, replica_words(dataset)),
            drawing: series.into_iter().fold(plot, Plot::with).drawing(),
        })
    }
}

/// The sentence that a caption needs if its dataset is pooled.
pub fn replica_words(dataset: &Dataset) -> String {
    let mut columns = dataset.table().columns.iter();
    let is_partial = columns.any(|own| counts_replicas(&own.name) && own.name != REPLICAS);
    let most = if is_partial { "up to " } else { "" };
    let words = |all: f64| format!(" Means of {most}{all} replicas, ± one standard error.");
    dataset
        .last(REPLICAS)
        .map(|replicas| words(replicas.value))
        .unwrap_or_default()
}
