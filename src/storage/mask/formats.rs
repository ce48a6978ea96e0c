//! Which format a mask's file has. Its content decides, but for a MetaImage header.

use super::bytes::{Bytes, Packing};
use super::image::{Image, voxels};
use super::raw::{Encoding, Raw};
use super::remarks::Remarks;
use super::text::{Text, is_text};
use super::{hdf5_image, meta_image, npy, pictures, text_lines};
use crate::initial::{Mask, ReaderRevision, ValueType};
use crate::lattice::Shape;
use crate::storage::h5;
use crate::storage::input::Verified;
use crate::storage::survey::ReaderId;

const HDF5: &[u8] = b"\x89HDF";

/// A mask's image, and the reader that has opened it.
pub fn open(mask: &Mask, shape: Shape) -> Verified<(ReaderId, Image)> {
    let (path, size) = (&mask.file, mask.assumed_size(shape));
    let unused = |keys: &[&str], format: &str| {
        let given = [
            ("dataset", mask.dataset.is_some()),
            ("type", mask.value_type.is_some()),
            ("big_endian", mask.big_endian),
        ];
        match given
            .iter()
            .find(|(key, is_given)| *is_given && keys.contains(key))
        {
            Some((key, _)) => Err(format!("is {format}, so `{key}` has no effect; remove it")),
            None => Ok(()),
        }
    };
    let all = ["dataset", "type", "big_endian"];
    if path.is_dir() {
        unused(&all, "a folder")?;
        return Ok((ReaderId::SLICES, pictures::open_folder(mask)?));
    }
    let bytes = Bytes::of(path)?;
    let (head, ending) = (
        bytes.head(512)?,
        path.extension().unwrap_or_default().to_ascii_lowercase(),
    );
    if ending == "mhd" || ending == "mha" {
        unused(&all, "a MetaImage")?;
        return Ok((ReaderId::META_IMAGE, meta_image::open(mask)?));
    }
    if bytes.packing == Packing::Gzip && (pictures::is_picture(&head) || head.starts_with(HDF5)) {
        return Err("is a gzipped picture or HDF5 file; unpack it with gunzip".to_owned());
    }
    Ok(match h5::open(path) {
        Ok(file) => {
            unused(&all[1..], "HDF5")?;
            (ReaderId::HDF5, hdf5_image::open(file, mask, shape)?)
        }
        Err(error) if head.starts_with(HDF5) => {
            return Err(format!(
                "cannot be opened as HDF5 ({}); write it again, and close it first",
                h5::cause(&error)
            ));
        }
        _ if pictures::is_picture(&head) => {
            unused(&all, "a picture")?;
            let is_png = head.starts_with(pictures::PNG);
            let id = if is_png {
                ReaderId::PNG
            } else {
                ReaderId::TIFF
            };
            (id, pictures::open(path, mask)?)
        }
        _ if head.starts_with(npy::MAGIC) => {
            unused(&all, "a NumPy array")?;
            (ReaderId::NPY, npy::open(bytes, shape, size)?)
        }
        _ if is_text(&head) && mask.value_type.is_none() => {
            unused(&all, "text")?;
            let text = Text::new(bytes, size)?;
            let remarks = match mask.revision {
                ReaderRevision::First => Remarks::default(),
                ReaderRevision::Latest => text_lines::check(text.lines(), size)?,
            };
            (ReaderId::TEXT, Image::new(size, text).remarking(remarks))
        }
        _ => {
            unused(&all[..1], "raw labels")?;
            (ReaderId::RAW, raw(bytes, mask, size)?)
        }
    })
}

/// Without a `type`, the length suggests it. A wrong guess mostly gives other labels than the usual
/// ones, but two bytes of 255 do make 65535.
fn raw(bytes: Bytes, mask: &Mask, size: [usize; 3]) -> Verified<Image> {
    let kinds = match mask.value_type {
        Some(kind) => vec![kind],
        None if mask.solid.is_empty() => vec![ValueType::U8, ValueType::U16, ValueType::U32],
        None => vec![ValueType::U8],
    };
    let encodings = Vec::from_iter(kinds.into_iter().map(|kind| Encoding {
        kind,
        is_big_endian: mask.big_endian,
    }));
    let needed = |encoding: &Encoding| voxels(size) * encoding.width() as u64;
    let length = bytes.length(encodings.iter().map(needed).max().unwrap_or(0))?;
    if let Some(&encoding) = encodings.iter().find(|own| Some(needed(own)) == length) {
        let mut remarks = Remarks::of(format!("{}, with x running fastest", encoding.words()));
        if mask.value_type.is_none() && encoding.width() > 1 {
            let (width, bits) = (encoding.width(), 8 * encoding.width());
            remarks.doubts.push(format!(
                "has {width} bytes for each voxel of the size {size:?}, so its values are taken to \
                 have {bits} bits. If they have, write `type: u{bits}`; if they are bytes, give \
                 the image's own `size`"
            ));
        }
        return Ok(Image::new(size, Raw::new(bytes, encoding, size)).remarking(remarks));
    }
    Err(format!(
        "{} bytes where raw labels of the size {size:?} have {}, and is no TIFF, PNG, NumPy, HDF5 \
         or text file; give the image's own `size` and `type`, as in `mask: {{file: …, size: [400, \
         400, 400], type: u16}}`, with x running fastest",
        length.map_or("unpacks to more".to_owned(), |length| format!(
            "has {length}"
        )),
        needed(&encodings[0])
    ))
}
