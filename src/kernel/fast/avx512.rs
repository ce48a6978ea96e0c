//! Three loops written with AVX-512 instructions that no compiler derives from plain code.
//!
//! They only move data and add integers. Each gives exactly what its portable twin gives.

// These loops earn their `unsafe`: see the rates for each instruction set in
// `docs/performance.md`.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::Pod;

use super::compress::{CHANNEL_BITS, Codes, Packed};
use super::contest::{Class, Finalists, Scored, prefetch_ahead};
use super::orbits::{CHUNK, FILLER, Layout};
use super::weights::Weights;
use super::{BATCH, Lanes};
use crate::lattice::{Site, Species};

/// Proof that the processor has the features which [`Isa`](super::Isa) requires for AVX-512.
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    /// # Safety
    /// The processor must have those features.
    pub(super) unsafe fn new_unchecked() -> Self {
        Self(())
    }

    /// See [`compress::pack`](super::compress::pack).
    pub fn pack(
        self,
        arrays: &[Lanes<f64>],
        chosen: u64,
        targets: &mut [Packed<f64>],
        first: usize,
    ) {
        // SAFETY: `self` proves the features.
        unsafe { pack(arrays, chosen, targets, first) }
    }

    /// See [`compress::list_amphiphiles`](super::compress::list_amphiphiles).
    pub fn list_amphiphiles(self, sites: &[Site], codes: &mut Codes) -> usize {
        // SAFETY: `self` proves the features.
        unsafe { list_amphiphiles(sites, codes) }
    }

    /// See [`Finalists::qualify`].
    pub fn qualify<const TWINS: bool>(
        self,
        finalists: &mut Finalists,
        scored: &mut Scored,
        weights: &Weights,
        classes: &[Class],
    ) {
        // SAFETY: `self` proves the features.
        unsafe { qualify::<TWINS>(finalists, scored, weights, classes) }
    }
}

#[target_feature(enable = "avx512f,avx512dq,popcnt")]
fn pack(arrays: &[Lanes<f64>], chosen: u64, targets: &mut [Packed<f64>], first: usize) {
    let mut slot = first;
    for (vector, mask) in chosen.to_le_bytes().into_iter().enumerate() {
        for (target, array) in targets.iter_mut().zip(arrays) {
            let values = load(&array[8 * vector..]);
            store(
                &mut target[slot.min(BATCH)..],
                _mm512_maskz_compress_epi64(mask, values),
            );
        }
        slot += mask.count_ones() as usize;
    }
}

#[target_feature(enable = "avx512f,bmi2,popcnt")]
fn list_amphiphiles(sites: &[Site], codes: &mut Codes) -> usize {
    let mut channels = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let mut count = 0;
    for site in sites {
        let amphiphiles = _pext_u64(site.mask(Species::Surfactant), 0x5555_5555_5555_5555);
        for half in [amphiphiles as u16, (amphiphiles >> 16) as u16] {
            store(
                &mut codes[count..],
                _mm512_maskz_compress_epi32(half, channels),
            );
            count += half.count_ones() as usize;
            channels = _mm512_add_epi32(channels, _mm512_set1_epi32(1 << (CHANNEL_BITS - 1)));
        }
    }
    count
}

/// A pair's sixteen shares fit two registers, so one instruction looks up eight orbits.
#[target_feature(enable = "avx512f,avx512dq,avx512vl,bmi2,popcnt")]
fn qualify<const TWINS: bool>(
    finalists: &mut Finalists,
    scored: &mut Scored,
    weights: &Weights,
    classes: &[Class],
) {
    // The lanes whose nibble has oil or an amphiphile in its first channel, and the upper four.
    // Hidden from the compiler, they stay in registers instead of turning into shuffles.
    let masks = std::hint::black_box([0b0010_0010, 0b1000_1000, 0b1111_0000]);
    let mut count = 0;
    for (slot, class) in (0..BATCH).zip(classes) {
        prefetch_ahead(classes, slot);
        let shares = |channel| weights.shares(slot, Layout::row::<TWINS>(class.set, channel));
        let pair = |pair: usize| pair_table(masks, shares(2 * pair), shares(2 * pair + 1));
        let pairs = [pair(0), pair(1), pair(2), pair(3)];

        let mut best = _mm512_set1_epi64(i64::MIN);
        for chunk in class.chunks {
            let orbits = _mm512_cvtepu32_epi64(bytemuck::cast(chunk.0));
            let share = |pair: usize, nibbles| {
                _mm512_permutex2var_epi64(pairs[pair][0], nibbles, pairs[pair][1])
            };
            let first =
                _mm512_add_epi64(share(0, orbits), share(1, _mm512_srli_epi64::<4>(orbits)));
            let second = _mm512_add_epi64(
                share(2, _mm512_srli_epi64::<8>(orbits)),
                share(3, _mm512_srli_epi64::<12>(orbits)),
            );
            let scores = _mm512_add_epi64(first, second);
            best = _mm512_max_epi64(best, scores);
            let place = count % Scored::CAPACITY;
            store(&mut scored.scores[place], scores);
            (scored.orbits[place], scored.slots[place]) = (*chunk, slot as u8);
            count += 1;
        }
        scored.best[slot] = _mm512_reduce_max_epi64(best);
        if count >= Scored::ENOUGH || slot + 1 == classes.len() {
            select(finalists, scored, weights, std::mem::take(&mut count));
        }
    }
}

/// Lists the finalists among the first `count` scored chunks, in one loop for all their slots.
#[inline]
#[target_feature(enable = "avx512f,avx512dq,avx512vl,bmi2,popcnt")]
fn select(finalists: &mut Finalists, scored: &Scored, weights: &Weights, count: usize) {
    let mut listed = finalists.ends[usize::from(scored.slots[0]) % BATCH];
    for place in 0..count.min(Scored::CAPACITY) {
        let slot = usize::from(scored.slots[place]) % BATCH;
        let orbits = _mm512_cvtepu32_epi64(bytemuck::cast(scored.orbits[place].0));
        let behind = _mm512_sub_epi64(
            _mm512_set1_epi64(scored.best[slot]),
            load(&scored.scores[place]),
        );
        let real = _mm512_testn_epi64_mask(orbits, _mm512_set1_epi64(FILLER.into()));
        let chosen =
            _mm512_mask_cmple_epi64_mask(real, behind, _mm512_set1_epi64(weights.reaches[slot]));
        let entries = _mm512_or_si512(
            _mm512_sllv_epi64(behind, _mm512_set1_epi64(weights.shifts[slot] as i64 & 63)),
            orbits,
        );
        store(
            &mut finalists.entries[listed % Finalists::CAPACITY..][..CHUNK],
            _mm512_maskz_compress_epi64(chosen, entries),
        );
        listed += chosen.count_ones() as usize;
        finalists.ends[slot + 1] = listed;
    }
}

/// The shares of a pair's nibbles 0 to 7 and 8 to 15, from each channel's for oil and amphiphile.
#[inline]
#[target_feature(enable = "avx512f")]
fn pair_table(
    [with_oil, with_amphiphile, upper]: [u8; 3],
    first: (i64, i64),
    second: (i64, i64),
) -> [__m512i; 2] {
    let low = _mm512_maskz_mov_epi64(with_amphiphile, _mm512_set1_epi64(first.1));
    let low = _mm512_mask_mov_epi64(low, with_oil, _mm512_set1_epi64(first.0));
    [
        _mm512_mask_add_epi64(low, upper, low, _mm512_set1_epi64(second.0)),
        _mm512_mask_add_epi64(low, upper, low, _mm512_set1_epi64(second.1)),
    ]
}

/// The first 64 bytes of a slice.
#[inline(always)]
fn load<T: Pod>(values: &[T]) -> __m512i {
    let bytes = &bytemuck::cast_slice::<T, u8>(values)[..64];
    // SAFETY: 64 initialised bytes are there to read, and every pattern of them is a vector.
    unsafe { bytes.as_ptr().cast::<__m512i>().read_unaligned() }
}

/// Overwrites the first 64 bytes of a slice.
#[inline(always)]
fn store<T: Pod>(values: &mut [T], vector: __m512i) {
    let bytes = &mut bytemuck::cast_slice_mut::<T, u8>(values)[..64];
    // SAFETY: 64 bytes are there to write, and every pattern of them is valid.
    unsafe { bytes.as_mut_ptr().cast::<__m512i>().write_unaligned(vector) }
}
