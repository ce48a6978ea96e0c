//! Draws the outcomes that the [exact sampler](super::exact_sampler) would, at a fraction of its
//! cost.
//!
//! Single precision gives each weight to within a known tolerance. Unless a random word falls
//! that close to the border between two orbits, it picks the same one from the estimated weights
//! as from the exact ones. Where it might not, this sampler says so. So nothing here changes an
//! outcome, and each instruction set may round as it likes.

use bytemuck::{Zeroable, zeroed_box};

use super::candidates::{Candidates, NEGLECTED};
use super::estimates::Estimates;
use super::maths::larger;
use super::orbits::{FamilyTables, LARGEST_CLASS, OrbitClass};
use super::pairs::Pairs;
use super::plain::is_plain;
use super::round::Round;
use super::scoring::{PendingCollision, ScoringInput};
use super::{BATCH, Lanes, bits, mask};
use crate::kernel::isa::Isa;
use crate::lattice::Site;

/// With a tolerance above this, an estimate might have overflowed.
const LARGEST_TOLERANCE: f32 = 1e10;

/// The working arrays of the single-precision sampler.
pub struct SinglePrecisionSampler {
    collisions: Lanes<PendingCollision>,
    /// Megabytes for the worst case, which take no memory until they are used.
    candidates: Box<Candidates>,
    scores: [f32; LARGEST_CLASS],
    #[cfg(target_arch = "x86_64")]
    avx2: Option<Box<super::avx2::Scores>>,
    #[cfg(target_arch = "x86_64")]
    avx512: Option<Box<super::avx512::Scores>>,
}

impl Default for SinglePrecisionSampler {
    fn default() -> Self {
        Self {
            collisions: Zeroable::zeroed(),
            candidates: zeroed_box(),
            scores: Zeroable::zeroed(),
            #[cfg(target_arch = "x86_64")]
            avx2: None,
            #[cfg(target_arch = "x86_64")]
            avx512: None,
        }
    }
}

impl SinglePrecisionSampler {
    /// Writes the drawn orbits at the places in the mask `mixed`, and returns the places at
    /// which it cannot be sure of them.
    pub fn sample(
        &mut self,
        isa: Isa,
        tables: &FamilyTables,
        estimates: &Estimates,
        round: &Round,
        mixed: u64,
        chosen_orbits: &mut Lanes<u32>,
    ) -> u64 {
        let (doubtful, count) = isa.run(
            #[inline(always)]
            || {
                // This settles the classes of a single orbit.
                for (chosen_orbit, &state) in chosen_orbits.iter_mut().zip(&round.states) {
                    *chosen_orbit = tables.representative(state);
                }
                let plain = mixed
                    & mask(
                        #[inline(always)]
                        |place| is_plain(Site(round.states[place].into())),
                    );
                tables.plain.draw_orbits(round, plain, chosen_orbits);
                let usual = mixed & !plain & in_range(estimates, round);
                (
                    mixed ^ plain ^ usual,
                    list_collisions(tables, round, usual, isa.width(), &mut self.collisions),
                )
            },
        );
        if tables.has_twins {
            self.score_orbits::<true>(isa, tables, estimates, count, chosen_orbits);
        } else {
            self.score_orbits::<false>(isa, tables, estimates, count, chosen_orbits);
        }
        let too_close = isa.run(
            #[inline(always)]
            || {
                self.candidates
                    .decide(&estimates.tolerances, &round.draws, chosen_orbits)
            },
        );
        doubtful | too_close
    }

    /// Scores the orbits of the first `count` collisions. A sole candidate is its collision's
    /// outcome, and the candidates of the other collisions are listed.
    fn score_orbits<const TWINS: bool>(
        &mut self,
        isa: Isa,
        tables: &FamilyTables,
        estimates: &Estimates,
        count: usize,
        chosen_orbits: &mut Lanes<u32>,
    ) {
        let (collisions, candidates) = (&self.collisions[..count], &mut *self.candidates);
        let input = ScoringInput {
            tables,
            estimates,
            collisions,
        };
        candidates.clear();
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = isa.avx512() {
            let scoring = self.avx512.get_or_insert_with(zeroed_box);
            return avx512.score_orbits::<TWINS>(input, scoring, candidates, chosen_orbits);
        } else if let Some(avx2) = isa.avx2() {
            let scoring = self.avx2.get_or_insert_with(zeroed_box);
            return avx2.score_orbits::<TWINS>(input, scoring, candidates, chosen_orbits);
        }
        isa.run(
            #[inline(always)]
            || {
                for collision in collisions {
                    let pairs = Pairs::new(
                        #[inline(always)]
                        |channel| input.shares::<TWINS>(collision, channel),
                    );
                    let (orbits, mut best) = (tables.orbits(collision.class), f32::MIN);
                    for (score, &orbit) in self.scores.iter_mut().zip(orbits) {
                        *score = pairs.score(orbit);
                        best = larger(best, *score);
                    }
                    let (reach, start) = (input.reach(collision), candidates.len());
                    let mut end = start;
                    for (score, &orbit) in self.scores.iter().zip(orbits) {
                        let (orbits, lags) = candidates.room(end);
                        (orbits[0], lags[0]) = (orbit, best - score);
                        end += usize::from(best - score <= reach);
                    }
                    chosen_orbits[collision.place()] = candidates.room(start).0[0];
                    if end > start + 1 {
                        candidates.end_collision(collision.place(), end);
                    }
                }
            },
        );
    }
}

/// The places whose word lies at least [`NEGLECTED`] from either end, and whose estimates are
/// finite.
#[inline(always)]
fn in_range(estimates: &Estimates, round: &Round) -> u64 {
    const MARGIN: u64 = (NEGLECTED * u64::MAX as f64) as u64;
    mask(
        #[inline(always)]
        |place| {
            (MARGIN..=!MARGIN).contains(&round.draws[place])
                & (estimates.tolerances[place] < LARGEST_TOLERANCE)
        },
    )
}

/// Lists the collisions at some places, and returns their number.
///
/// They come in order of their number of vectors of `width` orbits, so that the loops over those
/// end where the processor expects. The tables outgrow the nearest caches, so each class is asked
/// for now.
#[inline(always)]
fn list_collisions(
    tables: &FamilyTables,
    round: &Round,
    places: u64,
    width: usize,
    collisions: &mut Lanes<PendingCollision>,
) -> usize {
    let mut classes = [OrbitClass::zeroed(); BATCH];
    for place in bits(places) {
        classes[place] = tables.class(round.states[place]);
    }
    let undecided = mask(|place| classes[place].len() > 1);

    // A counting sort, whose eight counters are the bytes of a word.
    let (mut shifts, mut counts) = ([0_u8; BATCH], 0_u64);
    for (shift, class) in shifts.iter_mut().zip(&classes) {
        let last_vector = (class.len() as u16).wrapping_sub(1) >> width.ilog2();
        *shift = 8 * last_vector.min(7) as u8;
    }
    for place in bits(undecided) {
        counts += 1 << shifts[place];
        tables.prefetch(classes[place]);
    }
    // Each byte becomes the sum of those below it.
    let mut next = counts.wrapping_mul(0x0101_0101_0101_0100);
    for place in bits(undecided) {
        collisions[(next >> shifts[place]) as usize % BATCH] = PendingCollision {
            class: classes[place],
            place: place as u8,
            set: round.sets[place],
        };
        next += 1 << shifts[place];
    }
    undecided.count_ones() as usize
}
