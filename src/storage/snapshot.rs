//! Snapshots: each site's counts, total director and momentum, for analyses and for ParaView.

use std::io;
use std::path::{Path, PathBuf};

use hdf5::types::TypeDescriptor;
use hdf5::{File, H5Type, Hyperslab, SliceOrIndex};

use super::checksum::{FileFormat, Flaw};
use super::piece_writer::PieceWriter;
use super::read_error::ReadError;
use super::{Header, OutputDir, h5, media, shared_file, vtk};
use crate::analysis::Field;
use crate::error::{Error, Result};
use crate::lattice::{Block, Headings, Lattice, Shape, Site, Species};
use crate::model::moments::total_director;
use crate::parallel::{Piece, World, cast};

const FORMAT: FileFormat = FileFormat {
    name: "snapshot",
    version: 2,
};
const SERIES: FileFormat = FileFormat {
    name: "series",
    version: 1,
};

const fn name_of(species: Species) -> &'static str {
    match species {
        Species::Oil => "oil",
        Species::Water => "water",
        Species::Surfactant => "surfactant",
    }
}

/// Each field's name, type and shape. Counts are signed and wider than they need be, so that
/// `(oil - water)**2` is right in NumPy.
fn layout(shape: &Shape, has_solids: bool) -> Vec<(&'static str, TypeDescriptor, Vec<usize>)> {
    let scalar = vtk::field_shape(shape);
    let vector = [&scalar[..], &[3]].concat();
    let (integer, real) = (i16::type_descriptor, f32::type_descriptor);
    let [oil, water, surfactant] = Species::ALL.map(|s| (name_of(s), integer(), scalar.clone()));
    let momentum = if shape.lattice() == Lattice::Pfchc {
        integer()
    } else {
        real()
    };
    let mut fields = vec![
        oil,
        water,
        surfactant,
        ("momentum", momentum, vector.clone()),
        ("director", real(), vector),
    ];
    if has_solids {
        fields.extend(media::FIELDS.map(|name| (name, integer(), scalar.clone())));
    }
    fields
}

/// Writes a snapshot of the distributed state.
pub fn write_snapshot(
    world: &World,
    folder: &OutputDir,
    name: &str,
    header: &Header,
    block: &Block,
) -> Result<()> {
    let shape = block.shape;
    let oriented = world.max(u8::from(
        block.rows.iter().any(|row| !row.directors.is_empty()),
    )) > 0;
    let lay_out = |file: &File| {
        header.write(file, FORMAT, &shape)?;
        let (fields, mut datasets) = (vtk::image(file, &shape, None)?, Vec::new());
        for (name, kind, shape) in layout(&shape, !block.media.is_empty()) {
            // Without amphiphiles the directors take no space, and read as zeros.
            datasets.push(match name {
                "director" if !oriented => h5::dataset::<f32>(&fields, name, &shape)?,
                _ => h5::reserved(&fields, name, &kind, &shape)?,
            });
        }
        Ok(datasets)
    };
    shared_file::write(world, block, folder, name, FORMAT, lay_out, |piece, out| {
        store(piece, out, shape.lattice(), oriented)
    })
}

/// Writes one piece of each field of the [`layout`].
fn store(piece: &Piece, out: &mut PieceWriter, lattice: Lattice, oriented: bool) -> io::Result<()> {
    let sites = || piece.sites.iter();
    for (dataset, species) in Species::ALL.into_iter().enumerate() {
        let counts: Vec<i16> = sites().map(|site| site.count(species) as i16).collect();
        out.sites(dataset, &counts)?;
    }
    let headings = Headings::of(lattice);
    let momenta = sites().map(|&site| headings.momentum(site));
    if lattice == Lattice::Pfchc {
        out.sites(3, &Vec::from_iter(momenta.map(|p| p.map(|c| c as i16))))?;
    } else {
        let cartesian = momenta.map(|p| lattice.embed(p.map(f64::from)).to_f32());
        out.sites(3, &Vec::from_iter(cartesian))?;
    }
    if oriented {
        let mut left = &piece.directors[..];
        let total = |site: &Site| {
            let own;
            (own, left) = left.split_at(site.count(Species::Surfactant) as usize);
            total_director(own).to_f32()
        };
        out.sites(4, &Vec::from_iter(sites().map(total)))?;
    }
    let solids = media::fields(&piece.media);
    (5..).zip(solids).try_for_each(|(dataset, values)| {
        out.sites(dataset, &Vec::from_iter(values.into_iter().map(i16::from)))
    })
}

/// Writes a small file that presents snapshots in the same folder, each given by its step and its
/// name, as one time series. Its fields are virtual datasets, so no data are copied.
///
/// libhdf5 gives a dataset's fill value for a source that it cannot open, so that is −1 or NaN.
pub fn write_series(
    folder: &OutputDir,
    name: &str,
    shape: &Shape,
    has_solids: bool,
    snapshots: &[(u64, String)],
) -> Result<()> {
    let fill = |file: &File| {
        let steps: Vec<u64> = snapshots.iter().map(|(step, _)| *step).collect();
        let fields = vtk::image(file, shape, Some(&steps))?;
        for (name, kind, frame) in layout(shape, has_solids) {
            let series = [&[steps.len()], &frame[..]].concat();
            let source = format!("/{}/{name}", vtk::POINT_DATA);
            let mut builder = fields
                .new_dataset_builder()
                .empty_as(&kind)
                .obj_track_times(false);
            builder = match kind {
                TypeDescriptor::Float(_) => builder.fill_value(f32::NAN),
                _ => builder.fill_value(-1_i16),
            };
            for (time, (_, snapshot)) in snapshots.iter().enumerate() {
                let axes = std::iter::once(time..time + 1).chain(frame.iter().map(|&n| 0..n));
                let place = Hyperslab::from(axes.map(SliceOrIndex::from).collect::<Vec<_>>());
                builder =
                    builder.virtual_map(snapshot, &source, &frame[..], .., &series[..], place);
            }
            builder.shape(&series[..]).create(name)?;
        }
        Ok(())
    };
    let draft = folder.draft(name)?;
    let bytes = draft.lay_out(|path| {
        h5::create(path, fill)?;
        let (checksum, mut bytes) = (SERIES.block_of(path)?, std::fs::read(path)?);
        bytes.splice(..checksum.len().min(bytes.len()), checksum);
        Ok(bytes)
    })?;
    draft.write(&bytes)
}

/// A verified snapshot, whose fields one process reads one at a time. In each, x runs fastest.
pub struct Snapshot {
    path: PathBuf,
    file: File,
    shape: Shape,
    header: Header,
    /// If it stands for one plane of its file's box, that plane's z and the number of planes.
    plane: Option<(usize, usize)>,
}

impl Snapshot {
    /// Opens a snapshot, after checking that it is as it was written.
    ///
    /// # Errors
    /// Each kind becomes [`Error::Failed`].
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        FORMAT.verify(&World::single(), path, |flaw| {
            let remedy = match flaw {
                Flaw::Newer { .. } => "Use a later release",
                _ => "Restore it from a copy, or repeat the run with --fresh",
            };
            Error::Failed(format!("{} {flaw}. {remedy}", path.display()))
        })?;
        let open = || {
            let file = h5::open(path)?;
            let (header, shape) = Header::read(&file)?;
            Ok(Self {
                path: path.to_owned(),
                file,
                shape,
                header,
                plane: None,
            })
        };
        open().map_err(|error| ReadError::Damaged(unreadable(path, &error)))
    }

    /// One plane of a whole snapshot, as a box that is one site thick. Only that plane is read.
    pub(crate) fn into_plane(self, z: usize) -> Result<Self> {
        let [nx, ny, nz] = self.shape.size();
        if nz == 1 {
            return Ok(self);
        }
        Ok(Self {
            shape: Shape::new(&[nx, ny, 1])?,
            plane: Some((z, nz)),
            ..self
        })
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The step at which it was taken.
    pub fn step(&self) -> u64 {
        self.header.step
    }

    /// Its root attributes.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The numbers of oil, water and surfactant particles in the file, counted in little memory.
    pub fn masses(&self) -> Result<[u64; 3]> {
        const SITES_AT_ONCE: usize = 1 << 20;
        let mass = |species| -> hdf5::Result<u64> {
            let counts =
                (self.file).dataset(&format!("{}/{}", vtk::POINT_DATA, name_of(species)))?;
            let layers = counts.shape().first().copied().unwrap_or(0);
            let most = (SITES_AT_ONCE * layers / counts.size().max(1)).max(1);
            let sum = |first: usize| {
                let part = first..layers.min(first + most);
                let values = h5::read_part::<i16>(&counts, std::slice::from_ref(&part))?;
                Ok(values
                    .into_iter()
                    .map(|n| u64::from(n.unsigned_abs()))
                    .sum::<u64>())
            };
            (0..layers).step_by(most).map(sum).sum()
        };
        let [oil, water, surfactant] = Species::ALL
            .map(|species| mass(species).map_err(|error| unreadable(&self.path, &error)));
        Ok([oil?, water?, surfactant?])
    }

    /// The number of particles of one species at each site.
    pub fn counts(&self, species: Species) -> Result<Vec<u8>> {
        self.field(name_of(species), 1)
    }

    /// The sum of the unit directors at each site.
    pub fn directors(&self) -> Result<Vec<[f32; 3]>> {
        self.field::<f32>("director", 3).map(cast)
    }

    /// The Cartesian momentum at each site.
    pub fn momentum(&self) -> Result<Vec<[f32; 3]>> {
        self.field::<f32>("momentum", 3).map(cast)
    }

    /// Whether the box has solids.
    pub fn has_solids(&self) -> bool {
        (self.file).link_exists(&format!("{}/{}", vtk::POINT_DATA, media::FIELDS[0]))
    }

    /// 1 at each solid site and 0 at each fluid one, if the box has solids.
    pub fn solid(&self) -> Result<Option<Vec<i8>>> {
        (self.has_solids().then(|| self.field(media::FIELDS[0], 1))).transpose()
    }

    /// The colour charge of each solid site, if the box has solids.
    pub fn wall_colours(&self) -> Result<Option<Vec<i8>>> {
        (self.has_solids().then(|| self.field(media::FIELDS[1], 1))).transpose()
    }

    /// A value for each site, as a field that knows the box's solids.
    pub fn in_fluid(&self, values: Vec<i8>) -> Result<Field> {
        let solid = self.solid()?.unwrap_or_default();
        let solid = solid.into_iter().map(|mark| mark == 1).collect();
        Ok(Field::new(self.shape, values).with_solids(solid))
    }

    fn field<T: H5Type>(&self, name: &str, components: u64) -> Result<Vec<T>> {
        let read = || {
            let dataset = self.file.dataset(&format!("{}/{name}", vtk::POINT_DATA))?;
            let planes = self.plane.map_or(1, |(_, nz)| nz as u64);
            if dataset.size() as u64 != components * self.shape.sites() * planes {
                return Err(format!("`{name}` does not fit a {} lattice", self.shape).into());
            }
            match self.plane {
                Some((z, _)) => h5::read_part(&dataset, std::slice::from_ref(&(z..z + 1))),
                None => dataset.read_raw(),
            }
        };
        read().map_err(|error| unreadable(&self.path, &error))
    }
}

fn unreadable(path: &Path, error: &hdf5::Error) -> Error {
    Error::Failed(format!(
        "cannot read {}: {}",
        path.display(),
        h5::cause(error)
    ))
}
