//! Which sites of a stretch are plain, and which are mixed.

use super::plain::is_plain;
use super::{BATCH, Isa, inlined};
use crate::lattice::{Site, Species};

/// A stretch's sites by kind, as masks of their places. Empty sites are of none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds {
    pub plain: u64,
    pub mixed: u64,
    /// The mixed sites that have amphiphiles.
    pub dipolar: u64,
}

impl Kinds {
    #[inline(always)]
    pub fn of(isa: Isa, sites: &[Site], has_amphiphiles: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let (Some(avx512), Ok(sites)) = (isa.avx512(), sites.try_into()) {
            return avx512.kinds(sites);
        }
        let _ = isa;
        let places = inlined(
            #[inline(always)]
            |test: fn(Site) -> bool| {
                let mut places = 0;
                for (place, &site) in (0..BATCH).zip(sites) {
                    places |= u64::from(test(site)) << place;
                }
                places
            },
        );
        let all = Site(sites.iter().fold(0, |all, site| all | site.0));
        let mixed = if is_plain(all) {
            0
        } else {
            places(|site| !is_plain(site))
        };
        Self {
            plain: places(|site| site != Site::EMPTY) ^ mixed,
            mixed,
            dipolar: if has_amphiphiles {
                places(|site| site.mask(Species::Surfactant) != 0)
            } else {
                0
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::lattice::MAX_CHANNELS;
    use crate::random::Stream;

    #[test]
    fn every_instruction_set_sorts_sites_by_the_species_that_they_hold() {
        let mut rng = Stream::new(1);
        for length in (1..=BATCH).chain([BATCH; 20]) {
            let (mut sites, mut expected) = (vec![Site::EMPTY; length], Kinds::default());
            for (place, site) in sites.iter_mut().enumerate() {
                for _ in 0..rng.random_range(0..3) {
                    let species = Species::ALL[rng.random_range(0..3)];
                    *site = site.with(rng.random_range(0..MAX_CHANNELS), Some(species));
                }
                let [oil, water, dipolar] = Species::ALL.map(|species| site.count(species) > 0);
                expected.plain |= u64::from(oil != water && !dipolar) << place;
                expected.mixed |= u64::from(oil && water || dipolar) << place;
                expected.dipolar |= u64::from(dipolar) << place;
            }
            for isa in Isa::available() {
                assert_eq!(Kinds::of(isa, &sites, true), expected);
            }
        }
    }
}
