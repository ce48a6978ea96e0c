//! Surface tension: from the pressure tensor at flat interfaces, and from a droplet's pressure.

use super::waves::mode;
use super::{Means, Window};
use crate::lattice::{Lattice, Layers};

/// Layers whose colour is less than this share of their density are a mixture, not a phase.
const LEAST_ORDER: f64 = 0.2;

/// The shells on each side of a droplet's radius that belong to its interface.
const INTERFACE_REACH: usize = 3;

/// The pressure across the layers, and the mean of those within them.
pub fn normal_and_tangential(lattice: Lattice, layers: &Layers, means: &Means) -> [f64; 2] {
    let dimensions = lattice.dimensions() as f64;
    let normal = means.pressure.dot(layers.normal()).dot(layers.normal());
    let rest = dimensions * means.scalar_pressure(lattice) - normal;
    [normal, rest / (dimensions - 1.0)]
}

/// Flat layers of oil and water, in one window of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slabs {
    /// The number of interfaces: 0 if the liquids have mixed.
    pub interfaces: usize,
    /// ∫(P_N − P_T) dz for one interface. A mixture counts as having two.
    pub tension: f64,
    /// |colour| over density, away from the interfaces.
    pub order: f64,
    /// The amphiphiles on a unit of interface, beyond those of the bulk.
    pub coverage: f64,
    /// The reduced density of the surfactant in the bulk, which is the mean of the two liquids'.
    pub bulk_concentration: f64,
}

impl Slabs {
    /// The slabs that the means over these planes show.
    pub fn of(lattice: Lattice, layers: &Layers, bins: &[Means]) -> Self {
        let (all, places) = (Means::over(bins), interface_places(bins));
        let mut fluid: Vec<usize> = (0..bins.len()).filter(|&n| bins[n].sites > 0.0).collect();
        let width = layers.period() * (fluid.len() as f64 / bins.len() as f64);
        let thickness = width
            / if places.is_empty() {
                2.0
            } else {
                places.len() as f64
            };
        let [normal, tangential] = normal_and_tangential(lattice, layers, &all);

        // The bulk is the half of the fluid layers that lie farthest from an interface.
        let apart = |a: usize, b: usize| a.abs_diff(b).min(bins.len() - a.abs_diff(b));
        fluid.sort_by_key(|&layer| places.iter().map(|&place| apart(layer, place)).min());
        let bulk = fluid[fluid.len() / 2..].iter().map(|&layer| &bins[layer]);
        let colour: f64 = bulk.clone().map(|means| means.colour().abs()).sum();
        let in_bulk = Means::over(bulk.clone()).densities[2];
        let excess = all.densities[2] - in_bulk;
        Self {
            interfaces: places.len(),
            tension: thickness * (normal - tangential),
            order: colour / bulk.map(Means::density).sum::<f64>(),
            bulk_concentration: in_bulk / lattice.channels() as f64,
            coverage: thickness * excess / lattice.cell_volume(),
        }
    }
}

/// The layers half-way between each phase and the next, unless a wall parts them.
fn interface_places(bins: &[Means]) -> Vec<usize> {
    // A solid layer has no colour, so it makes no interface with the layer before or after it.
    let is_phase_or_wall = |(_, means): &(usize, &Means)| {
        means.sites == 0.0 || means.colour().abs() > LEAST_ORDER * means.density()
    };
    let phases: Vec<_> = bins.iter().enumerate().filter(is_phase_or_wall).collect();
    let pairs = phases.iter().zip(phases.iter().cycle().skip(1));
    (pairs.filter(|((_, a), (_, b))| a.colour() * b.colour() < 0.0))
        .map(|((a, _), (b, _))| (a + (b + bins.len() - a) % bins.len() / 2) % bins.len())
        .collect()
}

/// A window whose layers are renumbered so that the oil lies in the middle.
pub fn with_oil_centred(layers: &Layers, window: &Window) -> Window {
    let wave = mode(layers, window, Means::colour);
    let turns = 0.5 - libm::atan2(wave.im, wave.re) / std::f64::consts::TAU;
    let mut centred = window.clone();
    centred
        .bins
        .rotate_left((turns * layers.count() as f64).round() as usize % layers.count());
    centred
}

/// A droplet, from the means over shells about its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DropletProfile {
    /// The radius of a sharp droplet with the same colour inside, outside and in all.
    pub radius: f64,
    /// The pressure inside, and outside.
    pub pressures: [f64; 2],
    /// (D − 1)/R.
    pub curvature: f64,
}

impl DropletProfile {
    /// The droplet, if the shells show one with some bulk on both sides of its interface.
    pub fn of(lattice: Lattice, shells: &[Means]) -> Option<Self> {
        let edge = shells
            .iter()
            .position(|shell| shell.colour() * shells[0].colour() < 0.0)?;
        let [inside, outside] = [
            &shells[..edge.checked_sub(INTERFACE_REACH)?],
            shells.get(edge + INTERFACE_REACH..)?,
        ]
        .map(Means::over);
        let is_phase = |means: &Means| means.colour().abs() > LEAST_ORDER * means.density();
        (is_phase(&inside) && is_phase(&outside)).then_some(())?;

        let (all, dimensions) = (Means::over(shells), lattice.dimensions() as f64);
        let share = (all.colour() - outside.colour()) / (inside.colour() - outside.colour());
        let radius = libm::pow(
            share * all.sites / lattice.sites_within(1.0),
            1.0 / dimensions,
        );
        Some(Self {
            radius,
            pressures: [inside, outside].map(|means| means.scalar_pressure(lattice)),
            curvature: (dimensions - 1.0) / radius,
        })
    }

    /// The pressure inside less that outside.
    pub fn pressure_jump(&self) -> f64 {
        self.pressures[0] - self.pressures[1]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::lattice::{Shape, Tensor, Vector};

    fn means(sites: f64, densities: [f64; 3], [xx, yy, zz]: [f64; 3]) -> Means {
        let rows = [[xx, 0.0, 0.0], [0.0, yy, 0.0], [0.0, 0.0, zz]];
        Means {
            sites,
            densities,
            pressure: Tensor(rows.map(Vector)),
            ..Means::default()
        }
    }

    #[test]
    fn four_interfaces_share_the_deficit_of_tangential_pressure_and_the_surfactant() {
        let layers = Layers::new(&Shape::new(&[5, 40]).unwrap(), [0, 1, 0]).unwrap();
        let layer = |y: usize| match (y % 10, y / 10 % 2) {
            (0, _) => means(5.0, [0.5, 0.5, 2.5], [1.0, 1.5, 0.0]),
            (_, 0) => means(5.0, [3.0, 0.0, 0.5], [1.5, 1.5, 0.0]),
            _ => means(5.0, [0.0, 3.0, 0.5], [1.5, 1.5, 0.0]),
        };
        let found = Slabs::of(
            Lattice::Triangular,
            &layers,
            &Vec::from_iter((0..40).map(layer)),
        );
        assert_eq!(found.interfaces, 4);
        // A row is √3/2 thick, and has one site in a unit of its length.
        assert_relative_eq!(found.tension, 0.5 * 0.75_f64.sqrt(), epsilon = 1e-12);
        assert_relative_eq!(found.coverage, 2.0, epsilon = 1e-12);
        assert_relative_eq!(found.order, 3.0 / 3.5, epsilon = 1e-12);
    }

    #[test]
    fn a_droplet_has_the_radius_of_its_volume_and_a_mixture_is_none() {
        let ball = |r: f64| Lattice::Pfchc.sites_within(r.max(0.0));
        let shell = |r: i32| {
            let sites = ball(f64::from(r) + 0.5) - ball(f64::from(r) - 0.5);
            match r {
                ..=7 => means(sites, [13.0, 1.0, 0.0], [6.5; 3]),
                _ => means(sites, [1.0, 12.0, 0.0], [6.0; 3]),
            }
        };
        let shells: Vec<_> = (0..16).map(shell).collect();
        let found = DropletProfile::of(Lattice::Pfchc, &shells).unwrap();
        assert_relative_eq!(found.curvature, 2.0 / 7.5, epsilon = 1e-12);
        assert_relative_eq!(found.pressure_jump(), 0.5, epsilon = 1e-12);
        assert_eq!(DropletProfile::of(Lattice::Pfchc, &shells[8..]), None);
    }

    #[test]
    fn a_wall_between_oil_and_water_is_no_interface() {
        let layers = Layers::new(&Shape::new(&[5, 30, 1]).unwrap(), [0, 1, 0]).unwrap();
        let layer = |y: usize| match y {
            ..9 => Means::default(),
            9..19 => means(5.0, [3.0, 0.0, 0.5], [1.5; 3]),
            19 => means(5.0, [0.5, 0.5, 2.5], [1.0, 1.5, 1.0]),
            _ => means(5.0, [0.0, 3.0, 0.5], [1.5; 3]),
        };
        let found = Slabs::of(Lattice::Pfchc, &layers, &Vec::from_iter((0..30).map(layer)));
        assert_eq!(found.interfaces, 1);
        assert_relative_eq!(found.tension, 0.5, epsilon = 1e-12);
        assert_relative_eq!(found.coverage, 2.0, epsilon = 1e-12);
    }
}
