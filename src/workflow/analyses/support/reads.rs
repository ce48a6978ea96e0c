//! What analyses read, so that a missing file or a lack of memory is found before any work.

use super::steps::Steps;
use crate::analysis::Quantity;
use crate::storage::FieldSet;

/// What some analyses read.
#[derive(Debug, Default)]
pub struct Reads {
    /// Whether they read the snapshots that the stage's `steps` select.
    pub uses_steps: bool,
    /// Their own choices of snapshots.
    pub own_steps: Vec<Steps>,
    /// The tables of the `run` stage.
    pub tables: Vec<&'static str>,
    /// The fields of the snapshots.
    pub fields: FieldSet,
    /// The most memory for each site of a tile.
    pub tile_bytes: f64,
    /// The widest smoothing, which adds ghost layers to a tile.
    pub smoothing: f64,
    /// The ghost layers that they need beyond that.
    pub layers: usize,
    /// Whether they take a Fourier transform.
    pub transforms: bool,
    /// The most memory for each site of a picture's box, on rank 0.
    pub picture_bytes: f64,
}

impl Reads {
    /// These fields of the stage's snapshots, with this smoothing.
    pub fn snapshots(fields: FieldSet, smoothing: f64) -> Self {
        Self {
            uses_steps: true,
            fields,
            tile_bytes: 16.0,
            smoothing,
            ..Self::default()
        }
    }

    /// The Fourier transform of a quantity in those snapshots.
    pub fn transform(quantity: Quantity) -> Self {
        Self {
            transforms: true,
            tile_bytes: 4.0,
            ..Self::snapshots(FieldSet::of(quantity), 0.0)
        }
    }

    pub fn table(name: &'static str) -> Self {
        Self {
            tables: vec![name],
            ..Self::default()
        }
    }

    /// These and others, one after the other.
    pub fn and(self, other: Self) -> Self {
        Self {
            uses_steps: self.uses_steps || other.uses_steps,
            own_steps: [self.own_steps, other.own_steps].concat(),
            tables: [self.tables, other.tables].concat(),
            fields: self.fields.and(other.fields),
            tile_bytes: self.tile_bytes.max(other.tile_bytes),
            smoothing: self.smoothing.max(other.smoothing),
            layers: self.layers.max(other.layers),
            transforms: self.transforms || other.transforms,
            picture_bytes: self.picture_bytes.max(other.picture_bytes),
        }
    }

    /// Each choice of snapshots, given the stage's.
    pub fn choices<'a>(&'a self, stage: &'a Steps) -> impl Iterator<Item = &'a Steps> {
        self.own_steps
            .iter()
            .chain(self.uses_steps.then_some(stage))
    }
}
