//! Files that appear whole or not at all: written under a temporary name, synced, and renamed.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The end of a temporary file's name, which also starts with a dot.
pub(super) const PARTIAL_SUFFIX: &str = ".partial";

/// A file being written. Dropping it before [`publish`](Self::publish) removes what there is.
pub(super) struct Draft {
    temporary: PathBuf,
    target: PathBuf,
    /// Open from before the first write until the sync, which therefore reports every failed
    /// write. A network file system may tell of a full quota only then, and only to such a file.
    file: File,
}

/// The name under which `target` is written.
pub(super) fn partial(target: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(target.file_name().unwrap_or_default());
    name.push(PARTIAL_SUFFIX);
    target.with_file_name(name)
}

/// Makes the names in a folder last. Some network file systems cannot, and the files are whole
/// either way.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(Path::new(".").join(folder)).and_then(|folder| folder.sync_all());
}

impl Draft {
    pub fn create(target: &Path) -> Result<Self> {
        let temporary = partial(target);
        let file = File::create(&temporary).map_err(|cause| cannot_write(target, cause))?;
        Ok(Self {
            temporary,
            target: target.to_owned(),
            file,
        })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.temporary
    }

    /// The error for a failure to write this file.
    pub fn failure(&self, cause: impl Display) -> Error {
        cannot_write(&self.target, cause)
    }

    /// Fills the file with `bytes`, and publishes it.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        (&self.file)
            .write_all(bytes)
            .map_err(|cause| self.failure(cause))?;
        self.publish()
    }

    /// The same without waiting for the disk, so a power cut may leave the file empty.
    pub fn write_unsynced(self, bytes: &[u8]) -> Result<()> {
        ((&self.file).write_all(bytes))
            .and_then(|()| fs::rename(&self.temporary, &self.target))
            .map_err(|cause| self.failure(cause))
    }

    /// Gives the file its name, once its content is on the disk.
    pub fn publish(self) -> Result<()> {
        let publish = || -> io::Result<()> {
            self.file.sync_all()?;
            fs::rename(&self.temporary, &self.target)
        };
        publish().map_err(|cause| self.failure(cause))?;
        self.target.parent().into_iter().for_each(sync_folder);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Creates or replaces a file, so that a reader sees either the old content or all of the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    Draft::create(path)?.write(bytes)
}

/// The error for a failure to write `path`.
pub(super) fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::Failed(format!(
        "cannot write {}: {cause}. Check the free space and the permissions there, then give the \
         same command again; what was written before is intact",
        path.display()
    ))
}
