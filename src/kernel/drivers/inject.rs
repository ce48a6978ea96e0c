//! An inlet, which is not part of the paper's model.
//!
//! After the collision, each particle in the first layers of the box gets a species at random, and
//! keeps its channel. Each amphiphile there gets a random director. In a periodic box with a flow, that slab is the outlet too: what it takes out
//! has come through the rock.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::draws::{Chance, any_director};
use super::driver::Driver;
use super::keys::DriverKeys;
use super::row::DrivenRow;
use super::tallies::{Exchange, Tallies};
use crate::error::{Checked, Problem};
use crate::initial::{Axis, Direction};
use crate::kernel::Isa;
use crate::lattice::{Lattice, Layers, Shape, Site, Species};
use crate::random::{Purpose, Stream};

/// Shares such as three times 0.3333333 still add up to 1.
const SHARE_TOLERANCE: f64 = 1e-6;

/// A slab at the start of an axis, in which the particles are turned into a mixture.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Inject {
    /// The axis that crosses the slab. The flood goes toward its higher coordinates.
    #[serde(default)]
    pub along: Axis,
    /// The layers of the slab, from the coordinate 0. With none, the injection ends.
    #[serde(default = "three")]
    #[schemars(range(max = Shape::MAX_SIDE))]
    pub width: usize,
    /// The share of the particles that become oil.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub oil: f64,
    /// The share that become water.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub water: f64,
    /// The share that become surfactant.
    #[serde(default)]
    #[schemars(range(min = 0, max = 1))]
    pub surfactant: f64,
}

fn three() -> usize {
    3
}

impl Inject {
    /// The names of its tallies. The first has the particles that it has made, and the second those
    /// that it has taken out. The momentum of the whole slab leaves by the second, and returns by the
    /// first.
    pub(crate) const TALLIES: [&str; 2] = ["injected", "produced"];

    /// A slab of this many layers, with these shares of oil, water and surfactant.
    pub fn new(along: Axis, width: usize, [oil, water, surfactant]: [f64; 3]) -> Self {
        Self {
            along,
            width,
            oil,
            water,
            surfactant,
        }
    }

    /// The shares of oil, water and surfactant.
    pub fn shares(&self) -> [f64; 3] {
        [self.oil, self.water, self.surfactant]
    }

    /// The layers that are parallel to the slab, once its check has passed.
    pub(crate) fn layers(&self, shape: Shape) -> Layers {
        (Direction::from(self.along).layers(shape)).expect("the box has this axis")
    }

    /// The net number of particles that have passed through the slab. A step moves each particle by
    /// its momentum, so this is the sum over the steps of the momentum in one of its layers.
    pub(crate) fn passed(&self, tallies: &Tallies) -> f64 {
        let gain = tallies.get(Self::TALLIES[0]).copied().unwrap_or_default();
        gain.momentum[self.along as usize] as f64 / self.width as f64
    }

    /// Refuses a slab that cuts the rock, given the solid sites of each layer of the box. The walls
    /// of a straight channel, which every layer has, are no rock.
    pub(crate) fn check_slab(&self, shape: Shape, solids: &[i64]) -> Checked<()> {
        let fewest = solids.iter().copied().min().unwrap_or(0);
        let full = (shape.sites() / solids.len() as u64) as i64;
        let is_rock = |&count: &i64| count > fewest || count == full;
        let Some(layer) = solids[..self.width].iter().position(is_rock) else {
            return Ok(());
        };
        let (axis, width) = (self.along.name(), self.width);
        let message = format!(
            "the slab lies in the rock at {axis} = {layer}, and would flood its pores from within; \
             leave open fluid there with `pad: {{{axis}: {}}}` in the quench's `solids`, or in \
             their `mask`, or inject `along` another axis",
            width.max(6)
        );
        Err(Problem::at("", message))
    }
}

impl DriverKeys for Inject {
    fn acts(&self) -> bool {
        self.width > 0
    }

    fn check(&self, shape: Shape, _: Option<f64>) -> Checked<()> {
        if !self.acts() {
            return Ok(());
        }
        let side = Direction::from(self.along).layers(shape)?.count();
        if self.width >= side {
            let message = format!(
                "this fills the side of {side} sites; make the slab thinner, or the box longer"
            );
            return Err(Problem::at("width", message));
        }
        let sum: f64 = self.shares().iter().sum();
        if (sum - 1.0).abs() <= SHARE_TOLERANCE && self.shares().iter().all(|&share| share >= 0.0) {
            return Ok(());
        }
        let message = format!(
            "the shares of oil, water and surfactant add up to {}; they are no densities, so make \
             them add up to 1, as in `{{water: 0.9, surfactant: 0.1}}`",
            sum as f32
        );
        Err(Problem::at("", message))
    }

    fn driver(&self, shape: Shape) -> Arc<dyn Driver> {
        let [oil, water, surfactant] = self.shares();
        Arc::new(Slab {
            keys: *self,
            lattice: shape.lattice(),
            oil: Chance::new(oil, water + surfactant),
            water: Chance::new(water, surfactant),
        })
    }

    fn purpose(&self) -> Option<Purpose> {
        Some(Purpose::Inject)
    }
}

/// The slab at work.
struct Slab {
    keys: Inject,
    lattice: Lattice,
    /// That a particle becomes oil.
    oil: Chance,
    /// That one of the others becomes water.
    water: Chance,
}

impl Slab {
    /// A site with the same channels occupied, by particles of the mixture.
    #[inline(always)]
    fn recoloured(&self, site: Site, stream: &mut Stream) -> Site {
        let oil = self.oil.choose(site.occupied(), stream);
        let water = self.water.choose(site.occupied() ^ oil, stream);
        let surfactant = site.occupied() ^ oil ^ water;
        Site(
            oil * Species::Oil as u64
                + water * Species::Water as u64
                + surfactant * Species::Surfactant as u64,
        )
    }
}

impl Driver for Slab {
    fn name(&self) -> &str {
        "inject"
    }

    fn apply(&self, row: &mut DrivenRow) {
        let (view, width) = (row.view(), self.keys.width);
        let sites = match self.keys.along {
            Axis::X => width,
            Axis::Y if view.y() < width => view.sites().len(),
            Axis::Z if view.z() < width => view.sites().len(),
            Axis::Y | Axis::Z => return,
        };
        // Counting bits is much of the work, and the newer sets have an instruction for it.
        Isa::default().run(
            #[inline(always)]
            || {
                row.recolour(
                    sites,
                    #[inline(always)]
                    |site, stream| self.recoloured(site, stream),
                    #[inline(always)]
                    |stream| any_director(self.lattice, stream),
                )
            },
        );
    }

    fn tallies(&self) -> Vec<String> {
        Inject::TALLIES.map(String::from).into()
    }

    /// It changes no momentum, and has a table of its own.
    fn columns(&self, _: Lattice, _: &[Exchange]) -> Vec<(String, f64)> {
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::draw_block;
    use crate::kernel::{DriverSet, Periodic};
    use crate::lattice::{Region, Totals};
    use crate::model::Mixture;

    #[test]
    fn the_slab_takes_its_mixture_keeps_its_channels_and_counts_every_change() {
        let shape = Shape::new(&[30, 30, 30]).unwrap();
        let mixture = Mixture::new(0.3, 0.1, 0.1).unwrap();
        let before = draw_block(shape, Region::whole(&shape), 1, |_| (mixture, None));
        let cases = [
            (Axis::X, [0.2, 0.5, 0.3]),
            (Axis::Y, [0.0, 1.0, 0.0]),
            (Axis::Z, [0.0, 0.9, 0.1]),
        ];
        for (along, shares) in cases {
            let drivers = DriverSet {
                inject: Some(Inject::new(along, 4, shares)),
                ..DriverSet::default()
            };
            let (acting, mut after) = (drivers.acting(shape).next().unwrap(), before.clone());
            let gains = acting.act(&mut after, &Periodic, 1, 1, &mut Vec::new());

            let (mut slab, mut made) = (Vec::new(), [0; 3]);
            for (number, (old, new)) in before.rows.iter().zip(&after.rows).enumerate() {
                let (y, z) = before.region.coordinates(number);
                assert_eq!(new.directors.len(), crate::lattice::amphiphiles(&new.sites));
                for (x, ((old, had), (new, has))) in old.iter().zip(new.iter()).enumerate() {
                    assert_eq!(old.occupied(), new.occupied());
                    match [x, y, z][along as usize] < 4 {
                        true => {
                            assert!(has.iter().all(|own| !had.contains(own)));
                            slab.push(new);
                        }
                        false => assert_eq!((old, had), (new, has)),
                    }
                    for channel in (0..26).filter(|&i| old.get(i) != new.get(i)) {
                        made[new.get(channel).unwrap() as usize - 1] += 1;
                    }
                }
            }
            let slab = Totals::of_sites(shape.lattice(), &slab);
            assert_eq!((gains[0].masses, gains[0].momentum), (made, slab.momentum));
            assert_eq!(
                (gains[0] + gains[1]).added_to(Totals::of(&before)),
                Totals::of(&after)
            );
            let all = slab.masses().iter().sum::<u64>() as f64;
            for (count, share) in slab.masses().into_iter().zip(shares) {
                let five_errors = 5.0 * (all * share * (1.0 - share)).sqrt();
                assert!(
                    (count as f64 - all * share).abs() <= five_errors,
                    "{slab:?}"
                );
            }
        }
    }
}
