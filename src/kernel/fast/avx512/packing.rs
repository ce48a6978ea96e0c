//! Moving the values at some places together, with the instructions that compress a vector.

use std::arch::x86_64::*;

use super::{load, store};
use crate::kernel::fast::codes::{ChannelCodes, Codes};
use crate::kernel::fast::{BATCH, Lanes, VECTOR};
use crate::lattice::{Site, Species};

#[inline]
#[target_feature(enable = "avx512f,popcnt")]
pub(super) fn pack(from: &Lanes<u64>, places: u64, to: &mut Lanes<u64>, first: usize) {
    assert!(first + places.count_ones() as usize <= BATCH);
    let mut next = first;
    for (group, chosen) in from.as_chunks::<8>().0.iter().zip(places.to_le_bytes()) {
        let (packed, count) = (
            _mm512_maskz_compress_epi64(chosen, load(group)),
            chosen.count_ones(),
        );
        // SAFETY: only `count` values are written, and all groups' fit by the assertion above.
        unsafe {
            _mm512_mask_storeu_epi64(
                to.as_mut_ptr().add(next).cast(),
                ((1_u32 << count) - 1) as u8,
                packed,
            )
        };
        next += count as usize;
    }
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
pub(super) fn list_amphiphiles(
    channels: &ChannelCodes,
    sites: &[Site],
    codes: &mut Codes,
) -> usize {
    let mut halves = [load(channels), load(&channels[VECTOR..])];
    let mut count = 0;
    for site in sites {
        let amphiphiles = _pext_u64(site.mask(Species::Surfactant), 0x5555_5555_5555_5555);
        for (half, chosen) in halves.iter_mut().zip([amphiphiles, amphiphiles >> VECTOR]) {
            store(
                &mut codes[count..],
                _mm512_maskz_compress_epi32(chosen as u16, *half),
            );
            count += (chosen as u16).count_ones() as usize;
            *half = _mm512_add_epi32(*half, _mm512_set1_epi32(1));
        }
    }
    count
}
