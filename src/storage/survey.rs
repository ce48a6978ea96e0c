//! What a user's mask or state holds, found without keeping it in memory.

use std::collections::BTreeMap;

use crate::analysis::Rock;
use crate::initial::ReaderRevision;
use crate::lattice::{Digest, Totals};

/// What reading a file through has found.
#[derive(Clone, Debug)]
pub struct Survey {
    /// What has read it.
    pub reader: ReaderId,
    /// How a mask was read, in phrases.
    pub reading: Vec<String>,
    /// Why it may not be the rock that was meant, in words that follow the file's name.
    pub doubts: Vec<String>,
    pub digest: Digest,
    pub totals: Totals,
    pub rock: Rock,
    /// Whether the file gives its solids their colours.
    pub has_wall_colours: bool,
    /// The memory that its chunks take while it is read.
    pub cache_bytes: u64,
}

/// The reader of one format. A run records it, so its name never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReaderId {
    pub name: &'static str,
    /// What it reads, in words.
    pub format: &'static str,
    /// It goes up when a file that the reader has accepted would give other sites, or be refused. A
    /// change to code that readers share, such as the cropping, raises each of them.
    pub revision: u32,
}

impl ReaderId {
    pub(super) const STATE: Self = Self::new("state", "a state", 1);
    pub(super) const HDF5: Self = Self::new("hdf5", "an HDF5 image", 1);
    pub(super) const META_IMAGE: Self = Self::new("metaimage", "a MetaImage", 2);
    pub(super) const NPY: Self = Self::new("npy", "a NumPy array", 1);
    pub(super) const PNG: Self = Self::new("png", "a PNG", 2);
    pub(super) const RAW: Self = Self::new("raw", "a raw file", 1);
    pub(super) const SLICES: Self = Self::new("slices", "a folder of slices", 2);
    pub(super) const TEXT: Self = Self::new("text", "text", 2);
    pub(super) const TIFF: Self = Self::new("tiff", "a TIFF", 2);

    const ALL: [Self; 9] = [
        Self::STATE,
        Self::HDF5,
        Self::META_IMAGE,
        Self::NPY,
        Self::PNG,
        Self::RAW,
        Self::SLICES,
        Self::TEXT,
        Self::TIFF,
    ];

    /// Every reader's name, with its present revision.
    pub fn revisions() -> BTreeMap<String, u32> {
        (Self::ALL.map(|reader| (reader.name.to_owned(), reader.revision))).into()
    }

    /// The same reader, as it was at some revision.
    pub(super) fn at(self, revision: ReaderRevision) -> Self {
        match revision {
            ReaderRevision::First => Self::new(self.name, self.format, 1),
            ReaderRevision::Latest => self,
        }
    }

    const fn new(name: &'static str, format: &'static str, revision: u32) -> Self {
        Self {
            name,
            format,
            revision,
        }
    }
}
