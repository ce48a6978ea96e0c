//! The keys that make solids from an image of a rock.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::geometry::{Axis, check_colour};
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
    /// The colour charge of the solids with each label, where it is not `solids.colour`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(schema_with = "colours_by_label")]
    pub colour: BTreeMap<i64, i8>,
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
    /// The sites along each side of a voxel; by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = Mask::MAX_REFINE))]
    pub refine: Option<usize>,
    /// In 2D, whether the picture has square pixels, whose shapes are to be kept on the triangular
    /// lattice. If not, each pixel is a site of the rhombus.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resample: Option<bool>,
    /// The layers of open fluid before the rock, and as many after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pad: Option<Pad>,
    /// The side of a voxel in metres, for the permeability in m² and millidarcy.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub voxel: Option<f64>,
    #[serde(skip)]
    pub(crate) revision: ReaderRevision,
}

fn colours_by_label(_: &mut SchemaGenerator) -> Schema {
    json_schema!({
        "type": "object",
        "propertyNames": {"pattern": "^-?[0-9]+$"},
        "additionalProperties": {"type": "integer", "minimum": -26, "maximum": 26},
    })
}

/// Which revision of the readers takes a mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ReaderRevision {
    /// It overlooks most of what a file says of itself. Only a run that began with it still gets it.
    First,
    #[default]
    Latest,
}

/// For each axis, the layers of sites at each of its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pad {
    /// Along x; by default none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = Shape::MAX_SIDE))]
    pub x: Option<usize>,
    /// Along y; by default none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = Shape::MAX_SIDE))]
    pub y: Option<usize>,
    /// Along z; by default none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = Shape::MAX_SIDE))]
    pub z: Option<usize>,
}

impl Pad {
    pub(super) fn layers(self) -> [usize; 3] {
        [self.x, self.y, self.z].map(Option::unwrap_or_default)
    }

    pub(super) fn check(self, shape: Shape) -> Checked<()> {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let (pad, side) = (self.layers()[axis], shape.size()[axis]);
            let message = match shape.sides().get(axis) {
                None if pad > 0 => "a 2D lattice has no z axis; use `x` or `y`".to_owned(),
                _ if pad.saturating_mul(2) >= side => format!(
                    "so many layers at both ends leave no room for the rock in a side of {side} \
                     sites; `lattice.size` counts them too"
                ),
                _ => continue,
            };
            return Err(Problem::at(name, message));
        }
        Ok(())
    }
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
    Keys(Box<Mask>),
}

impl MaskForm {
    pub fn serialize_mask<S: Serializer>(mask: &Option<Mask>, to: S) -> Result<S::Ok, S::Error> {
        let form = |mask: Mask| match mask == Mask::new(&mask.file) {
            true => Self::File(mask.file),
            false => Self::Keys(mask.into()),
        };
        mask.clone().map(form).serialize(to)
    }

    pub fn deserialize_mask<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mask>, D::Error> {
        Ok(Option::deserialize(from)?.map(|form| match form {
            Self::File(file) => Mask::new(file),
            Self::Keys(mask) => *mask,
        }))
    }
}

impl Mask {
    /// The most sites along the side of a voxel.
    pub const MAX_REFINE: usize = 64;

    /// The whole image in a file, with 0 for fluid.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            ..Self::default()
        }
    }

    /// The lattice spacing in metres, if the side of a voxel is given.
    pub fn spacing(&self) -> Option<f64> {
        Some(self.voxel? / self.refinement() as f64)
    }

    /// The sites along each side of a voxel.
    pub(crate) fn refinement(&self) -> usize {
        self.refine.unwrap_or(1)
    }

    pub(super) fn pads(&self) -> [usize; 3] {
        self.pad.unwrap_or_default().layers()
    }

    pub(super) fn crops(&self) -> [Option<[usize; 2]>; 3] {
        let Crop { x, y, z } = self.crop.unwrap_or_default();
        [x, y, z]
    }

    /// How many times the kept part lies along an axis of the box.
    pub(super) fn copies(&self, axis: usize) -> usize {
        1 + usize::from(self.mirror.iter().any(|&own| own as usize == axis))
    }

    pub(super) fn check(&self, shape: Shape) -> Checked<()> {
        if shape.sides().len() == 2 && self.mirror.contains(&Axis::Z) {
            return Err(Problem::at(
                "mirror",
                "a 2D lattice has no z axis; use `x` or `y`",
            ));
        }
        for (label, &colour) in &self.colour {
            let key = format!("colour.{label}");
            let solid = if self.solid.is_empty() {
                &[1, 255, 65535]
            } else {
                &self.solid[..]
            };
            if !solid.contains(label) {
                let message =
                    format!("only a solid has a colour; add the label {label} to `solid`");
                return Err(Problem::at(&key, message));
            }
            check_colour(&key, colour, shape)?;
        }
        if shape.sides().len() == 3 && self.resample == Some(true) {
            let message = "cubic voxels fit the 3D lattice as they are; remove this key";
            return Err(Problem::at("resample", message));
        }
        if !(1..=Self::MAX_REFINE).contains(&self.refinement()) {
            let message = format!("give a whole number from 1 to {}", Self::MAX_REFINE);
            return Err(Problem::at("refine", message));
        }
        (self.pad.unwrap_or_default().check(shape)).map_err(|p| p.within("pad"))?;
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
}
