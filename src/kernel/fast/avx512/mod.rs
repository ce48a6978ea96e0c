//! The jobs that are written with AVX-512 instructions that no compiler derives from plain code.
//!
//! Each has a portable twin, and leads to the same outcomes.

// These loops earn their `unsafe`: see the rates for each instruction set in
// `docs/performance.md`.
#![allow(unsafe_code)]

mod kinds;
mod look_up;
mod packing;
mod scoring;
mod words;

use std::arch::x86_64::__m512i;

use bytemuck::{Pod, cast_slice, cast_slice_mut, pod_read_unaligned};

pub use self::scoring::Scores;
use super::Lanes;
use super::candidates::Candidates;
use super::codes::{ChannelCodes, Codes};
use super::kinds::Kinds;
use super::scoring::ScoringInput;
use crate::lattice::Site;

/// Proof that the processor has the features which [`Isa`](crate::kernel::Isa) requires for AVX-512.
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    /// # Safety
    /// The processor must have those features.
    pub(super) unsafe fn new_unchecked() -> Self {
        Self(())
    }

    /// See [`codes::list_amphiphiles`](super::codes::list_amphiphiles).
    pub fn list_amphiphiles(
        self,
        channels: &ChannelCodes,
        sites: &[Site],
        codes: &mut Codes,
    ) -> usize {
        // SAFETY: `self` proves the features.
        unsafe { packing::list_amphiphiles(channels, sites, codes) }
    }

    /// See [`score_orbits`](super::single_precision_sampler::SinglePrecisionSampler::score_orbits).
    pub fn score_orbits<const TWINS: bool>(
        self,
        input: ScoringInput,
        scoring: &mut Scores,
        candidates: &mut Candidates,
        chosen_orbits: &mut Lanes<u32>,
    ) {
        // SAFETY: `self` proves the features.
        unsafe { scoring.score_orbits::<TWINS>(input, candidates, chosen_orbits) }
    }

    /// See [`packing::pack`](super::packing::pack).
    #[inline(always)]
    pub fn pack<const N: usize>(
        self,
        from: &[Lanes<f64>; N],
        places: u64,
        to: &mut [Lanes<f64>; N],
        first: usize,
    ) {
        // SAFETY: `self` proves the features.
        unsafe { packing::pack(from, places, to, first) }
    }

    /// See [`packing::pack_sites`](super::packing::pack_sites).
    #[inline(always)]
    pub fn pack_sites(self, from: (&[Site], u64), places: u64, to: (&mut [Site], &mut [u64])) {
        // SAFETY: `self` proves the features.
        unsafe { packing::pack_sites(from, places, to) }
    }

    /// See [`packing::unpack_sites`](super::packing::unpack_sites).
    #[inline(always)]
    pub fn unpack_sites(self, sites: &[Site], places: u64, to: &mut [Site]) {
        // SAFETY: `self` proves the features.
        unsafe { packing::unpack_sites(sites, places, to) }
    }

    /// See [`Kinds::of`].
    #[inline(always)]
    pub fn kinds(self, sites: &Lanes<Site>) -> Kinds {
        // SAFETY: `self` proves the features.
        unsafe { kinds::kinds(sites) }
    }

    /// Writes the entry of a table at each index, which is below 1024.
    #[inline(always)]
    pub fn look_up<const N: usize>(self, table: &[u16], indices: &[u16; N], found: &mut [u16; N]) {
        // SAFETY: `self` proves the features.
        unsafe { look_up::look_up(table, indices, found) }
    }

    /// Steps every generator, given by the halves of its state, and writes its word.
    #[inline(always)]
    pub fn next_words<const N: usize>(self, [high, low]: &mut [[u64; N]; 2], words: &mut [u64; N]) {
        // SAFETY: `self` proves the features.
        unsafe { words::next_words(high, low, words) }
    }
}

/// The first 64 bytes of a slice.
#[inline(always)]
fn load<T: Pod>(values: &[T]) -> __m512i {
    pod_read_unaligned(&cast_slice(values)[..64])
}

/// Overwrites the first 64 bytes of a slice.
#[inline(always)]
fn store<T: Pod>(values: &mut [T], vector: __m512i) {
    cast_slice_mut(values)[..64].copy_from_slice(bytemuck::bytes_of(&vector));
}
