//! The one door to the disk.
//!
//! No other file of this module creates, writes, syncs, renames or removes anything, and each
//! function here calls [`admit`] before it does. So a test can see every change to a run folder, on
//! every rank and thread, and can make any of them fail or go astray.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

use super::fence;

/// One change to a file or a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Open(Access),
    /// So many bytes go to this place in a file.
    Write {
        offset: u64,
        length: usize,
    },
    /// The same, in a file that was opened with [`Access::Through`].
    WriteThrough {
        offset: u64,
        length: usize,
    },
    /// So many go to its end.
    Append {
        length: usize,
    },
    /// libhdf5 [lays out](Writer::lay_out) a file.
    LayOut,
    Sync,
    Rename,
    RemoveFile,
    CreateFolder,
    SyncFolder,
    RemoveFolder,
}

/// How a file is opened for writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It is created, or emptied if it exists.
    Replace,
    /// It is created, and must not exist.
    Exclusive,
    /// It is created if need be, and is written at its end.
    Append,
    /// It must exist, and keeps what it holds.
    Existing,
    /// The same with `O_DSYNC`: each write goes to storage at once, and has only its own bytes.
    Through,
}

/// The share of a change that reaches the disk, though the system reports success.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrival(pub f64);

impl Arrival {
    const WHOLE: Self = Self(1.0);

    fn share(self, length: u64) -> u64 {
        (self.0 * length as f64) as u64
    }

    fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[..self.share(bytes.len() as u64) as usize]
    }
}

/// Lets a change to `path` go ahead, unless a fence or a test's watcher is against it.
fn admit(path: &Path, change: Change) -> io::Result<Arrival> {
    use Change::{Append, Sync, Write, WriteThrough};
    // These go to a file that is open, wherever its path leads by now.
    if !matches!(
        change,
        Write { .. } | WriteThrough { .. } | Append { .. } | Sync
    ) {
        fence::check(path)?;
    }
    #[cfg(test)]
    return watchers::tell(path, change);
    #[cfg(not(test))]
    Ok(Arrival::WHOLE)
}

/// A file that is open for writing.
pub(super) struct Writer {
    file: File,
    path: PathBuf,
    access: Access,
}

impl Writer {
    pub fn open(path: &Path, access: Access) -> io::Result<Self> {
        admit(path, Change::Open(access))?;
        let mut options = OpenOptions::new();
        match access {
            Access::Replace => options.create(true).truncate(true),
            Access::Exclusive => options.create_new(true),
            Access::Append => options.create(true).append(true),
            Access::Existing => &mut options,
            Access::Through => options.custom_flags(OFlags::DSYNC.bits().cast_signed()),
        };
        Ok(Self {
            file: options.write(true).open(path)?,
            path: path.to_owned(),
            access,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let length = bytes.len();
        let change = match self.access {
            Access::Through => Change::WriteThrough { offset, length },
            _ => Change::Write { offset, length },
        };
        let arrival = admit(&self.path, change)?;
        self.file.write_all_at(arrival.of(bytes), offset)
    }

    /// Adds to the end of a file that was opened with [`Access::Append`].
    pub fn append(&self, bytes: &[u8]) -> io::Result<()> {
        let length = bytes.len();
        let arrival = admit(&self.path, Change::Append { length })?;
        (&self.file).write_all(arrival.of(bytes))
    }

    /// Has libhdf5 write the file by its path, which counts as one change.
    ///
    /// libhdf5 cannot hand over these bytes instead. Its image of a file in memory includes the
    /// room that it leaves for the datasets, so one rank would have to hold a whole checkpoint.
    pub fn lay_out<T>(&self, write: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
        let arrival = admit(&self.path, Change::LayOut)?;
        let value = write(&self.path)?;
        if arrival != Arrival::WHOLE {
            let length = self.file.metadata()?.len();
            self.file.set_len(arrival.share(length))?;
        }
        Ok(value)
    }

    /// Waits until the file is on the disk.
    pub fn sync(&self) -> io::Result<()> {
        admit(&self.path, Change::Sync)?;
        self.file.sync_all()
    }

    /// The same for its content alone, without its times.
    pub fn sync_content(&self) -> io::Result<()> {
        admit(&self.path, Change::Sync)?;
        self.file.sync_data()
    }

    /// Takes the operating system's lock on the file, until this is dropped.
    pub fn try_lock(&self) -> Result<(), TryLockError> {
        self.file.try_lock()
    }
}

/// Gives a file this content, in place and without waiting for the disk.
pub(super) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    Writer::open(path, Access::Replace)?.write_at(bytes, 0)
}

/// Opens a file into which a library streams its bytes. All that counts as one change.
pub(super) fn open_stream(path: &Path, access: Access) -> io::Result<File> {
    Ok(Writer::open(path, access)?.file)
}

/// The bytes that a user may still write in a folder, if its file system says.
pub(super) fn free_bytes(folder: &Path) -> Option<u64> {
    let disk = rustix::fs::statvfs(folder).ok()?;
    Some(disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// Moves a file over whatever is at `to`, in one step.
pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if admit(to, Change::Rename)? == Arrival::WHOLE {
        fs::rename(from, to)?;
    }
    match from.symlink_metadata() {
        Ok(_) => Err(io::Error::other("the file system has not renamed it")),
        Err(_) => Ok(()),
    }
}

/// Opens a file for reading with `O_DIRECT`, which not every file system allows.
pub(super) fn open_direct(path: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    return (OpenOptions::new().read(true))
        .custom_flags(OFlags::DIRECT.bits().cast_signed())
        .open(path);
    #[cfg(not(target_os = "linux"))]
    Err(io::Error::new(
        io::ErrorKind::Unsupported,
        path.display().to_string(),
    ))
}

/// Opens a synced file for reading, and asks the system to drop its cached pages.
pub(super) fn open_uncached(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
    #[cfg(target_vendor = "apple")]
    let _ = rustix::fs::fcntl_nocache(&file, true);
    Ok(file)
}

pub(super) fn remove_file(path: &Path) -> io::Result<()> {
    admit(path, Change::RemoveFile)?;
    fs::remove_file(path)
}

/// Creates a folder that must not exist.
pub(super) fn create_new_folder(path: &Path) -> io::Result<()> {
    admit(path, Change::CreateFolder)?;
    fs::create_dir(path)
}

/// Creates a folder and its parents, unless they exist.
pub(super) fn create_folders(path: &Path) -> io::Result<()> {
    admit(path, Change::CreateFolder)?;
    fs::create_dir_all(path)
}

/// Makes the names in a folder last. Some network file systems cannot, and the files are whole
/// either way, so a failure is ignored.
pub(super) fn sync_folder(path: &Path) {
    let sync = |_| File::open(Path::new(".").join(path))?.sync_all();
    let _ = admit(path, Change::SyncFolder).and_then(sync);
}

pub(super) fn remove_empty_folder(path: &Path) -> io::Result<()> {
    admit(path, Change::RemoveFolder)?;
    fs::remove_dir(path)
}

/// Removes a folder with all that is in it.
pub(super) fn remove_folder(path: &Path) -> io::Result<()> {
    admit(path, Change::RemoveFolder)?;
    fs::remove_dir_all(path)
}

/// How tests see changes. They run side by side, so each watches a folder of its own.
#[cfg(test)]
pub mod watchers {
    use std::io;
    use std::path::{Path, PathBuf};
    use std::sync::Mutex;

    pub use super::{Arrival, Change};

    /// What becomes of a change: an error, or a success of which only a share is true.
    pub type Fault = Option<Arrival>;

    /// Decides the fault of a change, if it has one, from its path in the folder and its kind.
    type Planter = Box<dyn FnMut(&Path, Change) -> Option<Fault> + Send>;

    struct Watcher {
        folder: PathBuf,
        seen: Vec<(PathBuf, Change)>,
        plant: Planter,
    }

    static WATCHERS: Mutex<Vec<Watcher>> = Mutex::new(Vec::new());

    /// Every change that `work` asks for in `folder`, on any thread, with its path from there.
    pub fn watch(folder: &Path, work: impl FnOnce()) -> Vec<(PathBuf, Change)> {
        watch_with_faults(folder, |_, _| None, work)
    }

    /// The same, with the faults that `plant` chooses.
    pub fn watch_with_faults(
        folder: &Path,
        plant: impl FnMut(&Path, Change) -> Option<Fault> + Send + 'static,
        work: impl FnOnce(),
    ) -> Vec<(PathBuf, Change)> {
        WATCHERS.lock().unwrap().push(Watcher {
            folder: folder.to_owned(),
            seen: Vec::new(),
            plant: Box::new(plant),
        });
        work();
        let mut all = WATCHERS.lock().unwrap();
        let own = all.iter().position(|watcher| watcher.folder == folder);
        all.swap_remove(own.unwrap()).seen
    }

    /// Plants a fault in the change that has this index among those that `count`.
    pub fn once(
        index: usize,
        counts: fn(Change) -> bool,
        fault: Fault,
    ) -> impl FnMut(&Path, Change) -> Option<Fault> {
        let mut indices = 0..;
        move |_, change| (counts(change) && indices.next() == Some(index)).then_some(fault)
    }

    pub(super) fn tell(path: &Path, change: Change) -> io::Result<Arrival> {
        for watcher in WATCHERS.lock().unwrap().iter_mut() {
            if let Ok(inside) = path.strip_prefix(&watcher.folder) {
                watcher.seen.push((inside.to_owned(), change));
                if let Some(fault) = (watcher.plant)(inside, change) {
                    return fault.ok_or_else(|| io::Error::other("a planted fault"));
                }
            }
        }
        Ok(Arrival::WHOLE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All that other files may take from `std::fs` and `std::os::unix::fs`.
    const READING: &str = "self File FileExt TryLockError metadata read read_dir read_to_string";
    /// The other ways to open a file for writing, and to change one that is open.
    const WRITING: &str = "File::create File::options tempfile:: Writer::from_path open_rw open_as \
                           write_all_at set_len set_modified set_permissions sync_all sync_data";

    /// What a file's code, before its tests, names that could change the disk.
    fn ways_to_the_disk(text: &str) -> Vec<&str> {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let names = code.split("fs::").skip(1).flat_map(|rest| {
            let end = match rest.starts_with('{') {
                true => rest.find('}'),
                false => rest.find([';', '(', ':', ',', '>', ')', '}']),
            };
            rest[..end.unwrap()].split(['{', ',', ' ', '\n'])
        });
        let names =
            names.filter(|name| !name.is_empty() && !READING.split(' ').any(|r| r == *name));
        let others = WRITING.split(' ').filter(|way| code.contains(way));
        names.chain(others).collect()
    }

    fn sources(folder: &Path) -> Vec<PathBuf> {
        let paths = fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let below = |path: PathBuf| match path.is_dir() {
            true => sources(&path),
            false => vec![path],
        };
        paths.flat_map(below).collect()
    }

    #[test]
    fn no_other_file_changes_the_disk() {
        let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/storage"));
        assert!(files.len() > 30);
        for path in files.iter().filter(|path| !path.ends_with("tests.rs")) {
            let text = fs::read_to_string(path).unwrap();
            let ways = ways_to_the_disk(&text);
            let is_the_door = path.ends_with("disk.rs");
            assert_eq!(
                ways.is_empty(),
                !is_the_door,
                "{}: {ways:?}",
                path.display()
            );
        }
    }

    #[test]
    fn each_way_to_name_a_change_is_seen() {
        for (code, expected) in [
            ("use std::fs::{self, File}; fs::read(a);", &[][..]),
            ("use std::fs::{File, rename};", &["rename"]),
            ("use std::fs::*;", &["*"]),
            ("std::fs::hard_link(a, b);", &["hard_link"]),
            ("paths.map(fs::remove_file);", &["remove_file"]),
            ("std::fs::File::create_new(a);", &["File::create"]),
        ] {
            assert_eq!(ways_to_the_disk(code), expected, "{code}");
        }
    }
}
