//! Filling the channels of a box at random.

use crate::lattice::{Block, Region, Shape, Site, Species, Vector};
use crate::model::Mixture;
use crate::model::directors::sample_isotropic_director;
use crate::random::{Purpose, Stream, Streams, uniform};

/// Fills each site's channels independently, from the site's own random streams.
///
/// `filling` gives the mixture at a site's global coordinates, and the director of all its
/// amphiphiles, or none for random ones.
pub fn draw_block(
    shape: Shape,
    region: Region,
    seed: u64,
    filling: impl Fn([usize; 3]) -> (Mixture, Option<Vector>) + Sync,
) -> Block {
    let sample = |_, mixture: Mixture, rng: &mut Stream| mixture.sample_site(shape.lattice(), rng);
    draw(shape, region, seed, filling, sample)
}

/// A [`draw_block`] in which `bias` gives a site the factor on the chances of each of its channels.
pub fn draw_biased<F: Fn(usize) -> f64>(
    shape: Shape,
    region: Region,
    seed: u64,
    filling: impl Fn([usize; 3]) -> (Mixture, Option<Vector>) + Sync,
    bias: impl Fn([usize; 3]) -> F + Sync,
) -> Block {
    let sample = |at, mixture: Mixture, rng: &mut Stream| {
        let factors = (0..shape.lattice().channels()).map(bias(at));
        factors
            .map(|factor| mixture.content(uniform(rng) / factor))
            .collect()
    };
    draw(shape, region, seed, filling, sample)
}

fn draw(
    shape: Shape,
    region: Region,
    seed: u64,
    filling: impl Fn([usize; 3]) -> (Mixture, Option<Vector>) + Sync,
    sample: impl Fn([usize; 3], Mixture, &mut Stream) -> Site + Sync,
) -> Block {
    let lattice = shape.lattice();
    let populations = Streams::new(seed, 0, Purpose::QuenchPopulations);
    let orientations = Streams::new(seed, 0, Purpose::QuenchDirectors);
    Block::from_sites(shape, region, |at, directors| {
        let (mixture, direction) = filling(at);
        let site = sample(at, mixture, &mut populations.at(shape.index(at)));
        let mut rng = orientations.at(shape.index(at));
        let director = |_| {
            direction
                .unwrap_or_else(|| sample_isotropic_director(lattice, &mut rng))
                .to_f32()
        };
        directors.extend(site.channels_of(Species::Surfactant).map(director));
        site
    })
}
