//! The few things that every HDF5 file here needs: safe creation, attributes, and plain errors.

use std::ops::Range;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, File, FileBuilder, Group, H5Type, Hyperslab, Location, SliceOrIndex};
use ndarray::{ArrayViewD, IxDyn};

use super::OutputDir;
use super::atomic::Draft;
use super::checksum::{CHECKSUM_BYTES, FileFormat};
use crate::error::Result;
use crate::lattice::{Block, Region, Shape};
use crate::parallel::{Piece, World};

/// No file is changed once it has its name, so none needs HDF5's lock. Without it, a file that
/// someone has open in h5py or ParaView cannot stop a run.
fn builder() -> FileBuilder {
    let mut builder = File::with_options();
    builder.fapl().file_locking(false);
    builder
}

/// Opens a file for reading.
pub(super) fn open(path: &Path) -> hdf5::Result<File> {
    builder().open(path)
}

/// The same, with room for this many bytes of each dataset's decompressed chunks.
pub(super) fn open_with_cache(path: &Path, bytes: u64) -> hdf5::Result<File> {
    // The sources of a virtual dataset have chunks of their own.
    let bytes = bytes.max(64 << 20) as usize;
    let mut builder = builder();
    // With a weight of 1, libhdf5 would never drop a chunk that was read in part.
    builder.fapl().chunk_cache(262_147, bytes, 0.75);
    builder.open(path)
}

/// Creates a file with a checksum, whose bytes do not depend on the clock.
pub(super) struct NewFile {
    file: File,
    draft: Draft,
}

impl NewFile {
    pub fn create(folder: &OutputDir, name: &str) -> Result<Self> {
        let draft = folder.draft(name)?;
        let mut builder = builder();
        builder.fapl().libver_earliest();
        builder
            .fcpl()
            .userblock(CHECKSUM_BYTES)
            .obj_track_times(false);
        let file = builder
            .create(draft.path())
            .map_err(|error| draft.failure(cause(&error)))?;
        Ok(Self { file, draft })
    }

    /// Does some writing, and words its failure.
    pub fn write<T>(&self, work: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<T> {
        work(&self.file).map_err(|error| self.draft.failure(cause(&error)))
    }

    /// Closes, checksums and names the file. Its datasets must have been dropped.
    pub fn publish(self, format: FileFormat) -> Result<()> {
        let Self { file, draft } = self;
        file.close().map_err(|error| draft.failure(cause(&error)))?;
        format
            .add_checksum(draft.path())
            .map_err(|cause| draft.failure(cause))?;
        draft.publish()
    }
}

/// Writes a file from a distributed state: rank 0 lays out its datasets with `begin`, and then
/// stores each piece with `store`.
pub(super) fn stream<T>(
    world: &World,
    block: &Block,
    (folder, name, format): (&OutputDir, &str, FileFormat),
    begin: impl FnOnce(&File) -> hdf5::Result<T>,
    mut store: impl FnMut(&mut T, &Piece) -> hdf5::Result<()>,
) -> Result<()> {
    let mut open = None;
    world.on_root(|| {
        let file = NewFile::create(folder, name)?;
        open = Some((file.write(begin)?, file));
        Ok(())
    })?;
    world.drain(block, |piece| {
        let (datasets, file) = open.as_mut().expect("rank 0 has opened the file");
        file.write(|_| store(datasets, piece))
    })?;
    world.on_root(|| {
        let (datasets, file) = open.expect("rank 0 has opened the file");
        drop(datasets);
        file.publish(format)
    })
}

/// The operating system's words for an error if libhdf5 quotes them, or else libhdf5's own.
pub(super) fn cause(error: &hdf5::Error) -> String {
    let quoted = |line: &str| {
        Some(
            line.split_once("error message = '")?
                .1
                .split_once('\'')?
                .0
                .to_owned(),
        )
    };
    (error.stack())
        .and_then(|stack| stack.iter().find_map(|frame| quoted(frame.desc())))
        .unwrap_or_else(|| error.to_string())
}

pub(super) fn group(parent: &Group, name: &str) -> hdf5::Result<Group> {
    parent
        .create_group_builder()
        .obj_track_times(false)
        .create(name)
}

/// A contiguous dataset. It takes no space, and reads as zeros, until it is first written.
pub(super) fn dataset<T: H5Type>(
    parent: &Group,
    name: &str,
    shape: &[usize],
) -> hdf5::Result<Dataset> {
    parent
        .new_dataset::<T>()
        .obj_track_times(false)
        .no_chunk()
        .shape(shape)
        .create(name)
}

pub(super) fn set<T: H5Type>(object: &Location, name: &str, value: T) -> hdf5::Result<()> {
    object.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(super) fn set_list<T: H5Type>(object: &Location, name: &str, values: &[T]) -> hdf5::Result<()> {
    object
        .new_attr::<T>()
        .shape(values.len())
        .create(name)?
        .write_raw(values)
}

pub(super) fn set_text(object: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    set::<VarLenUnicode>(
        object,
        name,
        text.parse().map_err(|_| "text with a zero byte")?,
    )
}

pub(super) fn get<T: H5Type>(object: &Location, name: &str) -> hdf5::Result<T> {
    object.attr(name)?.read_scalar()
}

pub(super) fn get_text(object: &Location, name: &str) -> hdf5::Result<String> {
    Ok(get::<VarLenUnicode>(object, name)?.into())
}

/// The shape (nz, ny, nx) of a dataset with a value for each site.
pub(super) fn grid(shape: &Shape) -> [usize; 3] {
    let [nx, ny, nz] = shape.size();
    [nz, ny, nx]
}

/// The part of such a dataset that a region covers: its leading two axes.
pub(super) fn slab(region: &Region) -> [Range<usize>; 2] {
    [region.z.clone(), region.y.clone()]
}

/// Selects `leading` on the first axes of a dataset of this shape, and all of the others.
fn select(shape: &[usize], leading: &[Range<usize>]) -> (Hyperslab, Vec<usize>) {
    let rest = shape.iter().skip(leading.len()).map(|&length| 0..length);
    let (slices, lengths): (Vec<SliceOrIndex>, _) = leading
        .iter()
        .cloned()
        .chain(rest)
        .map(|range| (SliceOrIndex::from(range.clone()), range.len()))
        .unzip();
    (slices.into(), lengths)
}

/// Writes the part of a dataset that has `leading` on its first axes.
pub(super) fn write_part<T: H5Type>(
    dataset: &Dataset,
    leading: &[Range<usize>],
    values: &[T],
) -> hdf5::Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let (selection, shape) = select(&dataset.shape(), leading);
    dataset.write_slice(ArrayViewD::from_shape(shape, values)?, selection)
}

/// Reads the part of a dataset that has `leading` on its first axes, converted to `T`.
pub(super) fn read_part<T: H5Type>(
    dataset: &Dataset,
    leading: &[Range<usize>],
) -> hdf5::Result<Vec<T>> {
    let (selection, _) = select(&dataset.shape(), leading);
    Ok(dataset
        .read_slice::<T, _, IxDyn>(selection)?
        .into_raw_vec_and_offset()
        .0)
}
