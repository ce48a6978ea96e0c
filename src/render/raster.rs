//! A drawing as anti-aliased pixels.

use ab_glyph::{Font, point};
use ab_glyph_rasterizer::Rasterizer;

use super::drawing::{Anchor, Drawing, FONT, Mark, Point, Text, em, text_width};
use super::{Colour, Image};

/// Paints `drawing` over `image`, at `scale` pixels to its unit.
pub(super) fn draw(image: &mut Image, drawing: &Drawing, scale: f64) {
    let scaled = |points: &[Point]| -> Vec<Point> {
        points
            .iter()
            .map(|point| point.map(|c| c * scale))
            .collect()
    };
    for mark in &drawing.marks {
        match mark {
            Mark::Stroke {
                points,
                width,
                colour,
            } => {
                stroke(image, &scaled(points), width * scale / 2.0, *colour);
            }
            Mark::Polygon {
                corners,
                colour,
                opacity,
            } => {
                fill(image, &scaled(corners), *colour, *opacity);
            }
            Mark::Tile { from, to, colour } => {
                let span = |axis: usize| {
                    (from[axis] * scale).round() as i64..(to[axis] * scale).round() as i64
                };
                for y in span(1) {
                    span(0).for_each(|x| image.paint(x, y, *colour, 1.0));
                }
            }
            Mark::Text(text) => write(image, text, scale),
        }
    }
}

/// Covers each pixel by its distance from the nearest segment, so that joins are painted once.
fn stroke(image: &mut Image, points: &[Point], radius: f64, colour: Colour) {
    let mut covered = Vec::new();
    for (index, &to) in points.iter().enumerate() {
        let from = points[index.saturating_sub(1)];
        let pixels =
            |a: f64, b: f64| (a.min(b) - radius - 1.0) as i64..=(a.max(b) + radius + 1.0) as i64;
        for y in pixels(from[1], to[1]) {
            // Only the stretch of the segment that is near this row can cover it.
            let x_at = |y: f64| {
                let along = (y - from[1]) / (to[1] - from[1] + 1e-9);
                from[0] + along.clamp(0.0, 1.0) * (to[0] - from[0])
            };
            for x in pixels(x_at(y as f64 - radius), x_at(y as f64 + radius + 1.0)) {
                let centre = [x as f64 + 0.5, y as f64 + 0.5];
                let share = radius + 0.5 - distance_to_segment(centre, from, to);
                if share > 0.0 {
                    covered.push(((y, x), share));
                }
            }
        }
    }
    covered.sort_by_key(|&(pixel, _)| pixel);
    for shares in covered.chunk_by(|a, b| a.0 == b.0) {
        let ((y, x), _) = shares[0];
        image.paint(
            x,
            y,
            colour,
            shares.iter().map(|share| share.1).fold(0.0, f64::max),
        );
    }
}

fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    let [x, y] = [point[0] - from[0], point[1] - from[1]];
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
    ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt()
}

fn fill(image: &mut Image, corners: &[Point], colour: Colour, opacity: f64) {
    let along = |axis: usize| corners.iter().map(move |corner| corner[axis]);
    let low = [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min).floor() - 1.0);
    let size = [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max) - low[axis] + 2.0);
    let local = |corner: &Point| point((corner[0] - low[0]) as f32, (corner[1] - low[1]) as f32);
    let mut rasteriser = Rasterizer::new(size[0] as usize, size[1] as usize);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        rasteriser.draw_line(local(from), local(to));
    }
    rasteriser.for_each_pixel_2d(|x, y, share| {
        let (x, y) = (low[0] as i64 + i64::from(x), low[1] as i64 + i64::from(y));
        image.paint(x, y, colour, f64::from(share.min(1.0)) * opacity);
    });
}

fn write(image: &mut Image, text: &Text, scale: f64) {
    let size = text.size * scale;
    let [x, y] = text.at.map(|c| (c * scale).round() as i64);
    let mut pen = -text_width(&text.content, size)
        * match text.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
    // `ab_glyph` sizes a font by its line height, and SVG by its em.
    let line_height = (size / em()) as f32 * FONT.height_unscaled();
    for character in text.content.chars() {
        let id = FONT.glyph_id(character);
        let glyph = id.with_scale_and_position(line_height, point(pen as f32, 0.0));
        pen += f64::from(FONT.h_advance_unscaled(id)) * size / em();
        let Some(outline) = FONT.outline_glyph(glyph) else {
            continue;
        };
        let corner = outline.px_bounds().min;
        outline.draw(|column, row, share| {
            let along = corner.x as i64 + i64::from(column);
            let below = corner.y as i64 + i64::from(row);
            let (dx, dy) = if text.upright {
                (below, -along)
            } else {
                (along, below)
            };
            image.paint(x + dx, y + dy, text.colour, f64::from(share));
        });
    }
}
