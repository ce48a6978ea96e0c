//! A grid of pixels, and its PNG encoding.

use rayon::prelude::*;

use super::Colour;
use crate::version::PROGRAM;

/// An opaque picture, stored row by row from the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    pixels: Vec<Colour>,
}

impl Image {
    /// The picture whose pixel in column x and row y is `pixel(x, y)`.
    pub fn from_fn(
        width: usize,
        height: usize,
        pixel: impl Fn(usize, usize) -> Colour + Sync,
    ) -> Self {
        Self::from_rows(width, height, |y, row| {
            (row.iter_mut().enumerate()).for_each(|(x, colour)| *colour = pixel(x, y));
        })
    }

    /// A white picture, each of whose rows is then painted, in parallel.
    pub(super) fn from_rows(
        width: usize,
        height: usize,
        paint: impl Fn(usize, &mut [Colour]) + Sync,
    ) -> Self {
        let mut image = Self {
            width,
            height,
            pixels: bytemuck::cast_vec(vec![u8::MAX; 3 * width * height]),
        };
        image.paint(paint);
        image
    }

    /// Lets `paint` change each row, in parallel.
    pub(super) fn paint(&mut self, paint: impl Fn(usize, &mut [Colour]) + Sync) {
        let rows = self.pixels.par_chunks_mut(self.width).enumerate();
        rows.for_each(|(y, row)| paint(y, row));
    }

    pub(super) fn row(&self, y: usize) -> &[Colour] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn pixel(&self, x: usize, y: usize) -> Colour {
        self.pixels[y * self.width + x]
    }

    /// The picture in a PNG file that [`png`](Self::png) has written.
    pub fn from_png(file: &[u8]) -> Option<Self> {
        let mut reader = png::Decoder::new(std::io::Cursor::new(file))
            .read_info()
            .ok()?;
        let is_ours = reader.output_color_type() == (png::ColorType::Rgb, png::BitDepth::Eight);
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        (is_ours && width * height <= 1 << 28).then_some(())?;
        let mut pixels = vec![0; reader.output_buffer_size()?];
        reader.next_frame(&mut pixels).ok()?;
        Some(Self {
            width,
            height,
            pixels: bytemuck::cast_vec(pixels),
        })
    }

    /// Red, green and blue of each pixel.
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.pixels)
    }

    /// The bytes of a PNG file.
    pub fn png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        encoder
            .add_text_chunk("Software".to_owned(), PROGRAM.to_owned())
            .and_then(|()| encoder.write_header())
            .and_then(|mut writer| writer.write_image_data(self.bytes()))
            .expect("a picture has pixels, and writing to memory cannot fail");
        file
    }
}

/// A JPEG copy of a PNG file that [`Image::png`] has written.
pub(super) fn jpeg_from_png(file: &[u8]) -> Option<Vec<u8>> {
    const QUALITY: u8 = 85;
    let image = Image::from_png(file)?;
    let (width, height) = (image.width.try_into().ok()?, image.height.try_into().ok()?);
    let mut copy = Vec::new();
    let encoder = jpeg_encoder::Encoder::new(&mut copy, QUALITY);
    encoder
        .encode(image.bytes(), width, height, jpeg_encoder::ColorType::Rgb)
        .ok()?;
    Some(copy)
}
