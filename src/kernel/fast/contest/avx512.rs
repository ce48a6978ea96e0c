//! [`Contest::qualify`] for AVX-512, where a pair's sixteen shares fit two registers and one
//! instruction looks up eight orbits. It is integer arithmetic, and lists the same finalists.

// No compiler derives these permutes and compressions from plain loops, and they about double the
// speed of a ternary step: see the rates for each instruction set in `docs/performance.md`.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{
    CHUNK, Chunk, Contest, Entry, FILLER_NIBBLE, Isa, PAIRS, Weights, prefetch_ahead,
    reach_and_shift,
};

/// The lanes whose nibble has oil, water or an amphiphile in its first channel, and the upper four.
const LANES_WITH: [u8; 4] = [0b0010_0010, 0b0100_0100, 0b1000_1000, 0b1111_0000];

impl Contest {
    /// Does the work of [`Contest::qualify`] if the instruction set allows, and says whether it did.
    pub(super) fn qualify_with_avx512(
        &mut self,
        isa: Isa,
        weights: &Weights,
        entries: &[Entry],
    ) -> bool {
        if isa.has_avx512() {
            // SAFETY: `has_avx512` vouches for every feature that `qualify` enables.
            unsafe { qualify(self, weights, entries) };
        }
        isa.has_avx512()
    }
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl,bmi2,popcnt")]
fn qualify(contest: &mut Contest, weights: &Weights, entries: &[Entry]) {
    // Hidden from the compiler, the masks stay in registers instead of turning into shuffles.
    let (masks, filler) = std::hint::black_box((LANES_WITH, 1 << FILLER_NIBBLE));
    let mut count = 0;
    for (slot, entry) in entries.iter().enumerate() {
        prefetch_ahead(entries, slot);
        let (reach, shift) = reach_and_shift(weights, slot);
        let shares = |channel: usize| weights.shares(slot, entry.velocities[channel]);
        let pair = |pair: usize| pair_table(masks, shares(2 * pair), shares(2 * pair + 1));
        let mut pairs: [[__m512i; 2]; PAIRS] = [pair(0), pair(1), pair(2), pair(3), pair(4)];
        pairs[PAIRS - 1][0] = _mm512_mask_set1_epi64(pairs[PAIRS - 1][0], filler, i64::MIN);

        let mut best = _mm512_set1_epi64(i64::MIN);
        for (scores, chunk) in contest.scores.iter_mut().zip(entry.class) {
            let orbits = widen(chunk);
            let share = |pair: usize, nibbles| {
                _mm512_permutex2var_epi64(pairs[pair][0], nibbles, pairs[pair][1])
            };
            let first =
                _mm512_add_epi64(share(0, orbits), share(1, _mm512_srli_epi64::<4>(orbits)));
            let second = _mm512_add_epi64(
                share(2, _mm512_srli_epi64::<8>(orbits)),
                share(3, _mm512_srli_epi64::<12>(orbits)),
            );
            let sum = _mm512_add_epi64(
                _mm512_add_epi64(first, second),
                share(4, _mm512_srli_epi64::<16>(orbits)),
            );
            best = _mm512_max_epi64(best, sum);
            *scores = to_array(sum);
        }

        let best = _mm512_set1_epi64(_mm512_reduce_max_epi64(best));
        let floor = _mm512_sub_epi64(best, _mm512_set1_epi64(reach));
        let shift = _mm512_set1_epi64(shift as i64);
        for (&scores, chunk) in contest.scores.iter().zip(entry.class) {
            let scores = from_array(scores);
            let within_reach = _mm512_cmpge_epi64_mask(scores, floor);
            let finalists = _mm512_or_si512(
                _mm512_sllv_epi64(_mm512_sub_epi64(best, scores), shift),
                widen(chunk),
            );
            let finalists = to_array(_mm512_maskz_compress_epi64(within_reach, finalists));
            contest.finalists[count..][..CHUNK].copy_from_slice(bytemuck::cast_slice(&finalists));
            count += within_reach.count_ones() as usize;
        }
        contest.starts[slot + 1] = count;
    }
}

/// The shares of a pair's nibbles 0 to 7 and 8 to 15, from each channel's for oil and amphiphile.
#[inline]
#[target_feature(enable = "avx512f")]
fn pair_table(
    [with_oil, with_water, with_amphiphile, upper]: [u8; 4],
    first: (i64, i64),
    second: (i64, i64),
) -> [__m512i; 2] {
    let (oil, amphiphile) = (_mm512_set1_epi64(first.0), _mm512_set1_epi64(first.1));
    let low = _mm512_maskz_mov_epi64(with_oil, oil);
    let low = _mm512_mask_sub_epi64(low, with_water, low, oil);
    let low = _mm512_mask_mov_epi64(low, with_amphiphile, amphiphile);

    let (oil, amphiphile) = (_mm512_set1_epi64(second.0), _mm512_set1_epi64(second.1));
    let and_water = _mm512_sub_epi64(low, oil);
    [
        _mm512_mask_add_epi64(low, upper, low, oil),
        _mm512_mask_add_epi64(and_water, upper, low, amphiphile),
    ]
}

#[inline]
#[target_feature(enable = "avx512f")]
fn widen(chunk: &Chunk) -> __m512i {
    _mm512_cvtepu32_epi64(bytemuck::cast(chunk.0))
}

#[inline(always)]
fn from_array(lanes: [i64; CHUNK]) -> __m512i {
    // SAFETY: both types are 64 bytes of which every pattern is valid.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn to_array(vector: __m512i) -> [i64; CHUNK] {
    // SAFETY: both types are 64 bytes of which every pattern is valid.
    unsafe { transmute(vector) }
}
