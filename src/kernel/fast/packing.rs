//! Moving what some sites of a stretch have into consecutive lanes of a batch, and back.

use super::{Isa, Lanes, bits};
use crate::lattice::Site;

/// For fewer places than this, a loop over them beats compressing the vectors of several arrays.
#[cfg(target_arch = "x86_64")]
const FEWEST_TO_COMPRESS: u32 = 12;

/// Copies the values at some places of each array into consecutive lanes, from `first` on.
#[inline(always)]
pub fn pack<const N: usize>(
    isa: Isa,
    from: &[Lanes<f64>; N],
    places: u64,
    to: &mut [Lanes<f64>; N],
    first: usize,
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa
        .avx512()
        .filter(|_| places.count_ones() >= FEWEST_TO_COMPRESS)
    {
        return avx512.pack(from, places, to, first);
    }
    let _ = isa;
    for (n, place) in (first..).zip(bits(places)) {
        for (from, to) in from.iter().zip(&mut *to) {
            to[n] = from[place];
        }
    }
}

/// Writes the sites at some places of a stretch, whose first has this global index, and their indices.
/// There is one lane for each place.
#[inline(always)]
pub fn pack_sites(
    isa: Isa,
    (from, index): (&[Site], u64),
    places: u64,
    (sites, indices): (&mut [Site], &mut [u64]),
) {
    if sites.len() == from.len() {
        sites.copy_from_slice(from);
        return indices
            .iter_mut()
            .zip(index..)
            .for_each(|(to, index)| *to = index);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.pack_sites((from, index), places, (sites, indices));
    }
    let _ = isa;
    for ((site, own), place) in sites.iter_mut().zip(indices).zip(bits(places)) {
        (*site, *own) = (from[place], index + place as u64);
    }
}

/// Writes consecutive sites to some places of a stretch.
#[inline(always)]
pub fn unpack_sites(isa: Isa, sites: &[Site], places: u64, to: &mut [Site]) {
    if places.trailing_ones() as usize == sites.len() {
        return to[..sites.len()].copy_from_slice(sites);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.unpack_sites(sites, places, to);
    }
    let _ = isa;
    for (&site, place) in sites.iter().zip(bits(places)) {
        to[place] = site;
    }
}
