//! A body force, which is not part of the paper's model.
//!
//! After the collision, each fluid site is due a turn into channel i with the probability
//! c_i·F / Σ c_x², for each channel that points along the force F. A turn moves a particle there
//! from the opposite channel, and gives the momentum 2c_i, so a site gains F on average.
//!
//! A site that has no such particle, or no room for it, leaves its turn to the nearest site of its
//! row that has. Without that, the force would weaken wherever the fluid is fast, dense or dilute.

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
use crate::initial::Components;
use crate::kernel::Isa;
use crate::lattice::{Lattice, Shape, Site, Totals, Vector};
use crate::random::Purpose;

/// The strongest force. It takes a fluid from rest to the speed of sound in under a hundred steps.
pub const MAX_FORCE: f64 = 0.1;

/// How far along the row a turn is passed on. It never passes a solid.
const REACH: usize = 32;

/// The momentum given to a fluid site in a step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Force(Components);

impl Force {
    /// The name of its tally.
    pub const TALLY: &str = "force";

    /// The force with these Cartesian components.
    pub fn new(vector: Vector) -> Self {
        Self(vector.into())
    }

    /// Its Cartesian components.
    pub fn vector(self) -> Vector {
        self.0.vector()
    }
}

impl DriverKeys for Force {
    fn acts(&self) -> bool {
        self.vector() != Vector::ZERO
    }

    fn check(&self, shape: Shape, _: Option<f64>) -> Checked<()> {
        self.0.check(shape)?;
        if self.vector().norm() <= MAX_FORCE {
            return Ok(());
        }
        let message = format!(
            "a force can be at most {MAX_FORCE} long; slow, linear flow takes about 0.0001"
        );
        Err(Problem::at("", message))
    }

    fn driver(&self, shape: Shape) -> Arc<dyn Driver> {
        Arc::new(Turns::new(shape.lattice(), self.vector()))
    }

    fn purpose(&self) -> Option<Purpose> {
        Some(Purpose::Force)
    }

    fn warnings(&self, progress: &Progress) -> Vec<(&'static str, String)> {
        let (lattice, sites) = (
            progress.shape.lattice(),
            (progress.observe)(&MeanFlow)[0] as f64,
        );
        let gain = progress
            .tallies
            .get(Self::TALLY)
            .copied()
            .unwrap_or_default();
        let given = gain.cartesian_momentum(lattice).norm();
        let due = self.vector().norm() * sites * progress.steps as f64;
        let short = falls_short(given, due).then(|| {
            let warning = format!(
                "the force has run short of particles to turn, and delivers only {:.0}% of its \
                 momentum; lower `force`, bring the density nearer to 0.5, or make the pores 16 \
                 sites long along x",
                100.0 * given / due
            );
            ("delivery", warning)
        });
        Vec::from_iter(too_fast(progress, "force").into_iter().chain(short))
    }
}

/// The warning that the driver with this `key` has made the whole fluid too fast, if it has.
pub(super) fn too_fast(progress: &Progress, key: &str) -> Option<(&'static str, String)> {
    let (lattice, sums) = (progress.shape.lattice(), (progress.observe)(&MeanFlow));
    let [_, mass, x, y, z] = std::array::from_fn(|n| sums[n] as f64);
    let mach = lattice.embed([x, y, z]).norm() / mass / lattice.sound_speed_squared().sqrt();
    is_too_fast(mach, mass).then(|| {
        let warning = format!(
            "the force has driven the fluid to {mach:.2} of the speed of sound, so its flow is no \
             longer that of an incompressible one; lower `{key}`"
        );
        ("speed", warning)
    })
}

/// The fluid sites, their particles, and the momentum on the lattice's axes.
pub(super) struct MeanFlow;

impl Observer for MeanFlow {
    fn names(&self) -> Vec<String> {
        ["sites", "mass", "x", "y", "z"].map(String::from).into()
    }

    fn add(&self, row: RowView, sums: &mut [i64]) {
        // Counting bits is most of the work, and the newer sets have instructions for it.
        let totals = Isa::default().run(
            #[inline(always)]
            || Totals::of_sites(row.shape().lattice(), row.sites()),
        );
        let sites = row.sites().len() - row.media.iter().filter(|own| own.is_solid()).count();
        let counts = [sites as i64, totals.masses().iter().sum::<u64>() as i64];
        let own = counts.into_iter().chain(totals.momentum);
        sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
    }
}

/// The turns that a site may be due.
pub(super) struct Turns {
    lattice: Lattice,
    /// Each channel that points along the force, with the running sum of the probabilities.
    into: Vec<(usize, f64)>,
    /// The probability of any turn.
    chance: f64,
    /// The logarithm of the probability of none.
    ln_none: f64,
}

impl Turns {
    pub(super) fn new(lattice: Lattice, force: Vector) -> Self {
        let (mut into, mut chance) = (Vec::new(), 0.0);
        for (i, c) in lattice.velocities().iter().enumerate() {
            if c.dot(force) > 0.0 {
                chance += c.dot(force) / lattice.second_moment();
                into.push((i, chance));
            }
        }
        Self {
            lattice,
            into,
            chance,
            ln_none: libm::log1p(-chance),
        }
    }

    /// Gives a row this share of the force.
    pub(super) fn apply_share(&self, share: f64, row: &mut DrivenRow) {
        self.turn(libm::log1p(-share * self.chance), row);
    }

    /// Turns are rare, so a row draws the geometric gaps between them.
    fn turn(&self, ln_none: f64, row: &mut DrivenRow) {
        let Some(last) = self.into.last() else {
            return;
        };
        let (width, mut due) = (row.view().sites().len(), 0_usize);
        loop {
            due = due.saturating_add((libm::log(row.uniform()) / ln_none) as usize);
            if due >= width {
                return;
            }
            let pick = self.chance * row.uniform();
            let &(to, _) = (self.into.iter().find(|(_, sum)| pick < *sum)).unwrap_or(last);
            let from = self.lattice.opposite(to);
            let strides = if row.stream().random() {
                [1, width - 1]
            } else {
                [width - 1, 1]
            };
            let view = row.view();
            let can_turn = |site: Site| site.get(from).is_some() && site.get(to).is_none();
            // The distance and place of the first site that can, in strides of 1 or −1.
            let nearest = |stride: usize| {
                let places = (0..=REACH.min(width / 2)).map(|n| (n, (due + n * stride) % width));
                places
                    .take_while(|&(_, x)| !view.is_solid(x))
                    .find(|&(_, x)| can_turn(view.sites()[x]))
            };
            let found = strides.into_iter().filter_map(nearest);
            if let Some((_, x)) = found.min_by_key(|&(n, _)| n) {
                row.turn(x, from, to);
            }
            due += 1;
        }
    }
}

impl Driver for Turns {
    fn name(&self) -> &str {
        Force::TALLY
    }

    fn apply(&self, row: &mut DrivenRow) {
        self.turn(self.ln_none, row);
    }

    /// Every account has the force's columns, whether it acts or not.
    fn columns(&self, _: Lattice, _: &[Exchange]) -> Vec<(String, f64)> {
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::draw_block;
    use crate::kernel::{DriverSet, Periodic};
    use crate::lattice::{Block, Region, Species, Totals};
    use crate::model::Mixture;

    /// The momentum that one step's turns give.
    fn apply(force: Vector, block: &mut Block, seed: u64) -> [i64; 3] {
        let drivers = DriverSet {
            force: Some(Force::new(force)),
            ..DriverSet::default()
        };
        let acting = drivers.acting(block.shape).next().unwrap();
        acting.act(block, &Periodic, seed, 1, &mut Vec::new())[0].momentum
    }

    fn mixture(sides: &[usize], [oil, water, surfactant]: [f64; 3]) -> Block {
        let shape = Shape::new(sides).unwrap();
        let mixture = Mixture::new(oil, water, surfactant).unwrap();
        draw_block(shape, Region::whole(&shape), 1, |_| (mixture, None))
    }

    #[test]
    fn a_site_gains_the_force_at_any_density() {
        let cases: [(&[usize], _, f64); 2] = [
            (&[500, 400], Vector::new(0.06, -0.08, 0.0), 0.5),
            (&[500, 20, 20], Vector::new(-0.04, 0.04, 0.07), 0.2),
        ];
        for (sides, force, d) in cases {
            let mut block = mixture(sides, [0.0, d, 0.0]);
            let (lattice, sites) = (block.shape.lattice(), block.shape.sites() as f64);
            let given = apply(force, &mut block, 1);
            let gain = lattice.embed(given.map(|p| p as f64)) / sites;
            // Under a tenth of the sites turn a particle, each giving at most 2 along an axis.
            let five_errors = 5.0 * (0.1 * 4.0 / sites).sqrt();
            let miss = gain - force;
            assert!(miss.0.iter().all(|m| m.abs() < five_errors), "{gain:?}");
        }
    }

    #[test]
    fn a_turned_particle_keeps_its_species_and_its_director() {
        for sides in [&[300, 40][..], &[100, 10, 10]] {
            let before = mixture(sides, [0.1, 0.1, 0.3]);
            let (mut after, lattice) = (before.clone(), before.shape.lattice());
            let force = Vector::new(-0.07, 0.07, 0.0);
            let given = apply(force, &mut after, 2);
            let impulse = Totals {
                momentum: given,
                ..Totals::default()
            };
            assert_eq!(Totals::of(&after), Totals::of(&before) + impulse);

            let mut turned = 0;
            let rows = before.rows.iter().zip(&after.rows);
            for ((old, had), (new, has)) in rows.flat_map(|(a, b)| a.iter().zip(b.iter())) {
                for (i, director) in new.channels_of(Species::Surfactant).zip(has) {
                    let is_new = old.get(i).is_none();
                    let origin = if is_new { lattice.opposite(i) } else { i };
                    assert_eq!(*director, had[old.director_rank(origin)]);
                    turned += usize::from(is_new);
                }
            }
            assert!(turned > 20, "only {turned} amphiphiles were turned");
        }
    }
}
