//! The rectangle that holds a plot's data, with its ticks and labels.

use super::axis::PlotAxis;
use crate::render::Colour;
use crate::render::drawing::{Anchor, Drawing, SheetPoint, Text, text_width};

/// The size of the rectangle that holds the data.
pub(super) const FRAME: [f64; 2] = [480.0, 320.0];
pub(super) const TICK_TEXT: f64 = 13.0;
pub(super) const LABEL_TEXT: f64 = 15.0;

/// The text around a frame.
#[derive(Clone, Debug)]
pub(super) struct Labels {
    x: String,
    y: String,
}

impl Labels {
    pub fn new(x: &str, y: &str) -> Self {
        Self {
            x: x.to_owned(),
            y: y.to_owned(),
        }
    }

    /// The frame's top left corner, given the width of the labels of the y ticks.
    pub fn corner(tick_width: f64) -> SheetPoint {
        [tick_width.ceil() + 44.0, 14.0]
    }

    /// A sheet with these labels on it, and `beside` more room to the right of the frame.
    pub fn sheet(&self, corner: SheetPoint, beside: f64) -> Drawing {
        let [right, bottom] = far_corner(corner);
        let [x, y] = [right - FRAME[0] / 2.0, bottom - FRAME[1] / 2.0];
        let fitted = |text: &str, at: SheetPoint, room: f64| {
            let size = LABEL_TEXT * (room / text_width(text, LABEL_TEXT)).min(1.0);
            Text::new(text, at, Anchor::Middle, size)
        };
        let mut drawing = Drawing::new([right + beside + 24.0, bottom + 54.0]);
        drawing.text(fitted(&self.x, [x, bottom + 43.0], FRAME[0]));
        drawing.text(fitted(&self.y, [22.0, y], FRAME[1]).upright());
        drawing
    }
}

pub(super) fn far_corner([left, top]: SheetPoint) -> SheetPoint {
    [left + FRAME[0], top + FRAME[1]]
}

pub(super) fn widest<'a>(labels: impl Iterator<Item = &'a String>) -> f64 {
    labels
        .map(|label| text_width(label, TICK_TEXT))
        .fold(0.0, f64::max)
}

/// The map from data to the sheet.
pub(super) struct PlotArea {
    pub corner: SheetPoint,
    pub axes: [PlotAxis; 2],
}

impl PlotArea {
    pub fn shows(&self, [x, y]: SheetPoint) -> bool {
        self.axes[0].shows(x) && self.axes[1].shows(y)
    }

    pub fn place(&self, [x, y]: SheetPoint) -> SheetPoint {
        [
            self.corner[0] + FRAME[0] * self.axes[0].position(x),
            self.corner[1] + FRAME[1] * (1.0 - self.axes[1].position(y)),
        ]
    }

    pub fn draw_border(&self, drawing: &mut Drawing, name: &str, x: f64) {
        if self.axes[0].shows(x) {
            let ([x, _], top) = (self.place([x, 1.0]), self.corner[1]);
            drawing.stroke(&[[x, top], [x, top + FRAME[1]]], 1.0, Colour::SOLID);
            let label = Text::new(
                name,
                [x + TICK_TEXT, top + FRAME[1] - 10.0],
                Anchor::Start,
                TICK_TEXT,
            );
            drawing.text(label.upright().coloured(Colour::SOLID));
        }
    }

    pub fn draw_ticks(&self, drawing: &mut Drawing) {
        let ([left, top], [right, bottom]) = (self.corner, far_corner(self.corner));
        for (index, axis) in self.axes.iter().enumerate() {
            let ticks = axis.ticks();
            let labels = || {
                ticks
                    .iter()
                    .map(|tick| &tick.label)
                    .filter(|label| !label.is_empty())
            };
            let needed = (widest(labels()) + 8.0) * labels().count() as f64;
            let size = if index == 0 {
                TICK_TEXT * (FRAME[0] / needed).min(1.0)
            } else {
                TICK_TEXT
            };
            for tick in &ticks {
                let [x, y] = self.place([tick.value; 2]);
                let length = if tick.label.is_empty() { 3.0 } else { 6.0 };
                let (foot, tip, across, label, anchor) = if index == 0 {
                    (
                        [x, bottom],
                        [x, bottom - length],
                        [x, top],
                        [x, bottom + 19.0],
                        Anchor::Middle,
                    )
                } else {
                    (
                        [left, y],
                        [left + length, y],
                        [right, y],
                        [left - 7.0, y + 4.5],
                        Anchor::End,
                    )
                };
                if !tick.label.is_empty() {
                    drawing.stroke(&[foot, across], 0.7, Colour::GRID);
                }
                drawing.stroke(&[foot, tip], 1.0, Colour::INK);
                drawing.text(Text::new(&tick.label, label, anchor, size));
            }
        }
    }
}
