//! One result against another across a sweep, such as Laplace's law over droplets of several radii.

use serde::{Deserialize, Serialize};

use super::chart::Plotted;
use super::critical;
use super::figure::Figure;
use super::layout::TableLayout;
use crate::analysis::Estimate;
use crate::analysis::continuum::Proportion;
use crate::render::{Colour, Plot, Series};
use crate::storage::{Table, cell};

/// Two columns of a dataset that are plotted against each other when a sweep varies their cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relation {
    /// The name of its files.
    pub name: String,
    /// The sweep must vary a key that has one of these among its parts.
    causes: Vec<String>,
    /// The columns along x and y.
    pub columns: [String; 2],
    labels: [String; 2],
    /// What the slope is called, if y should be proportional to x.
    slope: Option<String>,
    /// The x of the point by whose y all are divided.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reference: Option<f64>,
    /// Whether x spans decades, so that its axis is logarithmic and lines join the points.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    over_decades: bool,
    /// If these are the free and the total amphiphiles: the paper's critical concentration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    critical: Option<f64>,
}

/// Points that differ only in the cause, with a label for what they share.
pub type Curve = (String, Vec<(f64, Estimate)>);

impl Relation {
    /// The first column of its table, which has the label of each curve.
    pub const CURVE: &str = "curve";
    /// The numbers of its table, whatever its name.
    pub const LAYOUT: TableLayout = TableLayout::new("", &[]).whole(&["points"]);

    pub fn new(name: &str, causes: &[&str], x: Plotted, y: Plotted) -> Self {
        Self {
            name: name.to_owned(),
            causes: causes.iter().map(|&cause| cause.to_owned()).collect(),
            columns: [x.column, y.column].map(str::to_owned),
            labels: [x.label, y.label].map(str::to_owned),
            slope: None,
            reference: None,
            over_decades: false,
            critical: None,
        }
    }

    /// Adds the fit of a critical concentration, beside the paper's.
    pub fn critical(self, papers: f64) -> Self {
        Self {
            critical: Some(papers),
            ..self
        }
    }

    /// Gives x a logarithmic axis, and joins the points.
    pub fn over_decades(self) -> Self {
        Self {
            over_decades: true,
            ..self
        }
    }

    /// Adds a fitted line through the origin, whose slope has this name.
    pub fn proportional(self, slope: &str) -> Self {
        Self {
            slope: Some(slope.to_owned()),
            ..self
        }
    }

    /// Divides each curve by its value at this x.
    pub fn relative_to(self, x: f64) -> Self {
        Self {
            reference: Some(x),
            ..self
        }
    }

    /// The points as they are shown: by rising x, and none if they lack their reference.
    pub fn shown(&self, mut points: Vec<(f64, Estimate)>) -> Vec<(f64, Estimate)> {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(reference) = self.reference else {
            return points;
        };
        let Some(&(_, unit)) = points
            .iter()
            .find(|(x, y)| *x == reference && y.value > 0.0)
        else {
            return Vec::new();
        };
        let relative = |(x, y): (f64, Estimate)| {
            let Estimate { value, error } = y.over(unit);
            let error = error.filter(|_| x != reference);
            (x, Estimate { value, error })
        };
        points.into_iter().map(relative).collect()
    }

    /// Whether this dotted key is a cause.
    pub fn follows(&self, key: &str) -> bool {
        key.split('.')
            .any(|part| self.causes.iter().any(|cause| cause == part))
    }

    fn fit(&self, points: &[(f64, Estimate)]) -> Option<Proportion> {
        self.slope.as_ref().and(Proportion::fit(points))
    }

    /// The values that are shown, or the slope of each curve if lines are fitted.
    pub fn table(&self, curves: &[Curve]) -> Option<Table> {
        if let Some(papers) = self.critical {
            return Some(critical::table(curves, papers));
        }
        if self.slope.is_none() && (self.reference.is_some() || self.over_decades) {
            let y = self.reference.map_or(&self.columns[1], |_| &self.name);
            let mut table = Table::new([Self::CURVE, &self.columns[0], y, &format!("{y}_error")]);
            for (label, points) in curves {
                for (x, y) in points {
                    let numbers = [Some(*x), Some(y.value), y.error].map(cell);
                    table.push(std::iter::once(label.clone()).chain(numbers));
                }
            }
            return Some(table);
        }
        let slope = self.slope.as_deref()?;
        let mut table = Table::new([
            Self::CURVE,
            "points",
            slope,
            &format!("{slope}_error"),
            "reduced_chi_squared",
        ]);
        for (label, points) in curves {
            let fit = self.fit(points);
            let numbers = [
                Some(points.len() as f64),
                fit.map(|fit| fit.slope.value),
                fit.and_then(|fit| fit.slope.error),
                fit.and_then(|fit| fit.reduced_chi_squared),
            ];
            table.push(std::iter::once(label.clone()).chain(numbers.map(cell)));
        }
        Some(table)
    }

    pub fn figure(&self, curves: &[Curve]) -> Figure {
        let [x, y] = &self.labels;
        let (mut plot, mut caption) = (
            Plot::new(x, y),
            format!("Across the sweep: {y} against {x}."),
        );
        for (number, (label, points)) in curves.iter().enumerate() {
            let colour = Colour::among(number, curves.len());
            let values = || points.iter().map(|(x, y)| (*x, y.value));
            if let (Some(Proportion { slope, .. }), Some(name)) = (self.fit(points), &self.slope) {
                let words = format!("{label} {name} {slope}");
                caption += &format!(" The slope of a line gives: {}.", words.trim_start());
                let end = values().map(|(x, _)| x).fold(0.0, f64::max);
                let line = [(0.0, 0.0), (end, slope.value * end)];
                plot = plot.with(Series::fit(words.trim_start(), line).colour(colour));
            }
            if self.over_decades {
                plot = plot.log_x().with(Series::line("", values()).colour(colour));
            }
            let errors = points.iter().map(|(_, y)| y.error.unwrap_or(0.0));
            plot = plot.with(
                Series::points(label, values())
                    .errors(errors)
                    .colour(colour),
            );
        }
        if let Some(papers) = self.critical {
            plot = critical::with_fits(plot, curves, papers, &mut caption);
        }
        Figure {
            name: self.name.clone(),
            caption,
            drawing: plot.drawing(),
            axes: self.labels.clone(),
            points: curves.iter().map(|(_, points)| points.len()).sum(),
        }
    }
}
