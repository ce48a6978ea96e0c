//! The kinds of eight sites at once, by the instruction that tests their bits into a mask.

use std::arch::x86_64::*;

use super::load;
use crate::kernel::fast::Lanes;
use crate::kernel::fast::kinds::Kinds;
use crate::lattice::Site;

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn kinds(sites: &Lanes<Site>) -> Kinds {
    let low_bits = _mm512_set1_epi64(Site::LOW_BITS as i64);
    // Oil sets the low bit of its channel, water the high one, and an amphiphile both.
    let (mut with_low, mut with_high, mut with_both) = ([0; 8], [0; 8], [0; 8]);
    for (n, eight) in sites.as_chunks::<8>().0.iter().enumerate() {
        let (own, shifted) = (load(eight), _mm512_srli_epi64::<1>(load(eight)));
        with_low[n] = _mm512_test_epi64_mask(own, low_bits);
        with_high[n] = _mm512_test_epi64_mask(shifted, low_bits);
        with_both[n] = _mm512_test_epi64_mask(_mm512_and_si512(own, shifted), low_bits);
    }
    let (low, high) = (u64::from_le_bytes(with_low), u64::from_le_bytes(with_high));
    Kinds {
        plain: low ^ high,
        mixed: low & high,
        dipolar: u64::from_le_bytes(with_both),
    }
}
