//! Where the voxels of a mask lie in the box. They are cropped, mirrored, refined or resampled, and
//! padded, in that order.

use std::ops::Range;

use super::mask::Mask;
use crate::lattice::Shape;

/// The distance between two rows of the triangular lattice, √3/2.
const ROW_SPACING: f64 = 0.866_025_403_784_438_6;

/// How an image fills one side of the box.
#[derive(Clone, Debug)]
pub struct Placement {
    /// The voxels that the crop leaves.
    pub kept: Range<usize>,
    /// Their number, with their mirror images.
    voxels: usize,
    /// The sites that they cover.
    pub sites: Range<usize>,
}

impl Placement {
    /// The voxel that holds the middle of a site, unless the site is in the padding.
    pub fn voxel(&self, site: usize) -> Option<usize> {
        let along = self
            .sites
            .contains(&site)
            .then(|| site - self.sites.start)?;
        let voxel = (2 * along + 1) * self.voxels / (2 * self.sites.len());
        Some(self.kept.start + voxel.min(2 * self.kept.len() - 1 - voxel))
    }
}

impl Mask {
    /// Whether square pixels are resampled for the triangular lattice.
    pub(crate) fn is_resampled(&self) -> bool {
        self.resample == Some(true)
    }

    /// The sites along an axis for each voxel, apart from the spacing of resampled rows.
    fn refinement_along(&self, axis: usize, shape: Shape) -> usize {
        match axis < shape.sides().len() {
            true => self.refinement(),
            false => 1,
        }
    }

    /// The length of a voxel along an axis, in layers of an unrefined lattice.
    fn stretch(&self, axis: usize) -> f64 {
        match self.is_resampled() && axis == 1 {
            true => 1.0 / ROW_SPACING,
            false => 1.0,
        }
    }

    /// The sides of a file that does not state them.
    pub(crate) fn assumed_size(&self, shape: Shape) -> [usize; 3] {
        std::array::from_fn(|axis| {
            let sites = shape.size()[axis] - 2 * self.pads()[axis];
            let layers = sites.div_ceil(self.refinement_along(axis, shape));
            let voxels = (layers as f64 / self.stretch(axis)).round() as usize;
            match (self.size.is_empty(), self.crops()[axis]) {
                (false, _) => self.size.get(axis).copied().unwrap_or(1),
                (true, Some(_)) => voxels,
                (true, None) => voxels.div_ceil(self.copies(axis)),
            }
        })
    }

    /// Places an image of this size along x, y and z. If it does not make up the box, the words that
    /// follow the image's size and say so.
    pub(crate) fn place(&self, size: [usize; 3], shape: Shape) -> Result<[Placement; 3], String> {
        let placements: [_; 3] = std::array::from_fn(|axis| {
            let kept = self.crops()[axis].map_or(0..size[axis], |[from, to]| from..to);
            let (voxels, pad) = (kept.len() * self.copies(axis), self.pads()[axis]);
            let layers = (voxels as f64 * self.stretch(axis)).round() as usize;
            let refinement = match voxels {
                1 => self.refinement_along(axis, shape),
                _ => self.refinement(),
            };
            Placement {
                kept,
                voxels,
                sites: pad..pad + layers * refinement,
            }
        });
        if let Some(axis) = (0..3).find(|&axis| placements[axis].kept.end > size[axis]) {
            let name = ["x", "y", "z"][axis];
            return Err(format!(
                "so `crop.{name}` can end at {} at most",
                size[axis]
            ));
        }
        let made = (placements.each_ref()).map(|own| own.sites.start + own.sites.end);
        if made == shape.size() {
            return Ok(placements);
        }
        let made = &made[..shape.sides().len().max(2 + usize::from(made[2] > 1))];
        Err(format!(
            "but a {shape} lattice needs other sides; write `lattice: {{size: {made:?}}}`, or \
             change the image's with `crop` and `mirror`"
        ))
    }
}
