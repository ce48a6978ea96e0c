//! The bytes of a TIFF file, altered so that the decoder can read what it does not know.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;

use tiff::tags::{ByteOrder, Tag};

/// A TIFF file as its decoder sees it.
pub struct Source {
    file: BufReader<File>,
    /// Two bytes that stand in for those at some offset.
    patch: Option<(u64, [u8; 2])>,
    /// It is set only while pixels are read, and never while tags are.
    pub pixels: PixelAccess,
}

/// Where and how the pixels of a page are really stored.
#[derive(Clone, Copy, Default)]
pub struct PixelAccess {
    /// How far they lie beyond the offsets in the directory.
    pub shift: u64,
    /// Whether each byte has its lowest bit first.
    pub has_reversed_bits: bool,
}

impl Source {
    pub fn new(file: File) -> Self {
        Self {
            file: BufReader::new(file),
            patch: None,
            pixels: PixelAccess::default(),
        }
    }

    pub fn length(&self) -> io::Result<u64> {
        Ok(self.file.get_ref().metadata()?.len())
    }

    /// Gives another value to a tag of the directory at some offset.
    pub fn set_tag(
        &mut self,
        directory: u64,
        order: ByteOrder,
        tag: Tag,
        new: u16,
    ) -> io::Result<()> {
        let bytes_of = match order {
            ByteOrder::LittleEndian => u16::to_le_bytes,
            ByteOrder::BigEndian => u16::to_be_bytes,
        };
        let pair_at = |offset: u64| {
            let mut pair = [0; 2];
            let read = self.file.get_ref().read_exact_at(&mut pair, offset);
            read.map(|()| pair)
        };
        // The bytes before a directory's entries, of each entry, and before an entry's value.
        let is_big_tiff = pair_at(2)? == bytes_of(43);
        let (count, entry, value) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
        let mut offset = directory + count;
        while pair_at(offset)? != bytes_of(tag.to_u16()) {
            offset += entry;
        }
        self.patch = Some((offset + value, bytes_of(new)));
        Ok(())
    }

    /// Lets the tags read as they are stored.
    pub fn restore_tags(&mut self) {
        self.patch = None;
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self
            .patch
            .map(|_| self.file.stream_position())
            .transpose()?;
        let length = self.file.read(buffer)?;
        if let Some((start, (offset, bytes))) = start.zip(self.patch) {
            for (at, byte) in (offset..).zip(bytes) {
                if (start..start + length as u64).contains(&at) {
                    buffer[(at - start) as usize] = byte;
                }
            }
        }
        if self.pixels.has_reversed_bits {
            (buffer[..length].iter_mut()).for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(length)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(match to {
            SeekFrom::Start(offset) => SeekFrom::Start(offset.saturating_add(self.pixels.shift)),
            relative => relative,
        })
    }
}
