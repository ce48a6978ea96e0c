//! Lines, shapes and text on a sheet, which become SVG or PNG.
//!
//! Plots are laid out here and not by a plotting crate. With its defaults, `kuva` 0.6 pads
//! logarithmic axes to whole decades, mixes `1e-1` with `0.20` and `1000000` on them, and writes a
//! heat map's values in black on its darkest cells.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};

use super::{Colour, Plot};

/// A position on the sheet, in CSS pixels from the top left.
pub(super) type SheetPoint = [f64; 2];

/// The font, for the widths of texts.
static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// A finished figure, independent of the file format.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub(super) size: [f64; 2],
    pub(super) marks: Vec<Mark>,
    /// What it shows, if it is a plot of y against x.
    pub(super) plot: Option<Box<Plot>>,
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    /// A line through points, with round joins and ends. One point alone is a dot.
    Stroke {
        points: Vec<SheetPoint>,
        width: f64,
        colour: Colour,
    },
    Polygon {
        corners: Vec<SheetPoint>,
        colour: Colour,
        opacity: f64,
    },
    /// A rectangle snapped to pixels, so that neighbours meet without a seam.
    Tile {
        from: SheetPoint,
        to: SheetPoint,
        colour: Colour,
    },
    Text(Text),
}

/// One line of text.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub content: String,
    /// The anchor's place on the baseline.
    pub at: SheetPoint,
    pub anchor: Anchor,
    pub size: f64,
    pub colour: Colour,
    /// Whether the text reads from bottom to top.
    pub upright: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Text {
    pub fn new(content: &str, at: SheetPoint, anchor: Anchor, size: f64) -> Self {
        // XML has no way to write most control characters, nor these two.
        let unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        let content = content.replace(unwritable, " ");
        Self {
            content,
            at,
            anchor,
            size,
            colour: Colour::INK,
            upright: false,
        }
    }

    pub fn upright(self) -> Self {
        Self {
            upright: true,
            ..self
        }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

/// The first character of a text that the font cannot show.
pub(super) fn missing_letter(text: &str) -> Option<char> {
    text.chars()
        .find(|&letter| !letter.is_control() && FONT.glyph_id(letter).0 == 0)
}

/// The length of `text` set at `size`.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let advance = |c| f64::from(FONT.h_advance_unscaled(FONT.glyph_id(c)));
    let em = FONT.units_per_em().map_or(2048.0, f64::from);
    text.chars().map(advance).sum::<f64>() * size / em
}

impl Drawing {
    pub(super) fn new(size: [f64; 2]) -> Self {
        Self {
            size: size.map(f64::ceil),
            marks: Vec::new(),
            plot: None,
        }
    }

    pub(super) fn stroke(&mut self, points: &[SheetPoint], width: f64, colour: Colour) {
        if !points.is_empty() {
            self.marks.push(Mark::Stroke {
                points: points.to_vec(),
                width,
                colour,
            });
        }
    }

    pub(super) fn polygon(&mut self, corners: Vec<SheetPoint>, colour: Colour, opacity: f64) {
        if corners.len() > 2 {
            self.marks.push(Mark::Polygon {
                corners,
                colour,
                opacity,
            });
        }
    }

    pub(super) fn tile(&mut self, from: SheetPoint, to: SheetPoint, colour: Colour) {
        self.marks.push(Mark::Tile { from, to, colour });
    }

    pub(super) fn outline(&mut self, [left, top]: SheetPoint, [right, bottom]: SheetPoint) {
        let corners = [
            [left, top],
            [right, top],
            [right, bottom],
            [left, bottom],
            [left, top],
        ];
        self.stroke(&corners, 1.0, Colour::INK);
    }

    pub(super) fn text(&mut self, text: Text) {
        if !text.content.is_empty() {
            self.marks.push(Mark::Text(text));
        }
    }
}
