//! Tries in one folder what a job relies on there: shared files, reading back, and locks.

use std::fs::TryLockError;
use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::atomic::cannot_write;
use super::disk::{self, Access, Writer};
use super::fingerprint::{is_shared, unique_text};
use super::holder::{Patience, Sign, host_name};
use super::lock::Locksmith;
use super::read_back::ReadBack;
use super::{Header, OutputDir, write_atomically, write_checkpoint};
use crate::error::{Error, Result};
use crate::kernel::Dynamics;
use crate::lattice::{Block, Shape, Site};
use crate::model::Model;
use crate::parallel::{Decomposition, World};

/// The boxes whose checkpoints are written, as the sites of a row and the rows of a rank. In the
/// first ones many ranks share a page, and in the last each has whole pages too.
const BOXES: [(usize, usize); 4] = [(7, 2), (37, 3), (211, 5), (1000, 24)];
/// How often the ranks race to create a file.
const RACES: usize = 20;
/// A heartbeat that takes longer to reach a rank leaves too little of the time for a takeover.
const LONGEST_DELAY: Duration = Duration::from_secs(15);

/// How far `flock` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flock {
    AllRanks,
    OneNode,
    Absent,
}

/// What a folder's file system was found to do.
#[derive(Debug, Serialize)]
pub struct FileSystem {
    pub ranks: usize,
    pub nodes: usize,
    /// Whether every rank sees the folder. If not, the rest is of rank 0 alone.
    pub is_shared: bool,
    /// Whether files that all ranks wrote together read back as written; nothing for one rank.
    pub shared_writes: Option<bool>,
    /// Whether a file can be read past the page cache.
    pub direct_reads: bool,
    /// Whether just one of the ranks that create a file at once succeeds.
    pub exclusive_create: bool,
    /// Whether every rank sees a lock's heartbeat in time.
    pub heartbeat: bool,
    pub flock: Flock,
}

impl FileSystem {
    /// Tries the file system of `folder`, in a hidden folder that it removes again.
    ///
    /// # Errors
    /// If not even one rank can write a sound file there.
    pub fn probe(world: &World, folder: &Path) -> Result<Self> {
        let place = world.on_root(|| {
            if !folder.is_dir() || folder.to_str().is_none() {
                return Err(Error::Input(format!(
                    "{} is not a folder with a name in UTF-8; give one that exists, on the file \
                     system where your runs will be",
                    folder.display()
                )));
            }
            let place = folder.join(format!(".amphigas-probe-{}", unique_text()));
            disk::create_new_folder(&place).map_err(|cause| cannot_write(folder, cause))?;
            Ok(place)
        })?;
        let found = world.agree(Self::examine(world, &place));
        if world.is_root() {
            let _ = disk::remove_folder(&place);
        }
        found
    }

    /// Whether two jobs will keep out of each other's way there.
    pub fn has_locks(&self) -> bool {
        self.exclusive_create && self.heartbeat
    }

    fn examine(world: &World, place: &Path) -> Result<Self> {
        let mark = &place.join("mark");
        let direct_reads = world.on_root(|| {
            write_atomically(mark, unique_text().as_bytes())?;
            Ok(ReadBack::open(mark).is_ok_and(|stored| stored.is_direct))
        })?;
        let mut hosts = world.all_gather(&[xxh3_64(host_name().as_bytes())]);
        hosts.sort_unstable();
        hosts.dedup();
        write_checkpoints(world, place)?;

        let is_shared = is_shared(world, mark);
        let locks = |world: &World| {
            Ok((
                creates_exclusively(world, place)?,
                shows_heartbeats(world, place)?,
                flock_ranks(world, mark)?,
            ))
        };
        let (exclusive_create, heartbeat, [by_root, by_all]) = match is_shared {
            true => locks(world)?,
            false => world.on_root(|| locks(&World::single()))?,
        };
        Ok(Self {
            ranks: world.size(),
            nodes: hosts.len(),
            is_shared,
            shared_writes: (is_shared && world.size() > 1).then(|| world.shares_writing()),
            direct_reads,
            exclusive_create,
            heartbeat,
            flock: match (by_root, by_all) {
                (false, _) => Flock::Absent,
                (true, false) => Flock::OneNode,
                (true, true) => Flock::AllRanks,
            },
        })
    }
}

/// Writes checkpoints as a job does, which leaves it to one rank if one comes out wrong.
fn write_checkpoints(world: &World, place: &Path) -> Result<()> {
    let header = Header {
        step: 0,
        dynamics: Dynamics::new(0, Model::PRINTED),
        driver_states: Default::default(),
        tallies: Default::default(),
        spacing: None,
        sums: Vec::new(),
        kernel: String::new(),
        kernel_revision: 0,
        version: String::new(),
    };
    for (width, rows) in BOXES {
        let shape = Shape::new(&[width, (rows * world.size()).min(Shape::MAX_SIDE)])?;
        let region = Decomposition::new(shape, world.size())?.region(world.rank());
        // No site is empty, so a lost byte shows.
        let block = Block::from_sites(shape, region, |[x, y, _], _| Site(1 << ((x + y) % 14)));
        write_checkpoint(world, &OutputDir::at(place), "state.h5", &header, &block)?;
    }
    Ok(())
}

fn creates_exclusively(world: &World, place: &Path) -> Result<bool> {
    let mut is_exclusive = true;
    for race in 0..RACES {
        let path = place.join(format!("race-{race}"));
        let create = || match Writer::open(&path, Access::Exclusive) {
            Ok(_) => Ok(1),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(0),
            Err(cause) => Err(cannot_write(&path, cause)),
        };
        let won = world.agree(create().and_then(|first| Ok(first + create()?)))?;
        is_exclusive &= world.sum(&[won]) == [1];
    }
    Ok(is_exclusive)
}

fn shows_heartbeats(world: &World, place: &Path) -> Result<bool> {
    let mut _lock = None;
    world.on_root(|| {
        let smith = Locksmith {
            folder: place,
            patience: Patience::TAKING_OVER,
            interruption: &|| Ok(()),
        };
        smith.acquire("lock").map(|lock| _lock = lock)
    })?;
    let (sign, start) = (|| Sign::read(&place.join("lock")), Instant::now());
    let first = sign();
    while sign() == first && start.elapsed() < LONGEST_DELAY {
        std::thread::sleep(Duration::from_millis(200));
    }
    Ok(world.max(u8::from(sign() == first)) == 0)
}

/// Whether a `flock` of rank 0 keeps out that rank's second attempt, and every rank's.
fn flock_ranks(world: &World, path: &Path) -> Result<[bool; 2]> {
    let open = || Writer::open(path, Access::Existing).map_err(|cause| cannot_write(path, cause));
    let held = world.agree(open().inspect(|file| {
        if world.is_root() {
            let _ = file.try_lock();
        }
    }))?;
    let second = world.agree(open())?;
    let is_kept_out = matches!(second.try_lock(), Err(TryLockError::WouldBlock));
    let all = world.all_gather(&[u8::from(is_kept_out)]).concat();
    drop(held);
    Ok([all[0] == 1, !all.contains(&0)])
}

#[cfg(test)]
mod tests {
    use super::super::disk::watchers::{Arrival, Change, once, watch_with_faults};
    use super::*;

    #[test]
    fn a_file_system_that_loses_a_shared_write_is_found_out() {
        let scratch = tempfile::tempdir().unwrap();
        let is_a_ranks = |change| matches!(change, Change::WriteThrough { offset: 1.., .. });
        watch_with_faults(
            scratch.path(),
            once(4, is_a_ranks, Some(Arrival(0.0))),
            || {
                for found in World::on_threads(3, |world| FileSystem::probe(world, scratch.path()))
                {
                    assert_eq!(found.unwrap().shared_writes, Some(false));
                }
            },
        );
    }
}
