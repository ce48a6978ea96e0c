//! The fields that a snapshot may have, besides those of its solids.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::Quantity;
use crate::lattice::Species;

/// One field of a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SnapshotField {
    Oil,
    Water,
    Surfactant,
    Momentum,
    Director,
}

impl SnapshotField {
    /// In their order in a file.
    const ALL: [Self; 5] = [
        Self::Oil,
        Self::Water,
        Self::Surfactant,
        Self::Momentum,
        Self::Director,
    ];

    /// The name of its dataset.
    pub fn name(self) -> &'static str {
        ["oil", "water", "surfactant", "momentum", "director"][self as usize]
    }

    /// The species that it counts, if it is a count.
    pub fn species(self) -> Option<Species> {
        Species::ALL.get(self as usize).copied()
    }

    pub fn of(species: Species) -> Self {
        Self::ALL[species as usize - 1]
    }
}

/// Some of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FieldSet(u8);

impl FieldSet {
    pub const ALL: Self = Self(0b11111);
    /// The counts of the three species.
    pub const SPECIES: Self = Self(0b111);

    /// Those that a quantity is made of.
    pub fn of(quantity: Quantity) -> Self {
        let species = quantity
            .species()
            .map_or([Species::Oil, Species::Water], |own| [own; 2]);
        species.into_iter().map(SnapshotField::of).collect()
    }

    pub fn each(self) -> impl Iterator<Item = SnapshotField> {
        SnapshotField::ALL
            .into_iter()
            .filter(move |&field| self.has(field))
    }

    pub fn has(self, field: SnapshotField) -> bool {
        self.0 >> field as u8 & 1 == 1
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// These, with one more if it `is_wanted`.
    pub fn with(self, field: SnapshotField, is_wanted: bool) -> Self {
        Self(self.0 | u8::from(is_wanted) << field as u8)
    }

    /// The first of some `wanted` that is not among these.
    pub fn lacks(self, wanted: Self) -> Option<SnapshotField> {
        wanted.each().find(|&field| !self.has(field))
    }
}

impl FromIterator<SnapshotField> for FieldSet {
    fn from_iter<I: IntoIterator<Item = SnapshotField>>(fields: I) -> Self {
        fields
            .into_iter()
            .fold(Self::default(), |set, field| set.with(field, true))
    }
}
