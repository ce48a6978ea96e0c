//! The picture in a PNG file, with its values as they are stored.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use png::ColorType;

use super::bytes::unreadable;
use super::image::size_of_sides;
use super::page::{Orientation, Page, page_buffer};
use super::raw::Encoding;
use super::remarks::Remarks;
use crate::initial::{ReaderRevision, ValueType};
use crate::storage::input::{Verified, open_regular};

fn reader(path: &Path) -> Verified<png::Reader<BufReader<File>>> {
    let file = BufReader::new(open_regular(path).map_err(unreadable)?);
    png::Decoder::new(file).read_info().map_err(unreadable)
}

/// The picture's size, and what its header says besides.
pub fn describe(path: &Path, revision: ReaderRevision) -> Verified<([usize; 3], Remarks)> {
    let reader = reader(path)?;
    let info = reader.info();
    let frames = info.animation_control.map_or(1, |own| own.num_frames);
    if frames > 1 && revision == ReaderRevision::Latest {
        return Err(format!(
            "is an animation of {frames} frames; save them as a TIFF stack, or as a folder of slices"
        ));
    }
    let kind = match info.color_type {
        ColorType::Indexed => "indices of a palette",
        ColorType::Rgb | ColorType::Rgba => "colours",
        ColorType::Grayscale | ColorType::GrayscaleAlpha => "grey",
    };
    let mut remarks = Remarks::of(format!("{}-bit {kind}", info.bit_depth as u8));
    if let Some(density) = info.pixel_dims {
        let sides = [density.yppu, density.xppu].map(f64::from);
        remarks.voxel_sides("pHYs chunk", &sides.map(|side| side / sides[0]), None);
    }
    let size = size_of_sides(&[info.width as usize, info.height as usize])?;
    Ok((size, remarks))
}

pub fn page(path: &Path) -> Verified<Page> {
    let mut reader = reader(path)?;
    let mut bytes = page_buffer(reader.output_buffer_size())?;
    let frame = reader.next_frame(&mut bytes).map_err(unreadable)?;
    let (info, bits) = (reader.info(), frame.bit_depth as usize);
    let palette = (info.palette.as_deref()).filter(|_| frame.color_type == ColorType::Indexed);
    Ok(Page {
        sides: [info.width as usize, info.height as usize],
        orientation: Orientation::default(),
        samples: frame.color_type.samples(),
        has_alpha: matches!(
            frame.color_type,
            ColorType::GrayscaleAlpha | ColorType::Rgba
        ),
        palette: palette.unwrap_or_default().as_chunks().0.to_vec(),
        bits,
        encoding: Encoding {
            kind: if bits == 16 {
                ValueType::U16
            } else {
                ValueType::U8
            },
            is_big_endian: true,
        },
        bytes,
    })
}
