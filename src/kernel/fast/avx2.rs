//! Two of the jobs of [`avx512`](super::avx512), for processors that have only AVX2.
//!
//! A register holds half as many orbits, and a look-up has eight entries in place of sixteen. So
//! only amphiphiles are looked up, and the oil is scored by its momentum. Lanes are compressed by way
//! of [`SET_BITS`].

// These loops earn their `unsafe`: see the rates for each instruction set in
// `docs/performance.md`.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast, pod_read_unaligned};

use super::candidates::Candidates;
use super::codes::{ChannelCodes, Codes};
use super::orbits::{LARGEST_CLASS, OIL_MOMENTUM};
use super::scoring::{PendingCollision, ScoringInput};
use super::{BATCH, Lanes, bits};
use crate::kernel::isa::prefetch_all;
use crate::lattice::{Site, Species};

/// The orbits in a vector.
pub const WIDTH: usize = 8;

/// Proof that the processor has the features which [`Isa`](crate::kernel::Isa) requires for AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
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
        unsafe { list_amphiphiles(channels, sites, codes) }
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
        unsafe {
            let vectors = match input.estimates.has_amphiphiles {
                true => scoring.score::<TWINS, true>(input),
                false => scoring.score::<TWINS, false>(input),
            };
            scoring.mark_candidates(input.collisions.len(), vectors);
            let close = scoring.name_leaders(input, chosen_orbits);
            scoring.list_candidates(input, close, candidates);
        }
    }
}

#[target_feature(enable = "avx2,popcnt")]
fn list_amphiphiles(channels: &ChannelCodes, sites: &[Site], codes: &mut Codes) -> usize {
    let (mut quarters, mut count): ([__m256i; 4], _) = (cast(*channels), 0);
    for site in sites {
        // A byte for each quarter of the channels. `pext` would take hundreds of cycles on Zen 2.
        let mut chosen = site.mask(Species::Surfactant);
        chosen = (chosen | chosen >> 1) & 0x3333_3333_3333_3333;
        chosen = (chosen | chosen >> 2) & 0x0f0f_0f0f_0f0f_0f0f;
        chosen |= chosen >> 4;
        for (n, quarter) in quarters.iter_mut().enumerate() {
            count += compress((chosen >> (16 * n)) as u8, *quarter, &mut codes[count..]);
            *quarter = _mm256_add_epi32(*quarter, _mm256_set1_epi32(1));
        }
    }
    count
}

/// The most vectors of a round, as a power of two.
const VECTORS: usize = (BATCH * LARGEST_CLASS.div_ceil(WIDTH)).next_power_of_two();

/// The scores of a round's collisions.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Scores {
    /// The largest score of each collision in each lane.
    maxima: Lanes<__m256>,
    /// The largest of those.
    bests: Lanes<f32>,
    /// Each collision's [`ScoringInput::reach`], and then the least score of a candidate.
    floors: Lanes<f32>,
    /// The number of each collision's first vector.
    firsts: Lanes<u16>,
    scores: [__m256; VECTORS],
    /// The number of each vector's collision, and then a mask of its candidates.
    marks: [u8; VECTORS + 8],
}

impl Scores {
    /// Scores all collisions' orbits, and returns the number of their vectors.
    #[target_feature(enable = "avx2,fma,bmi2")]
    fn score<const TWINS: bool, const AMPHIPHILES: bool>(&mut self, input: ScoringInput) -> usize {
        let mut count = 0;
        for (number, collision) in (0..BATCH).zip(input.collisions) {
            if let Some(coming) = input.collisions.get(number + 3).filter(|_| AMPHIPHILES) {
                prefetch_all(input.tables.orbits(coming.class));
            }
            let factors = oil_factors(input, collision);
            let tables = AMPHIPHILES.then(|| amphiphile_tables::<TWINS>(input, collision));
            let look_up = |orbits| match tables {
                Some(tables) => {
                    _mm256_add_ps(of_oil(factors, orbits), of_amphiphiles(tables, orbits))
                }
                None => of_oil(factors, orbits),
            };
            (self.floors[number], self.firsts[number]) = (input.reach(collision), count as u16);
            let mut keep = |scores: __m256| {
                (self.scores[count % VECTORS], self.marks[count % VECTORS]) =
                    (scores, number as u8);
                count += 1;
                scores
            };
            let vectors = input.tables.vectors::<WIDTH>(collision.class);
            let (last, whole) = vectors.split_last().expect("a collision has orbits");
            let mut best = _mm256_set1_ps(f32::MIN);
            for &orbits in whole {
                best = _mm256_max_ps(best, keep(look_up(cast(orbits))));
            }
            let beyond = cast(BEYOND[collision.class.len() % WIDTH]);
            let scores = _mm256_add_ps(look_up(cast(*last)), beyond);
            self.maxima[number] = _mm256_max_ps(best, keep(scores));
        }
        count
    }

    /// Finds each collision's best score, and marks the orbits within reach of it.
    #[target_feature(enable = "avx2")]
    fn mark_candidates(&mut self, collisions: usize, vectors: usize) {
        let maxima = self
            .maxima
            .as_chunks()
            .0
            .iter()
            .take(collisions.div_ceil(WIDTH));
        let outputs = (self.bests.as_chunks_mut::<WIDTH>().0.iter_mut())
            .zip(self.floors.as_chunks_mut::<WIDTH>().0);
        for (&maxima, (bests, floors)) in maxima.zip(outputs) {
            *bests = cast(largest_of_each(maxima));
            *floors = cast(_mm256_sub_ps(cast(*bests), cast(*floors)));
        }
        for (mark, &scores) in self.marks.iter_mut().zip(&self.scores[..vectors]) {
            let floor = _mm256_set1_ps(self.floors[usize::from(*mark) % BATCH]);
            *mark = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GE_OQ>(scores, floor)) as u8;
        }
    }

    /// Takes each collision's first candidate for its outcome, and returns a mask of the collisions
    /// that may have others. It sees 64 orbits, so a longer class always may.
    #[target_feature(enable = "bmi1,bmi2")]
    fn name_leaders(&self, input: ScoringInput, chosen_orbits: &mut Lanes<u32>) -> u64 {
        let mut close = 0;
        for (number, collision) in (0..BATCH).zip(input.collisions) {
            let (first, size) = (
                usize::from(self.firsts[number]) % VECTORS,
                collision.class.len(),
            );
            let marks: u64 = pod_read_unaligned(&self.marks[first..first + 8]);
            let marks = _bzhi_u64(marks, size.min(64) as u32);
            chosen_orbits[collision.place()] = input
                .tables
                .orbit(collision.class, marks.trailing_zeros() as usize % 64);
            close |= u64::from((_blsr_u64(marks) != 0) | (size > 64)) << number;
        }
        close
    }

    /// Lists the candidates of the collisions in a mask.
    #[target_feature(enable = "avx2,bmi1,popcnt")]
    fn list_candidates(&self, input: ScoringInput, close: u64, candidates: &mut Candidates) {
        let mut end = 0;
        for number in bits(close) {
            let (collision, best) = (
                &input.collisions[number],
                _mm256_set1_ps(self.bests[number]),
            );
            let vectors = input.tables.vectors::<WIDTH>(collision.class);
            for (index, &vector) in (usize::from(self.firsts[number])..).zip(vectors) {
                let (chosen, scores) = (self.marks[index % VECTORS], self.scores[index % VECTORS]);
                let (orbits, lags) = candidates.room(end);
                compress(chosen, cast(vector), orbits);
                end += compress(chosen, cast(_mm256_sub_ps(best, scores)), lags);
            }
            candidates.end_collision(collision.place(), end);
        }
    }
}

/// What to add to the last vector of a class, by the remainder of its size: −∞ beyond its end.
static BEYOND: [[f32; WIDTH]; WIDTH] = {
    let (mut table, mut n) = ([[0.0; WIDTH]; WIDTH], WIDTH);
    while n < WIDTH * WIDTH {
        if n % WIDTH >= n / WIDTH {
            table[n / WIDTH][n % WIDTH] = f32::NEG_INFINITY;
        }
        n += 1;
    }
    table
};

/// The places of each byte's set bits, lowest first.
static SET_BITS: [[u8; WIDTH]; 256] = {
    let (mut table, mut byte) = ([[0; WIDTH]; 256], 0);
    while byte < 256 {
        let (mut left, mut n) = (byte as u8, 0);
        while left != 0 {
            table[byte][n] = left.trailing_zeros() as u8;
            (left, n) = (left & (left - 1), n + 1);
        }
        byte += 1;
    }
    table
};

/// Writes a vector with its chosen lanes first, and returns their number.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn compress<T: Pod>(chosen: u8, vector: __m256i, values: &mut [T]) -> usize {
    let lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(cast(SET_BITS[usize::from(chosen)])));
    let packed: [T; WIDTH] = cast(_mm256_permutevar8x32_epi32(vector, lanes));
    values[..WIDTH].copy_from_slice(&packed);
    chosen.count_ones() as usize
}

/// What multiplies each field of [`OIL_MOMENTUM`] where it stands in an orbit.
#[inline]
#[target_feature(enable = "avx2")]
fn oil_factors(input: ScoringInput, collision: &PendingCollision) -> [__m256; 3] {
    let factor = |n: usize| {
        let (oil, _) = input.shares::<false>(collision, input.tables.basis[n] % 8);
        _mm256_set1_ps(oil / (1 << OIL_MOMENTUM[n].trailing_zeros()) as f32)
    };
    [factor(0), factor(1), factor(2)]
}

/// The shares of the oil in a vector of orbits, but for a constant.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn of_oil([a, b, c]: [__m256; 3], orbits: __m256i) -> __m256 {
    let field = |n: usize| {
        _mm256_cvtepi32_ps(_mm256_and_si256(
            orbits,
            _mm256_set1_epi32(OIL_MOMENTUM[n] as i32),
        ))
    };
    _mm256_fmadd_ps(
        c,
        field(2),
        _mm256_fmadd_ps(b, field(1), _mm256_mul_ps(a, field(0))),
    )
}

/// The sum of the amphiphiles' shares for each subset of three channels, three more, and the last
/// two, in the order in which [`of_amphiphiles`] folds them.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn amphiphile_tables<const TWINS: bool>(
    input: ScoringInput,
    collision: &PendingCollision,
) -> [__m256; 3] {
    const HAS_BIT: [[f32; WIDTH]; 3] = [
        [0., 1., 0., 1., 0., 1., 0., 1.],
        [0., 0., 1., 1., 0., 0., 1., 1.],
        [0., 0., 0., 0., 1., 1., 1., 1.],
    ];
    let share = |channel| _mm256_set1_ps(input.shares::<TWINS>(collision, channel).1);
    let two = |a, b| {
        _mm256_fmadd_ps(
            share(b),
            cast(HAS_BIT[1]),
            _mm256_mul_ps(share(a), cast(HAS_BIT[0])),
        )
    };
    let three = |a, b, c| _mm256_fmadd_ps(share(c), cast(HAS_BIT[2]), two(a, b));
    [three(0, 4, 1), three(5, 2, 6), two(3, 7)]
}

/// The shares of the amphiphiles in a vector of orbits.
#[inline]
#[target_feature(enable = "avx2")]
fn of_amphiphiles([a, b, c]: [__m256; 3], orbits: __m256i) -> __m256 {
    let both_bits = _mm256_and_si256(orbits, _mm256_srli_epi32::<1>(orbits));
    let channels = _mm256_and_si256(both_bits, _mm256_set1_epi32(0x5555));
    let folded = _mm256_or_si256(channels, _mm256_srli_epi32::<7>(channels));
    let first = _mm256_permutevar8x32_ps(a, folded);
    let second = _mm256_permutevar8x32_ps(b, _mm256_srli_epi32::<3>(folded));
    let third = _mm256_permutevar8x32_ps(c, _mm256_srli_epi32::<6>(folded));
    _mm256_add_ps(_mm256_add_ps(first, second), third)
}

/// The largest value in each of eight vectors. Each step halves the vectors and their lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn largest_of_each([a, b, c, d, e, f, g, h]: [__m256; WIDTH]) -> __m256 {
    let fold = |x, y| {
        _mm256_max_ps(
            _mm256_shuffle_ps::<0x88>(x, y),
            _mm256_shuffle_ps::<0xdd>(x, y),
        )
    };
    let (first, second) = (fold(fold(a, b), fold(c, d)), fold(fold(e, f), fold(g, h)));
    _mm256_max_ps(
        _mm256_permute2f128_ps::<0x20>(first, second),
        _mm256_permute2f128_ps::<0x31>(first, second),
    )
}
