//! Sums over the channels of one site.

use crate::lattice::{Director, Hop, Site, Species, Vector};

/// The colour charge of a channel, eq. (2): `q_i = n^R_i − n^B_i`.
pub fn channel_charge(site: Site, i: usize) -> i32 {
    match site.get(i) {
        Some(Species::Oil) => 1,
        Some(Species::Water) => -1,
        Some(Species::Surfactant) | None => 0,
    }
}

/// The colour charge of a site, eq. (3): `q = Σ_i q_i = n^R − n^B`.
pub fn colour_charge(site: Site) -> i32 {
    site.count(Species::Oil) as i32 - site.count(Species::Water) as i32
}

/// The orientation state, eq. (5): each amphiphile's channel i with its unit director.
pub fn orientations(site: Site, directors: &[Director]) -> impl Iterator<Item = (usize, Vector)> {
    let directors = directors.iter().map(|&director| Vector::from(director));
    site.channels_of(Species::Surfactant).zip(directors)
}

/// The total director of a site, eq. (6): `σ(x) = Σ_i σ_i(x)`, in units of the length σ.
pub fn total_director(directors: &[Director]) -> Vector {
    directors
        .iter()
        .map(|&director| Vector::from(director))
        .sum()
}

/// The scalar director field as printed, eq. (7): `S(x) = Σ_i c_i · σ_i(x)`, in units of σ.
pub fn site_scalar_director(c: &[Vector], site: Site, directors: &[Director]) -> f64 {
    orientations(site, directors)
        .map(|(i, director)| c[i].dot(director))
        .sum()
}

/// The other reading of eq. (7): `S(x) = Σ_i c_i · σ(x + c_i)`, in units of σ.
pub fn neighbour_scalar_director(c: &[Vector], total_director: impl Fn(usize) -> Vector) -> f64 {
    (0..c.len()).map(|i| c[i].dot(total_director(i))).sum()
}

/// The masses of oil, water and surfactant, eqs. (1) and (11): `ρ^α = Σ_i n^α_i`.
pub fn masses(site: Site) -> [u32; 3] {
    Species::ALL.map(|species| site.count(species))
}

/// The momentum, eq. (12): `p = Σ_α Σ_i c_i n^α_i`, in integers on the lattice's axes.
pub fn momentum(hops: &[Hop], site: Site) -> Hop {
    let occupation = |i: usize| i32::from(site.get(i).is_some());
    [0, 1, 2].map(|axis| (0..hops.len()).map(|i| hops[i][axis] * occupation(i)).sum())
}
