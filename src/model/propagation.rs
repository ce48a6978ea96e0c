//! The propagation step, written as what arrives at a site.

use crate::lattice::{Director, Site, Species};

/// The populations after propagation, eq. (9): `n_i(x, t + 1) = n_i(x − c_i, t)`.
///
/// `upstream(i)` is the site at x − c_i, and `channels` is b.
pub fn propagate_populations(channels: usize, upstream: impl Fn(usize) -> Site) -> Site {
    (0..channels).map(|i| upstream(i).get(i)).collect()
}

/// The directors after propagation, eq. (10): `σ_i(x, t + 1) = σ_i(x − c_i, t)`.
///
/// `arrived` is the result of eq. (9), and `upstream(i)` is σ_i at x − c_i. Only amphiphiles have
/// directors, and they come in channel order.
pub fn propagate_directors(
    arrived: Site,
    upstream: impl Fn(usize) -> Director,
) -> impl Iterator<Item = Director> {
    arrived.channels_of(Species::Surfactant).map(upstream)
}
