//! The lock that keeps two jobs out of one run folder.
//!
//! It is the operating system's lock on an open file, so it goes when its process does, however
//! that process ends. The file itself is empty and means nothing.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use super::atomic::cannot_write;
use crate::error::{Error, Result};

const LOCK_FILE: &str = ".amphigas-lock";

/// How long to wait for a holder that is only looking, or whose launcher has just been killed.
const PATIENCE: Duration = Duration::from_secs(3);

/// The sole right to write a folder, until this is dropped.
pub struct FolderLock {
    file: Option<File>,
}

impl FolderLock {
    /// Locks `folder`, or fails because another job has.
    pub fn acquire(folder: &Path) -> Result<Self> {
        let file = (File::options()
            .append(true)
            .create(true)
            .open(folder.join(LOCK_FILE)))
        .map_err(|cause| cannot_write(folder, cause))?;
        let start = Instant::now();
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Self { file: Some(file) }),
                Err(TryLockError::Error(_)) => return Ok(Self { file: None }),
                Err(TryLockError::WouldBlock) if start.elapsed() < PATIENCE => {
                    std::thread::sleep(Duration::from_millis(20));
                }
                Err(TryLockError::WouldBlock) => {
                    return Err(Error::Input(format!(
                        "another job is running in {0} and holds its lock. Wait for it to end \
                         (`amphigas status {0}` shows how far it is), or choose another --out",
                        folder.display()
                    )));
                }
            }
        }
    }

    /// False on a file system that has no locks, such as Lustre mounted with `noflock`.
    pub fn is_enforced(&self) -> bool {
        self.file.is_some()
    }

    /// Whether a job holds the lock of `folder` now.
    pub fn is_held(folder: &Path) -> bool {
        File::open(folder.join(LOCK_FILE))
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }
}
