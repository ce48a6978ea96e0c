//! Finds the winners of a round's [contests](super::contest) without holding them.
//!
//! Single precision gives each weight to within a known tolerance. Unless a random word falls
//! that close to the border between two orbits, it picks the same one from the estimated weights
//! as from the exact ones. Where it might not, the forecast says so. So nothing here changes an
//! outcome, and each instruction set may round as it likes.

use bytemuck::{Zeroable, zeroed_box};

use super::estimates::Estimates;
use super::finalists::{Finalists, NEGLECTED};
use super::isa::Isa;
use super::maths::larger;
use super::orbits::{Class, FamilyTables, LARGEST_CLASS};
use super::pairs::Pairs;
use super::round::Round;
use super::{BATCH, Lanes, bits, mask};

/// With a tolerance above this, an estimate might have overflowed.
const LARGEST_TOLERANCE: f32 = 1e10;

/// A set whose class has several orbits.
#[derive(Clone, Copy, Zeroable)]
pub struct Race {
    pub class: Class,
    place: u8,
    set: u8,
}

impl Race {
    /// The place of its site in the batch.
    #[inline(always)]
    pub fn place(&self) -> usize {
        usize::from(self.place) % BATCH
    }
}

/// All that scoring a round's races reads.
#[derive(Clone, Copy)]
pub struct Heat<'a> {
    pub tables: &'a FamilyTables,
    pub estimates: &'a Estimates,
    pub races: &'a [Race],
}

impl Heat<'_> {
    /// The shares of oil and of an amphiphile in one of a race's channels.
    #[inline(always)]
    pub fn shares<const TWINS: bool>(&self, race: &Race, channel: usize) -> (f32, f32) {
        let velocity = self.tables.velocity::<TWINS>(race.set.into(), channel);
        self.estimates.shares(race.place(), velocity)
    }

    /// How far behind its best a race's finalists may seem to lie.
    #[inline(always)]
    pub fn reach(&self, race: &Race) -> f32 {
        Finalists::REACH + self.estimates.tolerances[race.place()]
    }
}

/// The working arrays of a forecast.
pub struct Forecast {
    races: Lanes<Race>,
    /// Megabytes for the worst case, which take no memory until they are used.
    finalists: Box<Finalists>,
    scores: [f32; LARGEST_CLASS],
    #[cfg(target_arch = "x86_64")]
    avx2: Option<Box<super::avx2::Board>>,
    #[cfg(target_arch = "x86_64")]
    avx512: Option<Box<super::avx512::Board>>,
}

impl Default for Forecast {
    fn default() -> Self {
        Self {
            races: Zeroable::zeroed(),
            finalists: zeroed_box(),
            scores: Zeroable::zeroed(),
            #[cfg(target_arch = "x86_64")]
            avx2: None,
            #[cfg(target_arch = "x86_64")]
            avx512: None,
        }
    }
}

impl Forecast {
    /// Writes the winning orbits at the places in the mask `mixed`, and returns the places at
    /// which it cannot be sure of them.
    pub fn call(
        &mut self,
        isa: Isa,
        tables: &FamilyTables,
        estimates: &Estimates,
        round: &Round,
        mixed: u64,
        winners: &mut Lanes<u32>,
    ) -> u64 {
        let (doubtful, count) = isa.run(
            #[inline(always)]
            || {
                // This settles the classes of a single orbit.
                for (winner, &state) in winners.iter_mut().zip(&round.states) {
                    *winner = tables.representative(state);
                }
                let usual = mixed & in_range(estimates, round);
                (
                    mixed ^ usual,
                    list_races(tables, round, usual, isa.width(), &mut self.races),
                )
            },
        );
        if tables.has_twins {
            self.qualify::<true>(isa, tables, estimates, count, winners);
        } else {
            self.qualify::<false>(isa, tables, estimates, count, winners);
        }
        let too_close = isa.run(
            #[inline(always)]
            || {
                self.finalists
                    .decide(&estimates.tolerances, &round.draws, winners)
            },
        );
        doubtful | too_close
    }

    /// Scores the orbits of the first `count` races. A sole finalist is its race's winner, and
    /// the finalists of the other races are listed.
    fn qualify<const TWINS: bool>(
        &mut self,
        isa: Isa,
        tables: &FamilyTables,
        estimates: &Estimates,
        count: usize,
        winners: &mut Lanes<u32>,
    ) {
        let (races, finalists) = (&self.races[..count], &mut *self.finalists);
        let heat = Heat {
            tables,
            estimates,
            races,
        };
        finalists.clear();
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = isa.avx512() {
            let board = self.avx512.get_or_insert_with(zeroed_box);
            return avx512.qualify::<TWINS>(heat, board, finalists, winners);
        } else if let Some(avx2) = isa.avx2() {
            let board = self.avx2.get_or_insert_with(zeroed_box);
            return avx2.qualify::<TWINS>(heat, board, finalists, winners);
        }
        isa.run(
            #[inline(always)]
            || {
                for race in races {
                    let pairs = Pairs::new(
                        #[inline(always)]
                        |channel| heat.shares::<TWINS>(race, channel),
                    );
                    let (orbits, mut best) = (tables.orbits(race.class), f32::MIN);
                    for (score, &orbit) in self.scores.iter_mut().zip(orbits) {
                        *score = pairs.score(orbit);
                        best = larger(best, *score);
                    }
                    let (reach, start) = (heat.reach(race), finalists.len());
                    let mut end = start;
                    for (score, &orbit) in self.scores.iter().zip(orbits) {
                        let (orbits, lags) = finalists.room(end);
                        (orbits[0], lags[0]) = (orbit, best - score);
                        end += usize::from(best - score <= reach);
                    }
                    winners[race.place()] = finalists.room(start).0[0];
                    if end > start + 1 {
                        finalists.end_race(race.place(), end);
                    }
                }
            },
        );
    }
}

/// The places whose word lies at least [`NEGLECTED`] from either end, and whose estimates are finite.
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

/// Lists the races at some places, and returns their number.
///
/// They come in order of their number of vectors of `width` orbits, so that the loops over those
/// end where the processor expects. The tables outgrow the nearest caches, so each class is asked
/// for now.
#[inline(always)]
fn list_races(
    tables: &FamilyTables,
    round: &Round,
    places: u64,
    width: usize,
    races: &mut Lanes<Race>,
) -> usize {
    let mut classes = [Class::zeroed(); BATCH];
    for place in bits(places) {
        classes[place] = tables.class(round.states[place]);
    }
    let contested = mask(|place| classes[place].len() > 1);

    // A counting sort, whose eight counters are the bytes of a word.
    let (mut shifts, mut counts) = ([0_u8; BATCH], 0_u64);
    for (shift, class) in shifts.iter_mut().zip(&classes) {
        let last_vector = (class.len() as u16).wrapping_sub(1) >> width.ilog2();
        *shift = 8 * last_vector.min(7) as u8;
    }
    for place in bits(contested) {
        counts += 1 << shifts[place];
        tables.prefetch(classes[place]);
    }
    // Each byte becomes the sum of those below it.
    let mut next = counts.wrapping_mul(0x0101_0101_0101_0100);
    for place in bits(contested) {
        races[(next >> shifts[place]) as usize % BATCH] = Race {
            class: classes[place],
            place: place as u8,
            set: round.sets[place],
        };
        next += 1 << shifts[place];
    }
    contested.count_ones() as usize
}
