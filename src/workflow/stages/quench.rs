//! The states that a quench draws.
//!
//! A pattern gives each site a mixture, and the site's channels are filled independently from its
//! own random stream. The state is therefore the same however the box is divided.

use crate::lattice::{Block, Director, Region, Shape, Site, Species, Vector};
use crate::model::Mixture;
use crate::model::directors::sample_isotropic_director;
use crate::random::{Purpose, Streams};
use crate::workflow::spec::Pattern;
use crate::workflow::spec::quench::{
    Alignment, Centre, Density, Droplet, Lamellae, Monolayer, ShellAlignment, Vesicle,
};

/// Draws the part of `pattern` that lies in `region`.
pub fn fill(pattern: &Pattern, shape: Shape, region: Region, seed: u64) -> Block {
    let lattice = shape.lattice();
    let populations = Streams::new(seed, 0, Purpose::QuenchPopulations);
    let orientations = Streams::new(seed, 0, Purpose::QuenchDirectors);
    Block::from_sites(shape, region, |at, directors: &mut Vec<Director>| -> Site {
        let Filling { mixture, direction } = filling(pattern, &shape, at);
        let site = mixture.sample_site(lattice, &mut populations.at(shape.index(at)));
        let mut rng = orientations.at(shape.index(at));
        directors.extend(site.channels_of(Species::Surfactant).map(|_| {
            direction
                .unwrap_or_else(|| sample_isotropic_director(lattice, &mut rng))
                .to_f32()
        }));
        site
    })
}

/// The expected number of amphiphiles of a pattern. Curved layers count with their volume.
pub fn expected_amphiphiles(pattern: &Pattern, shape: Shape) -> f64 {
    let lattice = shape.lattice();
    let sites = shape.sites() as f64;
    let within = |radius: f64| match lattice.dimensions() {
        2 => std::f64::consts::PI * radius.powi(2) / lattice.cell_volume(),
        _ => 4.0 / 3.0 * std::f64::consts::PI * radius.powi(3),
    };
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

/// What one site is drawn from.
struct Filling {
    mixture: Mixture,
    /// The director of all its amphiphiles, or none for random ones.
    direction: Option<Vector>,
}

impl Filling {
    fn pure(species: Species, density: Density, direction: Option<Vector>) -> Self {
        let [oil, water, surfactant] =
            Species::ALL.map(|s| if s == species { density.get() } else { 0.0 });
        let mixture = Mixture::new(oil, water, surfactant).expect("a density is from 0 to 1");
        Self { mixture, direction }
    }

    fn monolayer(monolayer: &Monolayer, toward_oil: Option<Vector>) -> Self {
        let direction = match monolayer.directors {
            Alignment::Random => None,
            Alignment::TowardOil => toward_oil,
            Alignment::TowardWater => toward_oil.map(|normal| -normal),
        };
        Self::pure(Species::Surfactant, monolayer.density, direction)
    }
}

fn filling(pattern: &Pattern, shape: &Shape, at: [usize; 3]) -> Filling {
    match pattern {
        Pattern::Mixture(mixture) => Filling {
            mixture: *mixture,
            direction: None,
        },
        Pattern::Lamellae(lamellae) => in_lamellae(lamellae, shape, at),
        Pattern::Vesicle(vesicle) => in_vesicle(vesicle, offset(&vesicle.centre, shape, at)),
        Pattern::Droplet(droplet) => in_droplet(droplet, offset(&droplet.centre, shape, at)),
    }
}

/// Along the axis come oil, a monolayer, water, a monolayer, and so on.
fn in_lamellae(lamellae: &Lamellae, shape: &Shape, at: [usize; 3]) -> Filling {
    let axis = lamellae.axis as usize;
    let (layer, depth) = (at[axis] / lamellae.pitch(), at[axis] % lamellae.pitch());
    let is_oil = layer % 2 == 0;
    match &lamellae.monolayers {
        Some(monolayer) if depth >= lamellae.width => {
            // In the rhombus, a layer's normal is the reciprocal axis and not the axis itself.
            let mut mode = [0; 3];
            mode[axis] = if is_oil { -1 } else { 1 };
            Filling::monolayer(monolayer, unit(shape.wave_vector(mode)))
        }
        _ => Filling::pure(
            if is_oil { Species::Oil } else { Species::Water },
            lamellae.density,
            None,
        ),
    }
}

fn in_vesicle(vesicle: &Vesicle, offset: Vector) -> Filling {
    let height = distance(offset) - vesicle.radius;
    let half = vesicle.thickness / 2.0;
    if !(-half..half).contains(&height) {
        return Filling::pure(vesicle.solvent, vesicle.density, None);
    }
    let direction = match vesicle.directors {
        ShellAlignment::Random => None,
        ShellAlignment::Outward => unit(offset),
        ShellAlignment::Bilayer if height < 0.0 => unit(offset),
        ShellAlignment::Inward | ShellAlignment::Bilayer => unit(-offset),
    };
    Filling::pure(vesicle.shell, vesicle.shell_density, direction)
}

fn in_droplet(droplet: &Droplet, offset: Vector) -> Filling {
    let (outside, toward_oil) = match droplet.inside {
        Species::Water => (Species::Oil, offset),
        Species::Oil | Species::Surfactant => (Species::Water, -offset),
    };
    match (distance(offset), &droplet.monolayer) {
        (r, _) if r < droplet.radius => Filling::pure(droplet.inside, droplet.density, None),
        (r, Some(monolayer)) if r < droplet.outer_radius() => {
            Filling::monolayer(monolayer, unit(toward_oil))
        }
        _ => Filling::pure(outside, droplet.density, None),
    }
}

/// The Cartesian vector to a site from the nearest periodic image of `centre`.
fn offset(centre: &Centre, shape: &Shape, at: [usize; 3]) -> Vector {
    let (lattice, size, centre) = (
        shape.lattice(),
        shape.size().map(|side| side as f64),
        centre.coordinates(),
    );
    let wrap = |d: f64, side: f64| d - side * (d / side).round();
    let [x, y, z] = [0, 1, 2].map(|axis| wrap(at[axis] as f64 - centre[axis], size[axis]));
    if lattice.dimensions() == 3 {
        return Vector::new(x, y, z);
    }
    // The rhombus leans, so an image in the row of boxes above or below may be nearer.
    let image = |y: f64| lattice.embed([wrap(x + y / 2.0, size[0]) - y / 2.0, y, 0.0]);
    let nearer = |a: Vector, b: Vector| if b.dot(b) < a.dot(a) { b } else { a };
    nearer(nearer(image(y), image(y - size[1])), image(y + size[1]))
}

/// The length of `offset`, rounded so that sites at one distance fall on one side of a radius
/// although √3/2 is inexact.
fn distance(offset: Vector) -> f64 {
    const GRID: f64 = (1 << 24) as f64;
    (offset.norm() * GRID).round() / GRID
}

/// The direction of `vector`, if it has one.
fn unit(vector: Vector) -> Option<Vector> {
    let length = vector.norm();
    (length > 1e-100).then(|| vector / length)
}
