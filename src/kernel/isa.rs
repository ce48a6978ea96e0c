//! The choice of vector instructions, made at run time so that one binary suits every node.

// Calling code that was compiled for newer instructions is unsafe. It earns its place: see the
// rates for each instruction set in `docs/performance.md`.
#![allow(unsafe_code)]

use std::sync::LazyLock;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// The best one.
impl Default for Isa {
    fn default() -> Self {
        static BEST: LazyLock<Isa> =
            LazyLock::new(|| Isa::available().pop().unwrap_or(Isa(Level::Portable)));
        *BEST
    }
}

impl Isa {
    /// All that this processor has, slowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, x86::has_avx512()),
        ];
        levels
            .into_iter()
            .filter_map(|(level, present)| present.then_some(Self(level)))
            .collect()
    }

    /// The name that benchmarks print.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    #[inline(always)]
    pub(super) fn level(self) -> Level {
        self.0
    }

    /// Runs code compiled for this instruction set. The closure and all that it calls must be
    /// `#[inline(always)]` to benefit; the results are the same either way.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            Level::Portable => portable(work),
            // SAFETY: only `available` makes this level, after detecting its features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::with_avx512(work) },
        }
    }
}

/// Asks for the cache line at any address, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, and it neither writes nor faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for all cache lines of a slice.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    let bytes = values.as_ptr().cast::<u8>();
    for line in 0..size_of_val(values).div_ceil(64) {
        prefetch(bytes.wrapping_add(64 * line));
    }
}

/// The top bit of each byte, the first byte's lowest.
#[inline(always)]
pub fn top_bits(bytes: [u8; 16]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction.
    return unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(bytes)) } as u64;
    #[cfg(not(target_arch = "x86_64"))]
    (0..16).fold(0, |bits, n| bits | u64::from(bytes[n] >> 7) << n)
}

#[inline(never)]
fn portable<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    /// Defines a test for some features, and a function that runs code with the same ones.
    macro_rules! level {
        ($has:ident, $with:ident: $($feature:tt),+) => {
            pub fn $has() -> bool {
                $(std::arch::is_x86_feature_detected!($feature))&&+
            }

            $(#[target_feature(enable = $feature)])+
            pub fn $with<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
        };
    }

    level!(has_avx2, with_avx2: "avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt");
    level!(has_avx512, with_avx512: "avx512f", "avx512bw", "avx512dq", "avx512vl", "bmi1", "bmi2", "lzcnt", "popcnt");
}
