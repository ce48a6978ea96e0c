//! One set of data in a plot, and how it is drawn.

use serde::{Deserialize, Deserializer, Serialize};

use super::frame::PlotArea;
use crate::render::Colour;
use crate::render::drawing::{Drawing, SheetPoint};

const LINE_WIDTH: f64 = 1.8;
const DOT_WIDTH: f64 = 6.0;
const BAND_OPACITY: f64 = 0.22;
const BAR_OPACITY: f64 = 0.45;

/// Data to plot. Points that an axis cannot show, such as NaN, leave a gap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Series {
    pub(super) label: String,
    pub(super) colour: Option<Colour>,
    style: Marking,
    #[serde(deserialize_with = "with_gaps")]
    points: Vec<SheetPoint>,
    errors: Vec<f64>,
}

/// JSON has `null` for a number that is not finite.
fn with_gaps<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<SheetPoint>, D::Error> {
    let points = Vec::<[Option<f64>; 2]>::deserialize(from)?;
    Ok(points
        .into_iter()
        .map(|point| point.map(|own| own.unwrap_or(f64::NAN)))
        .collect())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Marking {
    Line,
    Points,
    Fit,
    /// The points are the bars' top left corners, and `end` is where the last bar stops.
    Bars {
        end: f64,
    },
}

impl Series {
    fn new(label: &str, style: Marking, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            label: label.to_owned(),
            colour: None,
            style,
            points: points.into_iter().map(SheetPoint::from).collect(),
            errors: Vec::new(),
        }
    }

    /// The number of its points that have both coordinates.
    pub fn finite_points(&self) -> usize {
        self.points
            .iter()
            .filter(|point| point.iter().all(|c| c.is_finite()))
            .count()
    }

    /// A line through the points. A series with an empty label stays out of the legend.
    pub fn line(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(label, Marking::Line, points)
    }

    /// A dot at each point.
    pub fn points(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(label, Marking::Points, points)
    }

    /// A thin dark line, for a fitted or an exact curve.
    pub fn fit(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(label, Marking::Fit, points).colour(Colour::INK)
    }

    /// A histogram, with one more edge than heights.
    pub fn bars(label: &str, edges: &[f64], heights: &[f64]) -> Self {
        let end = edges.last().copied().unwrap_or(f64::NAN);
        let corners = edges.iter().copied().zip(heights.iter().copied());
        Self::new(label, Marking::Bars { end }, corners)
    }

    /// Adds an error in y to each point: a band around a line, and error bars otherwise.
    pub fn errors(self, errors: impl IntoIterator<Item = f64>) -> Self {
        Self {
            errors: errors
                .into_iter()
                .map(|error| if error.is_finite() { error } else { 0.0 })
                .collect(),
            ..self
        }
    }

    /// Replaces the colour that the plot would choose.
    pub fn colour(self, colour: Colour) -> Self {
        Self {
            colour: Some(colour),
            ..self
        }
    }

    fn error(&self, index: usize) -> f64 {
        self.errors.get(index).copied().unwrap_or(0.0)
    }

    /// The points that the axes must hold.
    pub(super) fn extent(&self) -> Vec<SheetPoint> {
        let mut extent = Vec::new();
        for (index, &[x, y]) in self.points.iter().enumerate() {
            extent.extend([-1.0, 0.0, 1.0].map(|side| [x, y + side * self.error(index)]));
        }
        if let (Marking::Bars { end }, Some(&[_, y])) = (&self.style, self.points.last()) {
            extent.extend([[*end, 0.0], [*end, y]]);
        }
        extent
    }

    pub(super) fn draw(&self, drawing: &mut Drawing, frame: &PlotArea, colour: Colour) {
        let indices: Vec<usize> = (0..self.points.len()).collect();
        let shifted = |index: usize, side: f64| {
            let [x, y] = self.points[index];
            [x, y + side * self.error(index)]
        };
        let place = |index: usize, side: f64| frame.place(shifted(index, side));
        for run in indices.split(|&index| !frame.shows(self.points[index])) {
            let edge = |side: f64| run.iter().map(move |&index| shifted(index, side));
            match self.style {
                Marking::Line | Marking::Fit if run.len() > 1 => {
                    if !self.errors.is_empty() {
                        let band = frame.clipped_area(edge(1.0).chain(edge(-1.0).rev()));
                        drawing.polygon(band, colour, BAND_OPACITY);
                    }
                    for part in frame.clipped(&Vec::from_iter(edge(0.0))) {
                        drawing.stroke(&part, self.line_width(), colour);
                    }
                }
                Marking::Bars { end } => {
                    for &index in run {
                        let [left, top] = place(index, 0.0);
                        let next = self.points.get(index + 1).map_or(end, |point| point[0]);
                        let [right, base] = frame.place([next, 0.0]);
                        bar(drawing, [left, top], [right, base], colour);
                        let ends = [-1.0, 1.0].map(|side| place(index, side)[1]);
                        error_bar(drawing, (left + right) / 2.0, ends, colour);
                    }
                }
                _ => {
                    for &index in run.iter().filter(|&&index| frame.holds(self.points[index])) {
                        let centre = place(index, 0.0);
                        let ends = [-1.0, 1.0].map(|side| place(index, side)[1]);
                        error_bar(drawing, centre[0], ends, colour);
                        drawing.stroke(&[centre], DOT_WIDTH, colour);
                    }
                }
            }
        }
    }

    /// Draws the sample that stands for this series in the legend.
    pub(super) fn draw_key(&self, drawing: &mut Drawing, [x, y]: SheetPoint, colour: Colour) {
        match self.style {
            Marking::Points => drawing.stroke(&[[x, y]], DOT_WIDTH, colour),
            Marking::Bars { .. } => bar(drawing, [x - 9.0, y - 5.0], [x + 9.0, y + 5.0], colour),
            _ => drawing.stroke(&[[x - 9.0, y], [x + 9.0, y]], self.line_width(), colour),
        }
    }

    fn line_width(&self) -> f64 {
        if self.style == Marking::Fit {
            1.2
        } else {
            LINE_WIDTH
        }
    }
}

fn bar(drawing: &mut Drawing, [left, top]: SheetPoint, [right, base]: SheetPoint, colour: Colour) {
    let corners = vec![[left, base], [left, top], [right, top], [right, base]];
    drawing.polygon(corners, colour, BAR_OPACITY);
    drawing.stroke(&[[left, top], [right, top]], 1.0, colour);
}

fn error_bar(drawing: &mut Drawing, x: f64, ends: [f64; 2], colour: Colour) {
    if ends[0] != ends[1] {
        drawing.stroke(&ends.map(|y| [x, y]), 1.2, colour);
        for y in ends {
            drawing.stroke(&[[x - 3.0, y], [x + 3.0, y]], 1.2, colour);
        }
    }
}
