//! A site's momentum, by counting its particles that head each way.

use super::{Hop, Lattice, Site};

/// For each of a lattice's axes, the channels that move up it and those that move down. Each is a
/// word with bit 2i set for channel i.
#[derive(Clone, Copy, Debug)]
pub struct Headings([[u64; 2]; 3]);

impl Headings {
    /// Those of a lattice's velocities.
    #[inline(always)]
    pub fn of(lattice: Lattice) -> &'static Self {
        match lattice {
            Lattice::Triangular => &const { Self::of_hops(Lattice::Triangular.hops()) },
            Lattice::Pfchc => &const { Self::of_hops(Lattice::Pfchc.hops()) },
        }
    }

    const fn of_hops(hops: &[Hop]) -> Self {
        let (mut channels, mut n) = ([[0; 2]; 3], 0);
        while n < 3 * hops.len() {
            let (i, axis) = (n / 3, n % 3);
            channels[axis][0] |= ((hops[i][axis] == 1) as u64) << (2 * i);
            channels[axis][1] |= ((hops[i][axis] == -1) as u64) << (2 * i);
            n += 1;
        }
        Self(channels)
    }

    /// The momentum of eq. (12), on the lattice's axes, without a loop over the channels.
    #[inline(always)]
    pub fn momentum(&self, site: Site) -> Hop {
        let count = |channels: u64| (site.occupied() & channels).count_ones() as i32;
        let [x, y, z] = self.0;
        let along = |[up, down]: [u64; 2]| count(up) - count(down);
        [along(x), along(y), along(z)]
    }

    /// The sum of that over some sites.
    #[inline(always)]
    pub fn total_momentum(&self, sites: impl Iterator<Item = Site>) -> [i64; 3] {
        let mut total = [0; 3];
        for site in sites {
            for (total, own) in total.iter_mut().zip(self.momentum(site)) {
                *total += i64::from(own);
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::super::Species;
    use super::*;

    #[test]
    fn each_particle_adds_its_velocity() {
        for lattice in [Lattice::Triangular, Lattice::Pfchc] {
            let (mut site, mut expected) = (Site::EMPTY, [0; 3]);
            for (i, hop) in lattice.hops().iter().enumerate() {
                site = site.with(i, Some(Species::ALL[i % 3]));
                expected = [0, 1, 2].map(|axis| expected[axis] + hop[axis]);
                assert_eq!(Headings::of(lattice).momentum(site), expected);
            }
        }
    }
}
