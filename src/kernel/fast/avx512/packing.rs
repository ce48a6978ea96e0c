//! Moving the values at some places together, with the instructions that compress a vector.

use std::arch::x86_64::*;

use super::{load, store};
use crate::kernel::fast::codes::{ChannelCodes, Codes};
use crate::kernel::fast::{BATCH, Lanes, VECTOR};
use crate::lattice::{Site, Species};

/// A vector's worth of the places in a stretch.
struct Eight {
    /// The first place.
    place: usize,
    /// Which of them are chosen.
    chosen: u8,
    /// The number of chosen places before them.
    before: usize,
    /// As many bits as are chosen, from the lowest on.
    packed: u8,
}

/// Those from the first chosen place to the last.
#[inline(always)]
fn eights(places: u64) -> impl Iterator<Item = Eight> {
    let (first, end) = (places.trailing_zeros() / 8, 8 - places.leading_zeros() / 8);
    let mut count = 0;
    (first..end).map(
        #[inline(always)]
        move |number| {
            let (chosen, before) = ((places >> (8 * number)) as u8, count);
            count += chosen.count_ones() as usize;
            Eight {
                place: 8 * number as usize % BATCH,
                chosen,
                before,
                packed: ((1_u32 << chosen.count_ones()) - 1) as u8,
            }
        },
    )
}

/// Whether all places lie within a stretch of this length, and each has one of these lanes.
#[inline(always)]
fn fits(places: u64, stretch: usize, lanes: usize) -> bool {
    BATCH - places.leading_zeros() as usize <= stretch && places.count_ones() as usize <= lanes
}

#[inline]
#[target_feature(enable = "avx512f,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn pack<const N: usize>(
    from: &[Lanes<f64>; N],
    places: u64,
    to: &mut [Lanes<f64>; N],
    first: usize,
) {
    assert!(first <= BATCH && fits(places, BATCH, BATCH - first));
    for eight in eights(places) {
        for (from, to) in from.iter().zip(&mut *to) {
            let values = _mm512_maskz_compress_epi64(eight.chosen, load(&from[eight.place..]));
            let to = to.as_mut_ptr().wrapping_add(first + eight.before);
            // SAFETY: one lane is written for each chosen place, and those fit.
            unsafe { _mm512_mask_storeu_epi64(to.cast(), eight.packed, values) };
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn pack_sites(
    (from, index): (&[Site], u64),
    places: u64,
    (sites, indices): (&mut [Site], &mut [u64]),
) {
    assert!(fits(places, from.len(), sites.len().min(indices.len())));
    let offsets = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    for Eight {
        place,
        chosen,
        before,
        packed,
    } in eights(places)
    {
        let numbers = _mm512_add_epi64(offsets, _mm512_set1_epi64((index + place as u64) as i64));
        // SAFETY: only chosen places are read, and one lane is written for each. Those fit.
        unsafe {
            let own = _mm512_maskz_loadu_epi64(chosen, from.as_ptr().add(place).cast());
            for (to, values) in [
                (sites.as_mut_ptr().cast(), own),
                (indices.as_mut_ptr(), numbers),
            ] {
                let values = _mm512_maskz_compress_epi64(chosen, values);
                _mm512_mask_storeu_epi64(to.add(before).cast(), packed, values);
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn unpack_sites(sites: &[Site], places: u64, to: &mut [Site]) {
    assert!(fits(places, to.len(), sites.len()));
    for Eight {
        place,
        chosen,
        before,
        packed,
    } in eights(places)
    {
        // SAFETY: only chosen places are written, and one lane is read for each. Those fit.
        unsafe {
            let own = _mm512_maskz_loadu_epi64(packed, sites.as_ptr().add(before).cast());
            let own = _mm512_maskz_expand_epi64(chosen, own);
            _mm512_mask_storeu_epi64(to.as_mut_ptr().add(place).cast(), chosen, own);
        }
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
