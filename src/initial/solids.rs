//! The solid sites of a starting state, which go beyond the paper.

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::geometry::{Axis, check_colour, check_width};
use super::mask::{Mask, MaskForm, Pad};
use super::sphere_pack::{Spheres, pack_centres, sites_within};
use crate::error::{Checked, Problem, Result};
use crate::lattice::{Block, Medium, Region, Row, Shape};

/// Sites that hold no particles, and send back those that would enter. A site is solid if any of
/// `slit`, `spheres` and `mask` makes it so.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Solids {
    /// A flat wall, which in the periodic box bounds a slit on both sides.
    pub slit: Option<Slit>,
    /// A pack of equal spheres; discs in 2D.
    pub spheres: Option<Spheres>,
    /// An image of a rock: its file, or that with the keys that say how to read it.
    #[serde(
        default,
        serialize_with = "MaskForm::serialize_mask",
        deserialize_with = "MaskForm::deserialize_mask"
    )]
    #[schemars(with = "Option<MaskForm>")]
    pub mask: Option<Mask>,
    /// The colour charge of a solid site: above 0 oil wets it, and below 0 water does.
    #[serde(default)]
    #[schemars(range(min = -26, max = 26))]
    pub colour: i8,
    /// The layers at both ends of the box that the slit and the spheres leave open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pad: Option<Pad>,
}

impl Solids {
    /// At least the share of the sites that are in the slit or a sphere, or that touch one.
    pub(crate) fn wall_share(&self, shape: Shape) -> f64 {
        let of_slit =
            |slit: &Slit| (slit.thickness + 2) as f64 / shape.size()[slit.axis as usize] as f64;
        let of_spheres = |spheres: &Spheres| {
            let each = shape.lattice().sites_within(spheres.radius + 1.5);
            (spheres.count(shape) + spheres.centres.len()) as f64 * each / shape.sites() as f64
        };
        let shares = self
            .slit
            .iter()
            .map(of_slit)
            .chain(self.spheres.iter().map(of_spheres));
        shares.sum::<f64>().min(1.0)
    }

    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        if self.slit.is_none() && self.spheres.is_none() && self.mask.is_none() {
            let message = "the solids' shape is missing; give `slit`, `spheres` or `mask`";
            return Err(Problem::at("", message));
        }
        check_colour("colour", self.colour, shape)?;
        if let Some(pad) = self.pad {
            if self.slit.is_none() && self.spheres.is_none() {
                let message =
                    "this cuts a slit or spheres short; for a mask, move it inside `mask`";
                return Err(Problem::at("pad", message));
            }
            pad.check(shape).map_err(|p| p.within("pad"))?;
        }
        if let Some(slit) = &self.slit {
            slit.check(shape).map_err(|p| p.within("slit"))?;
        }
        if let Some(mask) = &self.mask {
            mask.check(shape).map_err(|p| p.within("mask"))?;
        }
        if let Some(spheres) = &mut self.spheres {
            spheres.check(shape).map_err(|p| p.within("spheres"))?;
        }
        Ok(())
    }
}

/// A flat wall made of the first layers of sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Slit {
    /// The axis that crosses the wall.
    #[serde(default = "y")]
    pub axis: Axis,
    /// The number of solid layers. With one, the two faces feel each other's dipolar fields.
    #[serde(default = "two")]
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub thickness: usize,
}

fn y() -> Axis {
    Axis::Y
}

fn two() -> usize {
    2
}

impl Slit {
    /// A wall of this many layers across an axis.
    pub fn new(axis: Axis, thickness: usize) -> Self {
        Self { axis, thickness }
    }

    fn check(&self, shape: Shape) -> Checked<()> {
        check_width("thickness", self.thickness)?;
        match shape.sides().get(self.axis as usize) {
            None => Err(Problem::at(
                "axis",
                "a 2D lattice has no z axis; use `x` or `y`",
            )),
            Some(&side) if self.thickness >= side => Err(Problem::at(
                "thickness",
                format!("this fills the side of {side} sites; make it thinner, or the box larger"),
            )),
            Some(_) => Ok(()),
        }
    }
}

/// The `media` of a region of the box, with the slit and the spheres of `spec` added.
pub fn place_solids(
    spec: &Solids,
    seed: u64,
    (shape, region): (Shape, &Region),
    mut media: Vec<Medium>,
) -> Result<Vec<Medium>> {
    let (width, solid) = (shape.size()[0], Medium::solid(spec.colour));
    media.resize(region.rows() * width, Medium::FLUID);

    let (pads, size) = (spec.pad.unwrap_or_default().layers(), shape.size());
    let is_open = |site: [usize; 3]| (0..3).any(|d| site[d].min(size[d] - 1 - site[d]) < pads[d]);
    let mut mark = |site @ [x, y, z]: [usize; 3]| {
        if let Some(row) = region.row_at(y, z).filter(|_| !is_open(site)) {
            media[row * width + x] = solid;
        }
    };
    if let Some(slit) = &spec.slit {
        let rows = (0..region.rows()).map(|row| region.coordinates(row));
        let sites = rows.flat_map(|(y, z)| (0..width).map(move |x| [x, y, z]));
        (sites.filter(|site| site[slit.axis as usize] < slit.thickness)).for_each(&mut mark);
    }
    if let Some(spheres) = &spec.spheres {
        for centre in pack_centres(spheres, &shape, seed)? {
            sites_within(&shape, centre, spheres.radius).for_each(&mut mark);
        }
    }
    Ok(media)
}

/// The number of solid sites.
pub fn count_solids(media: &[Medium]) -> u64 {
    media.iter().filter(|medium| medium.is_solid()).count() as u64
}

/// The solid sites among the `media` of a region, in each layer of the box across an axis.
pub fn solids_by_layer(
    media: &[Medium],
    (shape, region): (Shape, &Region),
    axis: Axis,
) -> Vec<i64> {
    let mut counts = vec![0; shape.size()[axis as usize]];
    for (number, row) in media.chunks(shape.size()[0]).enumerate() {
        let (y, z) = region.coordinates(number);
        for (x, medium) in row.iter().enumerate() {
            counts[[x, y, z][axis as usize]] += i64::from(medium.is_solid());
        }
    }
    counts
}

/// Removes the particles from a block's solid sites.
pub fn empty_solids(block: &mut Block) {
    let width = block.shape.size()[0];
    let rows = block.rows.par_iter_mut().zip(block.media.par_chunks(width));
    rows.for_each(|(row, media)| *row = without_solids(row, media));
}

fn without_solids(row: &Row, media: &[Medium]) -> Row {
    let mut kept = Row::empty(media.len());
    for (x, (site, directors)) in row.iter().enumerate() {
        if !media[x].is_solid() {
            kept.sites[x] = site;
            kept.directors.extend(directors);
        }
    }
    kept
}
