//! The pages of a TIFF file, with their values as they are stored. Sections are those of TIFF 6.0.

use std::path::Path;

use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::Tag;

use super::bytes::unreadable;
use super::image::size_of_sides;
use super::page::{Orientation, Page, page_buffer};
use super::raw::Encoding;
use super::remarks::Remarks;
use super::tiff_description::Description;
use super::tiff_source::{PixelAccess, Source};
use crate::initial::{ReaderRevision, ValueType};
use crate::lattice::Shape;
use crate::storage::input::{Verified, open_regular};

/// The values of the tag PhotometricInterpretation (section 8).
const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u32 = 3;

/// The bits of NewSubfileType that mark a reduced copy or a transparency mask, and the value of the
/// older SubfileType for a reduced copy (section 8).
const COPY_OR_MASK: u32 = 0b101;
const REDUCED_COPY: u32 = 2;

const UNCOMPRESSED: u32 = 1;
const LOWEST_BIT_FIRST: u32 = 2;
const SEPARATE_PLANES: u32 = 2;

pub struct TiffFile {
    decoder: Decoder<Source>,
    revision: ReaderRevision,
    /// For each plane, its directory's number, and how far its pixels lie beyond that one's.
    planes: Vec<(usize, u64)>,
}

impl TiffFile {
    pub fn open(path: &Path, revision: ReaderRevision) -> Verified<Self> {
        let source = Source::new(open_regular(path).map_err(unreadable)?);
        Ok(Self {
            decoder: Decoder::new(source).map_err(unreadable)?,
            revision,
            planes: Vec::new(),
        })
    }

    /// A tag of the present page that is one whole number.
    fn tag(&mut self, tag: Tag) -> Verified<Option<u32>> {
        self.decoder.find_tag_unsigned(tag).map_err(unreadable)
    }

    /// The same for a tag that the first revision overlooks.
    fn heeded_tag(&mut self, tag: Tag) -> Verified<Option<u32>> {
        match self.revision {
            ReaderRevision::First => Ok(None),
            ReaderRevision::Latest => self.tag(tag),
        }
    }

    /// Finds the planes. Returns the image's size, and what the file says of itself.
    pub fn describe(&mut self) -> Verified<([usize; 3], Remarks)> {
        let thumbnails = self.find_planes()?;
        (self.decoder.seek_to_image(self.planes[0].0)).map_err(unreadable)?;
        let (sides, orientation) = (self.sides()?, self.orientation()?);
        let mut remarks = Remarks::of(self.value_words()?);
        let notes = [
            (thumbnails > 0, "thumbnails left out"),
            (
                orientation != Orientation::default(),
                "turned as its Orientation says",
            ),
        ];
        let notes = notes.into_iter().filter(|(applies, _)| *applies);
        remarks.notes.extend(notes.map(|(_, note)| note.to_owned()));
        if self.revision == ReaderRevision::Latest {
            self.read_description(sides, &mut remarks)?;
        }
        let [width, height] = orientation.shown(sides);
        Ok((size_of_sides(&[width, height, self.planes.len()])?, remarks))
    }

    /// Takes each page that is no thumbnail as a plane, and returns the number of the others.
    fn find_planes(&mut self) -> Verified<usize> {
        let mut thumbnails = Vec::new();
        for directory in 0..=Shape::MAX_SIDE {
            let is_thumbnail = self.heeded_tag(Tag::NewSubfileType)?.unwrap_or(0) & COPY_OR_MASK
                != 0
                || self.heeded_tag(Tag::SubfileType)? == Some(REDUCED_COPY);
            match is_thumbnail {
                true => thumbnails.push((directory, 0)),
                false => self.planes.push((directory, 0)),
            }
            if !self.decoder.more_images() {
                break;
            }
            self.decoder.next_image().map_err(unreadable)?;
        }
        // A reduced copy that has been saved on its own is the image.
        if self.planes.is_empty() {
            self.planes.append(&mut thumbnails);
        }
        Ok(thumbnails.len())
    }

    fn read_description(&mut self, sides: [usize; 2], remarks: &mut Remarks) -> Verified<()> {
        let text = self.decoder.get_tag_ascii_string(Tag::ImageDescription);
        let resolution = [Tag::XResolution, Tag::YResolution].map(|tag| {
            match self.decoder.find_tag(tag).ok()?? {
                Value::Rational(above, below) => Some(f64::from(above) / f64::from(below)),
                _ => None,
            }
        });
        let resolution = resolution[0].zip(resolution[1]).map(<[f64; 2]>::from);
        let description = Description::parse(&text.unwrap_or_default(), sides, resolution);
        let (declared, writer) = (description.pages(), description.writer);
        if self.planes.len() == 1 && declared > 1 {
            self.find_planes_without_directories(declared, sides)?;
        }
        // A page that has been split off a stack may keep the stack's description.
        let planes = self.planes.len();
        if planes > 1 {
            description.check_axes(remarks)?;
        }
        if planes < declared && planes > 1 {
            remarks.doubts.push(format!(
                "has {planes} of the {declared} pages that its {writer} description declares; if it \
                 has been cut short, copy it again"
            ));
        } else if planes < declared {
            (remarks.notes).push(format!(
                "one page of the {declared} that {writer} has declared"
            ));
        }
        match (description.voxel, resolution) {
            (Some((sides, unit)), _) if sides.len() > 1 => {
                let sides = &sides[..sides.len().min(2 + usize::from(planes > 1))];
                remarks.voxel_sides(&format!("{writer} description"), sides, Some(&unit));
            }
            (_, Some([x, y])) => {
                remarks.voxel_sides("XResolution and YResolution", &[1.0, x / y], None)
            }
            _ => {}
        }
        Ok(())
    }

    /// Above 4 GB, ImageJ writes only the first page's directory, and the pixels of all the
    /// `declared` pages one after another.
    fn find_planes_without_directories(
        &mut self,
        declared: usize,
        sides: [usize; 2],
    ) -> Verified<()> {
        let offsets = self.decoder.get_tag_u64_vec(Tag::StripOffsets);
        let (Some(&start), None | Some(UNCOMPRESSED)) = (
            offsets.unwrap_or_default().first(),
            self.tag(Tag::Compression)?,
        ) else {
            return Ok(());
        };
        let page = (self.row_bytes(sides[0])? as u64).saturating_mul(sides[1] as u64);
        let stored = (self.decoder.inner().length().map_err(unreadable)?).saturating_sub(start);
        if declared <= Shape::MAX_SIDE && stored / page.max(1) >= declared as u64 {
            let (directory, _) = self.planes[0];
            self.planes =
                Vec::from_iter((0..declared as u64).map(|plane| (directory, plane * page)));
        }
        Ok(())
    }

    /// The pixels in a stored row of the present page, and the number of those rows.
    fn sides(&mut self) -> Verified<[usize; 2]> {
        let (width, height) = self.decoder.dimensions().map_err(unreadable)?;
        Ok([width as usize, height as usize])
    }

    /// The bits of each value of the present page, and the values of each pixel.
    fn depth(&mut self) -> Verified<(usize, usize)> {
        let bits = self.decoder.find_tag_unsigned_vec::<u8>(Tag::BitsPerSample);
        let bits = bits
            .map_err(unreadable)?
            .and_then(|all| all.first().copied());
        let samples = self.tag(Tag::SamplesPerPixel)?.unwrap_or(1);
        Ok((bits.unwrap_or(1).into(), samples as usize))
    }

    fn row_bytes(&mut self, pixels: usize) -> Verified<usize> {
        let (bits, samples) = self.depth()?;
        Ok((pixels * samples * bits).div_ceil(8))
    }

    fn value_words(&mut self) -> Verified<String> {
        let (bits, samples) = self.depth()?;
        let kind = match self.tag(Tag::PhotometricInterpretation)? {
            Some(PALETTE) => "indices of a palette",
            Some(WHITE_IS_ZERO) => "values as they are stored, though 0 is shown white",
            _ if samples > 2 => "colours",
            _ => "grey",
        };
        Ok(format!("{bits}-bit {kind}"))
    }

    /// The sides of the picture at which the first row and the first column lie (section 8).
    fn orientation(&mut self) -> Verified<Orientation> {
        let code = self.heeded_tag(Tag::Orientation)?.unwrap_or(1);
        Ok(Orientation {
            is_transposed: matches!(code, 5..=8),
            is_reversed: [matches!(code, 2 | 3 | 6 | 7), matches!(code, 3 | 4 | 7 | 8)],
        })
    }

    /// The colours of a palette. The tag has all reds, then all greens and all blues, in 16 bits,
    /// though some programs fill only the lower 8.
    fn palette(&mut self) -> Vec<[u8; 3]> {
        let values = (self.decoder.get_tag_u16_vec(Tag::ColorMap)).unwrap_or_default();
        let (count, is_wide) = (values.len() / 3, values.iter().any(|&value| value > 255));
        let byte = |value: u16| value.to_le_bytes()[usize::from(is_wide)];
        let colour = |index: usize| [0, 1, 2].map(|part| byte(values[part * count + index]));
        (0..count).map(colour).collect()
    }

    /// One of the planes that [`describe`](Self::describe) has found.
    pub fn page(&mut self, plane: usize) -> Verified<Page> {
        let (directory, shift) = self.planes[plane];
        self.decoder.inner().restore_tags();
        self.decoder.seek_to_image(directory).map_err(unreadable)?;
        let (bits, samples) = self.depth()?;
        if samples > 1 && self.tag(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES) {
            return Err(
                "stores its planes as colours; save it as grey, in tifffile with \
                        photometric=\"minisblack\""
                    .to_owned(),
            );
        }
        let meaning = self.tag(Tag::PhotometricInterpretation)?;
        if let Some(WHITE_IS_ZERO | PALETTE) = meaning {
            self.read_as_grey(directory)?;
        }
        self.decoder.inner().pixels = PixelAccess {
            shift,
            has_reversed_bits: self.heeded_tag(Tag::FillOrder)? == Some(LOWEST_BIT_FIRST),
        };
        let pixels = self.pixels();
        self.decoder.inner().pixels = PixelAccess::default();
        let (kind, bytes) = pixels?;
        let extra = self.decoder.get_tag_u16_vec(Tag::ExtraSamples);
        Ok(Page {
            sides: self.sides()?,
            orientation: self.orientation()?,
            samples,
            has_alpha: matches!(extra.as_deref(), Ok([1 | 2])),
            palette: match meaning {
                Some(PALETTE) => self.palette(),
                _ => Vec::new(),
            },
            bits,
            encoding: Encoding::native(kind),
            bytes,
        })
    }

    /// Makes the present page seem plain grey. A label is the stored value, as in NumPy and ImageJ,
    /// whereas the decoder inverts a page whose white is zero and refuses one with a palette.
    fn read_as_grey(&mut self, directory: usize) -> Verified<()> {
        let offset = self.decoder.ifd_pointer().map_or(0, |pointer| pointer.0);
        let (order, tag) = (self.decoder.byte_order(), Tag::PhotometricInterpretation);
        (self
            .decoder
            .inner()
            .set_tag(offset, order, tag, BLACK_IS_ZERO))
        .map_err(unreadable)?;
        self.decoder.seek_to_image(directory).map_err(unreadable)
    }

    /// The type and the bytes of the present page's values.
    fn pixels(&mut self) -> Verified<(ValueType, Vec<u8>)> {
        if self.decoder.get_chunk_type() == ChunkType::Tile {
            return self.tiled_pixels();
        }
        let mut values = self.decoder.read_image().map_err(unreadable)?;
        Ok((type_of(&values)?, values.as_buffer(0).as_bytes().to_vec()))
    }

    /// The same for tiles (section 15). Each is unpacked at its full width in one go, because the
    /// decoder's LZW can fail near the end of a tile that it reads row by row.
    fn tiled_pixels(&mut self) -> Verified<(ValueType, Vec<u8>)> {
        let ([width, height], (bits, _)) = (self.sides()?, self.depth()?);
        let (tile_width, tile_height) = self.decoder.chunk_dimensions();
        let (tile_width, tile_height) = (tile_width as usize, tile_height as usize);
        if !(tile_width * bits).is_multiple_of(8) {
            return Err("has tiles whose width is no multiple of 16; save it without tiles".into());
        }
        let (row, tile_row) = (self.row_bytes(width)?, self.row_bytes(tile_width)?);
        let mut bytes = page_buffer(row.checked_mul(height))?;
        let (mut tile, across) = (DecodingResult::U8(Vec::new()), width.div_ceil(tile_width));
        for number in 0..across * height.div_ceil(tile_height) {
            (self.decoder)
                .read_chunk_to_buffer(&mut tile, number as u32, tile_row)
                .map_err(unreadable)?;
            let (left, top) = (number % across * tile_row, number / across * tile_height);
            let (length, values) = (tile_row.min(row - left), tile.as_buffer(0));
            let rows = bytes.chunks_mut(row).skip(top);
            for (row, own) in rows.zip(values.as_bytes().chunks_exact(tile_row)) {
                row[left..left + length].copy_from_slice(&own[..length]);
            }
        }
        Ok((type_of(&tile)?, bytes))
    }
}

fn type_of(values: &DecodingResult) -> Verified<ValueType> {
    Ok(match values {
        DecodingResult::U8(_) => ValueType::U8,
        DecodingResult::I8(_) => ValueType::I8,
        DecodingResult::U16(_) => ValueType::U16,
        DecodingResult::I16(_) => ValueType::I16,
        DecodingResult::U32(_) => ValueType::U32,
        DecodingResult::I32(_) => ValueType::I32,
        DecodingResult::F32(_) => ValueType::F32,
        DecodingResult::U64(_) => ValueType::U64,
        DecodingResult::I64(_) => ValueType::I64,
        DecodingResult::F64(_) => ValueType::F64,
        DecodingResult::F16(_) => {
            return Err("holds 16-bit floats; save it as 8-bit grey".to_owned());
        }
    })
}
