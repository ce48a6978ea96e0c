//! The lock that keeps two jobs out of one run folder.
//!
//! Whoever creates the lock's file has the lock, and removes the file at the end. Creating a file
//! that must not exist is atomic across the nodes of every cluster file system, which `flock` is
//! not. Such a lock outlives a job that is killed, so the next job removes it once it has
//! [seen its holder to be dead](super::holder).

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;

use super::atomic::cannot_write;
use super::disk::{self, Access, Writer};
use super::fence::Claim;
use super::fingerprint::unique_text;
use super::holder::{HEARTBEAT, Interruption, Patience, Sign, abandoned, sign_text};
use super::output::remove_file;
use crate::error::{Error, Result};

/// The sole right to write a folder, until this is dropped.
pub(super) struct FolderLock {
    claim: Claim,
    /// It stays open, with the system's lock, until the file has been removed.
    _file: Arc<Writer>,
    /// The thread that gives signs of life, and the channel whose closing ends it.
    keeper: Option<(Sender<()>, JoinHandle<()>)>,
}

/// Takes and clears the locks of one folder.
#[derive(Clone, Copy)]
pub(super) struct Locksmith<'a> {
    pub folder: &'a Path,
    pub patience: Patience,
    pub interruption: Interruption<'a>,
}

impl Locksmith<'_> {
    /// Takes the lock with this name, unless a live job has it.
    pub fn acquire(self, name: &str) -> Result<Option<FolderLock>> {
        loop {
            match Writer::open(&self.folder.join(name), Access::Exclusive) {
                Ok(file) => return FolderLock::hold(self.folder, file).map(Some),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(cannot_write(self.folder, cause)),
            }
            (self.interruption)()?;
            if !self.clear(&[name.to_owned()])? {
                return Ok(None);
            }
        }
    }

    /// Removes what dead jobs have left of these locks. Returns false if a live job has one.
    pub fn clear(self, names: &[String]) -> Result<bool> {
        let paths = names.iter().map(|name| self.folder.join(name)).collect();
        let Some(dead) = abandoned(paths, self.patience, self.interruption)? else {
            return Ok(false);
        };
        for (path, sign) in dead {
            // Of two jobs that have seen the same dead lock, the slower must not remove the new one.
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some(_right_to_remove) = self.acquire(&format!("{name}-next"))? else {
                return Ok(false);
            };
            if Sign::read(&path) == Some(sign) {
                remove_file(&path)?;
            }
        }
        Ok(true)
    }
}

impl FolderLock {
    fn hold(folder: &Path, file: Writer) -> Result<Self> {
        let _ = file.try_lock();
        let (file, mark) = (Arc::new(file), unique_text());
        let mut claim = Claim {
            folder: folder.to_owned(),
            lock: file.path().to_owned(),
            mark: mark.clone(),
        };
        let (shared, mut beats) = (Arc::clone(&file), 0);
        let mut beat = move || {
            let text = sign_text(&mark, beats);
            let _ = (shared.write_at(text.as_bytes(), 0)).and_then(|()| shared.sync());
            beats += 1;
        };
        beat();
        if !claim.stands() {
            // The disk is full, which is left for the first result to report.
            claim.mark.clear();
        }
        let mut lock = Self {
            claim,
            _file: file,
            keeper: None,
        };
        let (end, ended) = channel();
        let keeper = std::thread::Builder::new().spawn(move || {
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                beat();
            }
        });
        lock.keeper = Some((end, keeper.map_err(|cause| cannot_write(folder, cause))?));
        Ok(lock)
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if let Some((end, keeper)) = self.keeper.take() {
            drop(end);
            let _ = keeper.join();
        }
        if self.claim.stands() {
            let _ = disk::remove_file(&self.claim.lock);
        }
    }
}

/// The refusal of a folder in which another job is at work.
pub(super) fn busy(folder: &Path) -> Error {
    Error::Input(format!(
        "another job is running in {0} and holds its lock. Wait for it to end \
         (`amphigas status {0}` shows how far it is), or choose another --out. If a launcher has \
         started both as the ranks of one job, give --mpi",
        folder.display()
    ))
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::{Duration, SystemTime};

    use super::super::atomic::Draft;
    use super::super::fence::Fence;
    use super::super::write_atomically;
    use super::*;

    fn smith(folder: &Path, silence: Duration) -> Locksmith<'_> {
        Locksmith {
            folder,
            patience: Patience {
                grace: Duration::from_millis(100),
                silence,
            },
            interruption: &|| Ok(()),
        }
    }

    /// Leaves the sign of a job on another node, whose clock shows this time.
    fn sign_from_afar(folder: &Path, beats: u64, time: SystemTime) {
        let draft = folder.join("sign");
        fs::write(&draft, format!("mark {beats} boot another-node 1\n")).unwrap();
        File::open(&draft).unwrap().set_modified(time).unwrap();
        fs::rename(draft, folder.join("lock")).unwrap();
    }

    #[test]
    fn a_job_on_another_node_holds_the_folder_while_it_gives_signs_whatever_its_clock_says() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path();
        sign_from_afar(folder, 0, SystemTime::UNIX_EPOCH);
        std::thread::scope(|scope| {
            let second = scope.spawn(|| smith(folder, Duration::MAX).acquire("lock").unwrap());
            for beats in (1..).take_while(|_| !second.is_finished()) {
                sign_from_afar(folder, beats, SystemTime::UNIX_EPOCH);
                std::thread::sleep(Duration::from_millis(10));
            }
            assert!(second.join().unwrap().is_none());
        });
    }

    #[test]
    fn a_silent_holder_is_succeeded_by_one_job_at_a_time_though_its_clock_is_ahead() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, inside, turns) = (scratch.path(), AtomicUsize::new(0), AtomicUsize::new(0));
        sign_from_afar(folder, 0, SystemTime::now() + Duration::from_hours(2));
        let contend = || {
            let mut smith = smith(folder, Duration::from_millis(200));
            smith.patience.grace = Patience::TAKING_OVER.grace;
            let _lock = std::iter::repeat_with(|| smith.acquire("lock").unwrap())
                .flatten()
                .next();
            assert_eq!(inside.fetch_add(1, SeqCst), 0);
            std::thread::sleep(Duration::from_millis(20));
            inside.fetch_sub(1, SeqCst);
            turns.fetch_add(1, SeqCst);
        };
        std::thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(contend))));
        assert_eq!(turns.into_inner(), 8);
        assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
    }

    #[test]
    fn a_wait_can_be_interrupted() {
        let scratch = tempfile::tempdir().unwrap();
        sign_from_afar(scratch.path(), 0, SystemTime::now());
        let calls = AtomicUsize::new(0);
        let smith = Locksmith {
            interruption: &|| match calls.fetch_add(1, SeqCst) {
                ..3 => Ok(()),
                _ => Err(Error::Stopped(String::new())),
            },
            ..smith(scratch.path(), Duration::MAX)
        };
        assert!(matches!(smith.acquire("lock"), Err(Error::Stopped(_))));
    }

    #[test]
    fn a_job_that_has_been_succeeded_changes_nothing() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, file) = (scratch.path(), scratch.path().join("result"));
        let lock = smith(folder, Duration::MAX)
            .acquire("lock")
            .unwrap()
            .unwrap();
        let _fence = Fence::raise(lock.claim().clone());
        write_atomically(&file, b"first").unwrap();
        sign_from_afar(folder, 0, SystemTime::now());
        let refusal = write_atomically(&file, b"second").unwrap_err();
        assert!(refusal.to_string().contains("taken over"), "{refusal}");
        assert!(remove_file(&file).is_err());
        drop(lock);
        assert_eq!(fs::read(file).unwrap(), b"first");
        assert!(folder.join("lock").exists());
    }

    #[test]
    fn a_folder_that_is_moved_in_the_middle_of_a_write_is_named_as_the_cause() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("out");
        fs::create_dir(&folder).unwrap();
        let lock = smith(&folder, Duration::MAX).acquire("lock").unwrap();
        let _fence = Fence::raise(lock.as_ref().unwrap().claim().clone());
        let draft = Draft::create(&folder.join("result")).unwrap();
        fs::rename(&folder, scratch.path().join("moved")).unwrap();
        let refusal = draft.write(b"first").unwrap_err();
        assert!(refusal.to_string().contains("taken over"), "{refusal}");
    }
}
