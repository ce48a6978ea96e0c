//! Taking the net momentum out of a state.
//!
//! N channels that are filled independently have a momentum of the order of √N, so the whole fluid
//! drifts. Here as few particles, at random sites, each move to another channel of their own site.
//! So every site keeps its particles, and every amphiphile its director.

use rand::RngExt;

use crate::lattice::{Block, Hop, Lattice, Totals};
use crate::random::{Purpose, Stream, Streams};

/// Makes the momentum of the box exactly zero. All its blocks call this together, and `sum` adds
/// some numbers over them.
///
/// Every block makes every draw, and acts on those that fall into its own rows. So the state does
/// not depend on how the box is divided.
pub fn bring_to_rest(block: &mut Block, seed: u64, step: u64, sum: impl Fn(&[i64]) -> Vec<i64>) {
    let (lattice, streams) = (
        block.shape.lattice(),
        Streams::new(seed, step, Purpose::Rest),
    );
    let mut momentum = sum(&Totals::of(block).momentum);
    let mut drawn = 0;
    // A draw removes at most one unit, and a site with momentum along that unit can always give it.
    while let Some((unit, due)) = largest_component(lattice, &momentum) {
        let turns = turns_that_lose(lattice, unit);
        let draws = drawn..drawn + due;
        let own = draws.filter(|&draw| turn_somewhere(block, &turns, &mut streams.at(draw)));
        let made = sum(&[own.count() as i64])[0];
        (momentum.iter_mut().zip(unit)).for_each(|(p, along)| *p -= made * i64::from(along));
        drawn += due;
    }
}

/// The velocity of unit length along which a momentum is largest, and that component as a whole
/// number. There is none if the momentum is zero.
fn largest_component(lattice: Lattice, momentum: &[i64]) -> Option<(Hop, u64)> {
    let [x, y, z] = [0, 1, 2].map(|axis| momentum[axis]);
    let twice_along = |hop: Hop| {
        let [a, b, c] = hop.map(i64::from);
        match lattice {
            Lattice::Triangular => 2 * (x * a + y * b) + x * b + y * a,
            Lattice::Pfchc if a.abs() + b.abs() + c.abs() == 1 => 2 * (x * a + y * b + z * c),
            Lattice::Pfchc => 0,
        }
    };
    let unit = *lattice.hops().iter().max_by_key(|&&hop| twice_along(hop))?;
    Some((unit, twice_along(unit) as u64 / 2)).filter(|&(_, due)| due > 0)
}

/// Each pair of channels such that a particle loses `unit` on moving from the first to the second.
fn turns_that_lose(lattice: Lattice, unit: Hop) -> Vec<(usize, usize)> {
    let (hops, channels) = (lattice.hops(), 0..lattice.channels());
    let pairs = (channels.clone()).flat_map(|from| channels.clone().map(move |to| (from, to)));
    pairs
        .filter(|&(from, to)| (0..3).all(|axis| hops[from][axis] - hops[to][axis] == unit[axis]))
        .collect()
}

/// Draws a site of the box, and makes one of the `turns` there if the site is the block's own and
/// allows any. Tells whether it has.
fn turn_somewhere(block: &mut Block, turns: &[(usize, usize)], rng: &mut Stream) -> bool {
    let [x, y, z] = block.shape.size().map(|side| rng.random_range(0..side));
    let Some(row) = block.region.row_at(y, z) else {
        return false;
    };
    let (earlier, later) = turns.split_at(rng.random_range(0..turns.len()));
    (later.iter().chain(earlier)).any(|&(from, to)| block.rows[row].turn(x, from, to).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::{Pattern, fill};
    use crate::lattice::{Region, Shape, Site, Species};
    use crate::model::Mixture;

    /// Σ n_i c_i, channel by channel.
    fn momentum(block: &Block) -> [i32; 3] {
        let hops = block.shape.lattice().hops();
        let sites = || block.rows.iter().flat_map(|row| &row.sites);
        let held = |i: usize| sites().filter(|site| site.get(i).is_some()).count() as i32;
        [0, 1, 2].map(|axis| (0..hops.len()).map(|i| held(i) * hops[i][axis]).sum())
    }

    /// What each site holds, whatever the channels.
    fn contents(block: &Block) -> Vec<([u32; 3], Vec<[u32; 3]>)> {
        let content = |(site, directors): (Site, &[[f32; 3]])| {
            let mut directors = Vec::from_iter(directors.iter().map(|d| d.map(f32::to_bits)));
            directors.sort_unstable();
            (Species::ALL.map(|species| site.count(species)), directors)
        };
        (block.rows.iter().flat_map(|row| row.iter().map(content))).collect()
    }

    #[test]
    fn a_mixture_of_any_density_comes_to_rest_and_each_site_keeps_its_particles() {
        for sides in [&[24, 20][..], &[8, 7, 6]] {
            for third in [0.002, 0.15, 0.33] {
                let shape = Shape::new(sides).unwrap();
                let pattern = Pattern::Mixture(Mixture::new(third, third, third).unwrap());
                let before = fill(&pattern, shape, Region::whole(&shape), 1);
                let mut after = before.clone();
                bring_to_rest(&mut after, 1, 0, <[i64]>::to_vec);
                assert_ne!(momentum(&before), [0; 3]);
                assert_eq!(momentum(&after), [0; 3]);
                assert_eq!(contents(&after), contents(&before));
            }
        }
    }

    /// A lone site has no other to fall back on, so this shows that the search always ends.
    #[test]
    fn every_site_of_the_triangular_lattice_can_be_brought_to_rest() {
        let shape = Shape::new(&[1, 1]).unwrap();
        for bits in 0..1 << 7 {
            let site = (0..7).map(|i| (bits >> i & 1 == 1).then_some(Species::Oil));
            let site = Site::from_iter(site);
            let mut block = Block::from_sites(shape, Region::whole(&shape), |_, _| site);
            bring_to_rest(&mut block, 1, 0, <[i64]>::to_vec);
            assert_eq!(momentum(&block), [0; 3], "{bits:07b}");
        }
    }
}
