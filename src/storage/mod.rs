//! Files: checkpoints, snapshots and tables, and the folders that hold them.
//!
//! This is the only part of the program that knows HDF5. Functions that take a
//! [`World`](crate::parallel::World) are collective: each rank reads or writes its own part.
//! No file holds a time or a rank count, so its bytes depend on the simulation alone.
//! Every change to a file or a folder goes through `disk`.

mod atomic;
mod checkpoint;
mod checksum;
mod disk;
mod fence;
mod fingerprint;
mod foreign;
mod h5;
mod hash;
mod header;
mod holder;
mod input;
mod lock;
mod mask;
mod media;
mod numbers;
mod output;
mod parts;
mod piece_writer;
mod probe;
mod queue;
mod read_back;
mod read_error;
mod replacement;
mod shared_file;
mod snapshot;
mod snapshot_fields;
mod snapshot_reader;
mod state_facts;
mod state_file;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod typed_table;
mod vtk;
mod zip_file;

pub use atomic::{write_atomically, write_by_path};
pub use checkpoint::{
    Inspection, check_lattice, checkpoint_shape, checkpoint_version, inspect_checkpoint,
    read_checkpoint, write_checkpoint,
};
#[cfg(test)]
pub use disk::watchers;
pub use fence::{Claim, Fence};
pub use fingerprint::{fingerprint, is_shared};
pub use hash::{Depth, hash_of_bytes, hash_of_file};
pub use header::Header;
pub use holder::host_name;
pub use mask::{files_of_mask, inspect_mask, read_mask};
pub use output::{OutputDir, remove_file};
pub use parts::{Occupancy, Part, RunLock};
pub use probe::{FileSystem, Flock};
pub use queue::Queue;
pub use read_error::ReadError;
pub use replacement::Replacement;
pub use snapshot::{write_series, write_snapshot};
pub(crate) use snapshot_fields::{FieldSet, SnapshotField};
pub(crate) use snapshot_reader::Snapshot;
pub use state_facts::StateFacts;
pub use state_file::{UNIT_TOLERANCE, inspect_state_file, read_state_file};
pub use survey::ReaderId;
pub use table::{Table, cell};
pub use typed_table::{Column, Kind, Role, TypedTable, Values};
pub use zip_file::{Packed, ZipFile, stays_inside, write_zip};

/// Whether a thread is inside the HDF5 library. In a forked child that thread is gone, and any use of
/// a checkpoint or a snapshot would wait for it for ever.
pub fn is_hdf5_in_use() -> bool {
    hdf5_sys::LOCK.is_locked()
}

/// The version of the HDF5 library in use.
pub fn library_version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    format!("{major}.{minor}.{patch}")
}
