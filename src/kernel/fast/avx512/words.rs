//! Eight generators at once. Their 128-bit products are put together from 32-bit halves.

use std::arch::x86_64::*;

use super::{load, store};
use crate::kernel::fast::words::MULTIPLIER;

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn next_words<const N: usize>(
    highs: &mut [u64; N],
    lows: &mut [u64; N],
    words: &mut [u64; N],
) {
    let [by_high, by_low] =
        [MULTIPLIER >> 64, MULTIPLIER].map(|half| _mm512_set1_epi64(half as i64));
    for first in (0..N).step_by(8) {
        let (high, low) = (load(&highs[first..]), load(&lows[first..]));
        let crossed = _mm512_add_epi64(
            _mm512_mullo_epi64(high, by_low),
            _mm512_mullo_epi64(low, by_high),
        );
        let [carried, low] = wide_product(low, by_low);
        let high = _mm512_add_epi64(crossed, carried);
        store(&mut highs[first..], high);
        store(&mut lows[first..], low);
        let word = _mm512_rorv_epi64(_mm512_xor_si512(high, low), _mm512_srli_epi64::<58>(high));
        store(&mut words[first..], word);
    }
}

/// The upper and the lower 64 bits of each product.
#[inline]
#[target_feature(enable = "avx512f")]
fn wide_product(a: __m512i, b: __m512i) -> [__m512i; 2] {
    const UPPER_HALVES: u16 = 0xaaaa;
    let upper = |words| _mm512_srli_epi64::<32>(words);
    let lowest = _mm512_mul_epu32(a, b);
    let first = _mm512_add_epi64(_mm512_mul_epu32(upper(a), b), upper(lowest));
    let second = _mm512_add_epi64(
        _mm512_mul_epu32(a, upper(b)),
        _mm512_maskz_mov_epi32(!UPPER_HALVES, first),
    );
    let carried = _mm512_add_epi64(upper(first), upper(second));
    [
        _mm512_add_epi64(_mm512_mul_epu32(upper(a), upper(b)), carried),
        _mm512_mask_shuffle_epi32::<0b1010_0000>(lowest, UPPER_HALVES, second),
    ]
}
