//! Solid sites in files: `solid` and `wall_colour` in checkpoints, snapshots and users' states,
//! and a user's mask, in HDF5 or as raw bytes.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File};

use super::checksum::open_regular;
use super::state_file::{
    Survey, Verified, check_grid, check_storage, open_on_all, refusal, unreadable,
};
use super::{foreign, h5};
use crate::analysis::RockSurvey;
use crate::error::Result;
use crate::lattice::{Digest, Medium, Region, Shape};
use crate::parallel::{Decomposition, Piece, World};

/// The datasets that describe solids: 1 or 0, and the colour charge or 0.
pub(super) const FIELDS: [&str; 2] = ["solid", "wall_colour"];

/// The values of each of the [`FIELDS`] at some sites. A box without solids has no such fields.
pub(super) fn fields(media: &[Medium]) -> Vec<Vec<i8>> {
    if media.is_empty() {
        return Vec::new();
    }
    vec![
        media.iter().map(|m| m.is_solid().into()).collect(),
        media.iter().map(|m| m.colour().unwrap_or(0)).collect(),
    ]
}

/// Reads a user's mask, and gives each rank the media of its block. Solid sites have `colour`,
/// unless the file has colours of its own.
///
/// # Errors
/// [`Error::Input`](crate::error::Error::Input), naming the first site that is wrong.
pub fn read_mask(world: &World, path: &Path, shape: Shape, colour: i8) -> Result<Vec<Medium>> {
    let open = || MediaReader::of_mask(path, shape);
    if let Some(mut reader) = open_on_all(world, path, open, |reader| reader.cache_bytes) {
        let regions = Decomposition::new(shape, world.size())?.pieces_of(world.rank());
        let media: Verified<Vec<_>> = regions
            .iter()
            .map(|region| reader.read(region, colour))
            .collect();
        return Ok(world
            .agree(media.map_err(|fault| refusal(path, &fault)))?
            .concat());
    }
    let mut reader = None;
    world.on_root(|| open().map(|opened| reader = Some(opened)))?;
    let block = world.fill(shape, |region| {
        let reader = reader.as_mut().expect("rank 0 has opened the file");
        let media = reader.read(&region, colour);
        Ok(Piece {
            media: media.map_err(|fault| refusal(path, &fault))?,
            ..Piece::empty(region)
        })
    })?;
    Ok(block.media)
}

/// Checks a user's mask without holding it.
///
/// # Errors
/// As for [`read_mask`], and if there is no fluid.
pub fn inspect_mask(path: &Path, shape: Shape) -> Result<Survey> {
    let mut reader = MediaReader::of_mask(path, shape)?;
    let (mut digest, mut rock) = (Digest::default(), RockSurvey::new(shape));
    for region in Decomposition::whole(shape).pieces() {
        let media = (reader.read(&region, 0)).map_err(|fault| refusal(path, &fault))?;
        digest = digest + Digest::of_media(&shape, &region, &media);
        rock.add(&media);
    }
    let rock = rock.finish();
    if rock.solid_sites == shape.sites() {
        return Err(refusal(path, "every site is solid; mark fluid with 0"));
    }
    Ok(Survey {
        digest,
        rock,
        has_wall_colours: reader.has_colours(),
        cache_bytes: reader.cache_bytes,
        ..Survey::default()
    })
}

/// Reads the media of a box, piece by piece.
pub(super) struct MediaReader {
    shape: Shape,
    solid: SiteValues,
    colours: Option<SiteValues>,
    cache_bytes: u64,
}

/// A number for each site.
enum SiteValues {
    Bytes(std::fs::File),
    Numbers(Dataset),
}

impl MediaReader {
    /// The solids of a state, if it has any.
    pub fn of_state(file: &File, shape: Shape) -> Verified<Option<Self>> {
        let has_solids = file.link_exists(FIELDS[0]);
        (has_solids.then(|| Self::new(file, FIELDS[0], shape))).transpose()
    }

    fn new(file: &File, solid: &str, shape: Shape) -> Verified<Self> {
        let has_colours = file.link_exists(FIELDS[1]);
        Ok(Self {
            shape,
            solid: SiteValues::open(file, solid, shape)?,
            colours: (has_colours.then(|| SiteValues::open(file, FIELDS[1], shape))).transpose()?,
            cache_bytes: foreign::cache_bytes(file),
        })
    }

    pub fn has_colours(&self) -> bool {
        self.colours.is_some()
    }

    fn of_mask(path: &Path, shape: Shape) -> Result<Self> {
        let open = || {
            let unreadable = |cause| format!("cannot be read: {cause}");
            let bytes = open_regular(path).map_err(unreadable)?;
            let length = bytes.metadata().map_err(unreadable)?.len();
            match foreign::open(path) {
                Ok(file) => Self::new(&file, &mask_name(&file)?, shape),
                Err(_) if length == shape.sites() => Ok(Self {
                    shape,
                    solid: SiteValues::Bytes(bytes),
                    colours: None,
                    cache_bytes: 0,
                }),
                Err(error) => Err(format!(
                    "has {length} bytes where a raw mask of a {shape} lattice has {}, and cannot \
                     be opened as HDF5 ({}); write one uint8 for each site, with x running \
                     fastest, or mend lattice.size",
                    shape.sites(),
                    h5::cause(&error)
                )),
            }
        };
        open().map_err(|fault| refusal(path, &fault))
    }

    /// The media of a piece. Solids have `colour` if the file gives none.
    pub fn read(&mut self, region: &Region, colour: i8) -> Verified<Vec<Medium>> {
        let shape = self.shape;
        let marks = self.solid.read(&shape, region)?;
        let colours = (self.colours.as_mut().map(|c| c.read(&shape, region))).transpose()?;
        let most = shape.lattice().channels() as f64;
        let medium = |(index, mark): (usize, f64)| {
            let colour = colours.as_ref().map_or(colour.into(), |own| own[index]);
            let site = || site_words(&shape, region, index);
            match mark {
                0.0 => Ok(Medium::FLUID),
                1.0 | 255.0 if colour.abs() <= most && colour.fract() == 0.0 => {
                    Ok(Medium::solid(colour as i8))
                }
                1.0 | 255.0 => Err(format!(
                    "/wall_colour is {colour} at {}; give a whole number from -{most} to {most}",
                    site()
                )),
                _ => Err(format!(
                    "the mask is {mark} at {}; mark fluid with 0, and solid with 1 or 255",
                    site()
                )),
            }
        };
        marks.into_iter().enumerate().map(medium).collect()
    }
}

/// Names the site at `index` of a piece.
pub(super) fn site_words(shape: &Shape, region: &Region, index: usize) -> String {
    let nx = shape.size()[0];
    let (y, z) = region.coordinates(index / nx);
    format!("x = {}, y = {y}, z = {z}", index % nx)
}

/// The mask's dataset: `/solid`, or else the only one.
fn mask_name(file: &File) -> Verified<String> {
    let mut names = file.member_names().unwrap_or_default();
    names.retain(|name| name != FIELDS[1]);
    match &names[..] {
        _ if file.link_exists(FIELDS[0]) => Ok(FIELDS[0].to_owned()),
        [only] => Ok(only.clone()),
        _ => Err(format!(
            "has {} entries, and none is /solid; give the mask's dataset that name",
            names.len()
        )),
    }
}

impl SiteValues {
    fn open(file: &File, name: &str, shape: Shape) -> Verified<Self> {
        let dataset = (file.dataset(name))
            .map_err(|_| format!("/{name} is not a dataset; store the mask as /solid"))?;
        check_grid(&dataset, name, shape)?;
        use TypeDescriptor::{Boolean, Float, Integer, Unsigned};
        match dataset.dtype().and_then(|kind| kind.to_descriptor()) {
            // h5py stores a `bool` as an enumeration, which libhdf5 converts to numbers.
            Ok(kind @ (Boolean | Integer(_) | Unsigned(_) | Float(_))) => {
                check_storage(&dataset, name, kind.size()).map(|()| Self::Numbers(dataset))
            }
            _ => Err(format!(
                "/{name} does not hold plain numbers; store it as int8 or bool"
            )),
        }
    }

    fn read(&mut self, shape: &Shape, region: &Region) -> Verified<Vec<f64>> {
        match self {
            Self::Numbers(dataset) => {
                h5::read_part(dataset, &h5::slab(region)[3 - dataset.ndim()..])
                    .map_err(|error| unreadable(dataset.name().trim_start_matches('/'), &error))
            }
            Self::Bytes(file) => {
                let mut bytes = vec![0; region.rows() * shape.size()[0]];
                file.seek(SeekFrom::Start(region.first_site(shape, 0)))
                    .and_then(|_| file.read_exact(&mut bytes))
                    .map_err(|cause| format!("cannot be read: {cause}"))?;
                Ok(bytes.into_iter().map(f64::from).collect())
            }
        }
    }
}
