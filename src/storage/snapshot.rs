//! Snapshots: each site's counts, total director and momentum, for analyses and for ParaView.

use std::path::{Path, PathBuf};

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File, H5Type, Hyperslab, SliceOrIndex};
use rayon::prelude::*;

use super::checksum::FileFormat;
use super::h5::{self, NewFile};
use super::{Header, OutputDir, media, vtk};
use crate::analysis::Field;
use crate::error::{Error, Result};
use crate::lattice::{Block, Lattice, Shape, Species};
use crate::model::moments::{momentum, total_director};
use crate::parallel::{Piece, World};

const FORMAT: FileFormat = FileFormat {
    name: "snapshot",
    version: 1,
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
    let begin = |file: &File| {
        header.write(file, FORMAT, &shape)?;
        let fields = vtk::image(file, &shape, None)?;
        let create = |(name, kind, shape): (&str, _, Vec<usize>)| {
            let builder = fields
                .new_dataset_builder()
                .empty_as(&kind)
                .obj_track_times(false);
            builder.no_chunk().shape(shape).create(name)
        };
        layout(&shape, !block.media.is_empty())
            .into_iter()
            .map(create)
            .collect::<hdf5::Result<Vec<_>>>()
    };
    h5::stream(
        world,
        block,
        (folder, name, FORMAT),
        begin,
        |datasets, piece| store(datasets, piece, &shape, oriented),
    )
}

/// Writes one piece of each field of the [`layout`]. Without amphiphiles the directors are left
/// unwritten, so that they take no space and read as zeros.
fn store(datasets: &[Dataset], piece: &Piece, shape: &Shape, oriented: bool) -> hdf5::Result<()> {
    let (lattice, part) = (shape.lattice(), vtk::outer_axes(shape, &piece.region));
    for (dataset, species) in datasets.iter().zip(Species::ALL) {
        let counts: Vec<i16> = piece
            .sites
            .iter()
            .map(|site| site.count(species) as i16)
            .collect();
        h5::write_part(dataset, &part, &counts)?;
    }
    let momenta: Vec<[f32; 3]> = (piece.sites.par_iter())
        .map(|&site| {
            lattice
                .embed(momentum(lattice.hops(), site).map(f64::from))
                .to_f32()
        })
        .collect();
    h5::write_part(&datasets[3], &part, momenta.as_flattened())?;
    for (dataset, values) in datasets[5..].iter().zip(media::fields(&piece.media)) {
        h5::write_part(dataset, &part, &values)?;
    }
    if oriented {
        let mut directors = Vec::with_capacity(piece.sites.len());
        for row in piece.rows(shape.size()[0]) {
            directors.extend(row.iter().map(|(_, own)| total_director(own).to_f32()));
        }
        h5::write_part(&datasets[4], &part, directors.as_flattened())?;
    }
    Ok(())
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
    let file = NewFile::create(folder, name)?;
    file.write(|file| {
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
    })?;
    file.publish(SERIES)
}

/// A verified snapshot, whose fields one process reads one at a time. In each, x runs fastest.
pub struct Snapshot {
    path: PathBuf,
    file: File,
    shape: Shape,
    header: Header,
}

impl Snapshot {
    /// Opens a snapshot, after checking that it is as it was written.
    pub fn open(path: &Path) -> Result<Self> {
        FORMAT.verify(path).map_err(|flaw| {
            Error::Failed(format!(
                "{} {flaw}. Restore it from a copy, or repeat the run with --fresh",
                path.display()
            ))
        })?;
        let open = || {
            let file = h5::open(path)?;
            let (header, shape) = Header::read(&file)?;
            Ok(Self {
                path: path.to_owned(),
                file,
                shape,
                header,
            })
        };
        open().map_err(|error| unreadable(path, &error))
    }

    /// The box.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Its attributes.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The step at which it was taken.
    pub fn step(&self) -> u64 {
        self.header.step
    }

    /// The number of particles of one species at each site.
    pub fn counts(&self, species: Species) -> Result<Vec<u8>> {
        self.field(name_of(species), 1)
    }

    /// The sum of the unit directors at each site.
    pub fn directors(&self) -> Result<Vec<[f32; 3]>> {
        self.field::<f32>("director", 3).map(vectors)
    }

    /// The Cartesian momentum at each site.
    pub fn momentum(&self) -> Result<Vec<[f32; 3]>> {
        self.field::<f32>("momentum", 3).map(vectors)
    }

    /// Whether the box has solids.
    pub fn has_solids(&self) -> bool {
        (self.file).link_exists(&format!("{}/{}", vtk::POINT_DATA, media::FIELDS[0]))
    }

    /// 1 at each solid site and 0 at each fluid one, if the box has solids.
    pub fn solid(&self) -> Result<Option<Vec<i8>>> {
        (self.has_solids().then(|| self.field(media::FIELDS[0], 1))).transpose()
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
            if dataset.size() as u64 != components * self.shape.sites() {
                return Err(format!("`{name}` does not fit a {} lattice", self.shape).into());
            }
            dataset.read_raw()
        };
        read().map_err(|error| unreadable(&self.path, &error))
    }
}

fn vectors(components: Vec<f32>) -> Vec<[f32; 3]> {
    bytemuck::try_cast_vec(components)
        .unwrap_or_else(|(_, flat)| bytemuck::pod_collect_to_vec(&flat))
}

fn unreadable(path: &Path, error: &hdf5::Error) -> Error {
    Error::Failed(format!(
        "cannot read {}: {}",
        path.display(),
        h5::cause(error)
    ))
}
