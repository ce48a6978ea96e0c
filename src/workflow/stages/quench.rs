//! The `quench` stage: a new state, which the library makes.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;

use super::StageKeys;
use super::context::Context;
use crate::error::{Checked, Problem, Result};
use crate::initial::{
    Components, Density, Droplet, Lamellae, Motion, Pattern, Quench, Solids, State, Vesicle, Wave,
};
use crate::kernel::LocalSimulation;
use crate::lattice::Shape;
use crate::model::{Mixture, Model};
use crate::simulation::{start_block, start_spacing};
use crate::workflow::job::Job;
use crate::workflow::keys::only_one;

/// Makes a new state: a random mixture of `oil`, `water` and `surfactant`, or one of `lamellae`,
/// `vesicle`, `droplet` and `file`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct QuenchKeys {
    /// The chance that a channel holds oil; 0 if left out.
    oil: Option<Density>,
    /// The chance that a channel holds water; 0 if left out.
    water: Option<Density>,
    /// The chance that a channel holds an amphiphile; 0 if left out.
    surfactant: Option<Density>,
    /// Flat layers of oil and water in turn.
    lamellae: Option<Lamellae>,
    /// A spherical shell in a solvent; a ring in 2D.
    vesicle: Option<Vesicle>,
    /// A sphere of one liquid in another; a disc in 2D.
    droplet: Option<Droplet>,
    /// An HDF5 file with `/populations` and `/directors`.
    #[schemars(extend("format" = "path"))]
    file: Option<PathBuf>,
    /// A uniform velocity, such as `{x: 0.05}`.
    flow: Option<Components>,
    /// A sine wave of velocity or density.
    wave: Option<Wave>,
    /// Walls and obstacles.
    solids: Option<Solids>,
    /// Whether to make the total momentum exactly zero, so that the fluid does not drift.
    #[serde(default)]
    at_rest: bool,
}

impl StageKeys for QuenchKeys {
    type Filled = Quench;

    fn check(self, cx: &Context) -> Checked<Quench> {
        let densities = [
            ("oil", self.oil),
            ("water", self.water),
            ("surfactant", self.surfactant),
        ];
        let given = densities
            .iter()
            .find_map(|(key, density)| density.and(Some(*key)));
        let [oil, water, surfactant] =
            densities.map(|(_, density)| density.map_or(0.0, Density::get));
        let mixture = Mixture::new(oil, water, surfactant)
            .map_err(|error| Problem::at("", error.to_string()))?;
        let drawn = |pattern: Option<Pattern>| pattern.map(State::Pattern);
        let state = only_one(
            "the state",
            "a quench makes one state, so remove one of the two",
            [
                (
                    given.unwrap_or("oil`, `water`, `surfactant"),
                    drawn(given.and(Some(Pattern::Mixture(mixture)))),
                ),
                ("lamellae", drawn(self.lamellae.map(Pattern::Lamellae))),
                ("vesicle", drawn(self.vesicle.map(Pattern::Vesicle))),
                ("droplet", drawn(self.droplet.map(Pattern::Droplet))),
                ("file", self.file.map(State::File)),
            ],
        )?;
        let motion = Motion {
            flow: self.flow,
            wave: self.wave,
        };
        Quench {
            state,
            motion,
            solids: self.solids,
            at_rest: self.at_rest,
        }
        .check(cx.shape)
    }
}

/// This rank's part of the state at step 0.
pub fn start_state(
    job: &Job,
    quench: &Quench,
    shape: Shape,
    seed: u64,
    model: Model,
) -> Result<LocalSimulation> {
    let block = start_block(job.world, shape, quench, seed)?;
    let mut simulation = LocalSimulation::new(block, model, seed, 0, job.kernel);
    simulation.spacing = start_spacing(job.world, quench)?;
    Ok(simulation)
}
