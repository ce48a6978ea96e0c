//! Moving chosen values side by side, which AVX-512 does in one instruction a vector.

use super::isa::Isa;
use super::{BATCH, Lanes, bits};
use crate::lattice::{MAX_CHANNELS, Site, Species};

/// Room for the values of a batch, and for the rest of a vector that starts at its last.
pub type Packed<T> = [T; BATCH + 8];

/// Room for a code for each channel of a batch, and for the rest of a vector.
pub type Codes = [u32; BATCH * MAX_CHANNELS + 16];

/// An amphiphile's code is its channel, and above these bits the place of its site.
pub const CHANNEL_BITS: u32 = 5;

/// From each array, copies the values whose bits are set in `chosen` to its target, from `first`
/// on. What follows them there is overwritten with arbitrary values of the array, or zeros.
#[inline(always)]
pub fn pack(
    isa: Isa,
    arrays: &[Lanes<f64>],
    chosen: u64,
    targets: &mut [Packed<f64>],
    first: usize,
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.pack(arrays, chosen, targets, first);
    }
    let _ = isa;
    for (slot, place) in (first..BATCH).zip(bits(chosen)) {
        for (target, array) in targets.iter_mut().zip(arrays) {
            target[slot] = array[place];
        }
    }
}

/// Writes a code for each amphiphile of a batch, in the order of directors, and returns their number.
#[inline(always)]
pub fn list_amphiphiles(isa: Isa, sites: &[Site], codes: &mut Codes) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.list_amphiphiles(sites, codes);
    }
    let _ = isa;
    let mut count = 0;
    for (place, site) in (0..).zip(sites) {
        for channel in site.channels_of(Species::Surfactant) {
            codes[count] = place << CHANNEL_BITS | channel as u32;
            count += 1;
        }
    }
    count
}
