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
        self.around(corner, FRAME, beside)
    }

    /// The same for a frame of any size.
    pub fn around(
        &self,
        [left, top]: SheetPoint,
        [width, height]: [f64; 2],
        beside: f64,
    ) -> Drawing {
        let [right, bottom] = [left + width, top + height];
        let [x, y] = [right - width / 2.0, bottom - height / 2.0];
        let fitted = |text: &str, at: SheetPoint, room: f64| {
            let size = LABEL_TEXT * (room / text_width(text, LABEL_TEXT)).min(1.0);
            Text::new(text, at, Anchor::Middle, size)
        };
        let mut drawing = Drawing::new([right + beside + 24.0, bottom + 54.0]);
        drawing.text(fitted(&self.x, [x, bottom + 43.0], width));
        drawing.text(fitted(&self.y, [22.0, y], height).upright());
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
    pub size: [f64; 2],
    pub axes: [PlotAxis; 2],
}

impl PlotArea {
    pub fn far_corner(&self) -> SheetPoint {
        [0, 1].map(|axis| self.corner[axis] + self.size[axis])
    }

    /// Whether a point lies within the frame.
    pub fn holds(&self, point: SheetPoint) -> bool {
        (0..2).all(|axis| (-1e-9..=1.0 + 1e-9).contains(&self.axes[axis].share(point[axis])))
    }

    /// The parts of a line through some points that lie within the frame, on the sheet.
    pub fn clipped(&self, points: &[SheetPoint]) -> Vec<Vec<SheetPoint>> {
        let mut parts = Vec::<Vec<_>>::new();
        for pair in points.windows(2) {
            let [from, to] = [pair[0], pair[1]]
                .map(|point| [0, 1].map(|axis| self.axes[axis].share(point[axis])));
            let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
            for axis in 0..2 {
                let [a, b] = [0.0, 1.0].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
                if !a.is_nan() && !b.is_nan() {
                    (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
                }
            }
            let at = |along: f64| {
                self.on_sheet([0, 1].map(|axis| (1.0 - along) * from[axis] + along * to[axis]))
            };
            match parts.last_mut() {
                _ if enters > leaves => {}
                Some(part) if part.last() == Some(&at(enters)) => part.push(at(leaves)),
                _ => parts.push(vec![at(enters), at(leaves)]),
            }
        }
        parts
    }

    /// The part of a polygon that lies within the frame, on the sheet. Each side of the frame cuts it in turn.
    pub fn clipped_area(&self, corners: impl Iterator<Item = SheetPoint>) -> Vec<SheetPoint> {
        // A band may reach below 0, which a logarithmic axis puts infinitely far down.
        let mut corners = Vec::from_iter(
            corners.map(|point| [0, 1].map(|axis| self.axes[axis].share(point[axis]).max(-1e3))),
        );
        for (axis, side, inward) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
            let mut kept = Vec::new();
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let [a, b] = [from, to].map(|point| inward * (point[axis] - side));
                kept.extend((a >= 0.0).then_some(from));
                kept.extend(
                    (a * b < 0.0)
                        .then(|| [0, 1].map(|own| from[own] + a / (a - b) * (to[own] - from[own]))),
                );
            }
            corners = kept;
        }
        corners
            .into_iter()
            .map(|corner| self.on_sheet(corner))
            .collect()
    }

    fn on_sheet(&self, [across, up]: [f64; 2]) -> SheetPoint {
        [
            self.corner[0] + self.size[0] * across,
            self.corner[1] + self.size[1] * (1.0 - up),
        ]
    }

    pub fn shows(&self, [x, y]: SheetPoint) -> bool {
        self.axes[0].shows(x) && self.axes[1].shows(y)
    }

    pub fn place(&self, [x, y]: SheetPoint) -> SheetPoint {
        self.on_sheet([self.axes[0].position(x), self.axes[1].position(y)])
    }

    pub fn draw_border(&self, drawing: &mut Drawing, name: &str, x: f64) {
        if (0.0..=1.0).contains(&self.axes[0].share(x)) {
            let ([x, _], top) = (self.place([x, 1.0]), self.corner[1]);
            drawing.stroke(&[[x, top], [x, top + self.size[1]]], 1.0, Colour::SOLID);
            let label = Text::new(
                name,
                [x + TICK_TEXT, top + self.size[1] - 10.0],
                Anchor::Start,
                TICK_TEXT,
            );
            drawing.text(label.upright().coloured(Colour::SOLID));
        }
    }

    pub fn draw_ticks(&self, drawing: &mut Drawing) {
        let ([left, top], [right, bottom]) = (self.corner, self.far_corner());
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
                TICK_TEXT * (self.size[0] / needed).min(1.0)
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
