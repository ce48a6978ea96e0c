//! Numbers of one type, one after another.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::bytes::{Bytes, Packing, unreadable};
use super::image::{Labels, voxels};
use crate::initial::ValueType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::storage::input::Verified;

/// How the bytes of a value are read.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub kind: ValueType,
    pub is_big_endian: bool,
}

impl Encoding {
    /// In the order of this machine's bytes, which the digests require to be little-endian.
    pub fn native(kind: ValueType) -> Self {
        Self {
            kind,
            is_big_endian: false,
        }
    }

    /// The bytes of a value.
    pub fn width(self) -> usize {
        match self.kind {
            U8 | I8 => 1,
            U16 | I16 => 2,
            U32 | I32 | F32 => 4,
            U64 | I64 | F64 => 8,
        }
    }

    /// In words, such as `big-endian u16 values`.
    pub fn words(self) -> String {
        let order = match (self.width(), self.is_big_endian) {
            (1, _) => "",
            (_, true) => "big-endian ",
            (_, false) => "little-endian ",
        };
        format!("{order}{:?} values", self.kind).to_lowercase()
    }

    pub fn decode(self, bytes: &[u8]) -> Vec<f64> {
        macro_rules! all {
            ($number:ty) => {
                (bytes.as_chunks().0.iter())
                    .map(|&value| match self.is_big_endian {
                        true => <$number>::from_be_bytes(value) as f64,
                        false => <$number>::from_le_bytes(value) as f64,
                    })
                    .collect()
            };
        }
        match self.kind {
            U8 => all!(u8),
            I8 => all!(i8),
            U16 => all!(u16),
            I16 => all!(i16),
            U32 => all!(u32),
            I32 => all!(i32),
            F32 => all!(f32),
            U64 => all!(u64),
            I64 => all!(i64),
            F64 => all!(f64),
        }
    }
}

/// Labels that fill some bytes exactly.
pub struct Raw {
    bytes: Bytes,
    encoding: Encoding,
    /// The values in a row, and the rows in a plane.
    sides: [usize; 2],
    /// An open reader, with the number of bytes that it has passed.
    cursor: Option<(Box<dyn BufRead>, u64)>,
}

impl Raw {
    /// `sides` are in the order of the file, the fastest first. The length has been checked.
    pub fn new(bytes: Bytes, encoding: Encoding, sides: [usize; 3]) -> Self {
        Self {
            bytes,
            encoding,
            sides: [sides[0], sides[1]],
            cursor: None,
        }
    }

    /// The same for sides that a header declares.
    pub fn declared(bytes: Bytes, encoding: Encoding, sides: [usize; 3]) -> Verified<Self> {
        let needed = voxels(sides) * encoding.width() as u64;
        match bytes.length(needed)? {
            Some(found) if found == needed => Ok(Self::new(bytes, encoding, sides)),
            found => Err(format!(
                "declares {needed} bytes of labels, but holds {}; copy it again, or mend its header",
                found.map_or("more".to_owned(), |found| found.to_string())
            )),
        }
    }

    fn read(&mut self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        let can_seek = self.bytes.packing == Packing::Plain;
        let usable = |(_, passed): &(_, u64)| *passed == start || (*passed < start && !can_seek);
        let (mut reader, passed) = match self.cursor.take().filter(usable) {
            Some(cursor) => cursor,
            None => (self.bytes.clone().after(start).reader()?, start),
        };
        io::copy(&mut (&mut reader).take(start - passed), &mut io::sink())?;
        reader.read_exact(buffer)?;
        self.cursor = Some((reader, start + buffer.len() as u64));
        Ok(())
    }
}

impl Labels for Raw {
    fn rows(&mut self, plane: usize, rows: Range<usize>) -> Verified<Vec<f64>> {
        let row_bytes = self.sides[0] * self.encoding.width();
        let mut buffer = vec![0; rows.len() * row_bytes];
        let start = (plane * self.sides[1] + rows.start) as u64 * row_bytes as u64;
        self.read(start, &mut buffer).map_err(unreadable)?;
        Ok(self.encoding.decode(&buffer))
    }
}
