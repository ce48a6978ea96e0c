//! The root attributes that checkpoints and snapshots share.

use hdf5::File;
use serde::{Deserialize, Serialize};

use super::h5;
use super::seal::Format;
use crate::lattice::Shape;
use crate::model::Model;

/// Where a state comes from: with its sites and directors, all that a run needs to go on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The number of steps since the quench.
    pub step: u64,
    /// The seed of every random stream.
    pub seed: u64,
    /// The parameters in force.
    pub model: Model,
    /// The name of the kernel of the run that wrote the file.
    pub kernel: String,
    /// That kernel's revision.
    pub kernel_revision: u32,
    /// The version of the program that wrote the file.
    pub version: String,
}

impl Header {
    pub(super) fn write(&self, file: &File, format: Format, shape: &Shape) -> hdf5::Result<()> {
        let sides: Vec<u64> = shape.sides().iter().map(|&side| side as u64).collect();
        let model = serde_json::to_string(&self.model).map_err(|cause| cause.to_string())?;
        h5::set(file, "format_version", format.version)?;
        h5::set(file, "step", self.step)?;
        h5::set(file, "seed", self.seed)?;
        h5::set_list(file, "size", &sides)?;
        h5::set_text(file, "model", &model)?;
        h5::set_text(file, "kernel", &self.kernel)?;
        h5::set(file, "kernel_revision", self.kernel_revision)?;
        h5::set_text(file, "version", &self.version)
    }

    pub(super) fn read(file: &File) -> hdf5::Result<(Self, Shape)> {
        let size = file.attr("size")?;
        if size.size() > 3 {
            return Err("attribute `size` has more than three sides".into());
        }
        let shape = Shape::new(&size.read_raw::<usize>()?)
            .map_err(|cause| format!("attribute `size`: {cause}"))?;
        let model: Model = serde_json::from_str(&h5::get_text(file, "model")?)
            .map_err(|cause| format!("attribute `model`: {cause}"))?;
        if let Some((key, fault)) = model.fault(shape.lattice()) {
            return Err(format!("attribute `model`: {key}: {fault}").into());
        }
        let header = Self {
            step: h5::get(file, "step")?,
            seed: h5::get(file, "seed")?,
            model,
            kernel: h5::get_text(file, "kernel")?,
            kernel_revision: h5::get(file, "kernel_revision")?,
            version: h5::get_text(file, "version")?,
        };
        Ok((header, shape))
    }
}
