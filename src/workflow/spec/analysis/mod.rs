//! The `analysis` stage. Each of its keys but `of` and `steps` is one analysis.

mod continuum;
mod measures;
mod pictures;
mod steps;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Cadence, Checked, Context, Origin, Problem, Run};
use crate::analysis::Quantity;
use crate::lattice::{Lattice, Shape};
pub use continuum::{ContactAngle, Flow, Growth, Laplace, Sound, Span, SurfaceTension, Viscosity};
pub use measures::{Adsorption, Along, Clusters, Interface, Persistence, Profile, StructureFactor};
pub use pictures::{Arrows, Bounds, Cut, Picture, Plane, Slices, Style, Surface};
pub use steps::Steps;
use steps::{Schedule, first_step};

/// The widest smoothing, in lattice spacings.
const MAX_SMOOTHING: f64 = 16.0;

/// Measures and draws the snapshots of a `run` stage. With no analysis named, it gives the
/// structure factor and slices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Analysis {
    /// The `run` stage to analyse: an earlier one's name, or the path of one's folder in another
    /// run. By default it is the last one before this stage.
    pub of: Option<Origin>,
    /// The snapshots to use: `all`, `ends`, `last`, or a list of steps.
    #[serde(default)]
    pub steps: Steps,
    /// The structure factor S(k), eq. (41), and its mean wave number.
    pub structure_factor: Option<StructureFactor>,
    /// The connected regions in which a field reaches a level: their sizes, shapes and percolation.
    pub clusters: Option<Clusters>,
    /// The area and the Euler characteristic of a field's level surface.
    pub interface: Option<Interface>,
    /// The share of the surfactant that lies between oil and water, and its alignment.
    pub adsorption: Option<Adsorption>,
    /// The composition along an axis, or against the distance from a point.
    pub profile: Option<Profile>,
    /// How much of the first snapshot's pattern is still in place.
    pub persistence: Option<Persistence>,
    /// Pictures of the composition on a plane of sites.
    pub slices: Option<Slices>,
    /// Pictures of a 3D box, with isosurfaces, slice planes and director arrows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pictures: Vec<Picture>,
    /// The viscosity, from the decay of a shear wave.
    pub viscosity: Option<Viscosity>,
    /// The speed of a sound wave.
    pub sound: Option<Sound>,
    /// The tension of flat interfaces, from the pressure tensor.
    pub surface_tension: Option<SurfaceTension>,
    /// The radius of a droplet and the pressure in it.
    pub laplace: Option<Laplace>,
    /// The size of domains against time, with fitted laws and the scaling of S(k).
    pub growth: Option<Growth>,
    /// The velocity profile, the species' fluxes and the permeability under a force.
    pub flow: Option<Flow>,
    /// The contact angle of a droplet in a slit.
    pub contact_angle: Option<ContactAngle>,
}

impl Analysis {
    pub(super) fn check(&mut self, cx: &Context) -> Checked<()> {
        let name = match &self.of {
            Some(Origin::File(_)) => return self.check_keys(cx.shape),
            Some(Origin::Stage(name)) => Some(name),
            None => None,
        };
        let (name, run) = cx.run_stage(name).map_err(|p| p.within("of"))?;
        self.of = Some(Origin::Stage(name.clone()));
        self.check_keys(cx.shape)?;
        self.check_source(name.as_str(), run, first_step(name, cx.earlier), cx.shape)
    }

    /// Checks what does not depend on the `run` stage, and fills in the defaults.
    fn check_keys(&mut self, shape: Shape) -> Checked<()> {
        let bare = Self {
            of: self.of.clone(),
            steps: self.steps.clone(),
            ..Self::default()
        };
        if *self == bare {
            self.structure_factor = Some(StructureFactor::default());
            self.slices = Some(Slices::default());
        }
        section("clusters", &mut self.clusters, |spec| spec.check(shape))?;
        section("interface", &mut self.interface, |spec| spec.check(shape))?;
        section("profile", &mut self.profile, |spec| spec.check(shape))?;
        section("slices", &mut self.slices, |spec| spec.check(shape))?;
        pictures::check_all(&mut self.pictures, shape)
    }

    /// Checks that the stage `name` writes what the analyses read, and notes how it averages.
    /// `first` is its first step, unless that is in a file which has not been opened yet.
    pub fn check_source(
        &mut self,
        name: &str,
        run: &Run,
        first: Option<u64>,
        shape: Shape,
    ) -> Checked<()> {
        if run.snapshot_every == Cadence::Never && !self.snapshots_read().is_empty() {
            let message = format!(
                "`{name}` writes no snapshots to analyse; remove its `snapshot_every: never`"
            );
            return Err(Problem::at("of", message));
        }
        let schedule = Schedule { name, run, first };
        schedule.check(&self.steps)?;
        for (index, picture) in self.pictures.iter().enumerate() {
            let checked = picture.steps.as_ref().map(|steps| schedule.check(steps));
            (checked.transpose()).map_err(|p| p.within(&format!("pictures.{index}")))?;
        }
        continuum::check_all(self, name, run, shape)
    }

    /// Whether any analysis reads the snapshots that the stage's own `steps` select.
    pub fn uses_steps(&self) -> bool {
        self.structure_factor.is_some()
            || self.clusters.is_some()
            || self.interface.is_some()
            || self.adsorption.is_some()
            || self.profile.is_some()
            || self.persistence.is_some()
            || self.slices.is_some()
            || self.growth.is_some()
            || self.pictures.iter().any(|picture| picture.steps.is_none())
    }

    /// Each choice of snapshots that some analysis reads.
    pub fn snapshots_read(&self) -> Vec<&Steps> {
        let own = self.pictures.iter().filter_map(|p| p.steps.as_ref());
        own.chain(self.uses_steps().then_some(&self.steps))
            .collect()
    }

    /// Whether any analysis reads the run's averages.
    pub fn reads_averages(&self) -> bool {
        self.viscosity.is_some()
            || self.sound.is_some()
            || self.surface_tension.is_some()
            || self.laplace.is_some()
            || self.flow.is_some()
            || self.contact_angle.is_some()
    }
}

/// Checks the section under `key`, if it is given.
fn section<T>(
    key: &str,
    spec: &mut Option<T>,
    check: impl Fn(&mut T) -> Checked<()>,
) -> Checked<()> {
    spec.as_mut()
        .map_or(Ok(()), check)
        .map_err(|problem| problem.within(key))
}

/// Fills in the default `level` of a field, and refuses one that every site, or none, must reach.
fn check_level(level: &mut Option<f64>, field: Quantity, shape: Shape) -> Checked<()> {
    let most = shape.lattice().channels() as f64;
    let (least, usual) = match (field, shape.lattice()) {
        (Quantity::Colour, _) => (-most, 0.0),
        (_, Lattice::Triangular) => (0.0, 2.0),
        // The level of the paper's isosurfaces.
        (_, Lattice::Pfchc) => (0.0, 5.0),
    };
    let level = *level.get_or_insert(usual);
    if level > least && level <= most {
        return Ok(());
    }
    let message = format!(
        "the {field} of a site is from {least} to {most}; give a level above {least} and at most {most}"
    );
    Err(Problem::at("level", message))
}

fn one() -> f64 {
    1.0
}
