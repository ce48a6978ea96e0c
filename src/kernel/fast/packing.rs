//! Moving what some sites of a stretch have into consecutive lanes of a batch.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::{Isa, Lanes, bits};

/// For fewer places than this, a loop over them beats compressing every vector.
const FEWEST_TO_COMPRESS: u32 = 12;

/// Copies the values at some places of each array into consecutive lanes, from `first` on. A value
/// has 64 bits.
#[inline(always)]
pub fn pack<T: Pod, const N: usize>(
    isa: Isa,
    from: &[Lanes<T>; N],
    places: u64,
    to: &mut [Lanes<T>; N],
    first: usize,
) {
    let from: &[Lanes<u64>] = cast_slice(from);
    let to: &mut [Lanes<u64>] = cast_slice_mut(to);
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa
        .avx512()
        .filter(|_| places.count_ones() >= FEWEST_TO_COMPRESS)
    {
        for (from, to) in from.iter().zip(to) {
            avx512.pack(from, places, to, first);
        }
        return;
    }
    let _ = isa;
    for (n, place) in (first..).zip(bits(places)) {
        for (from, to) in from.iter().zip(&mut *to) {
            to[n] = from[place];
        }
    }
}
