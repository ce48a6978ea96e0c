//! A drawing as pixels, which `resvg` makes from its SVG.

use std::sync::LazyLock;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, FontdbResolver, fontdb};

use super::{Colour, Drawing, Image, svg};

/// PNG pixels per unit of the sheet: about 400 dots an inch at the width of a journal's column.
const PNG_SCALE: f64 = 2.0;

/// The embedded font alone, so that a picture is the same on every machine.
static FONTS: LazyLock<FontdbResolver> = LazyLock::new(|| {
    FontdbResolver::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts
    })
});

impl Drawing {
    /// The bytes of a PNG file.
    pub fn png(&self) -> Vec<u8> {
        let [width, height] = self.size.map(|length| (length * PNG_SCALE) as usize);
        let sheet = Image::from_rows(width, height, |_, _| {});
        draw(sheet, self, PNG_SCALE).png()
    }
}

/// An SVG text as shapes, with its letters in the embedded font.
pub(super) fn shapes(svg: &str) -> Option<usvg::Tree> {
    let resolvers = usvg::Resolvers {
        font: &*FONTS,
        ..usvg::Resolvers::default()
    };
    usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).ok()
}

/// `image` with `drawing` painted over it, at `scale` pixels to the drawing's unit.
pub(super) fn draw(mut image: Image, drawing: &Drawing, scale: f64) -> Image {
    let tree = shapes(&svg::overlay(drawing)).expect("a drawing is valid SVG");
    let mut layer =
        Pixmap::new(image.width as u32, image.height as u32).expect("a picture has pixels");
    let magnify = Transform::from_scale(scale as f32, scale as f32);
    resvg::render(&tree, magnify, &mut layer.as_mut());

    let (layer, width) = (layer.pixels(), image.width);
    image.paint(|y, row| {
        let pairs = row.iter_mut().zip(&layer[y * width..]);
        for (below, above) in pairs.filter(|(_, above)| above.alpha() != 0) {
            let above = above.demultiply();
            let colour = Colour([above.red(), above.green(), above.blue()]);
            *below = below.mix(colour, f64::from(above.alpha()) / 255.0);
        }
    });
    image
}
