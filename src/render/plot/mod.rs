//! Plots of y against x, and heat maps.

mod axis;
mod frame;
mod heat_map;
mod point_map;
mod restyling;
mod scattering;
mod series;

use serde::{Deserialize, Serialize};

use super::Colour;
use super::drawing::{Anchor, Drawing, SheetPoint, Text};
use axis::PlotAxis;
use frame::{FRAME, Labels, PlotArea, TICK_TEXT, widest};
pub use heat_map::HeatMap;
pub use point_map::{Ground, PointMap, Token};
pub use restyling::Restyling;
pub use scattering::ScatteringPatterns;
pub use series::Series;

const LEGEND_LINE: f64 = 20.0;
/// The most entries that fit beside the frame.
const LEGEND_ENTRIES: usize = 16;

/// Series on common axes, with a legend beside them where it can hide no data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plot {
    labels: [String; 2],
    logarithmic: [bool; 2],
    #[serde(skip)]
    limits: [Option<[f64; 2]>; 2],
    categories: Vec<String>,
    series: Vec<Series>,
    borders: Vec<(String, f64)>,
}

impl Plot {
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self {
            labels: [x_label, y_label].map(str::to_owned),
            limits: [None; 2],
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

    /// The plot for a screen, with its legend beside the frame.
    pub fn drawing(&self) -> Drawing {
        let (frame, legend) = (self.area(FRAME), self.legend());
        let room = widest(legend.iter().map(|(series, _)| &series.label));
        let mut drawing = self.draw(&frame, if legend.is_empty() { 0.0 } else { room + 28.0 });
        for (line, entry) in (0..).zip(legend) {
            draw_entry(
                &mut drawing,
                [
                    frame.far_corner()[0] + 24.0,
                    frame.corner[1] + 10.0 + LEGEND_LINE * f64::from(line),
                ],
                entry,
            );
        }
        drawing.plot = Some(self.clone().into());
        drawing
    }

    /// The plot for a column of this width, with its legend in rows above the frame.
    pub fn drawing_within(&self, width: f64) -> Drawing {
        let left = self.area(FRAME).corner[0];
        let across = (width - left - 24.0).max(100.0);
        let (mut frame, legend) = (
            self.area([across, across.min(1.5 * FRAME[0]) * 0.7]),
            self.legend(),
        );
        let column = widest(legend.iter().map(|(series, _)| &series.label)) + 38.0;
        let columns = ((across / column) as usize).max(1);
        frame.corner[1] += LEGEND_LINE * legend.len().div_ceil(columns) as f64;
        let mut drawing = self.draw(&frame, 0.0);
        for (number, entry) in legend.into_iter().enumerate() {
            draw_entry(
                &mut drawing,
                [
                    left + 9.0 + column * (number % columns) as f64,
                    14.0 + LEGEND_LINE * (number / columns) as f64,
                ],
                entry,
            );
        }
        drawing
    }

    /// A frame of this size, with axes that hold all data within their limits.
    fn area(&self, size: [f64; 2]) -> PlotArea {
        let mut extent: Vec<SheetPoint> = self.series.iter().flat_map(Series::extent).collect();
        let is_shown = |point: &SheetPoint, axis: usize| {
            (point[axis] > 0.0 || !self.logarithmic[axis])
                && self.limits[axis].is_none_or(|[low, high]| (low..=high).contains(&point[axis]))
        };
        extent.retain(|point| is_shown(point, 0) && is_shown(point, 1));
        if let Some(&[_, y]) = extent.first() {
            extent.extend(self.borders.iter().map(|&(_, x)| [x, y]));
        }
        let mut axes = [0, 1].map(|axis| match self.limits[axis] {
            Some(limits) => PlotAxis::holding(limits.into_iter(), self.logarithmic[axis], 0.0),
            None => PlotAxis::holding(
                extent.iter().map(|point| point[axis]),
                self.logarithmic[axis],
                0.04,
            ),
        });
        if !self.categories.is_empty() {
            axes[0] = PlotAxis::of_categories(self.categories.clone());
        }
        let corner = Labels::corner(widest(axes[1].ticks().iter().map(|tick| &tick.label)));
        PlotArea { corner, size, axes }
    }

    fn coloured(&self) -> impl Iterator<Item = (&Series, Colour)> {
        let mut unused = (0..).map(Colour::series);
        (self.series.iter())
            .filter_map(move |series| Some((series, series.colour.or_else(|| unused.next())?)))
    }

    /// The series that have labels, or evenly spaced ones among too many.
    fn legend(&self) -> Vec<(&Series, Colour)> {
        let all = Vec::from_iter(
            self.coloured()
                .filter(|(series, _)| !series.label.is_empty()),
        );
        all.iter()
            .copied()
            .step_by(all.len().div_ceil(LEGEND_ENTRIES).max(1))
            .collect()
    }

    /// All but the legend, on a sheet that has `beside` more room to the right.
    fn draw(&self, frame: &PlotArea, beside: f64) -> Drawing {
        let mut drawing =
            Labels::new(&self.labels[0], &self.labels[1]).around(frame.corner, frame.size, beside);
        frame.draw_ticks(&mut drawing);
        for (name, x) in &self.borders {
            frame.draw_border(&mut drawing, name, *x);
        }
        self.coloured()
            .for_each(|(series, colour)| series.draw(&mut drawing, frame, colour));
        drawing.outline(frame.corner, frame.far_corner());
        drawing
    }
}

fn draw_entry(drawing: &mut Drawing, [x, y]: SheetPoint, (series, colour): (&Series, Colour)) {
    series.draw_key(drawing, [x, y], colour);
    drawing.text(Text::new(
        &series.label,
        [x + 16.0, y + 4.5],
        Anchor::Start,
        TICK_TEXT,
    ));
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
    fn a_plot_comes_back_from_its_file_and_a_line_ends_at_the_limits() {
        let points = [(0.0, 0.0), (4.0, 8.0), (5.0, f64::NAN)];
        let plot =
            Plot::new("</metadata>", "y").with(Series::line("", points).errors([f64::NAN; 3]));
        let back = Plot::from_svg(&plot.drawing().svg_file()).unwrap();
        assert_eq!(back.drawing().svg(), plot.drawing().svg());

        // The line y = 2x crosses this frame from the middle of its left side to the middle of its top.
        let limits = [Some([1.0, 3.0]), Some([0.0, 4.0])];
        let cut = back
            .restyled(&Restyling {
                labels: &[None, None],
                limits,
                logarithmic: [None; 2],
                renamed: &[],
            })
            .unwrap();
        let [left, top] = cut.area(FRAME).corner;
        assert_eq!(
            lines_of(&cut, Colour::series(0)),
            [[[left, top + FRAME[1] / 2.0], [left + FRAME[0] / 2.0, top]]]
        );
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
