//! Reading a snapshot's fields, whole or a tile at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, File, H5Type};

use super::checksum::Flaw;
use super::read_error::ReadError;
use super::snapshot::FORMAT;
use super::snapshot_fields::{FieldSet, SnapshotField};
use super::{Header, h5, media, vtk};
use crate::analysis::{Field, FieldSource, Quantity, Sealed, Tile, Tiling};
use crate::error::{Error, Result};
use crate::lattice::{Director, Medium, Shape, Species};
use crate::parallel::{World, cast, split};

/// A verified snapshot. In each of its fields, x runs fastest.
pub struct Snapshot {
    path: PathBuf,
    file: File,
    shape: Shape,
    header: Header,
}

impl Snapshot {
    /// Opens a snapshot, after checking that it is as it was written. Some ranks that can all read it
    /// call this together, and share that work.
    ///
    /// # Errors
    /// Each kind becomes [`Error::Failed`].
    pub fn open(world: &World, path: &Path) -> Result<Self, ReadError> {
        FORMAT.verify(world, path, |flaw| {
            let remedy = match flaw {
                Flaw::Newer { .. } => "Use a later release",
                _ => "Restore it from a copy, or repeat the run with --fresh",
            };
            Error::Failed(format!("{} {flaw}. {remedy}", path.display()))
        })?;
        let open = || {
            let file = h5::open(path)?;
            let (header, shape) = Header::read(&file)?;
            let path = path.to_owned();
            Ok(Self {
                path,
                file,
                shape,
                header,
            })
        };
        world.agree_typed(open().map_err(|error| ReadError::Damaged(unreadable(path, &error))))
    }

    /// Its root attributes.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The fields that it has.
    pub fn fields(&self) -> FieldSet {
        FieldSet::ALL
            .each()
            .filter(|field| self.has_dataset(field.name()))
            .collect()
    }

    fn has_dataset(&self, name: &str) -> bool {
        self.file
            .link_exists(&format!("{}/{name}", vtk::POINT_DATA))
    }

    /// The numbers of oil, water and surfactant particles, as far as it has those fields. Some ranks
    /// count them together, in little memory.
    pub fn masses(&self, world: &World) -> Result<[Option<u64>; 3]> {
        const SITES_AT_ONCE: usize = 1 << 20;
        let stored = Species::ALL.map(|species| {
            Some(SnapshotField::of(species).name()).filter(|name| self.has_dataset(name))
        });
        let mass = |name: &str| -> hdf5::Result<i64> {
            let counts = self.dataset(name, 1)?;
            let layers = counts.shape().first().copied().unwrap_or(0);
            let (own, most) = (
                split(layers, world.size(), world.rank()),
                (SITES_AT_ONCE * layers / counts.size().max(1)).max(1),
            );
            let sum = |first: usize| {
                let part = first..own.end.min(first + most);
                let values = h5::read_part::<i16>(&counts, std::slice::from_ref(&part))?;
                Ok(values.into_iter().map(i64::from).sum::<i64>())
            };
            own.clone().step_by(most).map(sum).sum()
        };
        let own: hdf5::Result<Vec<i64>> =
            stored.iter().map(|name| name.map_or(Ok(0), mass)).collect();
        let sums = world.sum(&world.agree(own.map_err(|error| unreadable(&self.path, &error)))?);
        Ok([0, 1, 2].map(|species| stored[species].map(|_| sums[species] as u64)))
    }

    /// The first field in which another snapshot differs. Their bytes may differ with the build.
    pub fn first_difference(&self, other: &Self) -> Result<Option<&'static str>> {
        for tile in Tiling::of(self.shape).tiles(self.shape, 0) {
            for field in self.fields().each() {
                let read = |own: &Self| {
                    own.read::<f32>(
                        field.name(),
                        if field.species().is_some() { 1 } else { 3 },
                        &tile,
                    )
                };
                if self.shape != other.shape
                    || !other.has_dataset(field.name())
                    || read(self)? != read(other)?
                {
                    return Ok(Some(field.name()));
                }
            }
        }
        Ok(None)
    }

    /// The Cartesian momentum at each site.
    pub fn momentum(&self) -> Result<Vec<[f32; 3]>> {
        self.read::<f32>(SnapshotField::Momentum.name(), 3, &Tile::whole(self.shape))
            .map(cast)
    }

    fn dataset(&self, name: &str, components: usize) -> hdf5::Result<Dataset> {
        let dataset = self.file.dataset(&format!("{}/{name}", vtk::POINT_DATA))?;
        if dataset.size() as u64 != components as u64 * self.shape.sites() {
            return Err(format!("`{name}` does not fit a {} lattice", self.shape).into());
        }
        Ok(dataset)
    }

    /// A dataset's values on a tile. Its ghost layers may wrap round, so it is read in rectangles.
    fn read<T: H5Type + Copy + Default>(
        &self,
        name: &str,
        components: usize,
        tile: &Tile,
    ) -> Result<Vec<T>> {
        if !self.has_dataset(name) {
            return Err(Error::Input(format!(
                "{} has no `{name}`, because its stage's `snapshot_fields` leaves that out",
                self.path.display()
            )));
        }
        let read = || {
            let dataset = self.dataset(name, components)?;
            if tile.is_whole() {
                return dataset.read_raw();
            }
            let ([nx, ny, nz], size) = (tile.shape.size(), self.shape.size());
            let (width, mut values) = (
                nx * components,
                vec![T::default(); nx * ny * nz * components],
            );
            for (first_z, z) in runs(tile, 2) {
                for (first_y, y) in runs(tile, 1) {
                    // A side of one site has no axis in the file.
                    let axes = [(z.clone(), size[2]), (y.clone(), size[1])].into_iter();
                    let leading = Vec::from_iter(axes.filter(|own| own.1 > 1).map(|own| own.0));
                    let part = h5::read_part::<T>(&dataset, &leading)?;
                    for (plane, lines) in (first_z..).zip(part.chunks(width * y.len())) {
                        values[(plane * ny + first_y) * width..][..lines.len()]
                            .copy_from_slice(lines);
                    }
                }
            }
            Ok(values)
        };
        read().map_err(|error| unreadable(&self.path, &error))
    }

    /// Counts and colours are small, and libhdf5 narrows a type far more slowly than this does.
    fn read_small(&self, name: &str, tile: &Tile) -> Result<Vec<i8>> {
        Ok(self
            .read::<i16>(name, 1, tile)?
            .iter()
            .map(|&value| value as i8)
            .collect())
    }

    fn solid_in(&self, tile: &Tile) -> Result<Vec<bool>> {
        let marks = self
            .has_solids()
            .then(|| self.read_small(media::FIELDS[0], tile))
            .transpose()?;
        Ok(marks.into_iter().flatten().map(|mark| mark == 1).collect())
    }
}

/// A tile's layers along an axis, as runs that are consecutive in the box: the first layer of each,
/// with its coordinates in the box.
fn runs(tile: &Tile, axis: usize) -> Vec<(usize, Range<usize>)> {
    let (layers, mut runs) = (tile.shape.size()[axis], Vec::new());
    let mut first = 0;
    while first < layers {
        let start = tile.in_box([first; 3])[axis];
        let length = (layers - first).min(tile.of.size()[axis] - start);
        runs.push((first, start..start + length));
        first += length;
    }
    runs
}

impl Sealed for Snapshot {
    fn field_in(&self, quantity: Quantity, tile: &Tile) -> Result<Field> {
        let counts = |species| self.read_small(SnapshotField::of(species).name(), tile);
        let mut values = counts(quantity.species().unwrap_or(Species::Oil))?;
        if quantity.species().is_none() {
            (values.iter_mut().zip(counts(Species::Water)?)).for_each(|(oil, water)| *oil -= water);
        }
        Ok(tile.field(values, self.solid_in(tile)?))
    }

    fn directors_in(&self, tile: &Tile) -> Result<Field<Director>> {
        Ok(Field::new(
            tile.shape,
            cast(self.read::<f32>(SnapshotField::Director.name(), 3, tile)?),
        ))
    }

    fn media_in(&self, tile: &Tile) -> Result<Option<Field<Medium>>> {
        if !self.has_solids() {
            return Ok(None);
        }
        let sites = self
            .solid_in(tile)?
            .into_iter()
            .zip(self.read_small(media::FIELDS[1], tile)?);
        let media = sites.map(|(is_solid, colour)| {
            if is_solid {
                Medium::solid(colour)
            } else {
                Medium::FLUID
            }
        });
        Ok(Some(Field::new(tile.shape, media.collect())))
    }

    fn has(&self, quantity: Quantity) -> bool {
        self.fields().lacks(FieldSet::of(quantity)).is_none()
    }
}

impl FieldSource for Snapshot {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn step(&self) -> u64 {
        self.header.step
    }

    fn has_solids(&self) -> bool {
        self.has_dataset(media::FIELDS[0])
    }
}

fn unreadable(path: &Path, error: &hdf5::Error) -> Error {
    Error::Failed(format!(
        "cannot read {}: {}",
        path.display(),
        h5::cause(error)
    ))
}
