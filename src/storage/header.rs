//! The root attributes that checkpoints and snapshots share.

use hdf5::File;
use serde::{Deserialize, Serialize};

use super::checksum::FileFormat;
use super::h5;
use crate::error::Error;
use crate::kernel::{MAX_FORCE, Shear};
use crate::lattice::{Shape, Vector};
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
    /// The body force, in Cartesian components.
    pub force: [f64; 3],
    /// The shear, if it has a stress.
    pub shear: Option<Shear>,
    /// What a run stage has added up and not yet put into its tables; usually nothing.
    pub sums: Vec<i64>,
    /// The name of the kernel of the run that wrote the file.
    pub kernel: String,
    /// That kernel's revision.
    pub kernel_revision: u32,
    /// The version of the program that wrote the file.
    pub version: String,
}

impl Header {
    pub(super) fn write(&self, file: &File, format: FileFormat, shape: &Shape) -> hdf5::Result<()> {
        let sides: Vec<u64> = shape.sides().iter().map(|&side| side as u64).collect();
        let model = serde_json::to_string(&self.model).map_err(|cause| cause.to_string())?;
        h5::set(file, "format_version", format.version)?;
        h5::set(file, "step", self.step)?;
        h5::set(file, "seed", self.seed)?;
        h5::set_list(file, "size", &sides)?;
        h5::set_text(file, "model", &model)?;
        if self.force != [0.0; 3] {
            h5::set_list(file, "force", &self.force)?;
        }
        if let Some(shear) = &self.shear {
            h5::set_text(file, "shear", &serde_json::json!(shear).to_string())?;
        }
        if !self.sums.is_empty() {
            h5::dataset::<i64>(file, "sums", &[self.sums.len()])?.write_raw(&self.sums)?;
        }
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
        (model.check(shape.lattice()).map_err(Error::from))
            .map_err(|fault| format!("attribute `model`: {fault}"))?;
        let header = Self {
            step: h5::get(file, "step")?,
            seed: h5::get(file, "seed")?,
            model,
            force: read_force(file)?,
            shear: read_shear(file, shape)?,
            sums: read_sums(file)?,
            kernel: h5::get_text(file, "kernel")?,
            kernel_revision: h5::get(file, "kernel_revision")?,
            version: h5::get_text(file, "version")?,
        };
        Ok((header, shape))
    }
}

fn read_force(file: &File) -> hdf5::Result<[f64; 3]> {
    let Ok(attribute) = file.attr("force") else {
        return Ok([0.0; 3]);
    };
    match attribute.read_raw()?.try_into() {
        Ok(force) if Vector(force).norm() <= MAX_FORCE => Ok(force),
        _ => Err(format!("attribute `force` is no vector of length {MAX_FORCE} or less").into()),
    }
}

fn read_shear(file: &File, shape: Shape) -> hdf5::Result<Option<Shear>> {
    let Ok(text) = h5::get_text(file, "shear") else {
        return Ok(None);
    };
    let shear: Shear =
        serde_json::from_str(&text).map_err(|cause| format!("attribute `shear`: {cause}"))?;
    (shear.check(shape, None).map_err(Error::from))
        .map_err(|fault| format!("attribute `shear`: {fault}"))?;
    Ok(shear.acting())
}

fn read_sums(file: &File) -> hdf5::Result<Vec<i64>> {
    match file.dataset("sums") {
        Ok(sums) if sums.size() as u64 > file.size() / 8 => {
            Err("/sums is longer than the file".into())
        }
        Ok(sums) => sums.read_raw(),
        Err(_) => Ok(Vec::new()),
    }
}
