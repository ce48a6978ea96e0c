//! Writing snapshots: each site's counts, total director and momentum, for analyses and for ParaView.

use std::io;

use hdf5::types::TypeDescriptor;
use hdf5::{File, H5Type, Hyperslab, SliceOrIndex};

use super::checksum::FileFormat;
use super::piece_writer::PieceWriter;
use super::snapshot_fields::{FieldSet, SnapshotField};
use super::{Header, OutputDir, h5, media, shared_file, vtk};
use crate::error::Result;
use crate::lattice::{Block, Headings, Lattice, Shape, Site, Species};
use crate::model::moments::total_director;
use crate::parallel::{Piece, World};

pub(super) const FORMAT: FileFormat = FileFormat {
    name: "snapshot",
    version: 2,
};
const SERIES: FileFormat = FileFormat {
    name: "series",
    version: 1,
};

/// Each field's name, type and shape. Counts are signed and wider than they need be, so that
/// `(oil - water)**2` is right in NumPy.
fn layout(
    shape: &Shape,
    fields: FieldSet,
    has_solids: bool,
) -> Vec<(&'static str, TypeDescriptor, Vec<usize>)> {
    let scalar = vtk::field_shape(shape);
    let vector = [&scalar[..], &[3]].concat();
    let (integer, real) = (i16::type_descriptor, f32::type_descriptor);
    let describe = |field: SnapshotField| match field {
        SnapshotField::Momentum if shape.lattice() == Lattice::Pfchc => {
            (field.name(), integer(), vector.clone())
        }
        SnapshotField::Momentum | SnapshotField::Director => (field.name(), real(), vector.clone()),
        _ => (field.name(), integer(), scalar.clone()),
    };
    let solids = media::FIELDS.into_iter().filter(|_| has_solids);
    (fields
        .each()
        .map(describe)
        .chain(solids.map(|name| (name, integer(), scalar.clone()))))
    .collect()
}

/// Writes a snapshot of the distributed state.
pub fn write_snapshot(
    world: &World,
    folder: &OutputDir,
    name: &str,
    header: &Header,
    (block, fields): (&Block, FieldSet),
) -> Result<()> {
    let shape = block.shape;
    let oriented = world.max(u8::from(
        block.rows.iter().any(|row| !row.directors.is_empty()),
    )) > 0;
    let lay_out = |file: &File| {
        header.write(file, FORMAT, &shape)?;
        let (group, mut datasets) = (vtk::image(file, &shape, None)?, Vec::new());
        for (name, kind, shape) in layout(&shape, fields, !block.media.is_empty()) {
            // Without amphiphiles the directors take no space, and read as zeros.
            datasets.push(match name {
                "director" if !oriented => h5::dataset::<f32>(&group, name, &shape)?,
                _ => h5::reserved(&group, name, &kind, &shape)?,
            });
        }
        Ok(datasets)
    };
    shared_file::write(world, block, folder, name, FORMAT, lay_out, |piece, out| {
        store(piece, out, shape.lattice(), fields, oriented)
    })
}

/// Writes one piece of each field of the [`layout`].
fn store(
    piece: &Piece,
    out: &mut PieceWriter,
    lattice: Lattice,
    fields: FieldSet,
    oriented: bool,
) -> io::Result<()> {
    let (sites, headings) = (|| piece.sites.iter(), Headings::of(lattice));
    let momenta = || sites().map(|&site| headings.momentum(site));
    for (dataset, field) in fields.each().enumerate() {
        match (field.species(), field) {
            (Some(species), _) => out.sites(
                dataset,
                &Vec::from_iter(sites().map(|site| site.count(species) as i16)),
            )?,
            (None, SnapshotField::Momentum) if lattice == Lattice::Pfchc => {
                out.sites(
                    dataset,
                    &Vec::from_iter(momenta().map(|p| p.map(|c| c as i16))),
                )?;
            }
            (None, SnapshotField::Momentum) => {
                let cartesian = momenta().map(|p| lattice.embed(p.map(f64::from)).to_f32());
                out.sites(dataset, &Vec::from_iter(cartesian))?;
            }
            _ if oriented => {
                let mut left = &piece.directors[..];
                let total = |site: &Site| {
                    let own;
                    (own, left) = left.split_at(site.count(Species::Surfactant) as usize);
                    total_director(own).to_f32()
                };
                out.sites(dataset, &Vec::from_iter(sites().map(total)))?;
            }
            _ => {}
        }
    }
    let solids = media::fields(&piece.media);
    (fields.each().count()..)
        .zip(solids)
        .try_for_each(|(dataset, values)| {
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
    (stored, has_solids): (FieldSet, bool),
    snapshots: &[(u64, String)],
) -> Result<()> {
    let fill = |file: &File| {
        let steps: Vec<u64> = snapshots.iter().map(|(step, _)| *step).collect();
        let fields = vtk::image(file, shape, Some(&steps))?;
        for (name, kind, frame) in layout(shape, stored, has_solids) {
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
