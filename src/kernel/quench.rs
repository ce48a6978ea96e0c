//! The random state that a run starts from.

use crate::lattice::{Block, Region, Shape, Species, Vector};
use crate::model::Mixture;
use crate::model::directors::sample_isotropic_director;
use crate::random::{Purpose, Streams};

/// Fills each site's channels independently, from the site's own random streams.
///
/// `filling` gives the mixture at a site's global coordinates, and the director of all its
/// amphiphiles, or none for random ones.
pub fn quench(
    shape: Shape,
    region: Region,
    seed: u64,
    filling: impl Fn([usize; 3]) -> (Mixture, Option<Vector>) + Sync,
) -> Block {
    let lattice = shape.lattice();
    let populations = Streams::new(seed, 0, Purpose::QuenchPopulations);
    let orientations = Streams::new(seed, 0, Purpose::QuenchDirectors);
    Block::from_sites(shape, region, |at, directors| {
        let (mixture, direction) = filling(at);
        let site = mixture.sample_site(lattice, &mut populations.at(shape.index(at)));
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
