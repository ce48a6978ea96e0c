//! Drives as arrays over a block's sites: those that a caller reads, and those that it gives.

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::lattice::{Lattice, MAX_CHANNELS, Shape, Vector};
use crate::model::Drives;

/// Within this bound, the square of a drive times the largest β does not overflow.
const LARGEST_DRIVE: f64 = 1e100;

/// Two vectors count as one if they differ by less than this share of their size.
const ROUNDING: f64 = 1e-13;

/// The sites that a thread checks at a time.
const SITES_PER_TASK: usize = 1024;

/// Drives that take the place of the model's own, without β or the sign. Where one is `None`, the
/// model's own acts. Sites come with x running fastest. In 2D, z components have no effect.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenDrives<'a> {
    /// In place of `αE + μP`: a vector for each site.
    pub on_colour: Option<&'a [Vector]>,
    /// In place of A_i: a vector for each channel of each site, with the channel running fastest.
    pub on_dipoles: Option<&'a [Vector]>,
}

/// What the check of some given drives has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twins {
    /// At every site, channels with one velocity have one A_i.
    Alike,
    /// Somewhere they do not.
    Apart,
}

impl GivenDrives<'_> {
    /// Checks their lengths and their values.
    pub(crate) fn check(&self, shape: Shape) -> Result<Twins> {
        let lattice = shape.lattice();
        if let Some(vectors) = self.on_colour {
            check_array("on_colour", vectors, shape, 1, &[])?;
        }
        let Some(vectors) = self.on_dipoles else {
            return Ok(Twins::Alike);
        };
        let hops = lattice.hops();
        let twins = Vec::from_iter((1..hops.len()).filter(|&i| hops[i] == hops[i - 1]));
        check_array("on_dipoles", vectors, shape, lattice.channels(), &twins)
    }

    /// Whether the model's own drives play no part.
    pub(crate) fn is_complete(&self) -> bool {
        self.on_colour.is_some() && self.on_dipoles.is_some()
    }

    /// The drives of the site with this index. `own` gives the model's.
    pub(crate) fn at(&self, lattice: Lattice, site: usize, own: impl FnOnce() -> Drives) -> Drives {
        let mut drives = if self.is_complete() {
            Drives::default()
        } else {
            own()
        };
        if let Some(vectors) = self.on_colour {
            drives.on_colour = within(lattice, vectors[site]);
        }
        if let Some(vectors) = self.on_dipoles {
            let given = &vectors[site * lattice.channels()..][..lattice.channels()];
            drives.on_dipoles = [Vector::ZERO; MAX_CHANNELS];
            for (drive, &vector) in drives.on_dipoles.iter_mut().zip(given) {
                *drive = within(lattice, vector);
            }
        }
        drives
    }
}

/// The part of a vector that lies in the lattice's space. No other part enters eq. (28).
fn within(lattice: Lattice, Vector([x, y, z]): Vector) -> Vector {
    Vector::new(x, y, if lattice.dimensions() == 3 { z } else { 0.0 })
}

/// Checks an array with `each` vectors for a site. `twins` are the places among those that have
/// the velocity of the place before.
fn check_array(
    name: &str,
    vectors: &[Vector],
    shape: Shape,
    each: usize,
    twins: &[usize],
) -> Result<Twins> {
    check_drive_count(name, vectors.len(), shape, each)?;
    let is_sound = |component: &f64| component.abs() <= LARGEST_DRIVE;
    // Without an early exit, these loops become vector code.
    let inspect = |sites: &[Vector]| {
        let (mut is_finite, mut are_alike) = (true, true);
        for site in sites.chunks_exact(each) {
            let components: &[f64] = bytemuck::cast_slice(site);
            is_finite &= components.iter().fold(true, |all, c| all & is_sound(c));
            are_alike &= twins.iter().all(|&i| are_one(site[i - 1], site[i]));
        }
        (is_finite, are_alike)
    };
    let tasks = vectors.par_chunks(SITES_PER_TASK * each);
    match (tasks.map(inspect)).reduce(|| (true, true), |a, b| (a.0 & b.0, a.1 & b.1)) {
        (true, true) => return Ok(Twins::Alike),
        (true, false) => return Ok(Twins::Apart),
        (false, _) => {}
    }
    let is_unsound = |vector: &Vector| !vector.0.iter().all(is_sound);
    let index = vectors.iter().position(is_unsound).unwrap_or(0);
    let channel = (each > 1).then(|| format!(", in channel {}", index % each));
    Err(Error::Input(format!(
        "{name} is {:?} at {}{}; give finite numbers, of at most {LARGEST_DRIVE:e}",
        vectors[index].0,
        shape.site_words(index / each),
        channel.unwrap_or_default(),
    )))
}

/// Refuses an array that does not have `each` vectors for a site.
pub(super) fn check_drive_count(name: &str, found: usize, shape: Shape, each: usize) -> Result<()> {
    let needed = shape.sites() as usize * each;
    if found == needed {
        return Ok(());
    }
    Err(Error::Input(format!(
        "{name} has {found} vectors; give {each} for each site, which is {needed}"
    )))
}

fn are_one(a: Vector, b: Vector) -> bool {
    let size = |vector: Vector| vector.0.iter().map(|c| c.abs()).sum::<f64>();
    a == b || size(a - b) <= ROUNDING * size(a)
}

/// Room for the drives of one row.
pub(super) struct RowDrives<'a> {
    pub on_colour: &'a mut [Vector],
    pub on_dipoles: &'a mut [Vector],
}

impl<'a> RowDrives<'a> {
    /// The rooms of all rows, within two arrays that are laid out as those of [`GivenDrives`].
    pub fn split(
        shape: Shape,
        on_colour: &'a mut [Vector],
        on_dipoles: &'a mut [Vector],
    ) -> Vec<Self> {
        let width = shape.size()[0];
        let rows = on_dipoles.chunks_mut(width * shape.lattice().channels());
        let row = |(on_colour, on_dipoles)| Self {
            on_colour,
            on_dipoles,
        };
        on_colour.chunks_mut(width).zip(rows).map(row).collect()
    }
}
