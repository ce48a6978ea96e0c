//! Micelles: every amphiphile belongs to one core, or is free.
//!
//! A *core* is a connected set of sites where the smoothed surfactant is dense, and also nearly as
//! dense as anywhere close by. The second condition parts two micelles that touch, since the density
//! dips between them. An amphiphile belongs to the nearest core within reach.

use super::clusters::Cluster;
use super::field::{Field, Quantity, neighbour};
use super::labels::{clusters_of, labels_at};
use super::lineage::Kinship;
use super::smoothing::{random_variance, smoothing_reach};
use super::source::FieldSource;
use super::tiles::{self, Tile};
use crate::error::Result;
use crate::lattice::{Hop, Lattice};

/// A core's density is compared with the highest within this distance, a small micelle's radius.
const CLOSE_BY: f64 = 2.5;

/// How micelles are told from each other and from the monomers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MicelleMethod {
    /// The standard deviation, in lattice spacings, of the Gaussian that smooths the surfactant.
    pub smoothing: f64,
    /// The least smoothed count in a core.
    pub level: f64,
    /// A core ends where that count is below the highest close by, by this share.
    pub dip: f64,
    /// The greatest distance from an amphiphile to its core.
    pub reach: f64,
}

impl Default for MicelleMethod {
    fn default() -> Self {
        Self {
            smoothing: 0.75,
            level: 1.5,
            dip: 0.4,
            reach: 3.0,
        }
    }
}

impl MicelleMethod {
    /// The ghost layers that give a tile its cores.
    fn layers_for_cores(&self, lattice: Lattice) -> usize {
        smoothing_reach(lattice, self.smoothing) + layers_within(lattice, CLOSE_BY)
    }

    /// The ghost layers that also give its cores all their amphiphiles.
    pub(crate) fn layers(&self, lattice: Lattice) -> usize {
        self.layers_for_cores(lattice) + 2 * layers_within(lattice, self.reach)
    }

    fn cores(&self, surfactant: &Field) -> Field<bool> {
        let density = surfactant.smoothed(self.smoothing);
        let close_by = hops_within(surfactant.shape().lattice(), CLOSE_BY);
        density.map_fluid(|site| {
            let own = f64::from(density.at(site));
            let mut others = close_by.iter().filter_map(|&hop| density.beside(site, hop));
            own >= self.level && others.all(|other| own >= (1.0 - self.dip) * f64::from(other))
        })
    }

    /// At each site of a core, the amphiphiles to which it is the nearest such site.
    fn members(&self, surfactant: &Field, cores: &Field<bool>) -> Field<i32> {
        let shape = surfactant.shape();
        let (hops, mut members) = (
            hops_within(shape.lattice(), self.reach),
            vec![0; cores.values().len()],
        );
        for (site, count) in surfactant.sites().filter(|&(_, count)| count > 0) {
            let mut around = hops.iter().map(|&hop| neighbour(&shape, site, hop));
            if let Some(nearest) = around.find(|&other| cores.at(other)) {
                members[shape.index(nearest) as usize] += i32::from(count);
            }
        }
        Field::new(shape, members)
    }
}

/// The hops that are no longer than a distance, the shortest first.
fn hops_within(lattice: Lattice, distance: f64) -> Vec<Hop> {
    let (most, length) = (2 * distance as i32 + 1, |hop: &Hop| {
        lattice.embed(hop.map(f64::from)).norm()
    });
    let depth = most * (lattice.dimensions() as i32 - 2);
    let planes = (-depth..=depth).flat_map(|z| (-most..=most).map(move |y| (y, z)));
    let mut hops = Vec::from_iter(planes.flat_map(|(y, z)| (-most..=most).map(move |x| [x, y, z])));
    hops.retain(|hop| length(hop) <= distance + 1e-9);
    hops.sort_by(|a, b| length(a).total_cmp(&length(b)));
    hops
}

fn layers_within(lattice: Lattice, distance: f64) -> usize {
    hops_within(lattice, distance)
        .iter()
        .map(|hop| hop[1].unsigned_abs() as usize)
        .max()
        .unwrap_or(0)
}

/// The micelles of one state.
///
/// ```
/// use amphigas::analysis::{MicelleMethod, Micelles};
/// use amphigas::{Mixture, Shape, Simulation};
///
/// let mut fluid = Simulation::quench(Shape::new(&[16, 16, 16])?, Mixture::new(0.0, 0.49, 0.01)?, 1);
/// fluid.advance(100);
/// let found = Micelles::measure(&fluid, MicelleMethod::default())?;
/// assert_eq!(found.bound() + found.free, found.amphiphiles);
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Micelles {
    /// Each core, with all its micelle's amphiphiles as its `particles`. The most come first.
    pub cores: Vec<Cluster>,
    /// The amphiphiles of the box.
    pub amphiphiles: u64,
    /// Those that belong to no core.
    pub free: u64,
    fluid_sites: f64,
    lattice: Lattice,
    method: MicelleMethod,
}

impl Micelles {
    /// Finds the micelles.
    ///
    /// # Errors
    /// If the source cannot give the surfactant.
    pub fn measure(source: &dyn FieldSource, method: MicelleMethod) -> Result<Self> {
        let lattice = source.shape().lattice();
        let mut cores = clusters_of(source, method.layers(lattice), |tile| {
            let surfactant = source.field_in(Quantity::Surfactant, tile)?;
            let cores = method.cores(&surfactant);
            let members = method.members(&surfactant, &cores);
            Ok((cores, members))
        })?;
        cores.sort_by_key(|core| std::cmp::Reverse(core.particles));
        let [amphiphiles, fluid_sites] = tiles::total_of(source, Quantity::Surfactant)?;
        let bound: i64 = cores.iter().map(|core| core.particles).sum();
        Ok(Self {
            cores,
            amphiphiles: amphiphiles as u64,
            free: amphiphiles as u64 - bound as u64,
            fluid_sites,
            lattice,
            method,
        })
    }

    /// The amphiphiles in micelles.
    pub fn bound(&self) -> u64 {
        self.amphiphiles - self.free
    }

    /// The mean number of amphiphiles in a micelle, if there is any.
    pub fn aggregation_number(&self) -> Option<f64> {
        (!self.cores.is_empty()).then(|| self.bound() as f64 / self.cores.len() as f64)
    }

    /// The mean size of the micelle that a bound amphiphile is in.
    pub fn weighted_aggregation_number(&self) -> Option<f64> {
        let squares: f64 = self
            .cores
            .iter()
            .map(|core| (core.particles as f64).powi(2))
            .sum();
        (self.bound() > 0).then(|| squares / self.bound() as f64)
    }

    /// The share of the amphiphiles that are free, if there are any.
    pub fn free_share(&self) -> Option<f64> {
        (self.amphiphiles > 0).then(|| self.free as f64 / self.amphiphiles as f64)
    }

    /// The reduced densities of the free amphiphiles and of all: their numbers over the fluid's channels.
    pub fn densities(&self) -> [f64; 2] {
        let channels = (self.fluid_sites * self.lattice.channels() as f64).max(1.0);
        [self.free, self.amphiphiles].map(|count| count as f64 / channels)
    }

    /// By how many standard deviations a core's level lies above the free amphiphiles, if those are
    /// placed at random. Where that is few, chance alone makes cores.
    pub fn clearance(&self) -> f64 {
        let mean = self.free as f64 / self.fluid_sites.max(1.0);
        (self.method.level - mean)
            / random_variance(self.lattice, mean, self.method.smoothing).sqrt()
    }

    /// Puts the micelles of two `states` into families. A family has those whose cores overlap or adjoin
    /// when the two states are laid over each other.
    ///
    /// # Errors
    /// If a source cannot give the surfactant.
    pub fn kinship(found: [&Self; 2], states: [&dyn FieldSource; 2]) -> Result<[Vec<Kinship>; 2]> {
        let Self {
            method, lattice, ..
        } = found[1];
        let all = found.iter().flat_map(|own| &own.cores);
        let sites = states[1]
            .team()
            .broadcast(Vec::from_iter(all.map(|core| core.first)));
        let either = |tile: &Tile| {
            let [before, after] = states.map(|state| state.field_in(Quantity::Surfactant, tile));
            let (before, after) = (method.cores(&before?), method.cores(&after?));
            Ok(after.map_fluid(|site| before.at(site) || after.at(site)))
        };
        let mut families =
            labels_at(states[1], method.layers_for_cores(*lattice), either, &sites)?.into_iter();
        Ok(found.map(|own| {
            let pairs = own.cores.iter().zip(&mut families);
            pairs
                .map(|(core, family)| Kinship {
                    family,
                    particles: core.particles,
                })
                .collect()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::made_up::MadeUp;
    use super::super::{Lineage, MicelleEvents, Tiling};
    use super::*;
    use crate::lattice::{Shape, Vector};

    /// Balls, or rods along x, each with its centre, radius and straight length. The surfactant fills 2/5
    /// of their channels in 3D, as in the model's own micelles, and 4/5 in 2D.
    fn micelles(
        sides: &[usize],
        shapes: &[([f64; 3], f64, f64)],
        monomers: f64,
        seed: u64,
    ) -> MadeUp {
        let shape = Shape::new(sides).unwrap();
        let fill = if sides.len() == 2 { 0.8 } else { 0.4 };
        MadeUp::new(shape, seed, |site| {
            let is_inside = |&(centre, radius, length): &([f64; 3], f64, f64)| {
                let Vector([x, y, z]) = MadeUp::offset(shape, centre, site);
                Vector([(x.abs() - length / 2.0).max(0.0), y, z]).norm() <= radius
            };
            [
                0.0,
                0.0,
                if shapes.iter().any(is_inside) {
                    fill
                } else {
                    monomers
                },
            ]
        })
    }

    #[test]
    fn made_up_micelles_are_counted_exactly_and_sized_within_a_tenth() {
        let in_space = [
            ([0.0, 0.0, 0.0], 2.0, 0.0),
            ([12.0, 39.5, 20.0], 1.5, 0.0),
            ([20.0, 20.0, 0.3], 3.0, 0.0),
            // These two pairs touch, and the second does so across a face.
            ([10.0, 10.0, 10.0], 2.0, 0.0),
            ([14.0, 12.0, 11.0], 2.0, 0.0),
            ([37.5, 28.0, 28.0], 2.2, 0.0),
            ([2.5, 28.0, 28.0], 2.2, 0.0),
            ([38.0, 10.0, 30.0], 2.0, 14.0),
        ];
        let in_plane = [
            ([0.0, 0.0, 0.0], 3.0, 0.0),
            ([20.0, 30.0, 0.0], 3.0, 0.0),
            ([27.6, 30.0, 0.0], 3.0, 0.0),
            ([40.0, 10.0, 0.0], 2.5, 12.0),
        ];
        for (sides, shapes) in [(&[40, 40, 40][..], &in_space[..]), (&[48, 48], &in_plane)] {
            for seed in 0..5 {
                let mut state = micelles(sides, shapes, 0.0005, seed);
                // A site's draws depend on its place alone, so a micelle has the same particles by itself.
                let alone =
                    |own: &_| micelles(sides, &[*own], 0.0, seed).total(Quantity::Surfactant);
                let mut sizes = Vec::from_iter(shapes.iter().map(alone));
                sizes.sort_by(|a, b| b.total_cmp(a));
                let found = Micelles::measure(&state, MicelleMethod::default()).unwrap();
                assert_eq!(found.cores.len(), shapes.len(), "{sides:?}, seed {seed}");
                for (core, size) in found.cores.iter().zip(sizes) {
                    assert!(
                        (core.particles as f64 / size - 1.0).abs() < 0.1,
                        "{core:?} for {size}"
                    );
                }
                assert_eq!(found.amphiphiles as f64, state.total(Quantity::Surfactant));

                state.tiling = Tiling([7, sides.len() * 4 - 7]);
                let tiled = Micelles::measure(&state, MicelleMethod::default()).unwrap();
                let counts = |own: &Micelles| {
                    Vec::from_iter(own.cores.iter().map(|core| (core.first, core.particles)))
                };
                assert_eq!(counts(&tiled), counts(&found));
            }
        }
    }

    #[test]
    fn made_up_events_are_counted_exactly_and_a_touch_is_none() {
        let ball = |x: f64, y: f64| ([x, y, 0.0], 2.0, 0.0);
        let pair = |y: f64, are_joined: bool| match are_joined {
            true => vec![([0.0, y, 0.0], 2.0, 6.0)],
            false => vec![ball(3.0, y), ball(29.0, y)],
        };
        let state = |frame: u64| {
            // One pair fuses, one parts, and one touches for two frames. One ball is born, and one dies.
            let mut shapes = [
                pair(0.0, frame >= 2),
                pair(8.0, frame < 4),
                pair(16.0, frame == 3 || frame == 4),
            ]
            .concat();
            shapes.extend((frame >= 1).then(|| ball(16.0, 24.0)));
            shapes.extend((frame < 6).then(|| ball(16.0, 8.0)));
            let mut state = micelles(&[32, 32, 12], &shapes, 0.0005, frame);
            state.tiling = Tiling([3, 2]);
            state
        };
        let counted = |hold| {
            let mut lineage = Lineage::new(hold);
            for frame in 1..9 {
                let states = [state(frame - 1), state(frame)];
                let found = states
                    .each_ref()
                    .map(|own| Micelles::measure(own, MicelleMethod::default()).unwrap());
                lineage.add(
                    10 * frame,
                    &Micelles::kinship(found.each_ref(), [&states[0], &states[1]]).unwrap(),
                );
            }
            let counts = |own: MicelleEvents| [own.births, own.deaths, own.fusions, own.fissions];
            Vec::from_iter(lineage.events().into_iter().map(counts))
        };
        let mut expected = [[0; 4]; 8];
        (
            expected[0][0],
            expected[5][1],
            expected[1][2],
            expected[3][3],
        ) = (1, 1, 1, 1);
        assert_eq!(counted(20), expected);
        (expected[2][2], expected[4][3]) = (1, 1);
        assert_eq!(counted(19), expected);
    }
}
