//! A drawing as SVG.

use super::Plot;
use super::drawing::{Anchor, Drawing, Mark, SheetPoint, Text};
use crate::version::PROGRAM;

/// `text` as it must be written to stay text in XML or HTML, attribute values included.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

impl Drawing {
    /// The drawing on a white sheet, for a page.
    pub fn svg(&self) -> String {
        with_background(self, &self.sheet())
    }

    /// The same as a file, which also names the program and holds a plot's data, so that it can be drawn again.
    pub fn svg_file(&self) -> String {
        // JSON's own escapes keep the data out of the markup.
        let json = self.plot.as_ref().map(|plot| {
            serde_json::json!(plot)
                .to_string()
                .replace('<', "\\u003c")
                .replace('>', "\\u003e")
                .replace('&', "\\u0026")
        });
        let data = json
            .map(|json| format!("<metadata>{json}</metadata>\n"))
            .unwrap_or_default();
        with_background(
            self,
            &format!("<desc>{PROGRAM}</desc>\n{data}{}", self.sheet()),
        )
    }

    fn sheet(&self) -> String {
        let [width, height] = self.size;
        format!("<rect width='{width}' height='{height}' fill='white'/>\n")
    }
}

impl Plot {
    /// The plot that an [SVG file](Drawing::svg_file) holds, if it has one.
    pub fn from_svg(file: &str) -> Option<Self> {
        serde_json::from_str(
            file.split_once("<metadata>")?
                .1
                .split_once("</metadata>")?
                .0,
        )
        .ok()
    }
}

/// The drawing on nothing, to be laid over a picture.
pub(super) fn overlay(drawing: &Drawing) -> String {
    with_background(drawing, "")
}

fn with_background(drawing: &Drawing, background: &str) -> String {
    let [width, height] = drawing.size;
    let marks: String = drawing
        .marks
        .iter()
        .map(|mark| element(mark) + "\n")
        .collect();
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' font-family='DejaVu Sans, Verdana, sans-serif' \
         stroke-linecap='round' stroke-linejoin='round'>\n\
         {background}{marks}</svg>\n"
    )
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Stroke {
            points,
            width,
            colour,
        } => match points[..] {
            [[x, y]] => {
                format!(
                    "<circle cx='{x:.2}' cy='{y:.2}' r='{}' fill='{colour}'/>",
                    width / 2.0
                )
            }
            _ => format!(
                "<polyline points='{}' fill='none' stroke='{colour}' stroke-width='{width}'/>",
                list(points)
            ),
        },
        Mark::Polygon {
            corners,
            colour,
            opacity,
        } => format!(
            "<polygon points='{}' fill='{colour}' fill-opacity='{opacity}'/>",
            list(corners)
        ),
        Mark::Tile {
            from: [left, top],
            to: [right, bottom],
            colour,
        } => format!(
            "<path d='M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}Z' fill='{colour}' \
             shape-rendering='crispEdges'/>"
        ),
        Mark::Text(text) => text_element(text),
    }
}

fn text_element(text: &Text) -> String {
    let Text {
        at: [x, y],
        size,
        colour,
        ..
    } = text;
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn = if text.upright { " rotate(-90)" } else { "" };
    format!(
        "<text transform='translate({x:.2} {y:.2}){turn}' font-size='{size}' \
         text-anchor='{anchor}' fill='{colour}'>{}</text>",
        escape(&text.content)
    )
}

fn list(points: &[SheetPoint]) -> String {
    let pairs: Vec<String> = points
        .iter()
        .map(|[x, y]| format!("{x:.2},{y:.2}"))
        .collect();
    pairs.join(" ")
}
