//! The states that are drawn at random.
//!
//! A pattern gives each site a mixture, and the site's channels are filled independently from its
//! own random stream. The state is therefore the same however the box is divided.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::draw::{draw_biased, draw_block};
use super::droplet::{Droplet, in_droplet};
use super::filling::{Density, Filling, Monolayer};
use super::geometry::{Centre, offset};
use super::lamellae::{Lamellae, in_lamellae};
use super::motion::Motion;
use super::vesicle::{Vesicle, in_vesicle};
use crate::error::{Checked, Result};
use crate::lattice::{Block, Region, Shape, Species};
use crate::model::Mixture;

/// How the chance of each species varies through the box.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Pattern {
    /// Flat layers.
    Lamellae(Lamellae),
    /// A closed shell.
    Vesicle(Vesicle),
    /// A round droplet.
    Droplet(Droplet),
    /// The same chances everywhere.
    #[serde(untagged, serialize_with = "as_densities")]
    Mixture(Mixture),
}

fn as_densities<S: Serializer>(mixture: &Mixture, serializer: S) -> Result<S::Ok, S::Error> {
    let mut section = serializer.serialize_map(Some(Species::ALL.len()))?;
    for species in Species::ALL {
        section.serialize_entry(&species, &mixture.density(species))?;
    }
    section.end()
}

impl Pattern {
    /// Checks that the pattern fits the box, and fills in the defaults that depend on it.
    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        match self {
            Self::Lamellae(lamellae) => lamellae.check(shape).map_err(|p| p.within("lamellae")),
            Self::Vesicle(vesicle) => vesicle.check(shape).map_err(|p| p.within("vesicle")),
            Self::Droplet(droplet) => droplet.check(shape).map_err(|p| p.within("droplet")),
            Self::Mixture(_) => Ok(()),
        }
    }

    /// The greatest reduced density of any site.
    pub(crate) fn densest(&self) -> f64 {
        let layer = |layer: &Option<Monolayer>| layer.as_ref().map_or(0.0, |m| m.density.get());
        match self {
            Self::Lamellae(l) => l.density.get().max(layer(&l.monolayers)),
            Self::Vesicle(v) => v.density.get().max(v.shell_density.get()),
            Self::Droplet(d) => d.density.get().max(layer(&d.monolayer)),
            Self::Mixture(m) => Species::ALL.map(|species| m.density(species)).iter().sum(),
        }
    }
}

/// Draws the part of `pattern` that lies in `region`.
pub fn fill(pattern: &Pattern, shape: Shape, region: Region, seed: u64) -> Block {
    draw_block(shape, region, seed, |at| {
        filling(pattern, &shape, at).parts()
    })
}

/// The same, with a flow or a wave on top of it.
pub fn fill_moving(
    pattern: &Pattern,
    motion: &Motion,
    shape: Shape,
    region: Region,
    seed: u64,
) -> Block {
    if *motion == Motion::default() {
        return fill(pattern, shape, region, seed);
    }
    let layers =
        (motion.wave.as_ref()).map(|wave| wave.along.layers(shape).expect("the check has passed"));
    let bias = |at| {
        let sine = layers.map_or(0.0, |layers| libm::sin(layers.phase(layers.of(at))));
        move |i| motion.factor(shape.lattice(), sine, i)
    };
    draw_biased(
        shape,
        region,
        seed,
        |at| filling(pattern, &shape, at).parts(),
        bias,
    )
}

/// The expected number of amphiphiles of a pattern. Curved layers count with their volume.
pub fn expected_amphiphiles(pattern: &Pattern, shape: Shape) -> f64 {
    let lattice = shape.lattice();
    let sites = shape.sites() as f64;
    let within = |radius| lattice.sites_within(radius);
    let share = |species, density: Density| {
        if species == Species::Surfactant {
            density.get()
        } else {
            0.0
        }
    };
    let layer = |monolayer: &Option<Monolayer>| monolayer.as_ref().map_or(0.0, |m| m.density.get());
    let per_channel = match pattern {
        Pattern::Mixture(mixture) => sites * mixture.density(Species::Surfactant),
        Pattern::Lamellae(l) => {
            sites * (1.0 - l.width as f64 / l.pitch() as f64) * layer(&l.monolayers)
        }
        Pattern::Vesicle(v) => {
            let shell = within(v.radius + v.thickness / 2.0) - within(v.radius - v.thickness / 2.0);
            shell * share(v.shell, v.shell_density) + (sites - shell) * share(v.solvent, v.density)
        }
        Pattern::Droplet(d) => {
            let core = within(d.radius);
            core * share(d.inside, d.density)
                + (within(d.outer_radius()) - core) * layer(&d.monolayer)
        }
    };
    per_channel * lattice.channels() as f64
}

fn filling(pattern: &Pattern, shape: &Shape, at: [usize; 3]) -> Filling {
    let from = |centre: &Centre| offset(centre.coordinates(), shape, at.map(|n| n as f64));
    match pattern {
        Pattern::Mixture(mixture) => Filling {
            mixture: *mixture,
            direction: None,
        },
        Pattern::Lamellae(lamellae) => in_lamellae(lamellae, shape, at),
        Pattern::Vesicle(vesicle) => in_vesicle(vesicle, from(&vesicle.centre)),
        Pattern::Droplet(droplet) => in_droplet(droplet, from(&droplet.centre)),
    }
}
