//! The pages of an image as its planes, with a watch on what their labels leave out.

use std::ops::Range;

use super::image::Labels;
use super::page::{Page, label};
use crate::initial::{Mask, ReaderRevision};
use crate::storage::input::Verified;

/// The planes of an image, of which the last one that was read is at hand.
pub struct Pages<F> {
    load: F,
    last: Option<(usize, Page)>,
    revision: ReaderRevision,
    /// Whether the mask says which labels are solid.
    names_solid: bool,
    /// The colour of each index of a palette, on the first page that has used it.
    colours: Vec<Option<[u8; 3]>>,
    /// Whether a pixel's further values have said something else than its label.
    hides_values: bool,
}

impl<F> Pages<F> {
    pub fn new(mask: &Mask, load: F) -> Self {
        Self {
            load,
            last: None,
            revision: mask.revision,
            names_solid: !mask.solid.is_empty(),
            colours: Vec::new(),
            hides_values: false,
        }
    }

    /// Refuses a palette whose indices are not what the picture shows. Programs that reduce a picture
    /// to its colours number them as they please, and anew for each slice.
    fn check_palette(&mut self, palette: &[[u8; 3]], indices: &[f64]) -> Verified<()> {
        let is_light = |colour: &[u8; 3]| colour.iter().all(|&value| value >= 128);
        let is_dark = |colour: &[u8; 3]| colour.iter().all(|&value| value < 128);
        if !self.names_solid && is_light(&palette[0]) && palette.get(1).is_none_or(is_dark) {
            return Err(
                "has a palette in which 0 is white and 1 is black, so it is unclear which is \
                 solid; write `solid: 0` if white is, or `solid: 1` if black is"
                    .to_owned(),
            );
        }
        self.colours
            .resize(self.colours.len().max(palette.len()), None);
        for index in indices.iter().map(|&index| index as usize) {
            if let Some(&colour) = palette.get(index)
                && *self.colours[index].get_or_insert(colour) != colour
            {
                return Err(format!(
                    "has palettes that give the index {index} different colours in different \
                     slices; save the slices as grey"
                ));
            }
        }
        Ok(())
    }
}

/// Whether a pixel has a label though it is transparent, or has a second channel that differs.
fn hides_values(page: &Page, pixel: &[f64]) -> bool {
    match *pixel {
        [.., alpha] if page.has_alpha => alpha == 0.0 && label(pixel) != 0.0,
        [first, second] => first != second,
        _ => pixel.len() > 3,
    }
}

impl<F: FnMut(usize) -> Verified<Page>> Labels for Pages<F> {
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>> {
        let page = match self.last.take().filter(|(number, _)| *number == plane) {
            Some((_, page)) => page,
            None => (self.load)(plane)?,
        };
        let mut labels = Vec::new();
        for y in rows {
            let values = page.row(y)?;
            let pixels = || values.chunks(page.samples);
            self.hides_values |= page.samples > 1 && pixels().any(|own| hides_values(&page, own));
            labels.extend(pixels().map(label));
        }
        if !page.palette.is_empty() && self.revision == ReaderRevision::Latest {
            self.check_palette(&page.palette, &labels)?;
        }
        self.last = Some((plane, page));
        Ok(labels)
    }

    fn doubt(&self) -> Option<String> {
        let words = "has transparent pixels that are not black, or further channels. A label is \
                     the grey or the colour alone; save the channel with the rock as 8-bit grey";
        self.hides_values.then(|| words.to_owned())
    }
}
