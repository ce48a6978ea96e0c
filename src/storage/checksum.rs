//! A checksum of a whole HDF5 file, which is verified before libhdf5 sees the file.
//!
//! HDF5's own checksums leave out attributes and much metadata, and the library can crash on a
//! damaged file. But HDF5 lets a file start with a *user block* that it ignores, and ours holds:
//!
//! ```text
//! amphigas checkpoint
//! format_version 1
//! bytes 271504
//! xxh3 5f1c0a6e7d29b344
//! ```
//!
//! padded with zeros. The hash covers the first three lines and all that follows the block.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

/// The size of the user block: the smallest that HDF5 allows.
pub(super) const CHECKSUM_BYTES: u64 = 512;

/// A kind of file with a checksum, with the version of its layout that this program writes.
#[derive(Clone, Copy)]
pub(super) struct FileFormat {
    pub name: &'static str,
    pub version: u32,
}

/// Why a file cannot be trusted.
#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is damaged, or is no amphigas {0}: it does not start with that format's checksum")]
    NoChecksum(&'static str),
    #[error("is damaged: it is truncated to {found} of its {written} bytes")]
    Truncated { found: u64, written: u64 },
    #[error("is damaged: it has changed since it was written, and fails its checksum")]
    Changed,
    #[error("has format version {found}, newer than the version {known} that this amphigas reads")]
    Newer { found: u32, known: u32 },
}

impl FileFormat {
    /// Writes the checksum of a finished file, which was created with a user block of
    /// [`CHECKSUM_BYTES`].
    pub fn add_checksum(self, path: &Path) -> io::Result<()> {
        let mut file = File::options().read(true).write(true).open(path)?;
        let block = self.block(&mut file)?;
        file.rewind()?;
        file.write_all(&block)
    }

    /// Checks that every byte of a file is as it was written, in a format that we know.
    pub fn verify(self, path: &Path) -> Result<(), Flaw> {
        match self.compare(&mut open_regular(path)?)? {
            found if found > self.version => Err(Flaw::Newer {
                found,
                known: self.version,
            }),
            _ => Ok(()),
        }
    }

    /// The version in a file's checksum, if the file matches that checksum.
    fn compare(self, file: &mut File) -> Result<u32, Flaw> {
        let mut block = Vec::new();
        Read::take(&mut *file, CHECKSUM_BYTES).read_to_end(&mut block)?;
        let text = String::from_utf8_lossy(&block);
        let value = |key: &str| text.lines().find_map(|line| line.strip_prefix(key));
        if value("amphigas ") != Some(self.name) {
            return Err(Flaw::NoChecksum(self.name));
        }
        let version = value("format_version ")
            .and_then(|v| v.parse().ok())
            .ok_or(Flaw::Changed)?;
        let written = value("bytes ")
            .and_then(|v| v.parse().ok())
            .ok_or(Flaw::Changed)?;
        let found = file.metadata()?.len();
        if found < written {
            return Err(Flaw::Truncated { found, written });
        }
        if (Self { version, ..self }).block(file)? != block {
            return Err(Flaw::Changed);
        }
        Ok(version)
    }

    /// The user block that belongs on a file.
    fn block(self, file: &mut File) -> io::Result<Vec<u8>> {
        let Self { name, version } = self;
        let bytes = file.metadata()?.len();
        let lines = format!("amphigas {name}\nformat_version {version}\nbytes {bytes}\n");
        let mut hash = Xxh3Default::new();
        hash.update(lines.as_bytes());
        file.seek(SeekFrom::Start(CHECKSUM_BYTES))?;
        let mut buffer = vec![0; bytes.clamp(1, 1 << 18) as usize];
        loop {
            match file.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => hash.update(&buffer[..count]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        let mut block = format!("{lines}xxh3 {:016x}\n", hash.digest()).into_bytes();
        block.resize(CHECKSUM_BYTES as usize, 0);
        Ok(block)
    }
}

/// Opens a file for reading, unless it is a folder, or a pipe or device that might never end.
pub(super) fn open_regular(path: &Path) -> io::Result<File> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    File::open(path)
}

/// The `format_version` attribute of a file that fails its checksum, found without libhdf5.
///
/// It only words an error: a file from a later release that was repacked or edited should send its
/// user to an upgrade. An attribute message (HDF5 file format specification, IV.A.2.m, version 1)
/// holds the sizes of its name, type and shape, then each padded to 8 bytes, then the value.
pub(super) fn declared_version(path: &Path) -> Option<u8> {
    const NAME: &[u8] = b"format_version\0\0";
    const WINDOW: u64 = 1 << 16;
    let mut file = open_regular(path).ok()?;
    let mut ends = Vec::new();
    for start in [0, file.metadata().ok()?.len().saturating_sub(WINDOW)] {
        file.seek(SeekFrom::Start(start)).ok()?;
        Read::take(&mut file, WINDOW).read_to_end(&mut ends).ok()?;
    }
    (4..ends.len())
        .filter(|&at| ends[at..].starts_with(NAME))
        .filter_map(|at| {
            let padded = |at| usize::from(u16::from_le_bytes([ends[at], ends[at + 1]])).div_ceil(8);
            ends.get(at + NAME.len() + 8 * (padded(at - 4) + padded(at - 2)))
                .copied()
        })
        .max()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT: FileFormat = FileFormat {
        name: "sample",
        version: 2,
    };

    fn with_checksum(format: FileFormat) -> (tempfile::NamedTempFile, Vec<u8>) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [7; CHECKSUM_BYTES as usize + 40]).unwrap();
        format.add_checksum(file.path()).unwrap();
        let bytes = std::fs::read(&file).unwrap();
        (file, bytes)
    }

    #[test]
    fn every_flipped_bit_and_every_truncation_is_damage() {
        let (file, good) = with_checksum(FORMAT);
        FORMAT.verify(file.path()).unwrap();
        let flips = (0..8 * good.len()).map(|bit| {
            let mut bytes = good.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            bytes
        });
        let cuts = (0..good.len()).map(|length| good[..length].to_vec());
        for bytes in flips.chain(cuts).chain([[&good[..], &[0]].concat()]) {
            file.as_file().set_len(bytes.len() as u64).unwrap();
            file.as_file().rewind().unwrap();
            file.as_file().write_all(&bytes).unwrap();
            let flaw = FORMAT.verify(file.path()).unwrap_err();
            assert!(flaw.to_string().starts_with("is damaged"), "{flaw}");
        }
    }

    #[test]
    fn older_versions_pass_and_newer_ones_are_named() {
        FORMAT
            .verify(
                with_checksum(FileFormat {
                    version: 1,
                    ..FORMAT
                })
                .0
                .path(),
            )
            .unwrap();
        let flaw = FORMAT.verify(
            with_checksum(FileFormat {
                version: 3,
                ..FORMAT
            })
            .0
            .path(),
        );
        assert!(matches!(flaw, Err(Flaw::Newer { found: 3, known: 2 })));
    }
}
