//! NumPy's `.npy` files.

use ndarray_npy::npy::header::Header;

use super::bytes::Bytes;
use super::image::{Image, axes_of, size_of_sides, voxels};
use super::raw::{Encoding, Raw};
use super::remarks::Remarks;
use crate::initial::ValueType;
use crate::lattice::Shape;
use crate::storage::input::{Verified, tuple};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// The header of an array of plain numbers is far shorter, and has two opening brackets. The parser
/// would take any length on trust, and nested brackets take it exponential time.
const LONGEST_HEADER: u64 = 4096;
const MOST_BRACKETS: usize = 2;

/// An array of one axis is taken to have the `assumed` size.
pub fn open(bytes: Bytes, shape: Shape, assumed: [usize; 3]) -> Verified<Image> {
    let refuse = |cause: &str| format!("{cause}; save an array of integers with numpy.save");
    let head = bytes.head(LONGEST_HEADER)?;
    let (start, length) = match head[MAGIC.len()..] {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [_, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(refuse("ends within its header")),
    };
    let brackets = |header: &&[u8]| {
        header[start..]
            .iter()
            .filter(|b| b"([{".contains(b))
            .count()
    };
    let mut header = (head
        .get(..start + length)
        .filter(|h| brackets(h) <= MOST_BRACKETS))
    .ok_or_else(|| refuse("does not have the header of an array of plain numbers"))?;
    let header = Header::from_reader(&mut header).map_err(|_| refuse("has a damaged header"))?;
    let descriptor = header
        .type_descriptor
        .as_string()
        .map_or("", String::as_str);
    let encoding =
        encoding_of(descriptor).ok_or_else(|| refuse(&format!("holds the type {descriptor:?}")))?;

    let array = &header.shape;
    let size = match array[..] {
        [count] if count as u64 == voxels(assumed) => assumed,
        _ => size_of_sides(&Vec::from_iter(
            axes_of(array, shape)?.iter().map(|&a| array[a]),
        ))?,
    };
    let order = match header.layout.is_fortran() && array.len() > 1 {
        false => [0, 1, 2],
        true if size[2] == 1 => [1, 0, 2],
        true => [2, 1, 0],
    };
    let labels = Raw::declared(
        bytes.after((start + length) as u64),
        encoding,
        order.map(|a| size[a]),
    )?;
    let mut remarks = Remarks::of(encoding.words());
    remarks.notes.push(match array.len() {
        1 => "one axis, with x taken to run fastest".to_owned(),
        _ => format!("the shape {}, with x last", tuple(array)),
    });
    Ok(Image {
        order,
        remarks,
        ..Image::new(size, labels)
    })
}

/// The encoding that NumPy calls, for example, `<u2`.
fn encoding_of(descriptor: &str) -> Option<Encoding> {
    let (order, code) = descriptor.split_at_checked(1)?;
    let kind = match code {
        "b1" | "u1" => ValueType::U8,
        "i1" => ValueType::I8,
        "u2" => ValueType::U16,
        "i2" => ValueType::I16,
        "u4" => ValueType::U32,
        "i4" => ValueType::I32,
        "f4" => ValueType::F32,
        "u8" => ValueType::U64,
        "i8" => ValueType::I64,
        "f8" => ValueType::F64,
        _ => return None,
    };
    Some(Encoding {
        kind,
        is_big_endian: order == ">",
    })
}
