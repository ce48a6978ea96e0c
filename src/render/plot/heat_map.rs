//! A value over a grid of two parameters.

use super::axis::PlotAxis;
use super::frame::{FRAME, LABEL_TEXT, Labels, TICK_TEXT, far_corner, widest};
use crate::render::Colour;
use crate::render::drawing::{Anchor, Drawing, SheetPoint, Text, text_width};

/// Equal cells coloured by their value, with a colour bar.
#[derive(Clone, Debug)]
pub struct HeatMap {
    labels: Labels,
    value_label: String,
    columns: Vec<String>,
    rows: Vec<String>,
    values: Vec<f64>,
}

impl HeatMap {
    /// A map from the label and the cells' names along each axis, and the label and the values of
    /// the cells, row by row from the bottom left. A NaN leaves its cell blank.
    pub fn new(
        (x_label, columns): (&str, Vec<String>),
        (y_label, rows): (&str, Vec<String>),
        (value_label, values): (&str, Vec<f64>),
    ) -> Self {
        assert_eq!(
            values.len(),
            columns.len() * rows.len(),
            "one value for each cell"
        );
        let labels = Labels::new(x_label, y_label);
        Self {
            labels,
            value_label: value_label.to_owned(),
            columns,
            rows,
            values,
        }
    }

    pub fn drawing(&self) -> Drawing {
        let scale = PlotAxis::holding(self.values.iter().copied(), false, 0.0);
        let corner = Labels::corner(widest(self.rows.iter()));
        let bar_width = widest(scale.ticks().iter().map(|tick| &tick.label)) + 50.0;
        let mut drawing = self.labels.sheet(corner, bar_width);

        let ([left, top], [right, bottom]) = (corner, far_corner(corner));
        let cell = [
            FRAME[0] / self.columns.len() as f64,
            FRAME[1] / self.rows.len() as f64,
        ];
        let place = |column: f64, row: f64| [left + column * cell[0], bottom - row * cell[1]];
        for (index, &value) in self
            .values
            .iter()
            .enumerate()
            .filter(|(_, v)| v.is_finite())
        {
            let (column, row) = (index % self.columns.len(), index / self.columns.len());
            let from = place(column as f64, row as f64 + 1.0);
            let position = scale.position(value);
            drawing.tile(
                from,
                [from[0] + cell[0], from[1] + cell[1]],
                Colour::ramp(position),
            );
            let figure = three_figures(value);
            if text_width(&figure, 11.0) + 6.0 < cell[0] && cell[1] > 16.0 {
                let at = [from[0] + cell[0] / 2.0, from[1] + cell[1] / 2.0 + 4.0];
                let ink = if position > 0.55 {
                    Colour::INK
                } else {
                    Colour::WHITE
                };
                drawing.text(Text::new(&figure, at, Anchor::Middle, 11.0).coloured(ink));
            }
        }
        let stride = ((widest(self.columns.iter()) + 8.0) / cell[0])
            .ceil()
            .max(1.0) as usize;
        for (column, name) in self.columns.iter().enumerate().step_by(stride) {
            let [x, y] = place(column as f64 + 0.5, 0.0);
            drawing.text(Text::new(name, [x, y + 19.0], Anchor::Middle, TICK_TEXT));
        }
        let stride = (16.0 / cell[1]).ceil().max(1.0) as usize;
        for (row, name) in self.rows.iter().enumerate().step_by(stride) {
            let [x, y] = place(0.0, row as f64 + 0.5);
            drawing.text(Text::new(name, [x - 7.0, y + 4.5], Anchor::End, TICK_TEXT));
        }
        drawing.outline(corner, [right, bottom]);
        draw_colour_bar(&mut drawing, [right + 16.0, top], &scale, &self.value_label);
        drawing
    }
}

/// A bar as high as the frame, with its label at the sheet's right edge.
pub(super) fn draw_colour_bar(
    drawing: &mut Drawing,
    [left, top]: SheetPoint,
    scale: &PlotAxis,
    label: &str,
) {
    const BANDS: u32 = 64;
    let right = left + 16.0;
    let height_of = |position: f64| top + FRAME[1] * (1.0 - position);
    for band in 0..BANDS {
        let [low, high] = [band, band + 1].map(|edge| f64::from(edge) / f64::from(BANDS));
        let colour = Colour::ramp((low + high) / 2.0);
        drawing.tile([left, height_of(high)], [right, height_of(low)], colour);
    }
    drawing.outline([left, top], [right, height_of(0.0)]);
    for tick in scale.ticks() {
        let y = height_of(scale.position(tick.value));
        drawing.stroke(&[[right, y], [right + 4.0, y]], 1.0, Colour::INK);
        drawing.text(Text::new(
            &tick.label,
            [right + 7.0, y + 4.5],
            Anchor::Start,
            TICK_TEXT,
        ));
    }
    let at = [drawing.size[0] - 12.0, height_of(0.5)];
    drawing.text(Text::new(label, at, Anchor::Middle, LABEL_TEXT).upright());
}

pub(super) fn three_figures(value: f64) -> String {
    match value.abs().log10().floor() {
        _ if value == 0.0 => "0".to_owned(),
        exponent @ -3.0..6.0 => format!("{value:.*}", (2.0 - exponent).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    }
}
