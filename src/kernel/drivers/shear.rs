//! An imposed shear stress, which is not part of the paper's model.
//!
//! This is the reverse non-equilibrium method of Müller-Plathe (Phys. Rev. E 59, 4894, 1999). After
//! the collision, one layer of sites gains momentum along the flow, and the layer half a box away
//! loses as much. In the steady state half of it passes through each half of the box.
//!
//! A *turn* reverses a particle that moves exactly along the flow's axis, and so gives the momentum
//! 2 and none sideways. Each slab therefore makes `stress` turns for each of its sites in a step.

use std::sync::Arc;

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::driver::{Driver, Observer};
use super::keys::{DriverKeys, Progress};
use super::limits::{falls_short, is_too_fast};
use super::row::{DrivenRow, RowView};
use super::tallies::Exchange;
use crate::error::{Checked, Problem};
use crate::initial::Axis;
use crate::lattice::{Lattice, Shape, Totals};
use crate::random::{Purpose, Stream, uniform};

/// The fewest layers of sites across the shear: the two slabs, and one on either side.
const FEWEST_LAYERS: usize = 4;

/// A shear stress in the periodic box. The slab at the coordinate 0 gains momentum, and the one
/// half a box away loses as much.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Shear {
    /// The axis along which the velocity varies.
    #[serde(default = "y")]
    pub along: Axis,
    /// The axis of the flow.
    #[serde(default)]
    pub flow: Axis,
    /// The momentum that passes through a unit area in a step; 0 ends the shear.
    pub stress: f64,
}

fn y() -> Axis {
    Axis::Y
}

impl Shear {
    /// The names of the slabs' tallies.
    pub(crate) const TALLIES: [&str; 2] = ["first_slab", "second_slab"];

    /// A stress that drives a flow along one axis, which varies `along` another.
    pub fn new(along: Axis, flow: Axis, stress: f64) -> Self {
        Self {
            along,
            flow,
            stress,
        }
    }

    /// The coordinates of the slab that gains momentum, and of the one that loses it.
    pub(crate) fn slabs(&self, shape: Shape) -> [usize; 2] {
        [0, shape.size()[self.along as usize] / 2]
    }

    /// The area of a slab, or in 2D its length.
    pub(crate) fn area(&self, shape: Shape) -> f64 {
        (shape.sites() / shape.size()[self.along as usize] as u64) as f64
    }

    /// How many layers away from a slab its turns may fall, if the rows cross it.
    pub(crate) fn reach(&self, shape: Shape) -> usize {
        (shape.size()[self.along as usize] / 10).max(1)
    }

    /// The Mach number of the slabs in the steady flow of a simple fluid, at a reduced density and
    /// with a kinematic viscosity.
    pub(crate) fn steady_mach(&self, shape: Shape, density: f64, viscosity: f64) -> f64 {
        let lattice = shape.lattice();
        // The velocity rises from 0 to the slab's over a quarter of the box.
        let quarter = shape.size()[self.along as usize] as f64 * lattice.cell_volume() / 4.0;
        let mass = density * lattice.channels() as f64 / lattice.cell_volume();
        self.stress.abs() * quarter / (mass * viscosity) / lattice.sound_speed_squared().sqrt()
    }

    /// The channels that move exactly along the flow's axis, in one direction.
    fn channels(&self, lattice: Lattice, direction: i32) -> Vec<usize> {
        let hop = std::array::from_fn(|axis| direction * i32::from(axis == self.flow as usize));
        let channels = 0..lattice.channels();
        channels.filter(|&i| lattice.hops()[i] == hop).collect()
    }
}

impl DriverKeys for Shear {
    fn acts(&self) -> bool {
        self.stress != 0.0
    }

    fn check(&self, shape: Shape, density: Option<f64>) -> Checked<()> {
        let lattice = shape.lattice();
        if lattice == Lattice::Triangular && (self.along, self.flow) != (Axis::Y, Axis::X) {
            let key = if self.along == Axis::Y {
                "flow"
            } else {
                "along"
            };
            let message = "the planes of a 2D box run along x; use `along: y` and `flow: x`";
            return Err(Problem::at(key, message));
        }
        if self.along == self.flow {
            let message = "a shear flows across the axis along which it varies; give `flow` and \
                           `along` different axes";
            return Err(Problem::at("flow", message));
        }
        if self.stress == 0.0 {
            return Ok(());
        }
        let layers = shape.size()[self.along as usize];
        if layers < FEWEST_LAYERS {
            let message = format!(
                "{layers} layers of sites leave no room between the slabs; make that side at \
                 least {FEWEST_LAYERS} long"
            );
            return Err(Problem::at("along", message));
        }
        // A turn needs a particle in one channel and room in the opposite one.
        let d = density.unwrap_or(0.5);
        let most = self.channels(lattice, 1).len() as f64 * d * (1.0 - d);
        if self.stress.abs() <= most {
            return Ok(());
        }
        let message = format!(
            "the slabs cannot deliver this stress: at the reduced density {d:.3} they have \
             particles to turn for {most:.3} at most, and for less once they move; slow, linear \
             flow takes about 0.01"
        );
        Err(Problem::at("stress", message))
    }

    fn driver(&self, shape: Shape) -> Arc<dyn Driver> {
        let sign = self.stress.signum() as i32;
        let slabs = [sign, -sign].map(|direction| Slab {
            from: self.channels(shape.lattice(), -direction),
            to: self.channels(shape.lattice(), direction),
        });
        Arc::new(Slabs {
            shear: *self,
            slabs,
        })
    }

    fn purpose(&self) -> Option<Purpose> {
        Some(Purpose::Shear)
    }

    fn warnings(&self, progress: &Progress) -> Vec<(&'static str, String)> {
        let sound = progress.shape.lattice().sound_speed_squared().sqrt();
        let too_fast = (progress.observe)(&SlabFlow(*self))
            .chunks(2)
            .find_map(|slab| {
                let (mass, momentum) = (slab[0] as f64, slab[1] as f64 / 2.0);
                let mach = momentum.abs() / mass / sound;
                is_too_fast(mach, mass).then(|| {
                    let warning = format!(
                        "the sheared flow has reached {mach:.2} of the speed of sound, so it is no \
                     longer that of an incompressible fluid; lower `stress`, or make the box \
                     shorter along {}",
                        self.along.name()
                    );
                    ("speed", warning)
                })
            });
        let due = 2.0 * self.stress.abs() * self.area(progress.shape) * progress.steps as f64;
        let [first, second] = Self::TALLIES.map(|name| {
            let gain = progress.tallies.get(name).copied().unwrap_or_default();
            gain.momentum[self.flow as usize].abs()
        });
        let given = first.min(second) as f64;
        let short = falls_short(given, due).then(|| {
            let warning = format!(
                "the shear's slabs have run short of particles to turn, and deliver only {:.0}% \
                 of the stress; lower `stress`",
                100.0 * given / due
            );
            ("delivery", warning)
        });
        too_fast.into_iter().chain(short).collect()
    }
}

/// The mass of each slab, and twice its momentum along the flow, which in 2D may hold a half.
struct SlabFlow(Shear);

impl Observer for SlabFlow {
    fn names(&self) -> Vec<String> {
        let of_slab = |slab| ["mass", "momentum"].map(|sum| format!("{slab}_{sum}"));
        Shear::TALLIES.into_iter().flat_map(of_slab).collect()
    }

    fn add(&self, row: RowView, sums: &mut [i64]) {
        let (shear, lattice) = (self.0, row.shape().lattice());
        for (slab, sums) in shear.slabs(row.shape()).into_iter().zip(sums.chunks_mut(2)) {
            let sites = match shear.along {
                Axis::X => &row.sites()[slab..=slab],
                Axis::Y if row.y() == slab => row.sites(),
                Axis::Z if row.z() == slab => row.sites(),
                Axis::Y | Axis::Z => continue,
            };
            let totals = Totals::of_sites(lattice, sites);
            sums[0] += (totals.oil + totals.water + totals.surfactant) as i64;
            sums[1] += (2.0 * totals.cartesian_momentum(lattice).0[shear.flow as usize]) as i64;
        }
    }
}

/// The two slabs at work.
struct Slabs {
    shear: Shear,
    slabs: [Slab; 2],
}

impl Driver for Slabs {
    fn name(&self) -> &str {
        "shear"
    }

    fn tallies(&self) -> Vec<String> {
        Shear::TALLIES.map(String::from).into()
    }

    fn apply(&self, row: &mut DrivenRow) {
        let (shear, view) = (self.shear, row.view());
        let (shape, mut site) = (view.shape(), [0, view.y(), view.z()]);
        let (axis, width) = (shear.along as usize, shape.size()[0]);
        let own = std::mem::take(&mut site[axis]);
        for (tally, (slab, coordinate)) in self.slabs.iter().zip(shear.slabs(shape)).enumerate() {
            if axis > 0 && own != coordinate {
                continue;
            }
            row.count_in(tally);
            // The rows that face each other share a stream, and so are due equally many turns.
            let mut rng = row.occasion.streams.at(shape.index(site));
            let sites = if axis == 0 { 1.0 } else { width as f64 };
            for _ in 0..(shear.stress.abs() * sites + uniform(&mut rng)) as usize {
                let has_turned = if axis == 0 {
                    let places = outward(coordinate, shear.reach(shape), width, &mut rng);
                    slab.turn_first(row, places, &mut rng)
                } else {
                    let start = rng.random_range(0..width);
                    slab.turn_first(row, (start..width).chain(0..start), &mut rng)
                };
                if !has_turned {
                    break;
                }
            }
        }
    }

    fn columns(&self, _: Lattice, gains: &[Exchange]) -> Vec<(String, f64)> {
        let along_flow = |slab: usize| gains[slab].momentum[self.shear.flow as usize];
        vec![
            ("to_first_slab".into(), along_flow(0) as f64),
            ("from_second_slab".into(), -along_flow(1) as f64),
        ]
    }
}

/// A place in a row, and then those within reach of it, nearest first.
fn outward(
    x: usize,
    reach: usize,
    width: usize,
    rng: &mut Stream,
) -> impl Iterator<Item = usize> + use<> {
    let mut strides = [1, width - 1];
    strides.rotate_left(rng.random_range(0..2));
    let others = (1..=reach).flat_map(move |n| strides.map(|stride| (x + n * stride) % width));
    std::iter::once(x).chain(others)
}

/// The channels that one slab's turns take particles from, and those that they put them into.
struct Slab {
    from: Vec<usize>,
    to: Vec<usize>,
}

impl Slab {
    /// Makes a turn at the first of some places that can, and tells whether there is one.
    fn turn_first(
        &self,
        row: &mut DrivenRow,
        mut places: impl Iterator<Item = usize>,
        rng: &mut Stream,
    ) -> bool {
        let first = rng.random_range(0..self.from.len());
        let found = places.find_map(|x| {
            let find = |channels: &[usize], is_filled: bool| {
                let in_turn = channels[first..].iter().chain(&channels[..first]);
                in_turn
                    .copied()
                    .find(|&i| row.view().sites()[x].get(i).is_some() == is_filled)
            };
            Some((x, find(&self.from, true)?, find(&self.to, false)?))
        });
        found.is_some_and(|(x, from, to)| row.turn(x, from, to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::tests::{TERNARY, quench};
    use crate::kernel::{DriverSet, KernelKind, Periodic};
    use crate::lattice::Block;

    /// The momentum along the flow that the first slab gains in one step, and the second loses.
    fn apply(shear: Shear, block: &mut Block) -> [i64; 2] {
        let drivers = DriverSet {
            shear: Some(shear),
            ..DriverSet::default()
        };
        let acting = drivers.acting(block.shape).next().unwrap();
        let gains = acting.act(block, &Periodic, 1, 1, &mut Vec::new());
        [gains[0], -gains[1]].map(|gain| gain.momentum[shear.flow as usize])
    }

    /// The momentum along the flow in each layer.
    fn profile(block: &Block, shear: Shear) -> Vec<i64> {
        let mut layers = vec![0; block.shape.size()[shear.along as usize]];
        for (number, row) in block.rows.iter().enumerate() {
            let (y, z) = block.region.coordinates(number);
            for (x, &site) in row.sites.iter().enumerate() {
                let totals = Totals::of_sites(block.shape.lattice(), &[site]);
                layers[[x, y, z][shear.along as usize]] += totals.momentum[shear.flow as usize];
            }
        }
        layers
    }

    #[test]
    fn each_slab_gets_twice_the_stress_and_nothing_else_changes() {
        let cases: [(&[usize], _, _); 4] = [
            (&[4000, 8], Axis::Y, Axis::X),
            (&[80, 8, 50], Axis::Y, Axis::Z),
            (&[80, 50, 8], Axis::Z, Axis::X),
            (&[30, 80, 50], Axis::X, Axis::Y),
        ];
        for (sides, along, flow) in cases {
            for stress in [0.1, -0.1] {
                let shear = Shear::new(along, flow, stress);
                let before = quench(sides, TERNARY, KernelKind::Fast).block;
                let mut after = before.clone();
                let [gained, lost] = apply(shear, &mut after);
                // At most 4000 draws decide 400 turns, each of which gives 2.
                assert!((gained as f64 - 8000.0 * stress).abs() < 5.0 * 2.0 * 19.0);
                assert!(gained == lost || (along == Axis::X && (gained - lost).abs() <= 8));

                let mut expected = Totals::of(&before);
                expected.momentum[flow as usize] += gained - lost;
                assert_eq!(Totals::of(&after), expected);
                let (old, new) = (profile(&before, shear), profile(&after, shear));
                let (count, reach) = (old.len(), if along == Axis::X { 3 } else { 0 });
                let near = |slab: usize| -> i64 {
                    let layers = (0..=2 * reach).map(|n| (slab + count + n - reach) % count);
                    layers.map(|layer| new[layer] - old[layer]).sum()
                };
                assert_eq!([near(0), near(count / 2)], [gained, -lost]);
            }
        }
    }

    #[test]
    fn the_greatest_stress_follows_the_pairs_of_channels() {
        let check = |sides: &[usize], stress, density| {
            let shear = Shear::new(Axis::Y, Axis::X, stress);
            shear.check(Shape::new(sides).unwrap(), density).is_ok()
        };
        assert!(check(&[8, 8], 0.25, None) && !check(&[8, 8], -0.26, None));
        assert!(check(&[8; 3], 0.17, Some(0.1)) && !check(&[8; 3], 0.19, Some(0.1)));
        assert!(!check(&[8; 3], f64::NAN, None) && !check(&[8, 3, 8], 0.01, None));
    }
}
