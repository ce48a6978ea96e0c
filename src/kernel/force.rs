//! A body force, which is not part of the paper's model.
//!
//! After the collision, each fluid site is due a turn into channel i with the probability
//! c_i·F / Σ c_x², for each channel that points along the force F. A turn moves a particle there
//! from the opposite channel, and gives the momentum 2c_i, so a site gains F on average.
//!
//! A site that has no such particle, or no room for it, leaves its turn to the nearest site of its
//! row that has. Without that, the force would weaken wherever the fluid is fast, dense or dilute.

use rand::RngExt;
use rayon::prelude::*;

use crate::lattice::{Block, Lattice, Medium, Row, Site, Species, Vector, amphiphiles};
use crate::random::{Stream, Streams, uniform};

/// The strongest force. It takes a fluid from rest to the speed of sound in under a hundred steps.
pub const MAX_FORCE: f64 = 0.1;

/// How far along the row a turn is passed on. It never passes a solid.
const REACH: usize = 32;

/// Applies the force to a block, and returns the momentum given, on the lattice's axes.
pub(super) fn apply(force: Vector, block: &mut Block, streams: Streams) -> [i64; 3] {
    let (shape, region, media) = (&block.shape, &block.region, &block.media);
    let (turns, width) = (Turns::new(shape.lattice(), force), shape.size()[0]);
    let rows = block.rows.par_iter_mut().enumerate();
    rows.map(|(number, row)| {
        let media = media.chunks(width).nth(number).unwrap_or_default();
        // No decomposition cuts a row, so it can draw from the stream of its first site.
        turns.in_row(row, media, streams.at(region.first_site(shape, number)))
    })
    .reduce(|| [0; 3], super::impulses::sum)
}

/// The turns that a site may be due.
struct Turns {
    lattice: Lattice,
    /// Each channel that points along the force, with the running sum of the probabilities.
    into: Vec<(usize, f64)>,
    /// The probability of any turn.
    chance: f64,
}

impl Turns {
    fn new(lattice: Lattice, force: Vector) -> Self {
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
        }
    }

    /// Turns are rare, so a row draws the geometric gaps between them.
    fn in_row(&self, row: &mut Row, media: &[Medium], mut rng: Stream) -> [i64; 3] {
        let (mut given, mut due) = ([0; 3], 0_usize);
        let Some(last) = self.into.last() else {
            return given;
        };
        let (ln_none, width) = (libm::log1p(-self.chance), row.sites.len());
        loop {
            due = due.saturating_add((libm::log(uniform(&mut rng)) / ln_none) as usize);
            if due >= width {
                return given;
            }
            let pick = self.chance * uniform(&mut rng);
            let &(to, _) = (self.into.iter().find(|(_, sum)| pick < *sum)).unwrap_or(last);
            let from = self.lattice.opposite(to);
            let can_turn = |site: Site| site.get(from).is_some() && site.get(to).is_none();
            // The distance and place of the first site that can, in strides of 1 or −1.
            let nearest = |stride: usize| {
                let places = (0..=REACH.min(width / 2)).map(|n| (n, (due + n * stride) % width));
                places
                    .take_while(|&(_, x)| !media.get(x).is_some_and(|medium| medium.is_solid()))
                    .find(|&(_, x)| can_turn(row.sites[x]))
            };
            let strides = if rng.random() {
                [1, width - 1]
            } else {
                [width - 1, 1]
            };
            if let Some((_, x)) = strides
                .into_iter()
                .filter_map(nearest)
                .min_by_key(|&(n, _)| n)
            {
                turn(row, x, from, to);
                let hop = self.lattice.hops()[to];
                given = super::impulses::sum(given, hop.map(|c| 2 * i64::from(c)));
            }
            due += 1;
        }
    }
}

/// Moves a particle of one site, with its director, into an empty channel.
pub(super) fn turn(row: &mut Row, x: usize, from: usize, to: usize) {
    let site = row.sites[x];
    row.sites[x] = site.with(from, None).with(to, site.get(from));
    if site.get(from) == Some(Species::Surfactant) {
        let own = &mut row.directors[amphiphiles(&row.sites[..x])..];
        let (old, new) = (site.director_rank(from), row.sites[x].director_rank(to));
        if old < new {
            own[old..=new].rotate_left(1);
        } else {
            own[new..=old].rotate_right(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::draw_block;
    use crate::lattice::{Region, Shape, Totals};
    use crate::model::Mixture;
    use crate::random::Purpose;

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
            let given = apply(force, &mut block, Streams::new(1, 1, Purpose::Force));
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
