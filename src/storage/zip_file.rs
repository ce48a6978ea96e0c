//! Writing a zip file, and unpacking one that cannot be trusted.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::atomic::write_by_path;
use super::disk::{self, Access};
use super::input::{open_regular, refusal};
use crate::error::{Error, Result};

/// What a file in a zip is made from.
pub enum Packed {
    File(PathBuf),
    Bytes(Vec<u8>),
}

impl Packed {
    pub fn length(&self) -> io::Result<u64> {
        match self {
            Self::File(path) => Ok(path.metadata()?.len()),
            Self::Bytes(bytes) => Ok(bytes.len() as u64),
        }
    }
}

/// Writes these files under their names, atomically. No time goes into the zip.
pub fn write_zip(path: &Path, files: &BTreeMap<String, Packed>) -> Result<()> {
    write_by_path(path, |draft| {
        let file = disk::open_stream(draft, Access::Replace)?;
        let mut zip = ZipWriter::new(BufWriter::new(file));
        for (name, content) in files {
            let options = (SimpleFileOptions::default()
                .compression_method(CompressionMethod::Deflated))
            .large_file(content.length()? > u64::from(u32::MAX / 2));
            zip.start_file(name, options)?;
            match content {
                Packed::File(path) => io::copy(&mut open_regular(path)?, &mut zip).map(drop)?,
                Packed::Bytes(bytes) => zip.write_all(bytes)?,
            }
        }
        zip.finish()?.flush()
    })
}

/// Whether a relative path stays within the folder that it is joined to.
pub fn stays_inside(name: &str) -> bool {
    let mut parts = Path::new(name).components();
    !name.is_empty()
        && !name.contains(['\\', '\0'])
        && parts.all(|part| matches!(part, Component::Normal(_)))
}

/// A zip file that is open for reading.
pub struct ZipFile {
    path: PathBuf,
    archive: ZipArchive<File>,
}

impl ZipFile {
    pub fn open(path: &Path) -> Result<Self> {
        let archive = open_regular(path).and_then(|file| Ok(ZipArchive::new(file)?));
        let archive = archive.map_err(|cause| damaged(path, &cause))?;
        Ok(Self {
            path: path.to_owned(),
            archive,
        })
    }

    /// The content of one file, which may have at most so many bytes.
    pub fn read(&mut self, name: &str, most: u64) -> Result<Vec<u8>> {
        let (mut bytes, refuse) = (Vec::new(), |cause: &dyn std::fmt::Display| {
            damaged(&self.path, &format!("{name}: {cause}"))
        });
        let file = self.archive.by_name(name).map_err(|cause| refuse(&cause))?;
        let size = Some(file.size())
            .filter(|&size| size <= most)
            .ok_or_else(|| refuse(&"it is too large"))?;
        copy_exactly(file, &mut bytes, size).map_err(|cause| refuse(&cause))?;
        Ok(bytes)
    }

    /// Unpacks every file into an empty folder. Nothing is written unless each stays inside that, has its
    /// `stated` size, and all fit on the disk.
    pub fn unpack(&mut self, stated: &BTreeMap<String, u64>, folder: &Path) -> Result<()> {
        let mut files = Vec::new();
        for index in 0..self.archive.len() {
            let file = self
                .archive
                .by_index_raw(index)
                .map_err(|cause| damaged(&self.path, &cause))?;
            let name = file
                .name()
                .map_err(|cause| damaged(&self.path, &cause))?
                .into_owned();
            let fault = match stated.get(&name) {
                _ if !stays_inside(&name) || file.is_symlink() => {
                    "would lie outside the bundle's folder".to_owned()
                }
                _ if file.is_dir() => continue,
                None => "is not among the files that the bundle states".to_owned(),
                Some(&size) if size != file.size() => {
                    format!("has {} bytes, where the bundle states {size}", file.size())
                }
                Some(&size) => {
                    files.push((index, name, size));
                    continue;
                }
            };
            return Err(damaged(&self.path, &format!("{name:?} {fault}")));
        }
        let needed = files
            .iter()
            .fold(0_u64, |sum, (.., size)| sum.saturating_add(*size));
        let free = disk::free_bytes(folder).unwrap_or(u64::MAX);
        if needed > free {
            let fault = format!(
                "it takes {needed} bytes, and {} has {free}; give another --scratch",
                folder.display()
            );
            return Err(refusal(&self.path, &fault));
        }
        for (index, name, size) in files {
            let target = folder.join(&name);
            let mut unpack = || {
                disk::create_folders(&target.with_file_name(""))?;
                copy_exactly(
                    self.archive.by_index(index)?,
                    &mut disk::open_stream(&target, Access::Exclusive)?,
                    size,
                )
            };
            unpack().map_err(|cause| damaged(&self.path, &format!("{name:?}: {cause}")))?;
        }
        Ok(())
    }
}

/// A zip may lie about a file's size, so this stops one byte after it.
fn copy_exactly(from: impl Read, to: &mut impl Write, size: u64) -> io::Result<()> {
    match io::copy(&mut from.take(size.saturating_add(1)), to)? == size {
        true => Ok(()),
        false => Err(io::Error::other("it does not unpack to its stated size")),
    }
}

fn damaged(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    refusal(
        path,
        &format!(
            "this is damaged, or is no bundle of amphigas: {cause}. Fetch it again, or give a run folder"
        ),
    )
}
