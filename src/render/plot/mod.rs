//! Plots of y against x, and heat maps.

mod axis;
mod frame;
mod heat_map;
mod point_map;
mod scattering;
mod series;

use super::Colour;
use super::drawing::{Anchor, Drawing, SheetPoint, Text};
use axis::PlotAxis;
use frame::{FRAME, Labels, PlotArea, TICK_TEXT, far_corner, widest};
pub use heat_map::HeatMap;
pub use point_map::{Ground, PointMap, Token};
pub use scattering::ScatteringPatterns;
pub use series::Series;

const LEGEND_LINE: f64 = 20.0;
/// The most entries that fit beside the frame.
const LEGEND_ENTRIES: usize = 16;

/// Series on common axes, with a legend beside them where it can hide no data.
#[derive(Clone, Debug)]
pub struct Plot {
    labels: Labels,
    logarithmic: [bool; 2],
    categories: Vec<String>,
    series: Vec<Series>,
    borders: Vec<(String, f64)>,
}

impl Plot {
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self {
            labels: Labels::new(x_label, y_label),
            logarithmic: [false; 2],
            categories: Vec::new(),
            series: Vec::new(),
            borders: Vec::new(),
        }
    }

    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Labels x = 0, 1, 2, … with these names.
    pub fn categories(self, categories: Vec<String>) -> Self {
        Self { categories, ..self }
    }

    /// Draws an upright line at each x, with the name of what starts there.
    pub fn borders(self, borders: Vec<(String, f64)>) -> Self {
        Self { borders, ..self }
    }

    /// Adds a series, drawn over the earlier ones.
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    pub fn drawing(&self) -> Drawing {
        let mut extent: Vec<SheetPoint> = self.series.iter().flat_map(Series::extent).collect();
        extent.retain(|point| (0..2).all(|axis| point[axis] > 0.0 || !self.logarithmic[axis]));
        if let Some(&[_, y]) = extent.first() {
            extent.extend(self.borders.iter().map(|&(_, x)| [x, y]));
        }
        let mut axes = [0, 1].map(|axis| {
            PlotAxis::holding(
                extent.iter().map(|point| point[axis]),
                self.logarithmic[axis],
                0.04,
            )
        });
        if !self.categories.is_empty() {
            axes[0] = PlotAxis::of_categories(self.categories.clone());
        }
        let tick_width = widest(axes[1].ticks().iter().map(|tick| &tick.label));
        let frame = PlotArea {
            corner: Labels::corner(tick_width),
            axes,
        };

        let mut unused_colours = (0..).map(Colour::series);
        let coloured: Vec<(&Series, Colour)> = (self.series.iter())
            .filter_map(|series| Some((series, series.colour.or_else(|| unused_colours.next())?)))
            .collect();
        let mut legend = coloured.clone();
        legend.retain(|(series, _)| !series.label.is_empty());
        let legend_width = match widest(legend.iter().map(|(series, _)| &series.label)) {
            0.0 => 0.0,
            width => width + 28.0,
        };

        let mut drawing = self.labels.sheet(frame.corner, legend_width);
        frame.draw_ticks(&mut drawing);
        for (name, x) in &self.borders {
            frame.draw_border(&mut drawing, name, *x);
        }
        for (series, colour) in coloured {
            series.draw(&mut drawing, &frame, colour);
        }
        drawing.outline(frame.corner, far_corner(frame.corner));
        let stride = legend.len().div_ceil(LEGEND_ENTRIES).max(1);
        for (line, (series, colour)) in legend.into_iter().step_by(stride).enumerate() {
            let x = frame.corner[0] + FRAME[0] + 24.0;
            let y = frame.corner[1] + 10.0 + LEGEND_LINE * line as f64;
            series.draw_key(&mut drawing, [x, y], colour);
            drawing.text(Text::new(
                &series.label,
                [x + 16.0, y + 4.5],
                Anchor::Start,
                TICK_TEXT,
            ));
        }
        drawing
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::drawing::Mark;

    fn lines_of(plot: &Plot, wanted: Colour) -> Vec<Vec<SheetPoint>> {
        let line = |mark| match mark {
            Mark::Stroke { points, colour, .. } if colour == wanted => Some(points),
            _ => None,
        };
        plot.drawing().marks.into_iter().filter_map(line).collect()
    }

    #[test]
    fn a_power_law_is_straight_on_logarithmic_axes() {
        let points = [1.0, 10.0, 1000.0].map(|x: f64| (x, x.powi(2)));
        let plot = Plot::new("x", "y")
            .log_x()
            .log_y()
            .with(Series::line("", points));
        let [a, b, c] = lines_of(&plot, Colour::series(0))[0][..] else {
            panic!("three points")
        };
        for axis in 0..2 {
            approx::assert_relative_eq!(
                3.0 * (b[axis] - a[axis]),
                c[axis] - a[axis],
                epsilon = 1e-9
            );
        }
        assert!(
            b[0] > a[0] && b[1] < a[1],
            "x runs to the right and y upward"
        );
    }

    #[test]
    fn a_missing_value_breaks_the_line() {
        let points = [
            (0.0, 1.0),
            (1.0, 2.0),
            (2.0, f64::NAN),
            (3.0, 1.0),
            (4.0, 2.0),
        ];
        let plot = Plot::new("x", "y").with(Series::line("", points).errors([0.1; 5]));
        assert_eq!(lines_of(&plot, Colour::series(0)).len(), 2);
        assert!(!plot.drawing().svg().contains("NaN"));
        assert!(plot.drawing().png().starts_with(b"\x89PNG"));
    }

    #[test]
    fn labels_stay_text() {
        let name = "<script>&\u{1}";
        let svg = Plot::new(name, name)
            .with(Series::points(name, []))
            .drawing()
            .svg();
        assert_eq!(svg.matches("&lt;script&gt;&amp; <").count(), 3);
    }
}
