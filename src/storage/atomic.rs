//! Files that appear whole or not at all: written under a temporary name, synced, read back from
//! storage, and renamed.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::disk::{self, Access, Writer};
use super::fence::{self, FolderLost};
use super::read_back::ReadBack;
use crate::error::{Error, Result};

/// The end of a temporary file's name, which also starts with a dot.
pub(super) const PARTIAL_SUFFIX: &str = ".partial";

/// A file being written. Dropping it before [`publish`](Self::publish) removes what there is.
pub(super) struct Draft {
    target: PathBuf,
    /// Open from before the first write until the sync, which therefore reports every failed
    /// write. A network file system may tell of a full quota only then, and only to such a file.
    file: Writer,
}

/// The name under which `target` is written.
pub(super) fn partial(target: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(target.file_name().unwrap_or_default());
    name.push(PARTIAL_SUFFIX);
    target.with_file_name(name)
}

impl Draft {
    pub fn create(target: &Path) -> Result<Self> {
        let file = Writer::open(&partial(target), Access::Replace)
            .map_err(|cause| cannot_write(target, cause))?;
        Ok(Self {
            target: target.to_owned(),
            file,
        })
    }

    /// Where it is until it is published.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    /// Has libhdf5 write the file, at the path that `write` is given.
    pub fn lay_out<T>(&self, write: impl FnOnce(&Path) -> io::Result<T>) -> Result<T> {
        self.file
            .lay_out(write)
            .map_err(|cause| self.failure(cause))
    }

    /// Writes the file's first bytes straight to storage, and leaves the rest of their page alone.
    pub fn write_start(&self, bytes: &[u8]) -> Result<()> {
        Writer::open(self.path(), Access::Through)
            .and_then(|file| file.write_at(bytes, 0))
            .map_err(|cause| self.failure(cause))
    }

    /// Waits until what has been written is on the disk.
    pub fn sync(&self) -> Result<()> {
        self.file.sync().map_err(|cause| self.failure(cause))
    }

    /// The error for a failure to write this file.
    fn failure(&self, cause: io::Error) -> Error {
        cannot_write(&self.target, cause)
    }

    /// Fills the file with `bytes`, and publishes it.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        write_verified(&self.target, || {
            self.file.write_at(bytes, 0)?;
            self.file.sync()?;
            Ok(ReadBack::open(self.path())?.bytes(0..u64::MAX)? == bytes)
        })?;
        self.publish()
    }

    /// The same without waiting for the disk, so a power cut may leave the file empty.
    pub fn write_unsynced(self, bytes: &[u8]) -> Result<()> {
        self.file
            .write_at(bytes, 0)
            .and_then(|()| disk::rename(self.path(), &self.target))
            .map_err(|cause| self.failure(cause))
    }

    /// Gives the file its name. Its content must have been synced and read back.
    pub fn publish(self) -> Result<()> {
        disk::rename(self.path(), &self.target).map_err(|cause| self.failure(cause))?;
        self.target.parent().into_iter().for_each(disk::sync_folder);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = disk::remove_file(self.path());
    }
}

/// Creates or replaces a file, so that a reader sees either the old content or all of the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    Draft::create(path)?.write(bytes)
}

/// The same for a file that a library or another program writes, given the path of its draft.
pub fn write_by_path(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    let draft = Draft::create(path)?;
    draft.lay_out(write)?;
    draft.sync()?;
    draft.publish()
}

/// Calls `write`, which returns whether `path` has read back as it was written. If it has not, this
/// warns and tries once more.
pub(super) fn write_verified(path: &Path, write: impl Fn() -> io::Result<bool>) -> Result<()> {
    let write = || write().map_err(|cause| cannot_write(path, cause));
    if write()? {
        return Ok(());
    }
    log::warn!("{}, so it is written again", misread(path));
    write()?.then_some(()).ok_or_else(|| unreliable(path))
}

/// What to say of a file that storage does not hold as it was written.
pub(super) fn misread(path: &Path) -> String {
    format!(
        "{} did not read back from storage as it was written",
        path.display()
    )
}

/// The error for such a file, after one process has written it again.
pub(super) fn unreliable(path: &Path) -> Error {
    Error::Failed(format!(
        "{}, twice. This file system loses data: test it with `amphigas probe`, and move the \
         folder to another; what was written before is intact",
        misread(path)
    ))
}

/// The error for a failure to write `path`.
pub(super) fn cannot_write(path: &Path, cause: io::Error) -> Error {
    // The folder may have gone after the fence let the write begin.
    let cause = fence::check(path).err().unwrap_or(cause);
    if cause
        .get_ref()
        .is_some_and(|inner| inner.is::<FolderLost>())
    {
        return Error::Failed(cause.to_string());
    }
    Error::Failed(format!(
        "cannot write {}: {cause}. Check the free space and the permissions there, then give the \
         same command again; what was written before is intact",
        path.display()
    ))
}
