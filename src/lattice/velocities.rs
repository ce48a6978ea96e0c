//! The velocities c_i of the triangular and the projected face-centred hypercubic lattice.

use serde::{Deserialize, Serialize};

use super::Vector;

/// A velocity as the change of a site's integer coordinates (x, y, z) in one step.
pub type Hop = [i32; 3];

/// The most channels that a site has on any lattice.
pub const MAX_CHANNELS: usize = PFCHC_HOPS.len();

/// √3/2, the distance between two rows of the triangular lattice.
const ROW_SPACING: f64 = 0.866_025_403_784_438_6;

#[rustfmt::skip]
const TRIANGULAR_HOPS: [Hop; 7] = [
    [1, 0, 0], [0, 1, 0], [-1, 1, 0], [-1, 0, 0], [0, -1, 0], [1, -1, 0],
    [0, 0, 0],
];

/// The table of the paper's section 4: c1 to c8 of groups 1, 2 and 3, then the two at rest.
#[rustfmt::skip]
const PFCHC_HOPS: [Hop; 26] = [
    [1, 0, 0], [1, 0, 0], [-1, 0, 0], [-1, 0, 0], [0, 1, 1], [0, 1, -1], [0, -1, 1], [0, -1, -1],
    [0, 1, 0], [0, 1, 0], [0, -1, 0], [0, -1, 0], [1, 0, 1], [-1, 0, 1], [1, 0, -1], [-1, 0, -1],
    [0, 0, 1], [0, 0, 1], [0, 0, -1], [0, 0, -1], [1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0],
    [0, 0, 0], [0, 0, 0],
];

const TRIANGULAR_VELOCITIES: [Vector; 7] = Lattice::Triangular.embed_all(TRIANGULAR_HOPS);
const PFCHC_VELOCITIES: [Vector; 26] = Lattice::Pfchc.embed_all(PFCHC_HOPS);

/// A lattice and its velocities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Lattice {
    /// Two dimensions, b = 7. Site (x, y) lies at (x + y/2, y√3/2).
    Triangular,
    /// Three dimensions, b = 26: the face-centred hypercubic lattice, projected.
    Pfchc,
}

impl Lattice {
    /// D, the dimension of space.
    pub const fn dimensions(self) -> usize {
        match self {
            Self::Triangular => 2,
            Self::Pfchc => 3,
        }
    }

    /// b, the number of channels of a site.
    pub const fn channels(self) -> usize {
        self.hops().len()
    }

    /// The c_i in integer coordinates.
    pub const fn hops(self) -> &'static [Hop] {
        match self {
            Self::Triangular => &TRIANGULAR_HOPS,
            Self::Pfchc => &PFCHC_HOPS,
        }
    }

    /// The c_i in Cartesian coordinates.
    pub const fn velocities(self) -> &'static [Vector] {
        match self {
            Self::Triangular => &TRIANGULAR_VELOCITIES,
            Self::Pfchc => &PFCHC_VELOCITIES,
        }
    }

    /// The channel with the velocity −c_i. A rest channel is its own opposite.
    pub(crate) const fn opposite(self, channel: usize) -> usize {
        match self {
            Self::Triangular if channel < 6 => (channel + 3) % 6,
            Self::Pfchc if channel < 24 => channel ^ 3,
            _ => channel,
        }
    }

    /// The Cartesian vector that has these coordinates on the lattice's axes.
    pub(crate) const fn embed(self, [x, y, z]: [f64; 3]) -> Vector {
        match self {
            Self::Triangular => Vector::new(x + 0.5 * y, ROW_SPACING * y, z),
            Self::Pfchc => Vector::new(x, y, z),
        }
    }

    /// The inverse of [`embed`](Self::embed).
    pub(crate) const fn coordinates(self, Vector([x, y, z]): Vector) -> [f64; 3] {
        match self {
            Self::Triangular => [x - 0.5 * y / ROW_SPACING, y / ROW_SPACING, z],
            Self::Pfchc => [x, y, z],
        }
    }

    /// The area or volume that belongs to one site.
    pub(crate) const fn cell_volume(self) -> f64 {
        match self {
            Self::Triangular => ROW_SPACING,
            Self::Pfchc => 1.0,
        }
    }

    /// The number of sites in a sphere, or in 2D a disc, on average over its centre.
    pub(crate) fn sites_within(self, radius: f64) -> f64 {
        let disc = std::f64::consts::PI * radius * radius;
        match self {
            Self::Triangular => disc / ROW_SPACING,
            Self::Pfchc => 4.0 / 3.0 * disc * radius,
        }
    }

    /// Σ c_x² over the channels, which is the same along any direction.
    pub(crate) const fn second_moment(self) -> f64 {
        match self {
            Self::Triangular => 3.0,
            Self::Pfchc => 12.0,
        }
    }

    /// The square of the ideal lattice gas's speed of sound: 3/7 or 12/26.
    pub(crate) const fn sound_speed_squared(self) -> f64 {
        self.second_moment() / self.channels() as f64
    }

    const fn embed_all<const B: usize>(self, hops: [Hop; B]) -> [Vector; B] {
        let mut velocities = [Vector::ZERO; B];
        let mut i = 0;
        while i < B {
            let [x, y, z] = hops[i];
            velocities[i] = self.embed([x as f64, y as f64, z as f64]);
            i += 1;
        }
        velocities
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn opposite_channels_pair_up_and_cancel() {
        for lattice in [Lattice::Triangular, Lattice::Pfchc] {
            for (i, hop) in lattice.hops().iter().enumerate() {
                let j = lattice.opposite(i);
                assert_eq!(lattice.hops()[j], hop.map(|c| -c));
                assert_eq!(lattice.opposite(j), i);
            }
        }
    }

    #[test]
    fn triangular_velocities_are_sixty_degrees_apart() {
        for (i, c) in Lattice::Triangular.velocities()[..6].iter().enumerate() {
            let angle = (60.0 * i as f64).to_radians();
            assert_abs_diff_eq!(c.0[..], [angle.cos(), angle.sin(), 0.0], epsilon = 1e-15);
            let hop = Lattice::Triangular.hops()[i].map(f64::from);
            assert_eq!(Lattice::Triangular.coordinates(*c), hop);
        }
    }
}
