//! A user's image of a rock, as the solids of a box.
//!
//! Each format is an [`Image`](image::Image), which gives rows of labels. The [`reader`] places
//! them in the box, and decides which are solid. Nothing is allocated on a file's word: its sides are
//! held against the lattice's first, and against the bytes that it really has.

mod bytes;
mod formats;
mod hdf5_image;
mod image;
mod meta_header;
mod meta_image;
mod npy;
mod page;
mod pages;
mod pictures;
mod png_file;
mod raw;
mod reader;
mod remarks;
mod slice_names;
#[cfg(test)]
mod tests;
mod text;
mod text_lines;
mod tiff_description;
mod tiff_file;
mod tiff_source;

use self::reader::MaskReader;
use super::fingerprint::is_shared;
use super::input::{Verified, refusal};
use super::survey::Survey;
use crate::analysis::RockSurvey;
use crate::error::Result;
use crate::initial::Mask;
use crate::lattice::{Digest, Medium, Region, Shape, Totals};
use crate::parallel::{Decomposition, World};

/// Reads a mask, and gives each rank the media of its block. Solid sites have `colour`, unless the
/// mask or its file gives them another. Each rank reads its own part, if all can see the file.
///
/// # Errors
/// [`Error::Input`](crate::error::Error::Input), with the file and what is wrong with it.
pub fn read_mask(world: &World, mask: &Mask, shape: Shape, colour: i8) -> Result<Vec<Medium>> {
    let decomposition = Decomposition::new(shape, world.size())?;
    let read = |reader: &mut Verified<MaskReader>, rank| {
        let reader = reader.as_mut().map_err(|fault| fault.clone());
        let media = reader.and_then(|reader| reader.read(&decomposition.region(rank), colour));
        media.map_err(|fault| refusal(&mask.file, &fault))
    };
    let mut reader = MaskReader::open(mask, shape);
    let has_same_file = is_shared(world, &mask.file) | mask.file.is_dir();
    if world.min(u8::from(has_same_file && reader.is_ok())) == 1 {
        return world.agree(read(&mut reader, world.rank()));
    }
    if !world.is_root() {
        return world.agree(Ok(world.receive(0)));
    }
    let mut own = read(&mut reader, 0);
    for rank in 1..world.size() {
        let theirs = own
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|_| read(&mut reader, rank));
        world.send(rank, theirs.as_deref().unwrap_or_default());
        own = theirs.and(own);
    }
    world.agree(own)
}

/// The files that a mask is made of, by their paths from the folder in which it lies.
pub fn files_of_mask(mask: &Mask) -> Vec<String> {
    let name = mask.file.file_name().unwrap_or_default().to_string_lossy();
    if mask.file.is_dir() {
        let slices = super::OutputDir::at(&mask.file).listing().into_iter();
        let slices = slices.filter(|own| !own.starts_with('.') && mask.file.join(own).is_file());
        return slices.map(|own| format!("{name}/{own}")).collect();
    }
    let is_header = [".mhd", ".mha"]
        .iter()
        .any(|ending| name.to_lowercase().ends_with(ending));
    let data = is_header
        .then(|| meta_image::data_files(mask).ok())
        .flatten();
    std::iter::once(name.into_owned())
        .chain(data.into_iter().flatten())
        .collect()
}

/// Checks a mask without holding it.
///
/// # Errors
/// As for [`read_mask`], and if it has no fluid, or none of the labels that are named solid.
pub fn inspect_mask(mask: &Mask, shape: Shape) -> Result<Survey> {
    survey(mask, shape).map_err(|fault| refusal(&mask.file, &fault))
}

fn survey(mask: &Mask, shape: Shape) -> Verified<Survey> {
    let mut reader = MaskReader::open(mask, shape)?;
    let (mut digest, mut rock) = (Digest::default(), RockSurvey::new(shape));
    let ([nx, ny, nz], at_once) = (shape.size(), reader.sites_at_once());
    let planes = (at_once / (nx * ny)).max(1);
    // The digest tells a label with the colour 0 from one that is left to `solids.colour`.
    let other_colour = if mask.colour.is_empty() { 0 } else { i8::MAX };
    for first in (0..nz).step_by(planes) {
        let region = Region {
            y: 0..ny,
            z: first..nz.min(first + planes),
        };
        let media = reader.read(&region, other_colour)?;
        digest = digest + Digest::of_media(&shape, &region, &media);
        rock.add(&media);
    }
    let rock = rock.finish();
    if rock.solid_sites == reader.rock_sites() {
        return Err(format!("every site is solid. {}", reader.label_advice()?));
    }
    if rock.solid_sites == 0 && !mask.solid.is_empty() {
        return Err(format!(
            "no site has a label of `solid`. {}",
            reader.label_advice()?
        ));
    }
    let remarks = reader.remarks();
    Ok(Survey {
        reader: reader.id().at(mask.revision),
        reading: remarks.notes,
        doubts: remarks.doubts,
        digest,
        totals: Totals::default(),
        rock,
        has_wall_colours: reader.has_colours(),
        cache_bytes: reader.cache_bytes(),
    })
}
