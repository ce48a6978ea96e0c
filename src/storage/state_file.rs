//! Reading `/populations` and `/directors`, from a checkpoint or from a user's own file.
//!
//! Nothing is allocated on a file's word: shapes are checked against the lattice first, and the
//! data come in bounded pieces, each checked before it is used.

use std::path::Path;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File};

use super::fingerprint::is_shared;
use super::foreign::{self, check_grid, check_storage, unreadable};
use super::h5;
use super::input::{Verified, open_regular, refusal, tuple};
use super::media::{MediaReader, site_words};
use super::survey::{ReaderId, Survey};
use crate::analysis::RockSurvey;
use crate::error::{Error, Result};
use crate::lattice::{
    Block, Digest, Director, Lattice, Region, Shape, Site, Totals, Vector, amphiphiles,
};
use crate::parallel::{Decomposition, Piece, World};

/// How far a director's length may be from 1: four digits, as one might type 0.7071.
pub const UNIT_TOLERANCE: f64 = 1e-4;

/// Reads a user's starting state, and gives each rank its block.
///
/// # Errors
/// [`Error::Input`], naming the dataset and the first site or director that is wrong.
pub fn read_state_file(world: &World, path: &Path, shape: Shape) -> Result<Block> {
    let decomposition = Decomposition::new(shape, world.size())?;
    read_block(
        world,
        path,
        decomposition,
        || open(path, shape),
        |fault| refusal(path, &fault),
    )
}

/// A reader on every rank, if each can read its own part of the file. A compressed chunk would be
/// unpacked by every rank that it touches, so such a file is left to rank 0.
fn open_on_all(
    world: &World,
    path: &Path,
    open: impl Fn() -> Result<StateReader>,
) -> Option<StateReader> {
    let reader = is_shared(world, path).then(|| open().ok()).flatten();
    let reader = reader.filter(|reader| reader.cache_bytes == 0);
    let is_everywhere = world.max(u8::from(reader.is_none())) == 0;
    reader.filter(|_| is_everywhere)
}

/// Gives each rank its block of the state that `open` reads. Any error is from `open` or `blame`.
pub(super) fn read_block(
    world: &World,
    path: &Path,
    decomposition: Decomposition,
    open: impl Fn() -> Result<StateReader>,
    blame: impl Fn(String) -> Error,
) -> Result<Block> {
    let shape = decomposition.shape();
    let Some(reader) = open_on_all(world, path, &open) else {
        let mut reader = None;
        world.on_root(|| open().map(|opened| reader = Some(opened)))?;
        return world.fill(shape, |region| {
            let reader = reader.as_mut().expect("rank 0 has opened the file");
            reader.next(region).map_err(&blame)
        });
    };
    // A piece's directors follow those of all earlier pieces, so every rank counts its own first.
    let regions = decomposition.pieces_of(world.rank());
    let sites: Verified<Vec<_>> = regions.iter().map(|region| reader.sites(region)).collect();
    let sites = world.agree(sites.map_err(&blame))?;
    let counts: Vec<u64> = sites
        .iter()
        .map(|sites| amphiphiles(sites) as u64)
        .collect();
    let (firsts, total) = world.running_totals(decomposition, &counts);
    if total != reader.stored_directors() as u64 {
        return Err(blame(reader.miscount(total as usize)));
    }

    let (region, mut rows, mut media) =
        (decomposition.region(world.rank()), Vec::new(), Vec::new());
    let mut pieces = regions.into_iter().zip(sites).zip(firsts);
    let read = pieces.try_for_each(|((region, sites), first)| {
        let piece = reader.piece(region, sites, first as usize)?;
        rows.extend(piece.rows(shape.size()[0]));
        media.extend(piece.media);
        Ok(())
    });
    world.agree(read.map_err(&blame))?;
    Ok(Block {
        shape,
        region,
        rows,
        media,
    })
}

/// Checks a user's starting state without holding it.
///
/// # Errors
/// As for [`read_state_file`].
pub fn inspect_state_file(path: &Path, shape: Shape) -> Result<Survey> {
    (open(path, shape)?.survey()).map_err(|fault| refusal(path, &fault))
}

fn open(path: &Path, shape: Shape) -> Result<StateReader> {
    let reader = open_file(path).and_then(|file| StateReader::new(&file, shape));
    reader.map_err(|fault| refusal(path, &fault))
}

/// Opens a user's HDF5 file.
pub(super) fn open_file(path: &Path) -> Verified<File> {
    open_regular(path).map_err(|cause| format!("cannot be read: {cause}"))?;
    foreign::open(path).map_err(|error| {
        let cause = h5::cause(&error);
        format!("cannot be opened as HDF5 ({cause}); write it with h5py, and close it first")
    })
}

/// Reads a state's pieces.
pub(super) struct StateReader {
    shape: Shape,
    populations: Dataset,
    signed: bool,
    /// Absent if it would be empty.
    directors: Option<Dataset>,
    directors_read: usize,
    media: Option<MediaReader>,
    cache_bytes: u64,
}

impl StateReader {
    pub fn new(file: &File, shape: Shape) -> Verified<Self> {
        let flat = shape.lattice() == Lattice::Triangular;
        let (populations, kind) = open_dataset(file, "populations")?;
        let signed = matches!(kind, TypeDescriptor::Integer(_));
        if !signed && !matches!(kind, TypeDescriptor::Unsigned(_)) {
            return Err(format!(
                "/populations holds {kind}, not integers; store it as uint64"
            ));
        }
        check_grid(&populations, "populations", shape)?;

        let mut directors = None;
        if file.link_exists("directors") {
            let (dataset, _) = open_dataset(file, "directors")?;
            directors = match dataset.shape()[..] {
                [0, ..] => None,
                [_, 3] => Some(dataset),
                [_, 2] if flat => Some(dataset),
                ref found => {
                    return Err(format!(
                        "/directors has shape {}; give it the shape (amphiphiles, 3)",
                        tuple(found)
                    ));
                }
            };
        }
        Ok(Self {
            shape,
            populations,
            signed,
            directors,
            directors_read: 0,
            media: MediaReader::of_state(file, shape)?,
            cache_bytes: foreign::cache_bytes(file),
        })
    }

    /// The piece that follows the last one read.
    pub fn next(&mut self, region: Region) -> Verified<Piece> {
        let sites = self.sites(&region)?;
        let (first, stored) = (self.directors_read, self.stored_directors());
        self.directors_read += amphiphiles(&sites);
        let [_, ny, nz] = self.shape.size();
        let last = (region.y.end, region.z.end) == (ny, nz);
        if self.directors_read > stored || (last && self.directors_read < stored) {
            return Err(self.miscount(self.count_amphiphiles()?));
        }
        self.piece(region, sites, first)
    }

    fn stored_directors(&self) -> usize {
        (self.directors.as_ref()).map_or(0, |dataset| dataset.shape()[0])
    }

    fn miscount(&self, amphiphiles: usize) -> String {
        format!(
            "/directors holds {} directors, but /populations has {amphiphiles} amphiphiles; give \
             one for each, in site order (x fastest) and then channel order",
            self.stored_directors()
        )
    }

    /// The piece that has these sites, and whose directors start at the index `first`.
    fn piece(&self, region: Region, sites: Vec<Site>, first: usize) -> Verified<Piece> {
        let wanted = first..first + amphiphiles(&sites);
        let mut directors = Vec::with_capacity(wanted.len());
        if let Some(dataset) = self.directors.as_ref().filter(|_| !wanted.is_empty()) {
            let components: Vec<f64> = h5::read_part(dataset, std::slice::from_ref(&wanted))
                .map_err(|error| unreadable("directors", &error))?;
            for (index, given) in wanted.zip(components.chunks(dataset.shape()[1])) {
                directors.push(self.director(index, given)?);
            }
        }
        let media = self.media.as_ref().map(|media| media.read(&region));
        let media = media.transpose()?.unwrap_or_default();
        if let Some(index) =
            (0..media.len()).find(|&n| media[n].is_solid() && sites[n] != Site::EMPTY)
        {
            return Err(format!(
                "/populations has particles on the solid site at {}; set it to 0 wherever /solid is 1",
                site_words(&self.shape, &region, index)
            ));
        }
        Ok(Piece {
            region,
            sites,
            directors,
            media,
        })
    }

    /// Reads the whole state, and keeps none of it.
    pub fn survey(mut self) -> Verified<Survey> {
        let mut rock = RockSurvey::new(self.shape);
        let (shape, mut totals, mut digest) = (self.shape, Totals::default(), Digest::default());
        for region in Decomposition::whole(shape).pieces() {
            let piece = self.next(region)?;
            rock.add(&piece.media);
            digest = digest + Digest::of_media(&shape, &piece.region, &piece.media);
            totals = totals + Totals::of_sites(shape.lattice(), &piece.sites);
            for (number, row) in piece.rows(shape.size()[0]).enumerate() {
                digest = digest + Digest::of_row(piece.region.first_site(&shape, number), &row);
            }
        }
        Ok(Survey {
            reading: Vec::new(),
            doubts: Vec::new(),
            reader: ReaderId::STATE,
            digest,
            totals,
            rock: rock.finish(),
            has_wall_colours: self.media.is_some_and(|media| media.has_colours()),
            cache_bytes: self.cache_bytes,
        })
    }

    fn sites(&self, region: &Region) -> Verified<Vec<Site>> {
        let part = &h5::slab(region)[3 - self.populations.ndim()..];
        let read = match self.signed {
            true => h5::read_part::<i64>(&self.populations, part).map(bytemuck::cast_vec),
            false => h5::read_part::<u64>(&self.populations, part).map(bytemuck::cast_vec),
        };
        let sites: Vec<Site> = read.map_err(|error| unreadable("populations", &error))?;

        let lattice = self.shape.lattice();
        let Some(index) = sites.iter().position(|site| !site.fits(lattice)) else {
            return Ok(sites);
        };
        let nx = self.shape.size()[0];
        let (x, (y, z)) = (index % nx, region.coordinates(index / nx));
        let fault = match sites[index].0 {
            bits if self.signed && bits.cast_signed() < 0 => {
                format!("is negative ({})", bits.cast_signed())
            }
            bits => format!("has stray high bits ({bits:#x})"),
        };
        Err(format!(
            "/populations[{z}, {y}, {x}] {fault}; the {} channels use only bits 0 to {}",
            lattice.channels(),
            2 * lattice.channels() - 1
        ))
    }

    fn director(&self, index: usize, given: &[f64]) -> Verified<Director> {
        let vector = Vector::new(given[0], given[1], given.get(2).copied().unwrap_or(0.0));
        let length = vector.norm();
        if length.is_nan() || (length - 1.0).abs() > UNIT_TOLERANCE {
            return Err(format!(
                "/directors[{index}] = {given:?} is not a unit vector; divide it by its length, \
                 {length}"
            ));
        }
        let mut director = vector.to_f32();
        if self.shape.lattice() == Lattice::Triangular && director[2] != 0.0 {
            if vector.0[2].abs() > UNIT_TOLERANCE {
                return Err(format!(
                    "/directors[{index}] = {given:?} points out of the plane; in 2D make every z \
                     component 0"
                ));
            }
            director[2] = 0.0;
        }
        Ok(director)
    }

    fn count_amphiphiles(&self) -> Verified<usize> {
        let pieces = Decomposition::whole(self.shape).pieces();
        pieces
            .map(|region| Ok(amphiphiles(&self.sites(&region)?)))
            .sum()
    }
}

/// Opens a dataset of numbers that can be read in bounded memory.
pub(super) fn open_dataset(file: &File, name: &str) -> Verified<(Dataset, TypeDescriptor)> {
    let dataset = (file.dataset(name))
        .map_err(|_| format!("has no dataset /{name}; a state has /populations and /directors"))?;
    let kind = dataset.dtype().and_then(|kind| kind.to_descriptor());
    let Ok(
        kind
        @ (TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_) | TypeDescriptor::Float(_)),
    ) = kind
    else {
        return Err(format!(
            "/{name} does not hold plain numbers; store it as uint64 or float64"
        ));
    };
    check_storage(&dataset, name, kind.size())?;
    Ok((dataset, kind))
}
