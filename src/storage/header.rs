//! The root attributes that checkpoints and snapshots share.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::File;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::checksum::FileFormat;
use super::h5;
use crate::error::Error;
use crate::kernel::{DriverSet, Dynamics, Exchange, Force, MAX_FORCE, Shear, Tallies, Walls};
use crate::lattice::{Shape, Vector};
use crate::model::Model;

/// The last format version in which `/sums` starts with the tallies, by position.
const LAST_WITH_UNNAMED_TALLIES: u32 = 2;

/// Where a state comes from: with its sites and directors, all that a run needs to go on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The number of steps since the quench.
    pub step: u64,
    /// The dynamics in force.
    pub dynamics: Dynamics,
    /// The state of each driver that has one.
    pub driver_states: BTreeMap<String, Vec<i64>>,
    /// What the fluid has gained since its tallies were cleared, if that is kept.
    pub tallies: Tallies,
    /// The sums of a run stage's window of averages that is still open; usually nothing.
    pub sums: Vec<i64>,
    /// The lattice spacing in metres, if the solids come from an image that gives it.
    pub spacing: Option<f64>,
    /// The name of the kernel of the run that wrote the file.
    pub kernel: String,
    /// That kernel's revision.
    pub kernel_revision: u32,
    /// The version of the program that wrote the file.
    pub version: String,
}

impl Header {
    /// The attributes of JSON text that a file has only if they hold something: each built-in
    /// driver's keys but the force's, and the rest of what drivers keep.
    pub fn driver_attributes(&self) -> Map<String, Value> {
        let Value::Object(mut attributes) = json!(self.dynamics.drivers) else {
            unreachable!("a set of drivers is a struct");
        };
        attributes.shift_remove("force");
        let (own, states) = (&self.dynamics.own_drivers, &self.driver_states);
        attributes.extend((!own.is_empty()).then(|| ("own_drivers".into(), json!(own))));
        attributes.extend((!states.is_empty()).then(|| ("driver_states".into(), json!(states))));
        let tallies = &self.tallies;
        attributes.extend((!tallies.is_empty()).then(|| ("tallies".into(), json!(tallies))));
        attributes
    }

    /// The lattice spacing in metres that a state's file gives, as a checkpoint may.
    pub fn spacing_of_state(path: &Path) -> Option<f64> {
        let file = h5::open(path).ok()?;
        // In another program's file, an attribute of that name may have any unit.
        h5::get::<u32>(&file, "format_version")
            .ok()
            .and(read_spacing(&file))
    }

    pub(super) fn write(&self, file: &File, format: FileFormat, shape: &Shape) -> hdf5::Result<()> {
        let sides: Vec<u64> = shape.sides().iter().map(|&side| side as u64).collect();
        h5::set(file, "format_version", format.version)?;
        h5::set(file, "step", self.step)?;
        h5::set(file, "seed", self.dynamics.seed)?;
        h5::set_list(file, "size", &sides)?;
        h5::set_text(file, "model", &json!(self.dynamics.model).to_string())?;
        if let Some(force) = self.dynamics.drivers.force {
            h5::set_list(file, "force", &force.vector().0)?;
        }
        for (name, value) in self.driver_attributes() {
            h5::set_text(file, &name, &value.to_string())?;
        }
        if !self.sums.is_empty() {
            h5::dataset::<i64>(file, "sums", &[self.sums.len()])?.write_raw(&self.sums)?;
        }
        if let Some(spacing) = self.spacing {
            h5::set(file, "spacing", spacing)?;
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
        let model: Model = parse("model", &h5::get_text(file, "model")?)?;
        (model.check(shape.lattice()).map_err(Error::from))
            .map_err(|fault| format!("attribute `model`: {fault}"))?;
        let mut header = Self {
            step: h5::get(file, "step")?,
            dynamics: Dynamics {
                seed: h5::get(file, "seed")?,
                model,
                drivers: read_drivers(file, shape)?,
                own_drivers: read_json(file, "own_drivers")?,
            },
            driver_states: read_json(file, "driver_states")?,
            tallies: read_json(file, "tallies")?,
            sums: read_sums(file)?,
            spacing: read_spacing(file),
            kernel: h5::get_text(file, "kernel")?,
            kernel_revision: h5::get(file, "kernel_revision")?,
            version: h5::get_text(file, "version")?,
        };
        if h5::get::<u32>(file, "format_version")? <= LAST_WITH_UNNAMED_TALLIES {
            header.name_tallies();
        }
        Ok((header, shape))
    }

    /// Takes the tallies from the front of the sums. They are the momentum from the force and that
    /// to the walls, and under a shear what its first slab has gained and its second has lost.
    fn name_tallies(&mut self) {
        let Some((&[force, walls], mut rest)) = (self.sums.split_first_chunk::<6>())
            .map(|(first, rest)| (bytemuck::cast_ref::<_, [[i64; 3]; 2]>(first), rest))
        else {
            return;
        };
        let of = Exchange::of_momentum;
        let mut gains = vec![(Force::TALLY, of(force)), (Walls::TALLY, -of(walls))];
        if let Some((shear, (&[gained, lost], open))) =
            (self.dynamics.drivers.shear).zip(rest.split_first_chunk())
        {
            let along_flow =
                |p: i64| of([0, 1, 2].map(|axis| p * i64::from(axis == shear.flow as usize)));
            gains.extend(
                Shear::TALLIES
                    .into_iter()
                    .zip([along_flow(gained), -along_flow(lost)]),
            );
            rest = open;
        }
        gains.retain(|(_, gain)| *gain != Exchange::default());
        self.tallies = (gains
            .into_iter()
            .map(|(name, gain)| (name.to_owned(), gain)))
        .collect();
        self.sums = rest.to_vec();
    }
}

fn parse<T: DeserializeOwned>(name: &str, text: &str) -> hdf5::Result<T> {
    Ok(serde_json::from_str(text).map_err(|cause| format!("attribute `{name}`: {cause}"))?)
}

/// An attribute of JSON text, which may be absent.
fn read_json<T: DeserializeOwned + Default>(file: &File, name: &str) -> hdf5::Result<T> {
    h5::get_text(file, name).map_or(Ok(T::default()), |text| parse(name, &text))
}

fn read_drivers(file: &File, shape: Shape) -> hdf5::Result<DriverSet> {
    let mut keys = Map::new();
    for &key in DriverSet::KEYS.iter().filter(|&&key| key != "force") {
        keys.insert(key.to_owned(), read_json(file, key)?);
    }
    let drivers = DriverSet {
        force: read_force(file)?,
        ..serde_json::from_value(keys.into())
            .map_err(|cause| format!("a driver's attribute: {cause}"))?
    };
    (drivers.check(shape, None).map_err(Error::from))
        .map_err(|fault| format!("attribute {fault}"))?;
    Ok(drivers.after(&DriverSet::default()))
}

fn read_force(file: &File) -> hdf5::Result<Option<Force>> {
    let Ok(attribute) = file.attr("force") else {
        return Ok(None);
    };
    match attribute.read_raw()?.try_into().map(Vector) {
        Ok(force) if force.norm() <= MAX_FORCE => Ok(Some(Force::new(force))),
        _ => Err(format!("attribute `force` is no vector of length {MAX_FORCE} or less").into()),
    }
}

fn read_spacing(file: &File) -> Option<f64> {
    let spacing: f64 = h5::get(file, "spacing").ok()?;
    (spacing.is_normal() && spacing > 0.0).then_some(spacing)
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
