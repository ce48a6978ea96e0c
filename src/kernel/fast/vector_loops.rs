//! Which of the hand-written vector loops an instruction set may use.

// See `kernel/isa.rs`.
#![allow(unsafe_code)]

use crate::kernel::isa::{Isa, Level};

impl Isa {
    /// The number of orbits that the single-precision sampler scores at once.
    #[inline(always)]
    pub(super) fn width(self) -> usize {
        match self.level() {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => super::avx2::WIDTH,
            _ => super::VECTOR,
        }
    }

    /// The loops written for AVX2, if that is this instruction set.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn avx2(self) -> Option<super::avx2::Avx2> {
        // SAFETY: only `Isa::available` makes this level, after detecting its features.
        (self.level() == Level::Avx2).then(|| unsafe { super::avx2::Avx2::new_unchecked() })
    }

    /// The loops written for AVX-512, if that is this instruction set.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn avx512(self) -> Option<super::avx512::Avx512> {
        // SAFETY: only `Isa::available` makes this level, after detecting its features.
        (self.level() == Level::Avx512).then(|| unsafe { super::avx512::Avx512::new_unchecked() })
    }
}
