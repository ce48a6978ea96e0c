//! The keys that make solids from an image of a rock.

use std::ops::Range;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::geometry::Axis;
use crate::error::{Checked, Problem};
use crate::lattice::Shape;

/// An image of solids and pores, with a label for each voxel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mask {
    /// The image: TIFF, PNG, a folder of those, `.npy`, MetaImage, HDF5, raw values or text.
    #[schemars(extend("format" = "path"))]
    pub file: PathBuf,
    /// The labels that are solid. By default 0 is fluid, and 1, 255 and 65535 are solid.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(min = 1))]
    pub solid: Vec<i64>,
    /// The image's dataset, in an HDF5 file that has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dataset: Option<String>,
    /// The sides of a raw or text file, x first, if they are not the lattice's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(min = 2, max = 3), inner(range(min = 1, max = Shape::MAX_SIDE)))]
    pub size: Vec<usize>,
    /// The type of a raw file's values.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub value_type: Option<ValueType>,
    /// Whether a raw file's values have their most significant byte first.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub big_endian: bool,
    /// The part of the image to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crop: Option<Crop>,
    /// The axes along which the kept part is followed by its mirror image, so that it is periodic.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 3))]
    pub mirror: Vec<Axis>,
    /// The side of a voxel in metres, for the permeability in m² and millidarcy.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub voxel: Option<f64>,
}

/// For each axis, the first voxel that is kept and the first that is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Crop {
    /// Along x; by default all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<[usize; 2]>,
    /// Along y; by default all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<[usize; 2]>,
    /// Along z; by default all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<[usize; 2]>,
}

/// How a number is stored: unsigned, signed or floating-point, in so many bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ValueType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F32,
    U64,
    I64,
    F64,
}

/// A mask as a workflow gives it.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum MaskForm {
    /// Only its file.
    File(#[schemars(extend("format" = "path"))] PathBuf),
    /// All its keys.
    Keys(Mask),
}

impl MaskForm {
    pub fn serialize_mask<S: Serializer>(mask: &Option<Mask>, to: S) -> Result<S::Ok, S::Error> {
        let form = |mask: Mask| match mask == Mask::new(&mask.file) {
            true => Self::File(mask.file),
            false => Self::Keys(mask),
        };
        mask.clone().map(form).serialize(to)
    }

    pub fn deserialize_mask<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mask>, D::Error> {
        Ok(Option::deserialize(from)?.map(|form| match form {
            Self::File(file) => Mask::new(file),
            Self::Keys(mask) => mask,
        }))
    }
}

impl Mask {
    /// The whole image in a file, with 0 for fluid.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            ..Self::default()
        }
    }

    fn crops(&self) -> [Option<[usize; 2]>; 3] {
        let Crop { x, y, z } = self.crop.unwrap_or_default();
        [x, y, z]
    }

    /// How many times the kept part lies along an axis of the box.
    fn copies(&self, axis: usize) -> usize {
        1 + usize::from(self.mirror.iter().any(|&own| own as usize == axis))
    }

    pub(super) fn check(&self, shape: Shape) -> Checked<()> {
        if shape.sides().len() == 2 && self.mirror.contains(&Axis::Z) {
            return Err(Problem::at(
                "mirror",
                "a 2D lattice has no z axis; use `x` or `y`",
            ));
        }
        if !self.size.is_empty() {
            Shape::new(&self.size).map_err(|error| Problem::at("size", error.to_string()))?;
        }
        for (crop, name) in self.crops().into_iter().zip(["x", "y", "z"]) {
            if crop.is_some_and(|[from, to]| to <= from || to > Shape::MAX_SIDE) {
                let message = format!(
                    "give the first voxel to keep, and then a later one of at most {}, which is \
                     not kept",
                    Shape::MAX_SIDE
                );
                return Err(Problem::at(&format!("crop.{name}"), message));
            }
        }
        Ok(())
    }

    /// The sides of a file that does not state them.
    pub(crate) fn assumed_size(&self, shape: Shape) -> [usize; 3] {
        std::array::from_fn(|axis| match (self.size.is_empty(), self.crops()[axis]) {
            (false, _) => self.size.get(axis).copied().unwrap_or(1),
            (true, Some(_)) => shape.size()[axis],
            (true, None) => shape.size()[axis].div_ceil(self.copies(axis)),
        })
    }

    /// The voxels that are kept of an image of this size. If they do not make up the box, the
    /// words that follow the image's size and say so.
    pub(crate) fn kept(&self, size: [usize; 3], shape: Shape) -> Result<[Range<usize>; 3], String> {
        let range = |axis: usize| self.crops()[axis].map_or(0..size[axis], |[from, to]| from..to);
        let kept: [_; 3] = std::array::from_fn(range);
        if let Some(axis) = (0..3).find(|&axis| kept[axis].end > size[axis]) {
            let name = ["x", "y", "z"][axis];
            return Err(format!(
                "so `crop.{name}` can end at {} at most",
                size[axis]
            ));
        }
        let made: [_; 3] = std::array::from_fn(|axis| kept[axis].len() * self.copies(axis));
        if made == shape.size() {
            return Ok(kept);
        }
        let made = &made[..shape.sides().len().max(2 + usize::from(made[2] > 1))];
        Err(format!(
            "but a {shape} lattice needs other sides; write `lattice: {{size: {made:?}}}`, or \
             change the image's with `crop` and `mirror`"
        ))
    }
}
