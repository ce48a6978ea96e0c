//! The scores of sixteen orbits at once, looked up in registers.

use std::arch::x86_64::*;

use bytemuck::{Zeroable, cast, cast_slice, pod_read_unaligned};

use super::{load, store};
use crate::kernel::fast::candidates::Candidates;
use crate::kernel::fast::orbits::{Chunk, LARGEST_CLASS};
use crate::kernel::fast::scoring::{PendingCollision, ScoringInput};
use crate::kernel::fast::{BATCH, Lanes, VECTOR, bits};
use crate::lattice::Species;

/// The most chunks of a round, as a power of two.
const CHUNKS: usize = (BATCH * LARGEST_CLASS.div_ceil(VECTOR)).next_power_of_two();

/// The scores of a round's collisions.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Scores {
    /// The largest score of each collision in each lane.
    maxima: Lanes<__m512>,
    /// The largest of those.
    bests: Lanes<f32>,
    /// Each collision's [`ScoringInput::reach`], and then the least score of a candidate.
    floors: Lanes<f32>,
    /// The number of each collision's first chunk.
    firsts: Lanes<u16>,
    /// The scores of each chunk.
    scores: [__m512; CHUNKS],
    /// The number of its collision, and then a mask of its candidates.
    marks: [u16; CHUNKS + 4],
}

impl Scores {
    /// It takes several short loops, because in one long loop each operation would wait for the one
    /// before.
    #[target_feature(enable = "avx512f,avx512dq,bmi1,bmi2,popcnt")]
    pub(super) fn score_orbits<const TWINS: bool>(
        &mut self,
        input: ScoringInput,
        candidates: &mut Candidates,
        chosen_orbits: &mut Lanes<u32>,
    ) {
        let chunks = match input.estimates.has_amphiphiles {
            true => self.score::<TWINS, true>(input),
            false => self.score::<TWINS, false>(input),
        };
        self.mark_candidates(input.collisions.len(), chunks);
        let close = self.name_leaders(input, chosen_orbits);
        self.list_candidates(input, close, candidates);
    }

    /// Scores all collisions' orbits, and returns the number of their chunks.
    #[inline(never)]
    #[target_feature(enable = "avx512f,avx512dq,bmi2")]
    fn score<const TWINS: bool, const AMPHIPHILES: bool>(&mut self, input: ScoringInput) -> usize {
        let mut count = 0;
        for (number, collision) in (0..BATCH).zip(input.collisions) {
            let pairs = pair_tables::<TWINS, AMPHIPHILES>(input, collision);
            (self.floors[number], self.firsts[number]) = (input.reach(collision), count as u16);
            let mut keep = |chunk: &Chunk, lanes: u16| {
                let scores = look_up(pairs, cast(*chunk), lanes);
                (self.scores[count % CHUNKS], self.marks[count % CHUNKS]) = (scores, number as u16);
                count += 1;
                scores
            };
            let (whole, last, lanes) = input.tables.split_chunks(collision.class);
            let mut best = _mm512_set1_ps(f32::MIN);
            for chunk in whole {
                best = _mm512_max_ps(best, keep(chunk, u16::MAX));
            }
            self.maxima[number] = _mm512_max_ps(best, keep(last, lanes));
        }
        count
    }

    /// Finds each collision's best score, and marks the orbits within reach of it.
    #[target_feature(enable = "avx512f,avx512dq")]
    fn mark_candidates(&mut self, collisions: usize, chunks: usize) {
        for (first, maxima) in (0..collisions)
            .step_by(VECTOR)
            .zip(self.maxima.as_chunks().0)
        {
            let bests = largest_of_each(*maxima);
            let floors = _mm512_sub_ps(bests, cast(load(&self.floors[first..])));
            store(&mut self.bests[first..], cast(bests));
            store(&mut self.floors[first..], cast(floors));
        }
        for (mark, &scores) in self.marks.iter_mut().zip(&self.scores[..chunks]) {
            let floor = _mm512_set1_ps(self.floors[usize::from(*mark) % BATCH]);
            *mark = _mm512_cmp_ps_mask::<_CMP_GE_OQ>(scores, floor);
        }
    }

    /// Takes each collision's first candidate for its outcome, and returns a mask of the collisions
    /// that may have others. It sees four chunks, so a longer class always may.
    #[target_feature(enable = "bmi1,bmi2")]
    fn name_leaders(&self, input: ScoringInput, chosen_orbits: &mut Lanes<u32>) -> u64 {
        let mut close = 0;
        for (number, collision) in (0..BATCH).zip(input.collisions) {
            let (first, size) = (
                usize::from(self.firsts[number]) % CHUNKS,
                collision.class.len(),
            );
            let marks: u64 = pod_read_unaligned(cast_slice(&self.marks[first..first + 4]));
            let marks = _bzhi_u64(marks >> collision.class.lane(), size.min(64) as u32);
            chosen_orbits[collision.place()] = input
                .tables
                .orbit(collision.class, marks.trailing_zeros() as usize % 64);
            close |= u64::from((_blsr_u64(marks) != 0) | (size > 64)) << number;
        }
        close
    }

    /// Lists the candidates of the collisions in a mask.
    #[target_feature(enable = "avx512f,avx512dq,bmi1,popcnt")]
    fn list_candidates(&self, input: ScoringInput, close: u64, candidates: &mut Candidates) {
        let mut end = 0;
        for number in bits(close) {
            let (collision, best) = (
                &input.collisions[number],
                _mm512_set1_ps(self.bests[number]),
            );
            for (index, &chunk) in
                (usize::from(self.firsts[number])..).zip(input.tables.chunks(collision.class))
            {
                let (chosen, scores) = (self.marks[index % CHUNKS], self.scores[index % CHUNKS]);
                let (orbits, lags) = candidates.room(end);
                store(orbits, _mm512_maskz_compress_epi32(chosen, cast(chunk)));
                store(
                    lags,
                    cast(_mm512_maskz_compress_ps(
                        chosen,
                        _mm512_sub_ps(best, scores),
                    )),
                );
                end += chosen.count_ones() as usize;
            }
            candidates.end_collision(collision.place(), end);
        }
    }
}

/// The tables of [`Pairs`](crate::kernel::fast::pairs::Pairs), in a register each.
#[inline]
#[target_feature(enable = "avx512f")]
fn pair_tables<const TWINS: bool, const AMPHIPHILES: bool>(
    input: ScoringInput,
    collision: &PendingCollision,
) -> [__m512; 4] {
    let add = |table: Option<__m512>, [with_oil, with_amphiphile]: [__m512; 2], channel| {
        let (oil, amphiphile) = input.shares::<TWINS>(collision, channel);
        let table = match table {
            Some(table) => _mm512_fmadd_ps(with_oil, _mm512_set1_ps(oil), table),
            None => _mm512_mul_ps(with_oil, _mm512_set1_ps(oil)),
        };
        match AMPHIPHILES {
            true => _mm512_fmadd_ps(with_amphiphile, _mm512_set1_ps(amphiphile), table),
            false => table,
        }
    };
    let [both, first, second] = cast(const { [holders(1, 1), holders(1, 0), holders(0, 1)] });
    let pair = |pair: usize| match (TWINS, pair) {
        (true, 0 | 1) => add(None, both, 2 * pair),
        _ => add(Some(add(None, first, 2 * pair)), second, 2 * pair + 1),
    };
    [pair(0), pair(1), pair(2), pair(3)]
}

/// The numbers of oil particles and of amphiphiles in each state of a pair, if its first and its
/// second channel count this often.
const fn holders(first: u8, second: u8) -> [[f32; 16]; 2] {
    const CODES: [usize; 2] = [Species::Oil as usize, Species::Surfactant as usize];
    let (mut counts, mut n) = ([[0.0; 16]; 2], 0);
    while n < 32 {
        let (code, state) = (CODES[n / 16], n % 16);
        let count = first * (state % 4 == code) as u8 + second * (state / 4 == code) as u8;
        counts[n / 16][state] = count as f32;
        n += 1;
    }
    counts
}

/// The scores of the orbits in some lanes, and −∞ in the others.
#[inline]
#[target_feature(enable = "avx512f")]
fn look_up([a, b, c, d]: [__m512; 4], orbits: __m512i, lanes: u16) -> __m512 {
    let first = _mm512_add_ps(
        _mm512_permutexvar_ps(orbits, a),
        _mm512_permutexvar_ps(_mm512_srli_epi32::<4>(orbits), b),
    );
    let second = _mm512_add_ps(
        _mm512_permutexvar_ps(_mm512_srli_epi32::<8>(orbits), c),
        _mm512_permutexvar_ps(_mm512_srli_epi32::<12>(orbits), d),
    );
    _mm512_mask_add_ps(_mm512_set1_ps(f32::NEG_INFINITY), lanes, first, second)
}

/// The largest value in each of sixteen vectors. Each step halves the vectors and their lanes.
#[inline]
#[target_feature(enable = "avx512f")]
fn largest_of_each(mut vectors: [__m512; VECTOR]) -> __m512 {
    let evens = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    let odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
    for left in [8, 4, 2, 1] {
        for n in 0..left {
            let half = |lanes| _mm512_permutex2var_ps(vectors[2 * n], lanes, vectors[2 * n + 1]);
            vectors[n] = _mm512_max_ps(half(evens), half(odds));
        }
    }
    vectors[0]
}
