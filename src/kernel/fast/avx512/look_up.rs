//! Look-ups in a table of 1024 entries, by the instruction that picks among 64.

use std::arch::x86_64::*;

use super::{load, store};

/// The entries in a vector.
const WIDTH: usize = 32;

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn look_up<const N: usize>(table: &[u16], indices: &[u16; N], found: &mut [u16; N]) {
    for first in (0..N).step_by(WIDTH) {
        let indices = load(&indices[first..]);
        let with_bit = |bit: u32| _mm512_test_epi16_mask(indices, _mm512_set1_epi16(1 << bit));
        // An index stays in its lane until the part of the table that it points into replaces it.
        let pick = |part: usize, lanes, indices| {
            let [lower, upper] = [0, 1].map(|half| load(&table[WIDTH * (2 * part + half)..]));
            _mm512_mask2_permutex2var_epi16(lower, indices, lanes, upper)
        };
        let (mut picked, odd) = ([indices; 8], with_bit(6));
        for (n, picked) in picked.iter_mut().enumerate() {
            *picked = pick(2 * n + 1, odd, pick(2 * n, !odd, indices));
        }
        for (left, bit) in [(4, 7), (2, 8), (1, 9)] {
            for n in 0..left {
                picked[n] =
                    _mm512_mask_blend_epi16(with_bit(bit), picked[2 * n], picked[2 * n + 1]);
            }
        }
        store(&mut found[first..], picked[0]);
    }
}
