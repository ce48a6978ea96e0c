//! MetaImage: a header, with the labels after it, in a file beside it, or in a file for each plane.

use std::ops::Range;
use std::path::Path;

use super::bytes::{Bytes, Packing};
use super::image::{Image, Labels, voxels};
use super::meta_header::Header;
use super::pictures;
use super::raw::Raw;
use super::remarks::Remarks;
use super::text::Text;
use crate::initial::Mask;
use crate::storage::input::Verified;

pub fn open(mask: &Mask) -> Verified<Image> {
    let header = Header::read(&mask.file, mask.revision)?;
    let (size, name) = (header.size()?, header.require("ElementDataFile")?);
    header.encoding()?;
    let geometry = header.geometry(size);
    let slices = match mask.file.with_file_name("").join(name).is_file() {
        true => None,
        false => header.slices(size[2])?,
    };
    let Some(names) = slices else {
        return Ok(data_file(&header, mask, name, size)?.remarking(geometry));
    };
    let files = Remarks::of(format!(
        "slices from {:?} to {:?}",
        names[0],
        names[size[2] - 1]
    ));
    let mask = mask.clone();
    let open = move |plane: usize| data_file(&header, &mask, &names[plane], [size[0], size[1], 1]);
    let first = open(0)?;
    let remarks = first.remarks.clone();
    let slices = Slices {
        open,
        last: (0, first),
    };
    Ok((Image::new(size, slices).remarking(files))
        .remarking(remarks)
        .remarking(geometry))
}

/// The names of the other files that a header points to.
pub fn data_files(mask: &Mask) -> Verified<Vec<String>> {
    let header = Header::read(&mask.file, mask.revision)?;
    let name = header.require("ElementDataFile")?;
    match mask.file.with_file_name("").join(name).is_file() {
        true => Ok(vec![name.to_owned()]),
        false => Ok(header.slices(header.size()?[2])?.unwrap_or_default()),
    }
}

/// The part of the image that the file with this name holds.
fn data_file(header: &Header, mask: &Mask, name: &str, size: [usize; 3]) -> Verified<Image> {
    let is_local = name.eq_ignore_ascii_case("local");
    let image = match is_local {
        true => labels(header, &mask.file, Some(header.end), size),
        false => picture_or_labels(header, mask, &mask.file.with_file_name("").join(name), size),
    };
    image.map_err(|fault| format!("with its ElementDataFile {name:?}, {fault}"))
}

fn picture_or_labels(
    header: &Header,
    mask: &Mask,
    path: &Path,
    size: [usize; 3],
) -> Verified<Image> {
    if !pictures::is_picture(&Bytes::of(path)?.head(8)?) {
        return labels(header, path, None, size);
    }
    let image = pictures::open(path, mask)?;
    (image.size == size)
        .then_some(image)
        .ok_or("has other sides than DimSize".to_owned())
}

/// The labels in a file, from their `start` if that is known, and else after its HeaderSize.
fn labels(header: &Header, path: &Path, start: Option<u64>, size: [usize; 3]) -> Verified<Image> {
    header.check_channels()?;
    let (whole, encoding) = (Bytes::of(path)?, header.encoding()?);
    let needed = voxels(size) * encoding.width() as u64;
    let mut remarks = Remarks::default();
    let skipped = match (start, header.get("HeaderSize").unwrap_or("0")) {
        (Some(start), _) => start,
        (None, "-1") => {
            let skipped = whole.length(needed)?.unwrap_or(0).saturating_sub(needed);
            if skipped >= needed {
                remarks.doubts.push(format!(
                    "takes only the last {needed} bytes of its data, and the {skipped} before them \
                     for a header; check DimSize and ElementType, or give the HeaderSize in bytes"
                ));
            }
            skipped
        }
        (None, bytes) => (bytes.parse())
            .map_err(|_| format!("has the HeaderSize {bytes:?}; give a number of bytes"))?,
    };
    let is_compressed = header.switch("CompressedData")? == Some(true);
    let bytes = match whole.packing == Packing::Plain && is_compressed {
        true => Bytes::from(path, skipped, Packing::Zlib),
        false => whole.after(skipped),
    };
    let (image, note) = match header.switch("BinaryData")? {
        Some(false) => (Image::new(size, Text::new(bytes, size)?), "text".to_owned()),
        _ => (
            Image::new(size, Raw::declared(bytes, encoding, size)?),
            encoding.words(),
        ),
    };
    remarks.notes.push(note);
    Ok(image.remarking(remarks))
}

/// Planes that each have a file, of which the last one that was read is open.
struct Slices<F> {
    open: F,
    last: (usize, Image),
}

impl<F: Fn(usize) -> Verified<Image>> Labels for Slices<F> {
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>> {
        if self.last.0 != plane {
            self.last = (plane, (self.open)(plane)?);
        }
        self.last.1.labels.rows(0, rows)
    }

    fn doubt(&self) -> Option<String> {
        self.last.1.labels.doubt()
    }
}
