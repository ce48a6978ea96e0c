//! A body force, which is not part of the paper's model.
//!
//! After the collision, a particle that moves against the force F may be turned round into the
//! opposite channel, if that is empty. A turn into channel i is tried with the probability
//! 4 c_i·F / Σ c_x², and gives the momentum 2c_i. A fluid at rest with the reduced density d so
//! gains 4d(1 − d) F per site and step: F itself at the paper's d = 1/2.

use rayon::prelude::*;

use crate::lattice::{Block, Lattice, Row, Species, Vector};
use crate::random::{Streams, uniform};

/// The strongest force. A site has at most one try in a step, and this keeps its chance below 1.
pub const MAX_FORCE: f64 = 0.1;

/// Applies the force to a block, and returns the momentum given, on the lattice's axes.
pub(super) fn apply(force: Vector, block: &mut Block, streams: Streams) -> [i64; 3] {
    let (shape, region) = (&block.shape, &block.region);
    let tries = Tries::new(shape.lattice(), force);
    let rows = block.rows.par_iter_mut().enumerate();
    rows.map(|(number, row)| tries.in_row(row, streams, region.first_site(shape, number)))
        .reduce(|| [0; 3], super::impulses::sum)
}

/// The turns that a site may try.
struct Tries {
    lattice: Lattice,
    /// Each channel that points along the force, with the running sum of the probabilities.
    into: Vec<(usize, f64)>,
    /// The probability of any try.
    chance: f64,
}

impl Tries {
    fn new(lattice: Lattice, force: Vector) -> Self {
        let (mut into, mut chance) = (Vec::new(), 0.0);
        for (i, c) in lattice.velocities().iter().enumerate() {
            if c.dot(force) > 0.0 {
                chance += 4.0 * c.dot(force) / lattice.second_moment();
                into.push((i, chance));
            }
        }
        Self {
            lattice,
            into,
            chance,
        }
    }

    /// Tries are rare, so the row draws the geometric gaps between them. It uses the stream of
    /// its first site; no decomposition cuts a row.
    fn in_row(&self, row: &mut Row, streams: Streams, first_site: u64) -> [i64; 3] {
        let (mut rng, mut given) = (streams.at(first_site), [0; 3]);
        let Some(&last) = self.into.last() else {
            return given;
        };
        let ln_miss = libm::log1p(-self.chance);
        // The sites before `counted` hold `directors` amphiphiles.
        let (mut x, mut counted, mut directors) = (0_usize, 0, 0);
        loop {
            x = x.saturating_add((libm::log(uniform(&mut rng)) / ln_miss) as usize);
            let Some(&site) = row.sites.get(x) else {
                return given;
            };
            let pick = self.chance * uniform(&mut rng);
            let (to, _) = *self
                .into
                .iter()
                .find(|(_, sum)| pick < *sum)
                .unwrap_or(&last);
            let from = self.lattice.opposite(to);
            if let (Some(species), None) = (site.get(from), site.get(to)) {
                let turned = site.with(from, None).with(to, Some(species));
                if species == Species::Surfactant {
                    let passed = row.sites[counted..x].iter();
                    directors += passed.map(|s| s.count(species) as usize).sum::<usize>();
                    counted = x;
                    let (old, new) = (site.director_rank(from), turned.director_rank(to));
                    let own = &mut row.directors[directors..];
                    if old < new {
                        own[old..=new].rotate_left(1);
                    } else {
                        own[new..=old].rotate_right(1);
                    }
                }
                row.sites[x] = turned;
                let hop = self.lattice.hops()[to];
                given = super::impulses::sum(given, hop.map(|c| 2 * i64::from(c)));
            }
            x += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::quench;
    use crate::lattice::{Region, Shape, Totals};
    use crate::model::Mixture;
    use crate::random::Purpose;

    fn mixture(sides: &[usize], [oil, water, surfactant]: [f64; 3]) -> Block {
        let shape = Shape::new(sides).unwrap();
        let mixture = Mixture::new(oil, water, surfactant).unwrap();
        quench(shape, Region::whole(&shape), 1, |_| (mixture, None))
    }

    #[test]
    fn a_fluid_at_rest_gains_four_d_one_minus_d_times_the_force() {
        let cases: [(&[usize], _, f64); 2] = [
            (&[500, 400], Vector::new(0.06, -0.08, 0.0), 0.5),
            (&[500, 20, 20], Vector::new(-0.04, 0.04, 0.07), 0.2),
        ];
        for (sides, force, d) in cases {
            let mut block = mixture(sides, [0.0, d, 0.0]);
            let (lattice, sites) = (block.shape.lattice(), block.shape.sites() as f64);
            let given = apply(force, &mut block, Streams::new(1, 1, Purpose::Force));
            let gain = lattice.embed(given.map(|p| p as f64)) / sites;
            // Under a tenth of the sites turn a particle, each giving at most 2 along an axis.
            let five_errors = 5.0 * (0.1 * 4.0 / sites).sqrt();
            let miss = gain - 4.0 * d * (1.0 - d) * force;
            assert!(miss.0.iter().all(|m| m.abs() < five_errors), "{gain:?}");
        }
    }

    #[test]
    fn a_turned_particle_keeps_its_species_and_its_director() {
        for sides in [&[300, 8][..], &[100, 4, 4]] {
            let before = mixture(sides, [0.1, 0.1, 0.3]);
            let (mut after, lattice) = (before.clone(), before.shape.lattice());
            let force = Vector::new(-0.07, 0.07, 0.0);
            let given = apply(force, &mut after, Streams::new(2, 1, Purpose::Force));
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
