//! One picture of a TIFF or PNG file, and the labels of its pixels.

use std::ops::Range;

use super::raw::Encoding;
use crate::storage::input::Verified;

/// The most bytes of one unpacked page.
const LARGEST_PAGE: usize = 1 << 28;

/// Room for a page of this many bytes, if that is not too much.
pub fn page_buffer(length: Option<usize>) -> Verified<Vec<u8>> {
    let length = length.filter(|&length| length <= LARGEST_PAGE);
    Ok(vec![
        0;
        length.ok_or(
            "unpacks to more than 256 MiB; store it as raw labels"
        )?
    ])
}

/// How the stored rows lie in the picture that is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Orientation {
    /// Whether they are its columns.
    pub is_transposed: bool,
    /// Whether the file starts at its right side, and whether at its bottom.
    pub is_reversed: [bool; 2],
}

impl Orientation {
    /// The sides that are shown of a picture that is stored with these.
    pub fn shown(self, [width, height]: [usize; 2]) -> [usize; 2] {
        match self.is_transposed {
            true => [height, width],
            false => [width, height],
        }
    }
}

/// One unpacked picture. The top row that it shows is y = 0.
pub struct Page {
    /// The pixels in a stored row, and the number of those.
    pub sides: [usize; 2],
    pub orientation: Orientation,
    /// The values of a pixel: a grey or a palette's index, or red, green and blue; then any others.
    pub samples: usize,
    /// Whether the last of them is the opacity.
    pub has_alpha: bool,
    /// The colour of each index; none without a palette.
    pub palette: Vec<[u8; 3]>,
    /// The bits of a value. Below 8, several share a byte, the first one highest.
    pub bits: usize,
    pub encoding: Encoding,
    pub bytes: Vec<u8>,
}

impl Page {
    /// The values of each pixel of a row that is shown.
    pub fn row(&self, y: usize) -> Verified<Vec<f64>> {
        let Orientation {
            is_transposed,
            is_reversed: [from_right, from_bottom],
        } = self.orientation;
        let [width, height] = self.orientation.shown(self.sides);
        let y = if from_bottom { height - 1 - y } else { y };
        let values = match is_transposed {
            false => self.stored(y, 0..width)?,
            true => {
                let pixels: Verified<Vec<_>> =
                    (0..width).map(|x| self.stored(x, y..y + 1)).collect();
                pixels?.concat()
            }
        };
        Ok(match from_right {
            true => values.rchunks(self.samples).flatten().copied().collect(),
            false => values,
        })
    }

    /// The values of some pixels of a stored row.
    fn stored(&self, row: usize, pixels: Range<usize>) -> Verified<Vec<f64>> {
        let (samples, bits) = (self.samples, self.bits);
        let length = (self.sides[0] * samples * bits).div_ceil(8);
        let is_usual = [1, 2, 4, 8 * self.encoding.width()].contains(&bits) && samples > 0;
        let bytes = (self.bytes.get(row * length..(row + 1) * length))
            .filter(|_| is_usual)
            .ok_or("stores its pixels in an unusual way; save it as 8-bit grey")?;
        let values = pixels.start * samples..pixels.end * samples;
        let packed = |n: usize| bytes[n * bits / 8] << (n * bits % 8) >> (8 - bits);
        Ok(match bits {
            ..8 => values.map(|n| f64::from(packed(n))).collect(),
            _ => (self.encoding).decode(&bytes[values.start * bits / 8..values.end * bits / 8]),
        })
    }
}

/// The label of a pixel. A colour that is no grey has 65536 red + 256 green + blue.
pub fn label(pixel: &[f64]) -> f64 {
    match *pixel {
        [r, g, b, ..] if r != g || g != b => 65536.0 * r + 256.0 * g + b,
        _ => pixel[0],
    }
}
