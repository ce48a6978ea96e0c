//! A mark for each point of a sweep, on the triangle of compositions or on a grid.

use std::f64::consts::TAU;

use super::axis::PlotAxis;
use super::frame::{FRAME, LABEL_TEXT, Labels, TICK_TEXT, far_corner, widest};
use super::heat_map::{draw_colour_bar, three_figures};
use crate::render::Colour;
use crate::render::drawing::{Anchor, Drawing, SheetPoint, Text};

/// The triangle's side, and its lower left corner.
const SIDE: f64 = 400.0;
const FOOT: SheetPoint = [60.0, 404.0];
const LARGEST_RADIUS: f64 = 15.0;

/// What the points lie on.
#[derive(Clone, Debug)]
pub enum Ground {
    /// Water, oil and surfactant at its corners. A place is the shares of oil and of surfactant.
    Triangle,
    /// The label of each axis, and the names of its values. A place is the numbers of two values.
    Grid([(String, Vec<String>); 2]),
}

/// A mark that tells a kind of point by its shape as well as its colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    /// Those of a regular polygon. It points up, or down if this is negative. A disc has 0.
    pub corners: i8,
    pub colour: Colour,
}

/// The places of some points.
#[derive(Clone, Debug)]
pub struct PointMap {
    pub ground: Ground,
    pub places: Vec<[f64; 2]>,
}

impl PointMap {
    /// Each point as one of the `kinds`, if it has one, with a ring round those that are disputed.
    pub fn of_kinds(
        &self,
        kinds: &[(&str, Token)],
        points: &[Option<(usize, bool)>],
        disputed: &str,
    ) -> Drawing {
        let (mut drawing, radius) = (self.sheet(170.0), self.radius());
        for (&place, point) in self.places.iter().zip(points) {
            if let Some((kind, is_disputed)) = *point {
                draw_token(
                    &mut drawing,
                    self.on_sheet(place),
                    0.8 * radius,
                    kinds[kind].1,
                );
                if is_disputed {
                    draw_ring(&mut drawing, self.on_sheet(place), 1.1 * radius);
                }
            }
        }
        let shown =
            (0..kinds.len()).filter(|&kind| points.iter().flatten().any(|own| own.0 == kind));
        let ring = points
            .iter()
            .flatten()
            .any(|own| own.1)
            .then_some((disputed, None));
        for (line, (name, token)) in (0..).zip(
            shown
                .map(|kind| (kinds[kind].0, Some(kinds[kind].1)))
                .chain(ring),
        ) {
            let [x, y] = [self.right() + 24.0, 34.0 + 26.0 * f64::from(line)];
            match token {
                Some(token) => draw_token(&mut drawing, [x, y], 9.0, token),
                None => draw_ring(&mut drawing, [x, y], 9.0),
            }
            drawing.text(Text::new(
                name,
                [x + 17.0, y + 4.5],
                Anchor::Start,
                TICK_TEXT,
            ));
        }
        drawing
    }

    /// Each point in the colour of its value, if it has one.
    pub fn of_values(&self, label: &str, values: &[Option<f64>]) -> Drawing {
        let scale = PlotAxis::holding(values.iter().flatten().copied(), false, 0.0);
        let mut drawing = self.sheet(widest(scale.ticks().iter().map(|tick| &tick.label)) + 50.0);
        for (&place, value) in self.places.iter().zip(values) {
            let ([x, y], Some(value)) = (self.on_sheet(place), *value) else {
                continue;
            };
            let position = scale.position(value);
            drawing.stroke(&[[x, y]], 2.6 * self.radius(), Colour::ramp(position));
            if self.radius() == LARGEST_RADIUS {
                let ink = if position > 0.55 {
                    Colour::INK
                } else {
                    Colour::WHITE
                };
                drawing.text(
                    Text::new(&three_figures(value), [x, y + 3.5], Anchor::Middle, 10.0)
                        .coloured(ink),
                );
            }
        }
        draw_colour_bar(&mut drawing, [self.right() + 16.0, 14.0], &scale, label);
        drawing
    }

    /// Where each point lies in one of its drawings, and the width of a point, as shares of that drawing's sides.
    pub fn spots(&self, drawing: &Drawing) -> (Vec<[f64; 2]>, f64) {
        let share =
            |&place: &[f64; 2]| [0, 1].map(|axis| self.on_sheet(place)[axis] / drawing.size[axis]);
        (
            self.places.iter().map(share).collect(),
            2.6 * self.radius() / drawing.size[0],
        )
    }

    fn corner(&self) -> SheetPoint {
        match &self.ground {
            Ground::Triangle => FOOT,
            Ground::Grid([_, (_, rows)]) => Labels::corner(widest(rows.iter())),
        }
    }

    fn right(&self) -> f64 {
        match self.ground {
            Ground::Triangle => FOOT[0] + SIDE + 20.0,
            Ground::Grid(_) => far_corner(self.corner())[0],
        }
    }

    fn on_sheet(&self, [a, b]: [f64; 2]) -> SheetPoint {
        let [left, top] = self.corner();
        match &self.ground {
            Ground::Triangle => [
                left + SIDE * (a + b / 2.0),
                top - SIDE * b * 0.75_f64.sqrt(),
            ],
            Ground::Grid([(_, columns), (_, rows)]) => [
                left + FRAME[0] * (a + 0.5) / columns.len() as f64,
                top + FRAME[1] * (1.0 - (b + 0.5) / rows.len() as f64),
            ],
        }
    }

    /// That of a mark, which leaves room between neighbours.
    fn radius(&self) -> f64 {
        let apart = match &self.ground {
            Ground::Triangle => {
                SIDE * self
                    .places
                    .iter()
                    .map(|own| own[0])
                    .filter(|&oil| oil > 0.0)
                    .fold(1.0, f64::min)
            }
            Ground::Grid([(_, columns), (_, rows)]) => {
                (FRAME[0] / columns.len() as f64).min(FRAME[1] / rows.len() as f64)
            }
        };
        (0.38 * apart).min(LARGEST_RADIUS)
    }

    /// The ground with its labels, and `beside` more room to its right.
    fn sheet(&self, beside: f64) -> Drawing {
        let Ground::Grid([(x, columns), (y, rows)]) = &self.ground else {
            return self.triangle(beside);
        };
        let (corner, far) = (self.corner(), far_corner(self.corner()));
        let mut drawing = Labels::new(x, y).sheet(corner, beside);
        let stride = ((widest(columns.iter()) + 8.0) * columns.len() as f64 / FRAME[0])
            .ceil()
            .max(1.0);
        for (column, name) in columns.iter().enumerate().step_by(stride as usize) {
            let [x, _] = self.on_sheet([column as f64, 0.0]);
            drawing.stroke(&[[x, corner[1]], [x, far[1]]], 0.7, Colour::GRID);
            drawing.text(Text::new(
                name,
                [x, far[1] + 19.0],
                Anchor::Middle,
                TICK_TEXT,
            ));
        }
        for (row, name) in rows.iter().enumerate().step_by(rows.len().div_ceil(20)) {
            let [_, y] = self.on_sheet([0.0, row as f64]);
            drawing.stroke(&[[corner[0], y], [far[0], y]], 0.7, Colour::GRID);
            drawing.text(Text::new(
                name,
                [corner[0] - 7.0, y + 4.5],
                Anchor::End,
                TICK_TEXT,
            ));
        }
        drawing.outline(corner, far);
        drawing
    }

    /// Each species' share is marked along the side that leads to its corner, anticlockwise.
    fn triangle(&self, beside: f64) -> Drawing {
        let mut drawing = Drawing::new([self.right() + beside + 24.0, FOOT[1] + 56.0]);
        for (share, name) in [(0.25, "¼"), (0.5, "½"), (0.75, "¾")] {
            let rest = 1.0 - share;
            let lines = [
                ([[share, 0.0], [share, rest]], [-12.0, 34.0], Colour::OIL),
                (
                    [[rest, share], [0.0, share]],
                    [32.0, 4.5],
                    Colour::SURFACTANT,
                ),
                ([[0.0, rest], [rest, 0.0]], [-22.0, -18.0], Colour::WATER),
            ];
            for (ends, [dx, dy], colour) in lines {
                let ends = ends.map(|end| self.on_sheet(end));
                drawing.stroke(&ends, 0.7, Colour::GRID);
                drawing.text(
                    Text::new(
                        name,
                        [ends[0][0] + dx, ends[0][1] + dy],
                        Anchor::Middle,
                        LABEL_TEXT,
                    )
                    .coloured(colour),
                );
            }
        }
        let corners =
            [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]].map(|own| self.on_sheet(own));
        drawing.stroke(&corners, 1.0, Colour::INK);
        let names = [
            ("water", 40.0, Colour::WATER),
            ("oil", 40.0, Colour::OIL),
            ("surfactant", -28.0, Colour::SURFACTANT),
        ];
        for ([x, y], (name, dy, colour)) in corners.into_iter().zip(names) {
            drawing.text(Text::new(name, [x, y + dy], Anchor::Middle, LABEL_TEXT).coloured(colour));
        }
        drawing
    }
}

fn polygon([x, y]: SheetPoint, radius: f64, corners: i8) -> Vec<SheetPoint> {
    let angles = (0..=corners.abs()).map(|n| TAU * f64::from(n) / f64::from(corners));
    let radius = radius * f64::from(corners.signum());
    angles
        .map(|angle| [x + radius * libm::sin(angle), y - radius * libm::cos(angle)])
        .collect()
}

fn draw_token(drawing: &mut Drawing, at: SheetPoint, radius: f64, token: Token) {
    match token.corners {
        0 => drawing.stroke(&[at], 1.8 * radius, token.colour),
        corners => drawing.polygon(
            polygon(at, radius * (1.0 + 0.6 / f64::from(corners.abs())), corners),
            token.colour,
            1.0,
        ),
    }
}

fn draw_ring(drawing: &mut Drawing, at: SheetPoint, radius: f64) {
    drawing.stroke(&polygon(at, radius, 32), 1.5, Colour::INK);
}
