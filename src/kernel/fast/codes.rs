//! The list of a batch's amphiphiles.

use bytemuck::{Pod, Zeroable};

use super::orbits::velocity_of;
use super::{BATCH, VECTOR};
use crate::kernel::isa::Isa;
use crate::lattice::{Lattice, MAX_CHANNELS, Site, Species};

/// An amphiphile: its channel in the upper half, and `velocity * BATCH + place` in the lower.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Code(pub u32);

impl Code {
    /// That of an amphiphile at the first place.
    pub fn new(lattice: Lattice, channel: usize) -> Self {
        Self((channel << 16 | (usize::from(velocity_of(lattice, channel)) * BATCH)) as u32)
    }

    #[inline(always)]
    pub fn channel(self) -> u32 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn place(self) -> usize {
        self.0 as usize % BATCH
    }

    /// Its index in a table by velocity and place.
    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 as u16).into()
    }
}

/// A code for each channel, in whole vectors.
pub type ChannelCodes = [Code; MAX_CHANNELS.next_multiple_of(VECTOR)];

/// Room for a code for each channel of a batch, and for the rest of a vector.
pub type Codes = [Code; BATCH * MAX_CHANNELS + VECTOR];

/// Writes a code for each amphiphile of a batch, in the order of the directors, and returns their
/// number. `channels` has the codes of the first place.
#[inline(always)]
pub fn list_amphiphiles(
    isa: Isa,
    channels: &ChannelCodes,
    sites: &[Site],
    codes: &mut Codes,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = isa.avx512() {
        return avx512.list_amphiphiles(channels, sites, codes);
    } else if let Some(avx2) = isa.avx2() {
        return avx2.list_amphiphiles(channels, sites, codes);
    }
    let _ = isa;
    let mut count = 0;
    for (place, site) in (0..).zip(sites) {
        for channel in site.channels_of(Species::Surfactant) {
            codes[count] = Code(channels[channel].0 + place);
            count += 1;
        }
    }
    count
}
